//! The report as text: what to fix, in order, then a table, then the score. All that users wrote is
//! escaped before any colour is added.

use colored::Colorize;

use super::problem_text::{self, explain};
use super::selection::{self, Length, Problem};
use super::table::{self, Row, table};
use super::{FunctionReport, Report, SectionReport, Verdict, fraction, points, rounded};
use crate::common::text::{self, capitalized, count, one_line};
use crate::common::vocabulary::Vocabulary;

const HOW_TO_SEE_MORE: &str = "Add `--all` to see every failure and every finding.";

pub fn terminal(report: &Report, length: Length) -> String {
    let body = body(report, length);
    let is_shortened = length == Length::Brief && body != self::body(report, Length::Full);
    let mut ending = summary(report);
    if is_shortened {
        ending += &format!("\n{}", HOW_TO_SEE_MORE.dimmed());
    }
    join([vec![title(report)], body, vec![ending]].concat())
}

/// For `check`, where no case was run.
pub fn findings_alone(report: &Report) -> String {
    let mut paragraphs = vec![title(report)];
    if report.refusal.is_none() {
        paragraphs.extend(report.sections.iter().map(|section| section_text(report, section)));
    }
    let summary = match (&report.refusal, report.findings.len()) {
        (Some(refusal), _) => one_line(refusal).red(),
        _ if report.sections.is_empty() => {
            "This assignment has no `[style]` and no rules, so there is nothing to check.".normal()
        }
        (_, 0) => "No findings.".green(),
        (_, findings) => format!("{}.", count(findings, "finding")).red(),
    };
    paragraphs.extend([notes(report), summary.to_string()]);
    paragraphs.extend(report.why_zeroed());
    join(paragraphs)
}

/// One exercise's row and all its failures, for a format that shows each exercise apart.
pub fn exercise_text(exercise: &FunctionReport, vocabulary: Vocabulary) -> String {
    let row = table::lay_out(&[Row::of_exercise(exercise, vocabulary)]);
    join([vec![row], problem_text::failures(exercise, Length::Full, vocabulary)].concat())
}

/// One section's row and all its findings.
pub fn section_text(report: &Report, section: &SectionReport) -> String {
    let row = table::lay_out(&[Row::of_section(report, section)]);
    join([vec![row], problem_text::findings(report, section, Length::Full)].concat())
}

/// All that belongs to no exercise and to no section.
pub fn general_text(report: &Report) -> String {
    let mut paragraphs: Vec<_> = report.why_zeroed().into_iter().chain(refusal(report)).collect();
    if !report.compile_errors.is_empty() {
        paragraphs.push(capitalized(&report.errors_heading()) + ".");
        paragraphs.extend(explain(report, Problem::CompileErrors, Length::Full));
    }
    let items = report.manual.iter().map(|item| Row::of_manual_item(item, Length::Full));
    paragraphs.extend([table::lay_out(&items.collect::<Vec<_>>()), notes(report)]);
    join(paragraphs)
}

/// Puts a blank line between each two paragraphs, and leaves out the empty ones.
fn join(paragraphs: Vec<String>) -> String {
    let trimmed = paragraphs.iter().map(|paragraph| paragraph.trim_end());
    let ended = trimmed.filter(|text| !text.is_empty()).map(|text| format!("{text}\n"));
    ended.collect::<Vec<_>>().join("\n")
}

fn title(report: &Report) -> String {
    one_line(&report.title).bold().to_string()
}

/// The paragraphs between the title and the score.
fn body(report: &Report, length: Length) -> Vec<String> {
    let mut paragraphs: Vec<_> = refusal(report).into_iter().collect();
    let mut notes = Some(notes(report));
    for (position, problem) in selection::problems(report, length).into_iter().enumerate() {
        paragraphs.push(heading(report, problem, position == 0));
        paragraphs.extend(explain(report, problem, length));
        // A file that was replaced or left out may be the cause of a compile error.
        if let Problem::CompileErrors = problem {
            paragraphs.extend(notes.take());
        }
    }
    paragraphs.extend(notes.into_iter().chain([table(report, length)]));
    paragraphs
}

fn refusal(report: &Report) -> Option<String> {
    report.refusal.as_ref().map(|refusal| one_line(refusal).red().to_string())
}

fn notes(report: &Report) -> String {
    let lines = report.notes.iter().map(|note| format!("{} {}", "note:".yellow(), one_line(note)));
    let installed = report.installed.as_ref().map(|installed| one_line(&installed.to_string()));
    lines.chain(installed.map(|line| line.dimmed().to_string())).collect::<Vec<_>>().join("\n")
}

fn heading(report: &Report, problem: Problem, is_first: bool) -> String {
    let opening = problem.opening(is_first);
    let (name, aside) = match problem {
        Problem::CompileErrors => (report.errors_heading(), None),
        Problem::Exercise(exercise) => {
            let place = exercise.file.as_ref().zip(exercise.line);
            (exercise.name.clone(), place.map(|(file, line)| text::place(file, line)))
        }
        Problem::Section(section) => {
            (section.name.name().to_owned(), section.required.then(|| "required".to_owned()))
        }
    };
    let aside = aside.map(|aside| format!(" ({})", one_line(&aside)).dimmed());
    format!("{}{}", format!("{opening}: {}", one_line(&name)).bold(), aside.unwrap_or_default())
}

fn summary(report: &Report) -> String {
    let mut sentences = Vec::new();
    if !report.functions.is_empty() {
        sentences.push(cases_passed(report));
    }
    if !report.compile_errors.is_empty() {
        let terms = report.vocabulary.terms();
        sentences.push(format!("{} {}.", capitalized(terms.the_work), terms.does_not_compile));
    }
    sentences.extend(report.extra_credit_in_words());
    let by_hand = report.manual_points();
    if by_hand > 0.0 && report.zeroed_by.is_none() {
        let unit = if by_hand == 1.0 { "point is" } else { "points are" };
        sentences.push(format!("{} more {unit} marked by hand.", points(by_hand, by_hand)));
    }
    let score = format!("Score: {}", fraction(report.score, report.max_score)).bold();
    let score = if report.passed { score.green() } else { score.red() };
    let zeroed = report.why_zeroed().map(|why| format!("\n{}", why.red()));
    format!("{score}  {}{}", sentences.join(" "), zeroed.unwrap_or_default())
}

fn cases_passed(report: &Report) -> String {
    let all = report.cases().count();
    let passed = report.cases().filter(|case| case.verdict == Verdict::Pass).count();
    let so_many = format!("{passed} of {} passed", count(all, "case"));
    match report.withheld {
        0 if passed == all && all > 1 => format!("All {all} cases passed."),
        0 => format!("{so_many}."),
        withheld => format!(
            "{so_many} so far; {} withheld, worth {}, to be marked after handing in.",
            count(withheld, "case"),
            worth_of_withheld(report)
        ),
    }
}

fn worth_of_withheld(report: &Report) -> String {
    let [regular, extra] = [false, true].map(|extra_credit| {
        let exercises =
            report.functions.iter().filter(|exercise| exercise.extra_credit == extra_credit);
        rounded(exercises.fold(0.0, |sum, exercise| sum + exercise.points - exercise.possible()))
    });
    let as_extra = format!("{} as extra credit", points(extra, extra));
    match (regular > 0.0, extra > 0.0) {
        (_, false) => format!("{} more", points(regular, regular)),
        (false, true) => as_extra,
        (true, true) => format!("{} more and {as_extra}", points(regular, regular)),
    }
}
