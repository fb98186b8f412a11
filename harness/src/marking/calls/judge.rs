//! Compares the outcome of one call with what its case expects. This runs in the harness alone.

use crate::common::text::shorten;
use crate::marking::language::{Callee, Judged};
use crate::marking::report::{Details, KEPT, Verdict};
use crate::marking::worker::{CallResult, Outcome};
use crate::sandbox::ProcessExit;
use crate::spec::{Callable, Case, Expectation, ExpectedFailure, FailingWords, Limits};
use crate::value::{Comparison, Text, Type, Value};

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

/// One call that is to be judged.
pub struct CallUnderTest<'a> {
    pub callee: &'a dyn Callee,
    pub callable: &'a Callable,
    pub case: &'a Case,
    pub expectation: Option<&'a Expectation>,
    pub limits: Limits,
}

/// What can be said of a case without running it: the call, and what is expected.
pub fn describe(function: &Callable, case: &Case, expectation: Option<&Expectation>) -> Details {
    let call = (!function.is_variable).then(|| shorten(&function.call(case), 0, KEPT).text);
    let mut details = Details { call, ..Details::default() };
    if let Some(check) = checks(function, expectation).first() {
        details.subject = check.subject(function);
        details.expected = Some(check.show(function, &check.expected));
    } else if let Some(failure) = expectation.and_then(|expectation| expectation.panics.as_ref()) {
        let what = failure.class.as_deref().unwrap_or(function.syntax.words().failing.noun);
        details.expected = Some(match failure.message.as_str() {
            "" => what.to_owned(),
            text => format!("{what} that says {text:?}"),
        });
    }
    details
}

/// Whether a call did all that is expected. Unlike [`CallUnderTest::judge`], this builds no message.
pub fn agrees(
    function: &Callable,
    expectation: Option<&Expectation>,
    result: &CallResult,
    printed: &[u8],
) -> bool {
    match (result, expectation.and_then(|expected| expected.panics.as_ref())) {
        (CallResult::Panicked { message, is_unwritten, .. }, Some(expected)) => {
            !is_unwritten
                && result.objection().is_none()
                && has_class(result, expected)
                && message.contains(&expected.message)
        }
        (CallResult::Returned { value, after }, None) => {
            checks(function, expectation).iter().all(|check| {
                check.actual(value, after, printed).is_some_and(|actual| {
                    check.comparison(function).accepts(&check.expected, &actual, check.ty)
                })
            })
        }
        _ => false,
    }
}

fn has_class(result: &CallResult, expected: &ExpectedFailure) -> bool {
    match (result, &expected.class) {
        (CallResult::Panicked { exception: Some(found), .. }, Some(class)) => {
            found.classes.contains(class)
        }
        (_, class) => class.is_none(),
    }
}

impl CallUnderTest<'_> {
    /// `objection` is what the function's checker has against the answer.
    pub fn judge(&self, outcome: &Outcome, objection: Option<String>) -> Judged {
        let (function, printed) = (self.callable, &outcome.stdout.head[..]);
        let mut details = describe(function, self.case, self.expectation);
        let failure = self.expectation.and_then(|expected| expected.panics.as_ref());
        let FailingWords { infinitive, past, .. } = function.syntax.words().failing;
        let should_have_failed =
            || format!("It returned, and for this input it should {infinitive}.");
        let verdict = match &outcome.ending {
            CallResult::Returned { value, after } if failure.is_some() || objection.is_some() => {
                let shown = main_part(function);
                let actual = shown.actual(value, after, printed);
                details.subject = shown.subject(function);
                details.actual = actual.map(|value| shown.show(function, &value));
                details.message = Some(objection.unwrap_or_else(should_have_failed));
                Verdict::Wrong
            }
            CallResult::Returned { value, after } => {
                let holds = |check: &Check| {
                    check.holds(function, check.actual(value, after, printed), &mut details)
                };
                if checks(function, self.expectation).iter().all(holds) {
                    Verdict::Pass
                } else {
                    Verdict::Wrong
                }
            }
            CallResult::Refused { shown, .. } if failure.is_some() => {
                details.actual = Some(shown.clone());
                details.message = Some(should_have_failed());
                Verdict::Wrong
            }
            CallResult::Panicked { is_unwritten: false, .. }
                if failure.is_some_and(|failure| has_class(&outcome.ending, failure)) =>
            {
                self.callee.explain(function, outcome, self.limits).add_to(&mut details);
                if agrees(function, self.expectation, &outcome.ending, &[]) {
                    details.message = None;
                    Verdict::Pass
                } else if let Some(objection) = outcome.ending.objection() {
                    details.message = Some(objection.to_owned());
                    Verdict::Wrong
                } else {
                    details.message =
                        Some(format!("It {past} as it should, but with another message."));
                    Verdict::Wrong
                }
            }
            _ => self.callee.explain(function, outcome, self.limits).add_to(&mut details),
        };
        if verdict != Verdict::Pass {
            add_circumstances(&mut details, function, self.case, outcome);
        }
        let Outcome { cpu, used_hash_seed, .. } = *outcome;
        Judged { verdict, details, cpu, used_hash_seed, note: None }
    }
}

/// The part of a call to show where no value is expected: the result, or else a mutable argument.
fn main_part(function: &Callable) -> Check<'_> {
    let signature = &function.signature;
    let (part, ty) = match signature.mutable_parameters().next() {
        Some((at, ty)) if signature.returns == Type::UNIT => {
            (ComparedPart::Argument(at), ty.peeled())
        }
        _ => (ComparedPart::Returned, &signature.returns),
    };
    Check { part, expected: Value::List(Vec::new()), ty }
}

/// Adds what helps to find the fault, and would only swell the report of a case that passed.
fn add_circumstances(details: &mut Details, function: &Callable, case: &Case, outcome: &Outcome) {
    details.add_printed(&outcome.stdout, &outcome.stderr);
    if details.subject.as_deref() == Some(Check::PRINTED) {
        details.stdout = None;
    }
    // The message already explains what the runtime printed as it aborted.
    if matches!(
        outcome.ending,
        CallResult::StackOverflow | CallResult::Lost(ProcessExit::OutOfMemory)
    ) {
        details.stderr = None;
    }
    details.add_given(function.syntax, &case.files, &case.stdin);
    if outcome.read_stdin {
        details.add_message(
            "It tried to read standard input, which is empty here: use the parameters instead.",
        );
    }
}

fn checks<'a>(function: &'a Callable, expectation: Option<&Expectation>) -> Vec<Check<'a>> {
    let Some(Expectation { returns, after, stdout, .. }) = expectation else { return Vec::new() };
    let signature = &function.signature;
    let mut checks = Vec::new();
    let mut add = |part, expected, ty| checks.push(Check { part, expected, ty });
    // Compare a `()` result only if the case expects nothing else.
    if let Some(value) = returns
        && (signature.returns != Type::UNIT || (after.is_empty() && stdout.is_none()))
    {
        add(ComparedPart::Returned, value.clone(), &signature.returns);
    }
    for (at, value) in after {
        add(ComparedPart::Argument(*at), value.clone(), signature.parameters[*at].ty.peeled());
    }
    if let Some(text) = stdout {
        add(ComparedPart::Printed, Value::text(text), &PRINTED);
    }
    checks
}

impl Check<'_> {
    const PRINTED: &'static str = "what it printed";

    fn subject(&self, function: &Callable) -> Option<String> {
        match self.part {
            ComparedPart::Returned => None,
            ComparedPart::Argument(at) => {
                Some(format!("`{}` after the call", function.signature.parameters[at].name))
            }
            ComparedPart::Printed => Some(Check::PRINTED.to_owned()),
        }
    }

    fn show(&self, function: &Callable, value: &Value) -> String {
        shorten(&function.syntax.show(value, self.ty), 0, KEPT).text
    }

    /// `None` if the reply does not have the spec's type.
    fn actual(&self, returned: &Value, after: &[Option<Value>], printed: &[u8]) -> Option<Value> {
        let mut value = match self.part {
            ComparedPart::Returned => returned.clone(),
            ComparedPart::Argument(at) => after.get(at)?.clone()?,
            ComparedPart::Printed => Value::Text(printed.to_vec()),
        };
        value.conform(self.ty).then_some(value)
    }

    fn comparison(&self, function: &Callable) -> Comparison {
        Comparison {
            unordered: function.comparison.unordered && self.part == ComparedPart::Returned,
            ..function.comparison
        }
    }

    fn holds(&self, function: &Callable, actual: Option<Value>, details: &mut Details) -> bool {
        let Some(actual) = actual else {
            details.actual = None;
            details.message = Some(format!(
                "It gave a value that the assignment's `{}` does not have.",
                function.syntax.type_name(self.ty)
            ));
            return false;
        };

        let Some(mismatch) =
            self.comparison(function).mismatch(function.syntax, &self.expected, &actual, self.ty)
        else {
            details.actual.get_or_insert_with(|| self.show(function, &actual));
            return true;
        };
        let [expected, actual] =
            [mismatch.expected, mismatch.actual].map(|side| shorten(&side.text, side.at, KEPT));
        details.subject = self.subject(function);
        details.expected = Some(expected.text);
        details.actual = Some(actual.text);
        details.difference = mismatch.difference;
        details.differs_at = Some(actual.at);
        false
    }
}
