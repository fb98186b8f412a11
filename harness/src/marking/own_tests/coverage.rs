//! Compares the calls that the tests made of one function with those that the handout asks for.

use std::collections::BTreeSet;

use crate::common::text::{self, count, shorten};
use crate::spec::{Case, Coverage, Function};
use crate::value::{Comparison, Value};

/// A test that passes an `f32` still calls the example.
const SAME_CALL: Comparison = Comparison { tolerance: 1e-6, unordered: false };

/// One of the things that are asked of a function's tests.
#[derive(Default)]
struct Tally {
    done: usize,
    asked: usize,
    words: Vec<String>,
}

/// A call's arguments, as [`by_contents`] gives them.
type Call = Vec<Value>;

/// The share of what was asked that was done and, unless that is all, exactly what is lacking.
pub fn assess(
    function: &Function,
    wanted: &Coverage,
    calls: Vec<Call>,
) -> Option<(f64, Option<String>)> {
    let calls: BTreeSet<_> = calls.into_iter().map(|call| by_contents(function, call)).collect();
    let examples =
        function.examples().map(|case| by_contents(function, as_recorded(function, case)));
    let examples: Vec<_> = examples.collect();
    let tallies = [
        of_examples(function, wanted.examples, &examples, &calls),
        of_new_calls(function, wanted, &examples, &calls),
        of_ranges(function, wanted, &calls),
    ];
    let done: usize = tallies.iter().map(|tally| tally.done).sum();
    let asked: usize = tallies.iter().map(|tally| tally.asked).sum();
    let words = tallies.map(|tally| tally.words).concat().join("; ");
    let lacking = (done < asked).then(|| format!("{}: {words}", function.callable.name));
    (asked > 0).then(|| (done as f64 / asked as f64, lacking))
}

fn of_examples(
    function: &Function,
    wanted: usize,
    examples: &[Call],
    calls: &BTreeSet<Call>,
) -> Tally {
    let is_tested = |example| calls.iter().any(|call| agree(function, None, call, example));
    let untested = function.examples().zip(examples).filter(|(_, example)| !is_tested(example));
    let untested: Vec<_> = untested.collect();
    let asked = wanted.min(examples.len());
    let done = asked.min(examples.len() - untested.len());
    let words = match untested.first() {
        Some((case, _)) if done < asked => {
            let call = shorten(&function.callable.call(case), 0, 120).text;
            let given = if case.files.is_empty() { "" } else { " with its file as it was given" };
            format!("{done} of {} tested (add `{call}`{given})", count(asked, "example"))
        }
        _ if asked == 0 => return Tally::default(),
        _ if asked == 1 => "the example is tested".to_owned(),
        _ => "the examples are tested".to_owned(),
    };
    Tally { done, asked, words: vec![words] }
}

fn of_new_calls(
    function: &Function,
    wanted: &Coverage,
    examples: &[Call],
    calls: &BTreeSet<Call>,
) -> Tally {
    let is_new =
        |call: &&Call| !examples.iter().any(|example| agree(function, wanted.vary, call, example));
    let asked = wanted.new_calls;
    let done = asked.min(calls.iter().filter(is_new).count());
    let words = (asked > 0).then(|| format!("{done} of {}", describe_new_calls(function, wanted)));
    Tally { done, asked, words: words.into_iter().collect() }
}

fn of_ranges(function: &Function, wanted: &Coverage, calls: &BTreeSet<Call>) -> Tally {
    let mut words = Vec::new();
    for ranges in &wanted.calls {
        let is_within = |call: &Call| {
            ranges
                .iter()
                .all(|(at, range)| call[*at].as_number().is_some_and(|n| range.contains(&n)))
        };
        if !calls.iter().any(is_within) {
            words.push(format!("no call with {}", describe_call(function, ranges)));
        }
    }
    Tally { done: wanted.calls.len() - words.len(), asked: wanted.calls.len(), words }
}

/// Whether two calls have the same arguments, or the same one at a position.
fn agree(function: &Function, only: Option<usize>, a: &Call, b: &Call) -> bool {
    (0..a.len()).filter(|at| only.is_none_or(|only| only == *at)).all(|at| {
        if function.names_a_file(at) {
            return a[at] == b[at];
        }
        SAME_CALL.accepts(&a[at], &b[at], &function.callable.signature.parameters[at].ty)
    })
}

/// "2 new calls with a `data` of your own".
pub fn describe_new_calls(function: &Function, wanted: &Coverage) -> String {
    let name = |at: usize| &function.callable.signature.parameters[at].name;
    let varied = wanted.vary.map(|at| format!(" with a `{}` of your own", name(at)));
    count(wanted.new_calls, "new call") + &varied.unwrap_or_default()
}

/// "`n` at most -1".
pub fn describe_call(
    function: &Function,
    ranges: &[(usize, std::ops::RangeInclusive<f64>)],
) -> String {
    let each = ranges.iter().map(|(at, range)| {
        let name = &function.callable.signature.parameters[*at].name;
        let least = range.start();
        let most = range.end();
        match (least.is_finite(), most.is_finite()) {
            (false, _) => format!("`{name}` at most {most}"),
            (_, false) => format!("`{name}` at least {least}"),
            _ => format!("`{name}` from {least} to {most}"),
        }
    });
    each.collect::<Vec<_>>().join(" and ")
}

/// A case's arguments as a test's would be recorded.
fn as_recorded(function: &Function, case: &Case) -> Vec<Value> {
    let each =
        case.arguments.iter().enumerate().map(|(at, argument)| match case.file_named(argument) {
            _ if !function.names_a_file(at) => argument.clone(),
            Some(file) => Value::Variant(0, vec![Value::Text(file.bytes.to_vec())]),
            None => Value::Variant(1, vec![argument.clone()]),
        });
    each.collect()
}

/// A copy of the handout's file is the same file, whatever an editor did to its line endings, and a
/// dictionary is the same in any order.
fn by_contents(function: &Function, mut call: Vec<Value>) -> Vec<Value> {
    for (at, argument) in call.iter_mut().enumerate() {
        if !function.names_a_file(at) {
            *argument = argument.with_dicts_sorted(&function.callable.signature.parameters[at].ty);
        } else if let Value::Variant(0, contents) = argument
            && let [Value::Text(bytes)] = &mut contents[..]
        {
            let text = text::decode(bytes).text;
            *bytes =
                text.strip_suffix('\n').filter(|rest| !rest.is_empty()).unwrap_or(&text).into();
        }
    }
    call
}
