//! What can be wrong with the tests themselves.

use std::cell::LazyCell;

use super::suite::{Suite, Test, TestResult};
use super::type_users::TypeUsers;
use crate::common::text::rust;
use crate::marking::report::Finding;
use crate::rust::submission::Crate;
use crate::spec::Tests;
use crate::value::wire::test;

const WHY_VALID: &str = "A test that expects the wrong answer would make you break correct code.";
const WHY_FAILING: &str = "Either the test or the function is wrong; `marksheet run` shows more.";
const WHY_COMPILE: &str = "A test that cannot run checks nothing.";
const WHY_SMALL: &str = "Test with data small enough to work out the right answers by hand.";

/// Whether a test's failure could be the fault of the student's own work on the assignment: of a
/// function that the reference did not answer for, or of a type, which it never answers for.
pub fn rests_on_own_work(suite: &Suite) -> impl Fn(&Test, &TestResult) -> bool {
    let users = LazyCell::new(|| TypeUsers::of(&suite.assembly.submission, suite.built.spec()));
    move |test, ran| !ran.bypassed.is_empty() || users.cover(&test.assembled_file, test.line)
}

/// For a replay with the reference. Nothing that it printed or said is shown, since that could hold
/// the reference's answer.
pub fn wrong(test: &Test, ran: &TestResult, krate: &Crate) -> Option<Finding> {
    let problem = match ran.status {
        Some(test::FAILED) if ran.calls.is_empty() => {
            "fails before it has called any of the assignment's functions"
        }
        Some(test::FAILED) => "fails against a correct solution, so the test itself is wrong",
        None if ran.outcome.is_timeout() => "does not finish, even with a correct solution",
        _ => return None,
    };
    let finding = Finding::new("invalid-test", format!("`{}` {problem}", test.name), WHY_VALID);
    Some(finding.at(krate.outline.submission, &test.file, test.line))
}

/// For where nothing tells whose fault a failure is.
pub fn failing(test: &Test, krate: &Crate) -> Finding {
    let message = format!("`{}` fails, so its calls after that point are not counted", test.name);
    let finding = Finding::new("failing-test", message, WHY_FAILING);
    finding.at(krate.outline.submission, &test.file, test.line)
}

pub fn not_compiling(suite: &Suite, krate: &Crate) -> Vec<Finding> {
    let findings = suite.built.build.metadata.errors.iter().filter_map(|error| {
        let (file, is_doctest) = suite.assembly.origin(error.file.as_ref()?)?;
        let line = error.line.filter(|&line| is_doctest || krate.is_test_code(file, line))?;
        let message = format!("a test does not compile: {}", error.message);
        let finding = Finding::new("invalid-test", message, WHY_COMPILE);
        Some(finding.at(krate.outline.submission, file, line))
    });
    findings.collect()
}

pub fn forbidden_files(settings: &Tests, krate: &Crate) -> Vec<Finding> {
    let submission = krate.outline.submission;
    let mut findings = Vec::new();
    for name in &settings.forbid_files {
        let ending = format!("{name}\"");
        for (file, source) in submission.sources.iter().filter(|(file, _)| file.ends_with(".rs")) {
            let uses = rust::tokens(source).filter(|token| token.text.ends_with(&ending));
            let lines = uses.map(|token| submission.line(file, token.start));
            findings.extend(lines.filter(|&line| krate.is_test_code(file, line)).map(|line| {
                let message = format!("tests may not use `{name}`");
                Finding::new("forbidden-file", message, WHY_SMALL).at(submission, file, line)
            }));
        }
    }
    findings
}
