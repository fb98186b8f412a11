//! The report as text. All that users wrote is made inert before any colour is added.

use colored::Colorize;
use unicode_width::UnicodeWidthStr;

use super::{CaseReport, Details, FunctionReport, Report, SHORTENED, Verdict, fraction};
use crate::text::{count, inert, one_line, shorten};

const VALUE_WIDTH: usize = 84;
const PRINTED_LINES: usize = 8;
const ERRORS_SHOWN: usize = 5;
const FAILURES_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// The first few failures of each function.
    Brief,
    Full,
}

pub fn terminal(report: &Report, length: Length) -> String {
    let mut lines = vec![one_line(&report.title).bold().to_string(), String::new()];
    if let Some(refusal) = &report.refusal {
        lines.extend([one_line(refusal).red().to_string(), String::new()]);
    }
    compile_errors(report, &mut lines);
    let width = report.functions.iter().map(|function| function.name.width()).max().unwrap_or(0);
    for function in report.functions.iter().filter(|_| report.refusal.is_none()) {
        lines.push(heading(function, width));
        failures(function, length, &mut lines);
    }
    if lines.last().is_some_and(|line| !line.is_empty()) {
        lines.push(String::new());
    }
    lines
        .extend(report.notes.iter().map(|note| format!("{} {}", "note:".yellow(), one_line(note))));
    lines.push(summary(report));
    lines.join("\n") + "\n"
}

/// Colours text that is laid out as rustc's errors are.
pub fn paint_diagnostics(text: &str) -> String {
    let paint = |line: &str| match line.split_once('|') {
        _ if line.starts_with("error") => line.red().bold().to_string(),
        _ if line.starts_with("warning") => line.yellow().to_string(),
        Some((gutter, rest)) if gutter.trim().is_empty() => {
            format!("{gutter}{}{}", "|".blue(), rest.red())
        }
        Some((number, rest)) if number.trim().parse::<usize>().is_ok() => {
            format!("{}{rest}", format!("{number}|").blue())
        }
        _ => line.to_owned(),
    };
    Vec::from_iter(inert(text).lines().map(paint)).join("\n")
}

fn compile_errors(report: &Report, lines: &mut Vec<String>) {
    if report.compile_errors.is_empty() {
        return;
    }
    let was_marked = report.cases().any(|case| case.verdict != Verdict::CompileError);
    let rest = if was_marked {
        " What holds the errors was set aside, and the rest was marked."
    } else {
        ""
    };
    lines.push(format!("{}{rest}\n", "The crate as handed in does not compile.".red().bold()));
    let shown = report.compile_errors.iter().take(ERRORS_SHOWN);
    lines.extend(shown.map(|error| paint_diagnostics(&error.rendered) + "\n"));
    if let Some(more @ 1..) = report.compile_errors.len().checked_sub(ERRORS_SHOWN) {
        lines.push(format!("… and {}; `cargo build` shows them all.\n", count(more, "more error")));
    }
    lines.last_mut().and_then(String::pop);
    lines.push(String::new());
}

fn heading(function: &FunctionReport, width: usize) -> String {
    let badge = match function.failures().next() {
        Some(_) => "FAIL".red(),
        None if function.cases.is_empty() => "----".yellow(),
        None => "PASS".green(),
    };
    let score = fraction(function.score, function.max_score);
    let padding = " ".repeat(width - function.name.width());
    format!(
        "{}  {}{padding}  {score:>9}  {}",
        badge.bold(),
        one_line(&function.name),
        function.state().dimmed()
    )
}

fn failures(function: &FunctionReport, length: Length, lines: &mut Vec<String>) {
    if let Some(message) = &function.message {
        lines.extend(message.lines().map(|line| format!("      {}", one_line(line))));
        return lines.push(String::new());
    }
    // An unwritten function fails every case in the same way, and once is enough to say so.
    let mut shown: Vec<&CaseReport> = function.failures().collect();
    let failed = shown.len();
    shown.sort_by_key(|case| case.details.call.is_none());
    let is_unwritten = |case: &CaseReport| {
        case.details.actual.as_deref().is_some_and(|actual| actual.ends_with("not yet implemented"))
    };
    let is_all_alike =
        failed == function.cases.len() && shown.first().is_some_and(|case| is_unwritten(case));
    if length == Length::Brief {
        shown.truncate(if is_all_alike { 1 } else { FAILURES_SHOWN });
    }
    for case in &shown {
        lines.push(String::new());
        failure(case, lines);
    }
    if failed > shown.len() {
        let (more, name) =
            (count(failed - shown.len(), "more failing case"), one_line(&function.name));
        lines.push(format!("\n      … and {more}; `--only {name}` shows them all."));
    }
    if function.was_shortened() {
        lines.push(format!("\n      {SHORTENED}"));
    }
    if failed > 0 {
        lines.push(String::new());
    }
}

fn failure(case: &CaseReport, lines: &mut Vec<String>) {
    let Details { call, subject, expected, actual, difference, message, .. } = &case.details;
    lines.push(format!(
        "      {}: {}{}",
        case.verdict.words().red(),
        one_line(&case.name),
        case.label().dimmed()
    ));
    let mut row = |label: &str, text: String| {
        lines.push(format!("        {}{text}", format!("{label:<10}").dimmed()))
    };
    let at = case.details.differs_at;
    let value = |text: &str| shorten(text, at.unwrap_or(0), VALUE_WIDTH);
    if let Some(call) = call {
        row("call", one_line(&shorten(call, 0, 400).text));
    }
    for file in &case.details.files {
        row("file", one_line(&format!("{} = {}", file.name, file.text)));
    }
    if let Some(subject) = subject {
        row("compared", one_line(subject));
    }
    if let Some(expected) = expected {
        row("expected", one_line(&value(expected).text).green().to_string());
    }
    if let Some(actual) = actual {
        let shown = if at.is_some() { value(actual) } else { shorten(actual, 0, 400) };
        row("actual", one_line(&shown.text).red().to_string());
        if let Some(difference) = difference {
            let before = one_line(&String::from_iter(shown.text.chars().take(shown.at)));
            let (caret, words) =
                (format!("{}{}", " ".repeat(before.width()), "^".yellow()), one_line(difference));
            if before.width() + words.width() < VALUE_WIDTH {
                row("", format!("{caret} {words}"));
            } else {
                row("", caret);
                row("", words);
            }
        }
    }
    if let Some((file, line)) = case.details.file.as_ref().zip(case.details.line) {
        row("at", one_line(&format!("{file}:{line}")));
    }
    for (number, line) in message.iter().flat_map(|message| message.lines()).enumerate() {
        row(if number == 0 { "why" } else { "" }, one_line(line));
    }
    for (label, printed) in [("printed", &case.details.stdout), ("stderr", &case.details.stderr)] {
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
    if let Some(hint) = &case.hint {
        row("hint", one_line(hint.trim()).cyan().to_string());
    }
}

fn summary(report: &Report) -> String {
    let (all, passed) = (
        report.cases().count(),
        report.cases().filter(|case| case.verdict == Verdict::Pass).count(),
    );
    let mut words = match report.withheld {
        0 if report.passed && all > 1 => format!("All {all} cases passed."),
        0 => format!("{passed} of {} passed.", count(all, "case")),
        withheld => format!(
            "{passed} of {} passed so far; {} withheld, to be marked later.",
            count(all, "case"),
            count(withheld, "secret case")
        ),
    };
    if !report.compile_errors.is_empty() {
        words += " The crate does not compile.";
    }
    let score = format!("Score: {}", fraction(report.score, report.max_score)).bold();
    format!("{}  {words}", if report.passed { score.green() } else { score.red() })
}
