//! GitHub Actions: annotations on the student's lines, and a summary of the step.

use crate::report::{self, Length, Report, fraction};
use crate::text::{inert, shorten};

/// A step shows no more of one kind.
const ANNOTATIONS: usize = 10;
const MESSAGE: usize = 2000;
const SUMMARY: usize = 200_000;

/// `folder` is the crate's, from the repository's top, and ends in a slash unless it is empty.
pub fn annotations(report: &Report, folder: &str) -> String {
    let errors = report.compile_errors.iter().map(|error| {
        ("error", error.file.as_deref().zip(error.line), "Does not compile", error.rendered.clone())
    });
    let functions =
        report.functions.iter().filter(|function| function.failures().next().is_some()).map(
            |function| {
                let text = report::body(
                    &Report { functions: vec![function.clone()], ..Report::default() },
                    Length::Brief,
                );
                ("error", function.file.as_deref().zip(function.line), function.name.as_str(), text)
            },
        );
    let findings = report.findings.iter().map(|found| {
        (
            "warning",
            Some((found.file.as_str(), found.line)),
            found.rule.as_str(),
            format!("{}\n{}", found.message, found.why),
        )
    });
    let lines = errors.chain(functions).take(ANNOTATIONS).chain(findings.take(ANNOTATIONS)).map(
        |(level, place, title, message)| {
            let place = place.map(|(file, line)| {
                format!("file={},line={line},", property(&format!("{folder}{file}")))
            });
            format!(
                "::{level} {}title={}::{}\n",
                place.unwrap_or_default(),
                property(title),
                data(&shorten(&message, 0, MESSAGE).text)
            )
        },
    );
    lines.collect()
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
