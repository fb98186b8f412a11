//! The report as text. All that users wrote is made inert before any colour is added.

use colored::Colorize;
use unicode_width::UnicodeWidthStr;

use super::details::detail_rows;
use super::paint::paint_diagnostics;
use super::{
    CaseReport, FunctionReport, ManualReport, Report, SHORTENED, SectionReport, Verdict, fraction,
    points, rounded,
};
use crate::common::text::{count, one_line};
use crate::spec::Section;

const ERRORS_SHOWN: usize = 5;
const FAILURES_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// The first few failures of each function.
    Brief,
    Full,
}

pub fn terminal(report: &Report, length: Length) -> String {
    format!("{}\n\n{}{}\n", one_line(&report.title).bold(), body(report, length), summary(report))
}

/// All but the title and the score.
pub fn body(report: &Report, length: Length) -> String {
    let mut lines = Vec::new();
    if let Some(refusal) = &report.refusal {
        lines.extend([one_line(refusal).red().to_string(), String::new()]);
    }
    compile_errors(report, &mut lines);
    let width = report
        .functions
        .iter()
        .map(|function| function.name.width())
        .chain(report.manual.iter().map(|item| item.name.width()))
        .fold("style".len(), usize::max);
    for function in report.functions.iter().filter(|_| report.refusal.is_none()) {
        lines.push(heading(function, width));
        failures(function, length, &mut lines);
    }
    for section in report.sections.iter().filter(|_| report.refusal.is_none()) {
        findings(report, section, width, length, &mut lines);
    }
    for item in &report.manual {
        manual_item(item, width, &mut lines);
    }
    if lines.last().is_some_and(|line| !line.is_empty()) {
        lines.push(String::new());
    }
    lines
        .extend(report.notes.iter().map(|note| format!("{} {}", "note:".yellow(), one_line(note))));
    lines.into_iter().map(|line| line + "\n").collect()
}

/// For `check`, where no case was run.
pub fn findings_alone(report: &Report) -> String {
    let mut lines = vec![one_line(&report.title).bold().to_string(), String::new()];
    for section in report.sections.iter().filter(|_| report.refusal.is_none()) {
        findings(report, section, "style".len(), Length::Full, &mut lines);
    }
    let summary = match (&report.refusal, report.findings.len()) {
        (Some(refusal), _) => one_line(refusal).red(),
        _ if report.sections.is_empty() => {
            "This assignment has no `[style]` and no rules, so there is nothing to check.".normal()
        }
        (_, 0) => "No findings.".green(),
        (_, findings) => format!("{}.", count(findings, "finding")).red(),
    };
    format!("{}\n\n{summary}\n", lines.join("\n").trim_end())
}

fn findings(
    report: &Report,
    section: &SectionReport,
    width: usize,
    length: Length,
    lines: &mut Vec<String>,
) {
    let all = report.findings_in(section);
    let badge = match all.len() {
        _ if section.score < section.max_score => "FAIL".red(),
        1.. if section.required => "FAIL".red(),
        0 => "PASS".green(),
        _ => "NOTE".yellow(),
    };
    let score = if section.max_score > 0.0 {
        fraction(section.score, section.max_score)
    } else if section.required {
        "required".to_owned()
    } else {
        "advice".to_owned()
    };
    lines.push(format!(
        "{}  {:<width$}  {score:>11}  {}",
        badge.bold(),
        section.name.name(),
        section.state(all.len()).dimmed()
    ));
    let mut last_why = "";
    let shown = if length == Length::Brief { all.len().min(FAILURES_SHOWN) } else { all.len() };
    for finding in &all[..shown] {
        let place = one_line(&format!("{}:{}  {}", finding.file, finding.line, finding.rule));
        lines.push(format!("\n      {}\n        {}", one_line(&finding.message), place.dimmed()));
        lines.extend(
            finding
                .source
                .iter()
                .map(|source| format!("        {} {}", "│".dimmed(), one_line(source))),
        );
        if std::mem::replace(&mut last_why, &finding.why) != finding.why {
            lines.push(format!("        {}", one_line(&finding.why).cyan()));
        }
    }
    if all.len() > shown {
        let rest = if matches!(section.name, Section::Style | Section::Rules) {
            "marksheet check"
        } else {
            "--format json"
        };
        lines.push(format!(
            "\n      … and {}; `{rest}` shows them all.",
            count(all.len() - shown, "more finding")
        ));
    }
    if shown > 0 {
        lines.push(String::new());
    }
}

fn manual_item(item: &ManualReport, width: usize, lines: &mut Vec<String>) {
    let score = format!("? / {}", points(item.points, item.points));
    let padding = " ".repeat(width - item.name.width());
    lines.push(format!(
        "{}  {}{padding}  {score:>11}  {}",
        "----".yellow().bold(),
        one_line(&item.name),
        "marked by hand".dimmed()
    ));
    let doc = item.doc.iter().flat_map(|doc| doc.trim().lines());
    lines.extend(doc.map(|line| format!("      {}", one_line(line))));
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
        let more = count(more, "more error");
        lines.push(format!("… and {more}; `cargo build` shows them all.\n"));
    }
    lines.last_mut().and_then(String::pop);
    lines.push(String::new());
}

fn heading(function: &FunctionReport, width: usize) -> String {
    let badge = match function.failures().next() {
        Some(_) if function.extra_credit => "MISS".yellow(),
        Some(_) => "FAIL".red(),
        None if function.cases.is_empty() => "----".yellow(),
        None => "PASS".green(),
    };
    let score = fraction(function.score, function.possible());
    let padding = " ".repeat(width - function.name.width());
    format!(
        "{}  {}{padding}  {score:>11}  {}",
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
    shown.sort_by_key(|case| case.details.call.is_none() && case.details.test.is_none());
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
        let more = count(failed - shown.len(), "more failing case");
        let name = one_line(&function.name);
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
    lines.push(format!(
        "      {}: {}{}",
        case.verdict.words().red(),
        one_line(&case.name),
        case.label().dimmed()
    ));
    detail_rows(&case.details, case.hint.as_deref(), lines);
}

fn summary(report: &Report) -> String {
    let all = report.cases().count();
    let passed = report.cases().filter(|case| case.verdict == Verdict::Pass).count();
    let mut words = match report.withheld {
        0 if passed == all && all > 1 => format!("All {all} cases passed."),
        0 => format!("{passed} of {} passed.", count(all, "case")),
        withheld => {
            let later =
                rounded(report.functions.iter().map(|own| own.points - own.possible()).sum());
            format!(
                "{passed} of {} passed so far; {} withheld, worth {} more, to be marked after \
                 handing in.",
                count(all, "case"),
                count(withheld, "case"),
                points(later, later)
            )
        }
    };
    if !report.findings.is_empty() {
        words += &format!(" {}.", count(report.findings.len(), "finding"));
    }
    if let Some(section) = report.zeroed_by {
        words += &format!(
            " The score is 0 until `{}` has no findings, since it is required.",
            section.name()
        );
    }
    if !report.compile_errors.is_empty() {
        words += " The crate does not compile.";
    }
    let by_hand = report.manual_points();
    if by_hand > 0.0 {
        let unit = if by_hand == 1.0 { "point is" } else { "points are" };
        words += &format!(" {} more {unit} marked by hand.", points(by_hand, by_hand));
    }
    let score = format!("Score: {}", fraction(report.score, report.max_score)).bold();
    format!("{}  {words}", if report.passed { score.green() } else { score.red() })
}
