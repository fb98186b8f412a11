//! The text that explains one problem: the compiler's errors, an exercise's failing cases, or a
//! section's findings. Each is a list of paragraphs.

use colored::Colorize;

use super::details::detail_rows;
use super::paint::paint_diagnostics;
use super::selection::{self, Length, Problem};
use super::{CaseReport, Finding, FunctionReport, Report, SHORTENED, SectionReport, Verdict};
use crate::common::text::{count, one_line, place};
use crate::common::vocabulary::Vocabulary;

const ERRORS_SHOWN: usize = 2;

pub fn explain(report: &Report, problem: Problem, length: Length) -> Vec<String> {
    match problem {
        Problem::CompileErrors => compile_errors(report, length),
        Problem::Exercise(exercise) => failures(exercise, length, report.vocabulary),
        Problem::Section(section) => findings(report, section, length),
    }
}

fn compile_errors(report: &Report, length: Length) -> Vec<String> {
    let all = &report.compile_errors;
    let shown = if length == Length::Brief { all.len().min(ERRORS_SHOWN) } else { all.len() };
    let mut paragraphs: Vec<_> =
        all[..shown].iter().map(|error| paint_diagnostics(&error.rendered)).collect();
    paragraphs.extend(and_more(all.len() - shown, "more error"));
    if report.cases().any(|case| case.verdict != Verdict::CompileError) {
        paragraphs.push("What holds the errors was set aside, and the rest was marked.".to_owned());
    }
    paragraphs
}

pub fn failures(exercise: &FunctionReport, length: Length, vocabulary: Vocabulary) -> Vec<String> {
    if let Some(message) = &exercise.message {
        let lines = message.lines().map(|line| format!("  {}", one_line(line)));
        return vec![lines.collect::<Vec<_>>().join("\n")];
    }
    let shown = selection::cases(exercise, length);
    let mut paragraphs: Vec<_> = shown.iter().map(|case| failure(case, vocabulary)).collect();
    paragraphs.extend(and_more(exercise.failures().count() - shown.len(), "more failing case"));
    if exercise.was_shortened() {
        paragraphs.push(format!("  {SHORTENED}"));
    }
    paragraphs
}

fn failure(case: &CaseReport, vocabulary: Vocabulary) -> String {
    let verdict = if case.is_blank() { "not written yet" } else { case.verdict.words(vocabulary) };
    let (verdict, name) = (verdict.red(), one_line(&case.name));
    let mut lines = vec![format!("  {verdict}: {name}{}", case.label().dimmed())];
    detail_rows(&case.details, case.hint.as_deref(), &mut lines);
    lines.join("\n")
}

pub fn findings(report: &Report, section: &SectionReport, length: Length) -> Vec<String> {
    let all = report.findings_in(section);
    let shown = selection::findings(all.clone(), length);
    let mut paragraphs = Vec::new();
    for (position, finding) in shown.iter().enumerate() {
        let is_reason_new = shown[..position].iter().all(|earlier| earlier.why != finding.why);
        paragraphs.push(finding_text(finding, is_reason_new));
    }
    paragraphs.extend(and_more(all.len() - shown.len(), "more finding"));
    paragraphs
}

fn finding_text(finding: &Finding, with_reason: bool) -> String {
    let place = finding.file().map(|file| place(file, finding.line) + "  ");
    let place = one_line(&(place.unwrap_or_default() + &finding.rule));
    let mut text = format!("  {}\n    {}", one_line(&finding.message), place.dimmed());
    if let Some(source) = &finding.source {
        text += &format!("\n    {} {}", "│".dimmed(), one_line(source));
    }
    if with_reason {
        text += &format!("\n    {}", one_line(&finding.why).cyan());
    }
    text
}

fn and_more(left_out: usize, noun: &str) -> Option<String> {
    (left_out > 0).then(|| format!("  … and {}.", count(left_out, noun)))
}
