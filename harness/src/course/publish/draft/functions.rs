//! Drafts a `[[function]]` for each public function that can be tried on random inputs, and
//! suggests a `[[type]]` for each type that has methods.

use anyhow::Result;

use super::assignment::Assignment;
use super::public_items::{Public, doc, header, public_items};
use super::trial::{Trial, Tried};
use super::writing::Exercises;
use crate::course::publish::spec_writer::key_text;
use crate::rust::interface::{Declarations, Signature};
use crate::rust::source::{Item, Kind, mentions};
use crate::rust::submission::{Crate, Member, Outline};
use crate::spec::inline_table;
use crate::value::{Type, quoted};

/// The keys of `random` that every drafted function has.
const RANDOM: &str = "count = 100, edits = true";
/// The numbers that are tried on a function which panics or never ends on many others.
const SMALL_NUMBERS: &str = "{ min = 1, max = 20 }";
const CASES: &str = "\
# Add examples. One with no `expect` expects the reference's answer. With `edits`, small
# changes to them are among the random inputs.
# cases = [{ args = [...] }]
";

/// Gives the spec's `types`, as a line for its top, if the functions need any.
pub fn add(
    assignment: &Assignment,
    krate: &Crate,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<String> {
    let public = public_items(&krate.outline);
    let data = Vec::from_iter(public.iter().filter(|public| public.is_plain_data()));
    let declared = Declarations::parse(&declarable(&data), &mut Vec::new());
    let given = assignment.given_files();
    let to_write = Vec::from_iter(public.iter().filter(|public| !given.contains(&public.file)));
    let mut headers = String::new();
    for function in
        to_write.iter().filter(|own| own.item.kind == Kind::Function && !own.item.is_named("main"))
    {
        let header = header(function.item, function.source);
        let what = format!("`{header}`");
        let is_tested = mentions(&exercises.suite_code, &function.item.name);
        let signature = Signature::parse(&header, &declared);
        match signature.map_err(|errors| errors.into_iter().next()) {
            Err(_) if is_tested => {}
            Ok(_) if is_tested => {
                let words = "A suite tests this function. To compare it with the solution on random \
                             inputs too, use this table, and narrow the inputs to those that are valid.";
                exercises.suggest(words, &function_table(function, &header, RANDOM));
                headers += &format!("{header} ");
            }
            _ if !is_in_starter(assignment, function) => {
                exercises.leave_out(&what, "the starter does not have it")
            }
            Err(error) => {
                exercises.leave_out(&what, &error.map(|own| own.message).unwrap_or_default())
            }
            Ok(_) if exercises.names.contains(&path_of(function)) => {
                exercises.leave_out(&what, "a suite or a program has its name");
            }
            Ok(signature) => {
                let types = types_line(&needed(&data, header.clone()));
                match table_that_verifies(function, &signature, &types, trial)? {
                    Ok(table) => exercises.add(&path_of(function), &(table + CASES)),
                    Err(why) => {
                        exercises.leave_out(&what, &why);
                        let table = function_table(function, &header, "args = ...");
                        exercises.suggest(
                            "Narrow the inputs of this function to those that are valid.",
                            &table,
                        );
                    }
                }
                headers += &format!("{header} ");
            }
        }
    }
    let untested = to_write.iter().filter(|own| !mentions(&exercises.suite_code, &own.item.name));
    for public in Vec::from_iter(untested.filter(|own| is_in_starter(assignment, own))) {
        leave_out_type_or_trait(&krate.outline, public, exercises);
    }
    Ok(types_line(&needed(&data, headers)))
}

/// Without a starter, students are taken to write all that is public.
fn is_in_starter(assignment: &Assignment, public: &Public) -> bool {
    assignment.starter.as_ref().is_none_or(|starter| {
        starter.files.rust_files().any(|(_, source)| mentions(source, &public.item.name))
    })
}

/// The name that a report gives the function.
fn path_of(function: &Public) -> String {
    format!("{}::{}", function.module, function.item.name).trim_start_matches(':').to_owned()
}

/// Tries the function on any inputs, and failing that, on small numbers.
fn table_that_verifies(
    function: &Public,
    signature: &Signature,
    types: &str,
    trial: &Trial,
) -> Tried<String> {
    let table = function_table(function, &signature.text, RANDOM);
    let Err(why) = trial.verify(&format!("{types}{table}"))? else { return Ok(Ok(table)) };
    let numeric = signature.parameters.iter().filter(|own| own.ty.contains(Type::is_number));
    let ranges =
        Vec::from_iter(numeric.map(|own| format!("{} = {SMALL_NUMBERS}", key_text(&own.name))));
    if ranges.is_empty() {
        return Ok(Err(why));
    }
    let random = format!("{RANDOM}, args = {}", inline_table(ranges));
    let table = function_table(function, &signature.text, &random);
    Ok(trial.verify(&format!("{types}{table}"))?.map(|()| table).map_err(|_| why))
}

/// `random` is the keys of the table of that name.
fn function_table(function: &Public, header: &str, random: &str) -> String {
    let mut text = format!("[[function]]\nsignature = {}\n", quoted(header));
    if !function.module.is_empty() {
        text += &format!("modules = [{}]\n", quoted(&function.module));
    }
    text.extend(doc(function.item, function.source).map(|doc| format!("doc = {}\n", quoted(&doc))));
    text + &format!("random = {{ {random} }}\n")
}

/// A type has no random cases to start with, so its table is only suggested.
fn leave_out_type_or_trait(outline: &Outline, public: &Public, exercises: &mut Exercises) {
    let name = &public.item.name;
    if public.item.kind == Kind::Trait {
        exercises
            .leave_out(&format!("the trait `{name}`"), "only a suite or a `via` can use a trait");
    }
    let methods = methods(outline, public.item);
    if public.item.kind == Kind::Type && !methods.is_empty() {
        exercises.leave_out(&format!("the methods of `{name}`"), "they need written cases");
        let methods = String::from_iter(methods.iter().map(|own| format!("  {},\n", quoted(own))));
        let cases = r#"cases = [{ steps = [{ call = "new" }, { call = "...", expect = ... }] }]"#;
        let table =
            format!("[[type]]\nname = {}\nmethods = [\n{methods}]\n{cases}\n", quoted(name));
        exercises.suggest("Write the steps of a case for this type.", &table);
    }
}

fn types_line(source: &str) -> String {
    if source.is_empty() { String::new() } else { format!("types = '''\n{source}'''\n") }
}

/// Those that a spec can declare together, as source.
fn declarable(data: &[&Public]) -> String {
    let mut kept = Vec::from_iter(data.iter().map(|public| public.text()));
    loop {
        let source = kept.join("\n");
        let mut errors = Vec::new();
        Declarations::parse(&source, &mut errors);
        let Some(error) = errors.first() else { return source };
        let ends = kept.iter().scan(0, |end, text| {
            *end += text.len() + 1;
            Some(*end)
        });
        kept.remove(ends.take_while(|&end| end <= error.span.start).count().min(kept.len() - 1));
    }
}

/// Students see `types`, so it has only what the `headers` name, and what that holds.
fn needed(data: &[&Public], mut headers: String) -> String {
    let mut is_needed = vec![false; data.len()];
    while let Some(at) =
        (0..data.len()).find(|&at| !is_needed[at] && mentions(&headers, &data[at].item.name))
    {
        is_needed[at] = true;
        headers += &format!("{}\n", data[at].text());
    }
    let needed = data.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
    needed.map(|(public, _)| format!("{}\n", public.text())).collect()
}

/// Each of a type's own public methods, after its doc comment.
fn methods(outline: &Outline, ty: &Item) -> Vec<String> {
    let mut methods = Vec::new();
    for Member { file, item, .. } in outline.members_of(&ty.name) {
        let source = outline.source(file);
        if item.kind == Kind::Function && item.is_exported() {
            let doc = doc(item, source).map(|doc| format!("/// {}\n", doc.replace('\n', "\n/// ")));
            methods.push(doc.unwrap_or_default() + &header(item, source));
        }
    }
    methods
}
