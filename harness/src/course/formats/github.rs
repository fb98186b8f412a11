//! GitHub Actions: annotations on the student's lines, and a summary of the step.

use super::NOT_GRADED;
use crate::common::text::{inert, shorten};
use crate::marking::report::{self, Length, Report, fraction};

/// A step shows no more of one kind.
const ANNOTATIONS: usize = 10;
const MESSAGE: usize = 2000;
const SUMMARY: usize = 200_000;

/// `folder` is the crate's, from the repository's top, and ends in a slash unless it is empty.
pub fn annotations(report: &Report, folder: &str) -> String {
    let place =
        |file: Option<&String>, line: Option<usize>| Some((format!("{folder}{}", file?), line?));
    let errors = report.compile_errors.iter().map(|error| {
        annotation(
            "error",
            place(error.file.as_ref(), error.line),
            "Does not compile",
            &error.rendered,
        )
    });
    let failing = report.functions.iter().filter(|function| function.failures().next().is_some());
    let functions = failing.map(|function| {
        let alone = Report { functions: vec![function.clone()], ..Report::default() };
        let text = report::body(&alone, Length::Brief);
        annotation("error", place(function.file.as_ref(), function.line), &function.name, &text)
    });
    let findings = report.findings.iter().map(|found| {
        let text = format!("{}\n{}", found.message, found.why);
        annotation("warning", place(Some(&found.file), Some(found.line)), &found.rule, &text)
    });
    errors.chain(functions).take(ANNOTATIONS).chain(findings.take(ANNOTATIONS)).collect()
}

pub fn failure() -> String {
    annotation("error", None, "Not graded", NOT_GRADED)
}

fn annotation(level: &str, place: Option<(String, usize)>, title: &str, message: &str) -> String {
    let place = place.map(|(file, line)| format!("file={},line={line},", property(&file)));
    let message = data(&shorten(message, 0, MESSAGE).text);
    format!("::{level} {}title={}::{message}\n", place.unwrap_or_default(), property(title))
}

/// The report is an indented block, so nothing in it is markup.
pub fn step_summary(report: &Report) -> String {
    let text = shorten(&report::terminal(report, Length::Brief), 0, SUMMARY).text;
    let block = String::from_iter(text.lines().map(|line| format!("    {line}\n")));
    format!("## Score: {}\n\n{block}", fraction(report.score, report.max_score))
}

fn data(text: &str) -> String {
    inert(text).replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
