//! Tries the examples of each function's docstring as its cases.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;

use super::outline::{Example, Examples, Function, types_key};
use super::solution::Solution;
use crate::common::vocabulary::Vocabulary;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::suites::why_it_failed;
use crate::course::publish::draft::trial::{Measured, Trial};
use crate::marking::report::Verdict;
use crate::spec::inline_table;
use crate::value::quoted;

/// The limit on time is not raised once it has reached this.
const MOST_TIME: Duration = Duration::from_secs(18);

/// The examples of one function that the solution passes.
pub struct Cases {
    /// The signature that they are written for.
    pub signature: String,
    /// The key `cases`, and any limits that they need.
    pub keys: String,
    /// Whether the signature is the function's own, and not one of `Any` alone.
    pub has_own_types: bool,
    /// Whether one of them expects an exception.
    pub has_exception: bool,
}

/// By the file and the name of their function.
pub type UsableExamples<'s> = BTreeMap<(&'s str, &'s str), Cases>;

/// A function none of whose examples can be a case is not among these. Its docstring is then tried
/// as a doctest. So is one to which the starter adds examples.
pub fn usable<'s>(
    solution: &'s Solution,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<UsableExamples<'s>> {
    let mut usable = UsableExamples::new();
    for (file, outline) in solution.work() {
        for function in &outline.functions {
            let name = function.header.name.as_str();
            let shown = shown_calls(solution, file, name).unwrap_or_default();
            if solution.starter_has(file, name)
                && shown.iter().all(|call| function.shown_calls.contains(call))
                && function.header.inputs.doubt_about_call().is_none()
                && let Some(cases) = try_out(solution, file, function, trial, exercises)?
            {
                usable.insert((file, name), cases);
            }
        }
    }
    Ok(usable)
}

fn try_out(
    solution: &Solution,
    file: &str,
    function: &Function,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<Option<Cases>> {
    let name = &function.header.name;
    for examples in &function.examples {
        let Examples { signature, has_own_types, cases } =
            hide_unshown(examples.clone(), shown_calls(solution, file, name));
        let text = format!(
            "{}[[function]]\nsignature = {}\n{}{}",
            types_key(&function.types),
            quoted(&signature),
            solution.file_key(file),
            cases_key(&cases)
        );
        let Ok(Measured { report, limits }) = trial.measure(&text, MOST_TIME)? else { continue };
        let results = cases.into_iter().zip(&report.cases);
        let (passed, failed): (Vec<_>, Vec<_>) =
            results.partition(|(_, result)| result.verdict == Verdict::Pass);
        if passed.is_empty() {
            continue;
        }
        for (example, result) in failed {
            let what = format!("the example `{}` of `{name}`", example.source);
            exercises.leave_out(&what, &why_it_failed(result, Vocabulary::Interpreted));
        }
        let passed: Vec<Example> = passed.into_iter().map(|(example, _)| example).collect();
        let keys = cases_key(&passed) + &limits;
        let has_exception = passed.iter().any(|example| example.raises);
        return Ok(Some(Cases { signature, keys, has_own_types, has_exception }));
    }
    Ok(None)
}

/// Hides each example that is not among those `shown` by the starter, if there is one.
fn hide_unshown(mut examples: Examples, shown: Option<&[String]>) -> Examples {
    let Some(shown) = shown else { return examples };
    for example in examples.cases.iter_mut().filter(|example| !shown.contains(&example.source)) {
        example.keys.push("visibility = \"hidden\"".to_owned());
    }
    examples
}

/// The examples in the starter's docstring of a function, if there is a starter.
fn shown_calls<'s>(solution: &'s Solution, file: &str, name: &str) -> Option<&'s [String]> {
    let stub = solution.in_starter(file)?.functions.iter().find(|stub| stub.header.name == name);
    Some(stub.map_or(&[], |stub| &stub.shown_calls))
}

fn cases_key(examples: &[Example]) -> String {
    let line = |example: &Example| format!("  {},\n", inline_table(example.keys.clone()));
    format!("cases = [\n{}]\n", examples.iter().map(line).collect::<String>())
}
