//! What is known of one failure, as labelled rows of text.

use colored::Colorize;
use unicode_width::UnicodeWidthStr;

use super::{CaseReport, Details};
use crate::common::text::{self, escape_controls, one_line, shorten};

const VALUE_WIDTH: usize = 84;
const CALL_WIDTH: usize = 400;
const PRINTED_LINES: usize = 8;
pub const DIFF_LEGEND: &str = "(- is expected and missing, + should not be there)";

/// What one line of a diff says of a program's output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LineChange {
    Same,
    Missing,
    Unwanted,
}

impl Details {
    /// The lines of `diff`. Each has its number in the output, if it is there, and then its sign.
    pub fn diff_lines(&self) -> Vec<(LineChange, &str)> {
        let change = |line: &str| {
            let after_number = line.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
            match after_number.as_bytes() {
                [b'-', ..] => LineChange::Missing,
                [b' ', b'+', ..] => LineChange::Unwanted,
                _ => LineChange::Same,
            }
        };
        self.diff.iter().flat_map(|diff| diff.lines()).map(|line| (change(line), line)).collect()
    }
}

pub fn case_text(case: &CaseReport) -> String {
    let mut lines = Vec::new();
    detail_rows(&case.details, case.hint.as_deref(), &mut lines);
    lines.join("\n")
}

pub(super) fn detail_rows(details: &Details, hint: Option<&str>, lines: &mut Vec<String>) {
    let mut rows = Rows(lines);
    let steps = details.call.iter().flat_map(|call| call.lines());
    rows.add("call", steps.map(|step| one_line(&shorten(step, 0, CALL_WIDTH).text)));
    rows.add("test", details.test.as_deref().map(one_line));
    rows.add("stdin", details.stdin.as_deref().map(one_line));
    for file in &details.files {
        rows.add("file", [one_line(&format!("{} = {}", file.name, file.text))]);
    }
    rows.add("compared", details.subject.as_deref().map(one_line));
    match &details.diff_lines()[..] {
        [] => rows.add_values(details),
        diff => rows.add_diff(diff),
    }
    let place = details.file.as_ref().zip(details.line);
    rows.add("at", place.map(|(file, line)| one_line(&text::place(file, line))));
    rows.add("why", details.message.iter().flat_map(|message| message.lines()).map(one_line));
    rows.add("fails on", details.failed_inputs.map(|inputs| inputs.to_string()));
    rows.add_printed("printed", details.stdout.as_deref());
    rows.add_printed("stderr", details.stderr.as_deref());
    rows.add("hint", hint.map(|hint| one_line(hint.trim()).cyan().to_string()));
}

struct Rows<'a>(&'a mut Vec<String>);

impl Rows<'_> {
    /// Only the first of the lines gets the label.
    fn add(&mut self, label: &str, lines: impl IntoIterator<Item = String>) {
        for (number, line) in lines.into_iter().enumerate() {
            let label = if number == 0 { label } else { "" };
            self.0.push(format!("    {}{line}", format!("{label:<10}").dimmed()));
        }
    }

    fn add_diff(&mut self, diff: &[(LineChange, &str)]) {
        let painted = diff.iter().map(|(change, line)| match change {
            LineChange::Same => escape_controls(line),
            LineChange::Missing => escape_controls(line).green().to_string(),
            LineChange::Unwanted => escape_controls(line).red().to_string(),
        });
        self.add("diff", [DIFF_LEGEND.dimmed().to_string()].into_iter().chain(painted));
    }

    /// The expected and the actual value, with a caret under their first difference.
    fn add_values(&mut self, details: &Details) {
        let excerpt = |text: &str| shorten(text, details.differs_at.unwrap_or(0), VALUE_WIDTH);
        if let Some(expected) = &details.expected {
            self.add("expected", [one_line(&excerpt(expected).text).green().to_string()]);
        }
        let Some(actual) = &details.actual else { return };
        let is_compared = details.differs_at.is_some();
        let shown = if is_compared { excerpt(actual) } else { shorten(actual, 0, CALL_WIDTH) };
        self.add("actual", [one_line(&shown.text).red().to_string()]);

        let Some(words) = details.difference.as_deref().map(one_line) else { return };
        let before = one_line(&shown.text.chars().take(shown.at).collect::<String>());
        let caret = format!("{}{}", " ".repeat(before.width()), "^".yellow());
        if before.width() + words.width() < VALUE_WIDTH {
            self.add("", [format!("{caret} {words}")]);
        } else {
            self.add("", [caret, words]);
        }
    }

    fn add_printed(&mut self, label: &str, printed: Option<&str>) {
        let mut lines = printed.unwrap_or_default().lines();
        let first = lines.by_ref().take(PRINTED_LINES);
        let mut shown: Vec<_> =
            first.map(|line| escape_controls(&shorten(line, 0, VALUE_WIDTH).text)).collect();
        if lines.next().is_some() {
            shown.push("…".to_owned());
        }
        self.add(label, shown.into_iter().map(|line| format!("{} {line}", "│".dimmed())));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_in_the_output_itself_is_not_the_sign_of_a_change() {
        let diff = "  1   -5\n    - +6\n  2 + -6\n1000   + 1\n      … and more";
        let details = Details { diff: Some(diff.to_owned()), ..Details::default() };
        let changes: Vec<_> = details.diff_lines().into_iter().map(|(change, _)| change).collect();
        use LineChange::*;
        assert_eq!(changes, [Same, Missing, Unwanted, Same, Same]);
    }
}
