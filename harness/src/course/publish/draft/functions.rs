//! Drafts a `[[function]]` for each public function that can be tried on random inputs.

use anyhow::Result;

use super::assignment::Assignment;
use super::data_types::DataTypes;
use super::public_items::{Public, doc, header};
use super::trial::{Trial, Tried, WRITTEN_ALREADY};
use super::writing::Exercises;
use crate::course::publish::spec_writer::key_text;
use crate::rust::interface::Signature;
use crate::rust::source::{Kind, mentions};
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

/// `to_write` is the public items that students write.
pub fn add(
    assignment: &Assignment,
    to_write: &[&Public],
    data_types: &DataTypes,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    for function in
        to_write.iter().filter(|own| own.item.kind == Kind::Function && !own.item.is_named("main"))
    {
        let header = header(function.item, function.source);
        let what = format!("`{header}`");
        let is_tested = mentions(&exercises.suite_code, &function.item.name);
        let signature = Signature::parse(&header, &data_types.declarations);
        match signature.map_err(|errors| errors.into_iter().next()) {
            Err(_) if is_tested => {}
            Ok(_) if is_tested => {
                let words = "A suite tests this function. To compare it with the solution on random \
                             inputs too, use this table, and narrow the inputs to those that are valid.";
                exercises.suggest(words, &function_table(function, &header, RANDOM));
                exercises.signatures += &format!("{header}\n");
            }
            _ if !assignment.starter_has(&function.item.name) => {
                exercises.leave_out(&what, "the starter does not have it")
            }
            Err(error) => {
                exercises.leave_out(&what, &error.map(|own| own.message).unwrap_or_default())
            }
            Ok(_) if exercises.names.contains(&path_of(function)) => {
                exercises.leave_out(&what, "another exercise has its name");
            }
            Ok(signature) => {
                let types = data_types.key_for(&header);
                match table_that_verifies(function, &signature, &types, trial)? {
                    Ok(table) if trial.starter_passes(&format!("{types}{table}"))? => {
                        exercises.leave_out(&what, WRITTEN_ALREADY);
                        continue;
                    }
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
                exercises.signatures += &format!("{header}\n");
            }
        }
    }
    Ok(())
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
