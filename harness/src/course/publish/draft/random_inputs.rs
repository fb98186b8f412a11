//! Finds random inputs on which the solution's function can be compared with a student's.

use super::trial::{Trial, Tried};
use crate::course::publish::specs::writer::key_text;
use crate::interface::Signature;
use crate::spec::inline_table;
use crate::value::Type;

/// The keys of `random` that every drafted function has.
pub const RANDOM: &str = "count = 100, edits = true";
/// The numbers that are tried on a function which fails or never ends on many others.
const SMALL_NUMBERS: &str = "{ min = 1, max = 20 }";

/// What is said above a function's table, where that is only a comment.
pub const TESTED_BY_A_SUITE: &str = "A suite tests this function. To compare it with the solution \
    on random inputs too, use this table, and narrow the inputs to those that are valid.";
pub const WRITE_CASES: &str =
    "Write cases for this function in place of `random`. A case may have `files` and `stdin`.";
pub const NARROW_INPUTS: &str = "Narrow the inputs of this function to those that are valid.";
/// What ends the table of a function that has no written case.
pub const ADD_CASES: &str = "\
# Add examples. One with no `expect` expects the reference's answer. With `edits`, small
# changes to them are among the random inputs.
# cases = [{ args = [...] }]
";

/// The keys of `random`, with these entries under `args`.
pub fn keys_with(ranges: &[String]) -> String {
    if ranges.is_empty() {
        return RANDOM.to_owned();
    }
    format!("{RANDOM}, args = {}", inline_table(ranges.to_vec()))
}

/// Tries the function within these `ranges`, and failing that, on small numbers. Gives the keys of
/// `random`, from which `spec` makes the text of a trial.
pub fn keys_that_verify(
    trial: &Trial,
    signature: &Signature,
    ranges: &[String],
    spec: impl Fn(&str) -> String,
) -> Tried<String> {
    let keys = keys_with(ranges);
    let Err(why) = trial.verify(&spec(&keys))? else { return Ok(Ok(keys)) };
    let parameters = signature.parameters.iter();
    let numeric = parameters.filter(|parameter| parameter.ty.contains(Type::is_number));
    let ranges: Vec<_> =
        numeric.map(|number| format!("{} = {SMALL_NUMBERS}", key_text(&number.name))).collect();
    if ranges.is_empty() {
        return Ok(Err(why));
    }
    let keys = keys_with(&ranges);
    Ok(trial.verify(&spec(&keys))?.map(|()| keys).map_err(|_| why))
}
