//! Drafts a `[[function]]` for each public function that can be tried on random inputs.

use anyhow::Result;

use super::data_types::DataTypes;
use crate::course::publish::specs::writer::key_text;
use crate::interface::Signature;
use crate::languages::rust::authoring::draft::assignment::Assignment;
use crate::languages::rust::authoring::draft::assignment::external_inputs::ExternalInputs;
use crate::languages::rust::authoring::draft::assignment::public_items::{Public, doc, header};
use crate::languages::rust::authoring::draft::exercises::Exercises;
use crate::languages::rust::authoring::draft::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::languages::rust::crates::Outline;
use crate::languages::rust::signatures::parse_signature;
use crate::languages::rust::source::{Kind, mentions};
use crate::marking::cases::Marker;
use crate::marking::verify::nearly_constant;
use crate::spec::{Case, Expectation, inline_table};
use crate::value::{AdtKind, Type, Value, quoted};

/// The keys of `random` that every drafted function has.
const RANDOM: &str = "count = 100, edits = true";
/// The numbers that are tried on a function which panics or never ends on many others.
const SMALL_NUMBERS: &str = "{ min = 1, max = 20 }";
const CASES: &str = "\
# Add examples. One with no `expect` expects the reference's answer. With `edits`, small
# changes to them are among the random inputs.
# cases = [{ args = [...] }]
";
const ANY_ERROR: &str = "\
# A case that expects \"Err\" or \"Ok\" lets students word their errors as they like. Add more
# examples. With `edits`, small changes to them are among the random inputs.
";

/// `to_write` is the public items that students write.
pub fn add(
    assignment: &Assignment,
    outline: &Outline,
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
        let signature = parse_signature(&header, &data_types.declarations);
        match signature.map_err(|errors| errors.into_iter().next()) {
            Err(_) if is_tested => {}
            Ok(signature) if is_tested => {
                let words = "A suite tests this function. To compare it with the solution on random \
                             inputs too, use this table, and narrow the inputs to those that are valid.";
                exercises.suggest(words, &suggested_table(function, &signature, RANDOM));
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
                let doubt = ExternalInputs::of(function.text(), &[outline]).doubt_about_call();
                match usable_table(function, &signature, &types, trial)? {
                    Ok(table) if trial.starter_passes(&format!("{types}{table}"))? => {
                        exercises.leave_out(&what, WRITTEN_ALREADY);
                        continue;
                    }
                    Ok(_) if let Some(why) = doubt => {
                        exercises.leave_out(&what, why);
                        let table = suggested_table(function, &signature, RANDOM);
                        let words = "Write cases for this function in place of `random`. A case \
                                     may have `files` and `stdin`.";
                        exercises.suggest(words, &table);
                    }
                    Ok(table) if has_worded_error(&signature.returns) => {
                        exercises.add(&path_of(function), &table)
                    }
                    Ok(table) => exercises.add(&path_of(function), &(table + CASES)),
                    Err(why) => {
                        exercises.leave_out(&what, &why);
                        let table = suggested_table(function, &signature, "args = ...");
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

/// A table that right work passes however it words its errors, and that a constant answer fails.
fn usable_table(
    function: &Public,
    signature: &Signature,
    types: &str,
    trial: &Trial,
) -> Tried<String> {
    let returns = &signature.returns;
    if returns.as_result().map_or(returns, |(ok, _)| ok).contains(has_worded_error) {
        return Ok(Err("the errors inside its answer would be compared word for word".to_owned()));
    }
    let mut table = match table_that_verifies(function, signature, types, trial)? {
        Ok(table) => table,
        Err(why) => return Ok(Err(why)),
    };
    if has_worded_error(returns) {
        let found =
            trial.with_marker(&format!("{types}{table}"), |marker| Ok(open_case(marker)))?;
        let Ok(Some(case)) = found else {
            return Ok(Err("its errors would be compared word for word".to_owned()));
        };
        table += &format!("{ANY_ERROR}cases = [{case}]\n");
        if let Err(why) = trial.verify(&format!("{types}{table}"))? {
            return Ok(Err(why));
        }
    }
    if signature.parameters.is_empty() {
        return Ok(Ok(table));
    }
    let warning = trial.with_marker(&format!("{types}{table}"), |marker| {
        let spec = marker.spec();
        let mut ids = spec.exercise_ids();
        Ok(ids.find_map(|id| nearly_constant(marker, id, spec.exercise(id).as_function()?)))
    })?;
    Ok(warning.and_then(|warning| warning.map_or(Ok(table), |words| Err(trial.reason(&words)))))
}

/// Whether this is a `Result` whose errors students word as they like. An enum's are compared.
fn has_worded_error(ty: &Type) -> bool {
    match ty.as_result() {
        None | Some((_, Type::Opaque(_))) => false,
        Some((_, Type::Adt(adt))) => adt.kind != AdtKind::Enum,
        Some(_) => true,
    }
}

/// The shortest random input that the solution refuses, as a case that expects any `Err`. Failing
/// that, one that expects any `Ok`, which also leaves the errors open.
fn open_case(marker: &Marker) -> Option<String> {
    let id = marker.spec().exercise_ids().next()?;
    let signature = &marker.spec().exercise(id).as_function()?.callable.signature;
    let cases = marker.reference.samples(id).iter().filter_map(|sample| {
        let Some(Value::Variant(variant, _)) = sample.case.expectation.as_ref()?.returns else {
            return None;
        };
        let returns = Some(Value::any_of_variant(variant));
        let expectation = Some(Expectation { returns, ..Expectation::default() });
        let is_ok = variant == 0;
        let case =
            Case { arguments: sample.case.arguments.clone(), expectation, ..Case::default() };
        Some((is_ok, case.as_toml(signature)))
    });
    cases.min_by_key(|(is_ok, case)| (*is_ok, case.len())).map(|(_, case)| case)
}

/// The table that stands in a comment, for the instructor to finish.
fn suggested_table(function: &Public, signature: &Signature, random: &str) -> String {
    let mut table = function_table(function, &signature.text, random);
    if has_worded_error(&signature.returns) {
        table += "cases = [{ args = [...], expect = \"Err\" }]\n";
    }
    table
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
    let ranges: Vec<_> =
        numeric.map(|own| format!("{} = {SMALL_NUMBERS}", key_text(&own.name))).collect();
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
