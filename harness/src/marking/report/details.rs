//! What is known of one failure, as labelled rows of text.

use colored::Colorize;
use unicode_width::UnicodeWidthStr;

use super::{CaseReport, Details};
use crate::common::text::{inert, one_line, shorten};

const VALUE_WIDTH: usize = 84;
const PRINTED_LINES: usize = 8;

pub fn case_text(case: &CaseReport) -> String {
    let mut lines = Vec::new();
    detail_rows(&case.details, case.hint.as_deref(), &mut lines);
    lines.join("\n")
}

pub(super) fn detail_rows(details: &Details, hint: Option<&str>, lines: &mut Vec<String>) {
    let Details { call, subject, expected, actual, difference, message, .. } = details;
    let mut row = |label: &str, text: String| {
        lines.push(format!("        {}{text}", format!("{label:<10}").dimmed()));
    };
    let at = details.differs_at;
    let value = |text: &str| shorten(text, at.unwrap_or(0), VALUE_WIDTH);
    for (number, step) in call.iter().flat_map(|call| call.lines()).enumerate() {
        row(if number == 0 { "call" } else { "" }, one_line(&shorten(step, 0, 400).text));
    }
    if let Some(test) = &details.test {
        row("test", one_line(test));
    }
    if let Some(stdin) = &details.stdin {
        row("stdin", one_line(stdin));
    }
    for file in &details.files {
        row("file", one_line(&format!("{} = {}", file.name, file.text)));
    }
    if let Some(subject) = subject {
        row("compared", one_line(subject));
    }
    for (number, line) in details.diff.iter().flat_map(|diff| diff.lines()).enumerate() {
        let painted = match line
            .trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())
            .chars()
            .next()
        {
            Some('-') => inert(line).green(),
            Some('+') => inert(line).red(),
            _ => inert(line).normal(),
        };
        if number == 0 {
            row("diff", "(- is expected and missing, + should not be there)".dimmed().to_string());
        }
        row("", painted.to_string());
    }
    if let Some(expected) = expected.as_ref().filter(|_| details.diff.is_none()) {
        row("expected", one_line(&value(expected).text).green().to_string());
    }
    if let Some(actual) = actual.as_ref().filter(|_| details.diff.is_none()) {
        let shown = if at.is_some() { value(actual) } else { shorten(actual, 0, 400) };
        row("actual", one_line(&shown.text).red().to_string());
        if let Some(difference) = difference {
            let before = one_line(&String::from_iter(shown.text.chars().take(shown.at)));
            let caret = format!("{}{}", " ".repeat(before.width()), "^".yellow());
            let words = one_line(difference);
            if before.width() + words.width() < VALUE_WIDTH {
                row("", format!("{caret} {words}"));
            } else {
                row("", caret);
                row("", words);
            }
        }
    }
    if let Some((file, line)) = details.file.as_ref().zip(details.line) {
        row("at", one_line(&format!("{file}:{line}")));
    }
    for (number, line) in message.iter().flat_map(|message| message.lines()).enumerate() {
        row(if number == 0 { "why" } else { "" }, one_line(line));
    }
    for (label, printed) in [("printed", &details.stdout), ("stderr", &details.stderr)] {
        for (number, line) in
            printed.iter().flat_map(|text| text.lines()).take(PRINTED_LINES + 1).enumerate()
        {
            let line = if number < PRINTED_LINES {
                inert(&shorten(line, 0, VALUE_WIDTH).text)
            } else {
                "…".to_owned()
            };
            row(if number == 0 { label } else { "" }, format!("{} {line}", "│".dimmed()));
        }
    }
    if let Some(hint) = hint {
        row("hint", one_line(hint.trim()).cyan().to_string());
    }
}
