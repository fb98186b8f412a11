//! JUnit XML: a suite for each function, and one for all else.

use anyhow::Result;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::NOT_GRADED;
use crate::common::text::inert;
use crate::marking::report::{self, FunctionReport, Report, Verdict};

const THE_REST: &str = "the crate";

pub fn results(report: &Report) -> Result<String> {
    let functions = report.functions.iter().map(|function| suite(&function.name, cases(function)));
    let rest = Some(suite(THE_REST, rest(report))).filter(|suite| suite.tests > 0);
    document(&report.title, functions.chain(rest))
}

/// An error, which JUnit tells from a failure.
pub fn failure() -> Result<String> {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
    status.set_message(NOT_GRADED);
    document("marksheet", [suite(THE_REST, vec![TestCase::new("is marked", status)])])
}

fn cases(function: &FunctionReport) -> Vec<TestCase> {
    let each = function.cases.iter().map(|case| {
        let status = match (case.verdict, &function.message) {
            (Verdict::Pass, _) => TestCaseStatus::success(),
            (verdict, Some(message)) => failed(verdict.words(), message),
            (verdict, None) => failed(verdict.words(), &report::case_text(case)),
        };
        TestCase::new(writable(&case.name), status)
    });
    each.collect()
}

fn rest(report: &Report) -> Vec<TestCase> {
    let mut tests = Vec::new();
    if let Some(error) = report.compile_errors.first() {
        tests.push(TestCase::new("compiles", failed(&error.message, &error.rendered)));
    }
    for section in &report.sections {
        let findings = report.findings_in(section);
        let lines = findings.iter().map(|at| format!("{}:{}: {}\n", at.file, at.line, at.message));
        let status = if section.score < section.max_score {
            failed(&section.state(findings.len()), &String::from_iter(lines))
        } else {
            TestCaseStatus::success()
        };
        tests.push(TestCase::new(section.name.name(), status));
    }
    tests
}

fn failed(words: &str, details: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
    status.set_message(writable(words)).set_description(writable(details));
    status
}

fn suite(name: &str, mut tests: Vec<TestCase>) -> TestSuite {
    for test in &mut tests {
        test.set_classname(name);
    }
    let mut suite = TestSuite::new(name);
    suite.add_test_cases(tests);
    suite
}

fn document(title: &str, suites: impl IntoIterator<Item = TestSuite>) -> Result<String> {
    Ok(quick_junit::Report::new(writable(title)).add_test_suites(suites).to_string()?)
}

/// XML has no way at all to write control characters, or the two non-characters.
fn writable(text: &str) -> String {
    inert(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
