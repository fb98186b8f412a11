//! What can be wrong with the tests themselves.

use super::test_set::{Test, TestSet};
use crate::marking::cases::{TestResult, TestStatus};
use crate::marking::report::Finding;
use crate::rust::source::tokens;
use crate::rust::submission::Crate;
use crate::spec::Tests;

const WHY_VALID: &str = "A test that expects the wrong answer would make you break correct code.";
const WHY_FAILING: &str = "Either the test or the function is wrong; `marksheet run` shows more.";
const WHY_CRASHING: &str = "A test must run to its end. `marksheet run` shows how this one stops.";
const WHY_COMPILE: &str =
    "Its calls do not count until it compiles. `marksheet run` shows the whole error.";
const WHY_SMALL: &str = "Test with data small enough to work out the right answers by hand.";

const FAILS_ON_REFERENCE: &str = "fails against a correct solution, so the test itself is wrong";

/// For a replay with the reference. Nothing that the test printed or said is shown, since that
/// could hold the reference's answer.
pub fn wrong(test: &Test, result: &TestResult, krate: &Crate) -> Option<Finding> {
    let problem = match result.status {
        TestStatus::Failed if result.calls.is_empty() => {
            "fails before it has called any of the assignment's functions"
        }
        TestStatus::Failed => FAILS_ON_REFERENCE,
        _ if result.is_timeout() => "does not finish, even with a correct solution",
        _ => return None,
    };
    Some(invalid(test, problem, krate))
}

/// For a test of a type that was built against the reference, and failed there.
pub fn wrong_on_reference(test: &Test, krate: &Crate) -> Finding {
    invalid(test, FAILS_ON_REFERENCE, krate)
}

fn invalid(test: &Test, problem: &str, krate: &Crate) -> Finding {
    let finding = Finding::new("invalid-test", format!("`{}` {problem}", test.name), WHY_VALID);
    finding.at(krate.outline.submission, &test.file, test.line)
}

/// For a failure that may be the fault of the test, or of the student's own function.
pub fn failing(test: &Test, krate: &Crate) -> Finding {
    let message = format!("`{}` fails, so its calls after that point are not counted", test.name);
    let finding = Finding::new("failing-test", message, WHY_FAILING);
    finding.at(krate.outline.submission, &test.file, test.line)
}

/// For a replay that crashed, passed a limit other than time, or called `exit`.
pub fn crashing(test: &Test, krate: &Crate) -> Finding {
    let message = format!("`{}` crashes or exits before its end, so it catches no bug", test.name);
    let finding = Finding::new("failing-test", message, WHY_CRASHING);
    finding.at(krate.outline.submission, &test.file, test.line)
}

/// Indented prose that rustdoc takes for an example is not held against its author, and neither is
/// a test that the course gave.
pub fn not_compiling(set: &TestSet) -> Vec<Finding> {
    let (krate, submission) = (set.krate, set.krate.outline.submission);
    let in_tests = set.errors().iter().filter(|error| {
        error
            .file
            .as_ref()
            .zip(error.line)
            .is_some_and(|(file, line)| krate.is_test_code(file, line))
    });
    let examples =
        set.tests.iter().filter(|test| test.doctest.as_ref().is_some_and(|own| !own.may_be_prose));
    let findings = in_tests.chain(examples.filter_map(Test::compile_error)).filter_map(|error| {
        let file = error.file.as_ref().filter(|file| !submission.given.contains(*file))?;
        let message = format!("a test does not compile: {}", error.message);
        Some(Finding::new("invalid-test", message, WHY_COMPILE).at(submission, file, error.line?))
    });
    findings.collect()
}

pub fn forbidden_files(settings: &Tests, krate: &Crate) -> Vec<Finding> {
    let submission = krate.outline.submission;
    let mut findings = Vec::new();
    for name in &settings.forbid_files {
        let ending = format!("{name}\"");
        for (file, source) in
            submission.rust_files().filter(|(file, _)| !submission.given.contains(*file))
        {
            let uses = tokens(source).filter(|token| token.text.ends_with(&ending));
            let lines = uses.map(|token| submission.line(file, token.start));
            findings.extend(lines.filter(|&line| krate.is_test_code(file, line)).map(|line| {
                let message = format!("tests may not use `{name}`");
                Finding::new("forbidden-file", message, WHY_SMALL).at(submission, file, line)
            }));
        }
    }
    findings
}
