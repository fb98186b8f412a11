//! Holds an outcome against what the case expects. This runs in the harness alone.

use super::explain;
use super::subject::FunctionUnderTest;
use crate::common::text::shorten;
use crate::marking::report::{CaseReport, Details, GivenFile, KEPT, Verdict};
use crate::marking::worker::{CallResult, Outcome};
use crate::sandbox::{Captured, ProcessExit};
use crate::spec::{Case, Expectation, Function, Limits};
use crate::value::{Comparison, Text, Type, Value, show};

const FILE_PREVIEW: usize = 200;
const PRINTED: Type = Type::Text(Text::String);

/// One of the things that a case can expect of a call that returns.
struct Check<'a> {
    part: ComparedPart,
    expected: Value,
    ty: &'a Type,
}

#[derive(Clone, Copy, PartialEq)]
enum ComparedPart {
    Returned,
    Argument(usize),
    Printed,
}

pub fn not_run(
    function: &Function,
    case: &Case,
    expectation: Option<&Expectation>,
    verdict: Verdict,
) -> CaseReport {
    let call = function.call(&case.arguments);
    let mut details = Details {
        call: (!function.is_type).then(|| shorten(&call, 0, KEPT).text),
        spec_line: Some(case.line),
        ..Details::default()
    };
    if let Some(check) = checks(function, expectation).first() {
        details.subject = check.subject(function);
        details.expected = Some(shorten(&show(&check.expected, check.ty), 0, KEPT).text);
    } else if expectation.is_some_and(|expectation| expectation.panics) {
        details.expected = Some("a panic".to_owned());
    }
    CaseReport {
        name: case.name.clone(),
        verdict,
        visibility: case.visibility,
        hint: None,
        shortened: false,
        details,
    }
}

/// Whether a call that returned did all that is expected. It spends no time on words.
pub fn agrees(
    function: &Function,
    expectation: Option<&Expectation>,
    value: &Value,
    after: &[Option<Value>],
    stdout: &Captured,
) -> bool {
    checks(function, expectation).iter().all(|check| {
        let actual = check.actual(value, after, stdout);
        actual.is_some_and(|actual| {
            check.comparison(function).mismatch(&check.expected, &actual, check.ty).is_none()
        })
    })
}

/// `objection` is what the function's checker has against the answer.
pub fn judge(
    subject: &FunctionUnderTest,
    case: &Case,
    expectation: Option<&Expectation>,
    limits: Limits,
    outcome: Outcome,
    objection: Option<String>,
) -> CaseReport {
    let function = subject.function;
    let mut report = not_run(function, case, expectation, Verdict::Wrong);
    let details = &mut report.details;
    let must_panic = expectation.is_some_and(|expectation| expectation.panics);
    report.verdict = match &outcome.ending {
        CallResult::Returned { value, after } if must_panic || objection.is_some() => {
            let signature = &function.signature;
            let (part, ty) = match signature.lent().next() {
                Some((at, ty)) if signature.returns == Type::UNIT => {
                    (ComparedPart::Argument(at), ty.peeled())
                }
                _ => (ComparedPart::Returned, &signature.returns),
            };
            let shown = Check { part, expected: Value::List(Vec::new()), ty };
            details.subject = shown.subject(function);
            details.actual = shown
                .actual(value, after, &outcome.stdout)
                .map(|value| shorten(&show(&value, ty), 0, KEPT).text);
            details.message =
                objection.or(Some("It returned, and for this input it should panic.".to_owned()));
            Verdict::Wrong
        }
        CallResult::Returned { value, after } => {
            let holds = |check: &Check| {
                check.holds(function, check.actual(value, after, &outcome.stdout), details)
            };
            if checks(function, expectation).iter().all(holds) {
                Verdict::Pass
            } else {
                Verdict::Wrong
            }
        }
        ending => {
            if let CallResult::Panicked { message, file, line } = ending {
                details.actual = Some(format!("panicked: {message}"));
                (details.file, details.line) = explain::panic_site(subject, file, *line).unzip();
            }
            if must_panic && explain::is_deliberate_panic(ending) {
                Verdict::Pass
            } else {
                let (verdict, why) = explain::failure(subject, &outcome, limits);
                details.message = Some(why);
                verdict
            }
        }
    };
    report.shortened = limits.time < function.limits.time;
    if report.verdict != Verdict::Pass {
        report.hint = case.hint.clone();
        add_circumstances(&mut report.details, case, &outcome);
    }
    report
}

/// What helps to find the fault, and would only swell the report of a case that passed.
fn add_circumstances(details: &mut Details, case: &Case, outcome: &Outcome) {
    details.add_printed(&outcome.stdout, &outcome.stderr);
    if details.subject.as_deref() == Some(Check::PRINTED) {
        details.stdout = None;
    }
    // The last words of a process that `std` aborted are already put more plainly.
    if matches!(
        outcome.ending,
        CallResult::StackOverflow | CallResult::Lost(ProcessExit::OutOfMemory)
    ) {
        details.stderr = None;
    }
    details.files = Vec::from_iter(case.files.iter().take(5).map(|file| {
        let shown = show(
            &Value::Text(file.bytes[..file.bytes.len().min(4 * FILE_PREVIEW)].to_vec()),
            &PRINTED,
        );
        GivenFile { name: file.name.clone(), text: shorten(&shown, 0, FILE_PREVIEW).text }
    }));
    if outcome.read_stdin {
        let before = details.message.take().map(|message| message + "\n").unwrap_or_default();
        details.message = Some(
            before
                + "It tried to read standard input, which is empty here: use the parameters \
                   instead.",
        );
    }
}

fn checks<'a>(function: &'a Function, expectation: Option<&Expectation>) -> Vec<Check<'a>> {
    let Some(Expectation { returns, after, stdout, .. }) = expectation else { return Vec::new() };
    let signature = &function.signature;
    // Nobody can get `()` wrong, so it only stands in for want of anything else.
    let returns = returns
        .iter()
        .filter(|_| signature.returns != Type::UNIT || (after.is_empty() && stdout.is_none()));
    let returns = returns.map(|value| (ComparedPart::Returned, value.clone(), &signature.returns));
    let after = after.iter().map(|(at, value)| {
        (ComparedPart::Argument(*at), value.clone(), signature.parameters[*at].ty.peeled())
    });
    let printed = stdout.iter().map(|text| (ComparedPart::Printed, Value::text(text), &PRINTED));
    returns
        .chain(after)
        .chain(printed)
        .map(|(part, expected, ty)| Check { part, expected, ty })
        .collect()
}

impl Check<'_> {
    const PRINTED: &'static str = "what it printed";

    fn subject(&self, function: &Function) -> Option<String> {
        match self.part {
            ComparedPart::Returned => None,
            ComparedPart::Argument(at) => {
                Some(format!("`{}` after the call", function.signature.parameters[at].name))
            }
            ComparedPart::Printed => Some(Check::PRINTED.to_owned()),
        }
    }

    /// `None` if the reply does not have the spec's type.
    fn actual(
        &self,
        returned: &Value,
        after: &[Option<Value>],
        stdout: &Captured,
    ) -> Option<Value> {
        let mut value = match self.part {
            ComparedPart::Returned => returned.clone(),
            ComparedPart::Argument(at) => after.get(at)?.clone()?,
            ComparedPart::Printed => Value::Text(stdout.head.clone()),
        };
        value.conform(self.ty).then_some(value)
    }

    fn comparison(&self, function: &Function) -> Comparison {
        Comparison {
            unordered: function.comparison.unordered && self.part == ComparedPart::Returned,
            ..function.comparison
        }
    }

    fn holds(&self, function: &Function, actual: Option<Value>, details: &mut Details) -> bool {
        let Some(actual) = actual else {
            details.actual = None;
            details.message =
                Some(format!("It gave a value that the assignment's `{}` does not have.", self.ty));
            return false;
        };

        let Some(mismatch) = self.comparison(function).mismatch(&self.expected, &actual, self.ty)
        else {
            details.actual.get_or_insert_with(|| shorten(&show(&actual, self.ty), 0, KEPT).text);
            return true;
        };
        let [expected, actual] =
            [mismatch.expected, mismatch.actual].map(|side| shorten(&side.text, side.at, KEPT));
        details.subject = self.subject(function);
        (details.expected, details.actual) = (Some(expected.text), Some(actual.text));
        (details.difference, details.differs_at) = (mismatch.difference, Some(actual.at));
        false
    }
}
