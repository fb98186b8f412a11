//! GitHub Actions: annotations on the student's lines, and a summary of the step.

use super::NOT_GRADED;
use crate::common::text::{self, capitalized, escape_controls, notebook_of, shorten};
use crate::marking::report::{self, Length, Report, fraction};

/// A step shows no more of one kind.
const MAX_ANNOTATIONS: usize = 10;
const MAX_MESSAGE_LENGTH: usize = 2000;
const MAX_SUMMARY_LENGTH: usize = 200_000;

/// `folder` is the submission's, from the repository's top, and ends in a slash unless it is empty. A
/// finding is a warning unless it is required, and missed extra credit is only a notice.
pub fn annotations(report: &Report, folder: &str) -> String {
    let place =
        |file: Option<&String>, line: Option<usize>| Some((format!("{folder}{}", file?), line?));
    let mut errors = Vec::new();
    let mut warnings = Vec::new();
    let mut notices = Vec::new();
    for error in &report.compile_errors {
        let place = place(error.file.as_ref(), error.line);
        let title = capitalized(report.vocabulary.terms().error_status);
        errors.push(annotation("error", place, &title, &error.rendered));
    }
    for section in &report.sections {
        for finding in report.findings_in(section) {
            let place = place(finding.file(), Some(finding.line));
            let mut text = format!("{}\n{}", finding.message, finding.why);
            if section.required && report.zeroed_by.is_some() {
                text += "\nThis is required, so the whole score is 0 until it is fixed.";
                errors.push(annotation("error", place, &finding.rule, &text));
            } else {
                warnings.push(annotation("warning", place, &finding.rule, &text));
            }
        }
    }
    for exercise in report.functions.iter().filter(|exercise| !exercise.passed()) {
        // A suite is defined nowhere in the student's code, but a panic there has a line.
        let mut panics = exercise.failures().map(|case| &case.details);
        let place = place(exercise.file.as_ref(), exercise.line)
            .or_else(|| panics.find_map(|details| place(details.file.as_ref(), details.line)));
        let text = report::exercise_text(exercise, report.vocabulary);
        if exercise.extra_credit {
            notices.push(annotation("notice", place, &exercise.name, &text));
        } else {
            errors.push(annotation("error", place, &exercise.name, &text));
        }
    }
    let kinds = [errors, warnings, notices].into_iter();
    kinds.flat_map(|kind| kind.into_iter().take(MAX_ANNOTATIONS)).collect()
}

pub fn failure() -> String {
    annotation("error", None, "Not graded", NOT_GRADED)
}

fn annotation(level: &str, place: Option<(String, usize)>, title: &str, message: &str) -> String {
    let (mut properties, mut title) = (String::new(), title.to_owned());
    if let Some((file, line)) = place {
        // GitHub counts the lines of a notebook's JSON, so the cell is named in the title instead.
        if let Some(notebook) = notebook_of(&file) {
            properties = format!("file={},", escape_property(notebook));
            title += &format!(" ({})", text::place(&file, line));
        } else {
            properties = format!("file={},line={line},", escape_property(&file));
        }
    }
    let message = escape_data(&shorten(message, 0, MAX_MESSAGE_LENGTH).text);
    format!("::{level} {properties}title={}::{message}\n", escape_property(&title))
}

/// The report is an indented block, so nothing in it is markup.
pub fn step_summary(report: &Report) -> String {
    let text = shorten(&report::terminal(report, Length::Full), 0, MAX_SUMMARY_LENGTH).text;
    let block: String = text.lines().map(|line| format!("    {line}\n")).collect();
    format!("## Score: {}\n\n{block}", fraction(report.score, report.max_score))
}

fn escape_data(text: &str) -> String {
    escape_controls(text).replace('%', "%25").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}
