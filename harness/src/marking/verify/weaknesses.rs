//! Signs that a spec would let a lazy answer pass, though its reference is right.

use std::collections::BTreeMap;

use crate::marking::cases::Marker;
use crate::spec::{ExerciseId, Expectation, Function};
use crate::value::Value;

/// Random inputs test little if this share of them, in percent, all get one answer.
const NEARLY_ALL: usize = 95;
/// Fewer inputs than this can share an answer by chance.
const ENOUGH_INPUTS: usize = 20;

pub fn of(marker: &Marker) -> Vec<String> {
    let mut warnings = Vec::new();
    for id in marker.spec().exercise_ids() {
        if let Some(function) = marker.spec().exercise(id).as_function_or_variable()
            && function.checker.is_none()
        {
            warnings.extend(zero_would_pass(marker, id, function));
            warnings.extend(nearly_constant(marker, id, function));
        }
    }
    warnings
}

/// Looks for a written case whose numbers are all within the tolerance of 0, without being 0.
fn zero_would_pass(marker: &Marker, id: ExerciseId, function: &Function) -> Option<String> {
    let tolerance = function.callable.comparison.tolerance;
    let largest = |expectation: &Expectation| {
        let values = expectation.clone().into_values();
        values.iter().map(largest_float).fold(0.0, f64::max)
    };
    let (case, size) = function.cases.iter().enumerate().find_map(|(number, case)| {
        let size = largest(case.expectation.as_ref().or(marker.reference.answer(id, number))?);
        // A sum that should be 0 often comes out as a trace, which the tolerance is there to excuse.
        let is_trace = case.expectation.is_none() && size < 1e-15;
        (size > 0.0 && size <= tolerance && !is_trace).then_some((case, size))
    })?;
    Some(format!(
        "the case of `{}` on line {} expects {size:e}, and the tolerance is {tolerance:e}, so a \
         constant 0 would pass; give it a smaller `tolerance`",
        function.callable.name, case.heading.line
    ))
}

/// The size of the largest float in a value, or 0 if it holds none.
fn largest_float(value: &Value) -> f64 {
    match value {
        Value::Float(float) => float.0.abs(),
        _ => value.parts().iter().map(largest_float).fold(0.0, f64::max),
    }
}

/// Warns if nearly all of a function's random inputs have one answer.
pub fn nearly_constant(marker: &Marker, id: ExerciseId, function: &Function) -> Option<String> {
    let samples = marker.reference.samples(id);
    let mut tally = BTreeMap::new();
    for expectation in samples.iter().filter_map(|sample| sample.case.expectation.clone()) {
        let answer =
            (expectation.panics.is_some(), expectation.stdout.clone(), expectation.into_values());
        *tally.entry(answer).or_insert(0) += 1;
    }
    let (most, all) = (tally.into_values().max()?, samples.len());
    let advice = if function.random.as_ref()?.edits {
        "narrow them with `args`, or write a `generator`"
    } else {
        "add `edits = true` to `random`, or narrow them with `args`"
    };
    (all >= ENOUGH_INPUTS && 100 * most >= NEARLY_ALL * all).then(|| {
        format!(
            "the reference gives the same answer to {most} of `{}`'s {all} random inputs, so they \
             test little; {advice}",
            function.callable.name
        )
    })
}
