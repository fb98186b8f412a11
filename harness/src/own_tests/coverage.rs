//! Holds the calls that the tests made of one function against those that the handout asks for.

use std::collections::BTreeSet;

use crate::spec::{Case, Coverage, Function};
use crate::text::{self, count, shorten};
use crate::value::{Comparison, Value};

/// A test that passes an `f32` still calls the example.
const SAME_CALL: Comparison = Comparison { tolerance: 1e-6, unordered: false };

/// The share of what was asked that was done and, unless that is all, exactly what is lacking.
pub fn assess(
    function: &Function,
    wanted: &Coverage,
    calls: Vec<Vec<Value>>,
) -> Option<(f64, Option<String>)> {
    let calls = BTreeSet::from_iter(calls.into_iter().map(|call| by_contents(function, call)));

    let examples = Vec::from_iter(
        function.examples().map(|case| (case, by_contents(function, as_recorded(function, case)))),
    );
    let agree = |at: usize, a: &[Value], b: &[Value]| match function.names_a_file(at) {
        true => a[at] == b[at],
        false => {
            SAME_CALL.mismatch(&a[at], &b[at], &function.signature.parameters[at].ty).is_none()
        }
    };
    let is_same = |a: &[Value], b: &[Value]| (0..a.len()).all(|at| agree(at, a, b));
    let untested = Vec::from_iter(
        examples.iter().filter(|(_, example)| !calls.iter().any(|call| is_same(call, example))),
    );
    let is_new = |call: &&Vec<Value>| {
        !examples.iter().any(|(_, example)| {
            wanted.vary.map_or_else(|| is_same(call, example), |at| agree(at, call, example))
        })
    };
    let is_in = |call: &Vec<Value>, ranges: &Vec<(usize, std::ops::RangeInclusive<f64>)>| {
        ranges
            .iter()
            .all(|(at, range)| call[*at].as_number().is_some_and(|number| range.contains(&number)))
    };
    let unmade = Vec::from_iter(
        wanted.calls.iter().filter(|ranges| !calls.iter().any(|call| is_in(call, ranges))),
    );

    let (examples_wanted, new_wanted) = (wanted.examples.min(examples.len()), wanted.new_calls);
    let (tested, new) = (
        (examples.len() - untested.len()).min(examples_wanted),
        calls.iter().filter(is_new).count().min(new_wanted),
    );
    let (done, asked) = (
        tested + new + wanted.calls.len() - unmade.len(),
        examples_wanted + new_wanted + wanted.calls.len(),
    );
    let mut words = Vec::new();
    match untested.first().filter(|_| tested < examples_wanted) {
        Some((case, _)) => {
            let call = shorten(&function.call(&case.arguments), 0, 120).text;
            let given = if case.files.is_empty() { "" } else { " with its file as it was given" };
            let all = count(examples_wanted, "example");
            words.push(format!("{tested} of {all} tested (add `{call}`{given})"));
        }
        None if examples_wanted == 1 => words.push("the example is tested".to_owned()),
        None if examples_wanted > 1 => words.push("the examples are tested".to_owned()),
        None => {}
    }
    let name = |at: usize| &function.signature.parameters[at].name;
    if new_wanted > 0 {
        let varied = wanted.vary.map(|at| format!(" with a `{}` of your own", name(at)));
        words.push(format!(
            "{new} of {}{}",
            count(new_wanted, "new call"),
            varied.unwrap_or_default()
        ));
    }
    words.extend(
        unmade
            .into_iter()
            .map(|ranges| format!("no call with {}", describe_call(function, ranges))),
    );
    (asked > 0).then(|| {
        (
            done as f64 / asked as f64,
            (done < asked).then(|| format!("{}: {}", function.name(), words.join("; "))),
        )
    })
}

/// "`n` at most -1".
pub fn describe_call(
    function: &Function,
    ranges: &[(usize, std::ops::RangeInclusive<f64>)],
) -> String {
    let each = ranges.iter().map(|(at, range)| {
        let (name, least, most) =
            (&function.signature.parameters[*at].name, range.start(), range.end());
        match (least.is_finite(), most.is_finite()) {
            (false, _) => format!("`{name}` at most {most}"),
            (_, false) => format!("`{name}` at least {least}"),
            _ => format!("`{name}` from {least} to {most}"),
        }
    });
    Vec::from_iter(each).join(" and ")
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

/// A copy of the handout's file is the same file, whatever an editor did to its line endings.
fn by_contents(function: &Function, mut call: Vec<Value>) -> Vec<Value> {
    for (_, argument) in call.iter_mut().enumerate().filter(|(at, _)| function.names_a_file(*at)) {
        if let Value::Variant(0, contents) = argument
            && let [Value::Text(bytes)] = &mut contents[..]
        {
            let text = text::decode(bytes).text;
            *bytes =
                text.strip_suffix('\n').filter(|rest| !rest.is_empty()).unwrap_or(&text).into();
        }
    }
    call
}
