//! JUnit XML: a suite for each exercise, and one for all else.

use anyhow::Result;
use quick_junit::{NonSuccessKind, Property, TestCase, TestCaseStatus, TestSuite};

use super::NOT_GRADED;
use crate::common::text::{escape_controls, place};
use crate::common::vocabulary::Vocabulary;
use crate::marking::report::{self, CaseReport, FunctionReport, Report, SectionReport, Verdict};

pub fn results(report: &Report) -> Result<String> {
    let vocabulary = report.vocabulary;
    let exercises = report.functions.iter().map(|exercise| exercise_suite(exercise, vocabulary));
    let rest =
        Some(suite(vocabulary.terms().the_work, rest(report))).filter(|suite| suite.tests > 0);
    document(&report.title, exercises.chain(rest))
}

/// An error, which JUnit tells from a failure.
pub fn failure(vocabulary: Vocabulary) -> Result<String> {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
    status.set_message(NOT_GRADED);
    document(
        "marksheet",
        [suite(vocabulary.terms().the_work, vec![TestCase::new("is marked", status)])],
    )
}

fn exercise_suite(exercise: &FunctionReport, vocabulary: Vocabulary) -> TestSuite {
    let cases = exercise.cases.iter().map(|case| test_case(exercise, case, vocabulary));
    let mut suite = suite(&xml_safe(&exercise.name), cases.collect());
    if exercise.extra_credit {
        suite.add_property(Property::new("extra_credit", "true"));
    }
    suite
}

/// A case of extra credit that fails is called skipped, since a failure would fail the whole run.
fn test_case(exercise: &FunctionReport, case: &CaseReport, vocabulary: Vocabulary) -> TestCase {
    let details = exercise.message.clone().unwrap_or_else(|| report::case_text(case));
    let status = if case.verdict == Verdict::Pass {
        TestCaseStatus::success()
    } else if exercise.extra_credit {
        let mut status = TestCaseStatus::skipped();
        status.set_message(format!("extra credit not earned: {}", case.verdict.words(vocabulary)));
        status.set_description(xml_safe(&details));
        status
    } else {
        failed(case.verdict.words(vocabulary), &details)
    };
    let mut test = TestCase::new(xml_safe(&case.name), status);
    if let Some(weight) = case.weight {
        test.add_property(Property::new("weight", weight.to_string()));
    }
    test
}

fn rest(report: &Report) -> Vec<TestCase> {
    let mut tests = Vec::new();
    if let Some(first) = report.compile_errors.first() {
        let all: Vec<_> = report.compile_errors.iter().map(|error| &*error.rendered).collect();
        let name = report.vocabulary.terms().compiles;
        tests.push(TestCase::new(name, failed(&first.message, &all.join("\n"))));
    }
    tests.extend(report.sections.iter().map(|section| section_case(report, section)));
    tests
}

fn section_case(report: &Report, section: &SectionReport) -> TestCase {
    let findings = report.findings_in(section);
    let lines = findings
        .iter()
        .map(|found| format!("{}: {}\n", place(&found.file, found.line), found.message));
    let mut text: String = lines.collect();
    if !report.has_passed(section) {
        if report.zeroed_by == Some(section.name) {
            text += &report.why_zeroed().unwrap_or_default();
        }
        return TestCase::new(section.name.name(), failed(&section.state(findings.len()), &text));
    }
    let mut test = TestCase::new(section.name.name(), TestCaseStatus::success());
    if !text.is_empty() {
        test.set_system_out(xml_safe(&text));
    }
    test
}

fn failed(words: &str, details: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
    status.set_message(xml_safe(words)).set_description(xml_safe(details));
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
    Ok(quick_junit::Report::new(xml_safe(title)).add_test_suites(suites).to_string()?)
}

/// XML has no way at all to write control characters, or the two non-characters.
fn xml_safe(text: &str) -> String {
    escape_controls(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
