//! A case that is a sequence of steps on one value of the student's own type, all in one process.

use anyhow::Result;

use super::judge;
use super::subject::FunctionUnderTest;
use crate::marking::report::{CaseReport, Verdict};
use crate::marking::worker::{Outcome, Worker};
use crate::spec::{Case, Function, Limits, Receiver};
use crate::value::Value;

pub fn judge(
    whole: &FunctionUnderTest,
    worker: &mut Worker,
    case: &Case,
    limits: Limits,
) -> Result<CaseReport> {
    let first_method = whole.built.spec().functions.len();
    let steps = Vec::from_iter(
        case.steps.iter().map(|step| (whole.built.subject(first_method + step.method), &step.case)),
    );
    let callable = Vec::from_iter(
        steps
            .iter()
            .take_while(|(method, _)| method.obstacle().is_none())
            .map(|(method, step)| (method.position, *step)),
    );
    let outcome = (!callable.is_empty())
        .then(|| whole.built.call_in_turn(worker, &callable, limits))
        .transpose()?;
    let mut outcomes = outcome.into_iter().flat_map(Outcome::into_each);
    let mut lines = Vec::new();
    let mut report = CaseReport::default();
    for (method, step) in &steps {
        let expectation = step.expectation.as_ref();
        report = match outcomes.next() {
            Some(outcome) => judge::judge(method, step, expectation, limits, outcome, None),
            None => {
                let (verdict, why) = method.obstacle().unwrap_or((Verdict::Crash, String::new()));
                let mut report = judge::not_run(method.function, step, expectation, verdict);
                report.details.message = Some(why);
                report
            }
        };
        lines.push(line(method.function, &step.arguments));
        if report.verdict != Verdict::Pass {
            break;
        }
    }
    report.details.call = Some(lines.join("\n"));
    let hint = case.hint.clone().filter(|_| report.verdict != Verdict::Pass);
    Ok(CaseReport { name: case.name.clone(), visibility: case.visibility, hint, ..report })
}

/// A step as a statement of Rust.
fn line(function: &Function, arguments: &[Value]) -> String {
    let Some(method) = &function.method else { return String::new() };
    let call = format!(
        "{}({})",
        function.signature.name,
        function.signature.show_arguments(arguments).join(", ")
    );
    let call = match method.receiver {
        Receiver::Absent => format!("{}::{call}", method.owner.replacen('<', "::<", 1)),
        _ => format!("value.{call}"),
    };
    crate::common::text::shorten(
        &format!("{}{call};", if method.gives_value { "let mut value = " } else { "" }),
        0,
        400,
    )
    .text
}
