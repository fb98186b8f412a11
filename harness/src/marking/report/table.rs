//! The table that ends a text report, with a row for each thing that has points.

use colored::{ColoredString, Colorize};
use unicode_width::UnicodeWidthStr;

use super::selection::Length;
use super::{FunctionReport, ManualReport, Report, SectionReport, fraction, points, rounded};
use crate::common::text::{one_line, shorten};
use crate::common::vocabulary::Vocabulary;

/// With the score under it, a table of this many rows fits a terminal of 24 lines.
const ROWS_ON_A_SCREEN: usize = 18;
/// The exercises keep this many rows, however many sections and items there are.
const LEAST_EXERCISE_ROWS: usize = 6;
const DOC_WIDTH: usize = 48;

pub struct Row {
    badge: ColoredString,
    name: String,
    score: String,
    state: String,
}

pub fn table(report: &Report, length: Length) -> String {
    let mut rows = Vec::new();
    if report.refusal.is_none() {
        let other_rows = report.sections.len() + report.manual.len();
        let room = match length {
            Length::Brief => ROWS_ON_A_SCREEN.saturating_sub(other_rows).max(LEAST_EXERCISE_ROWS),
            Length::Full => usize::MAX,
        };
        rows.extend(exercise_rows(&report.functions, room, report.vocabulary));
        rows.extend(report.sections.iter().map(|section| Row::of_section(report, section)));
    }
    rows.extend(report.manual.iter().map(|item| Row::of_manual_item(item, length)));
    lay_out(&rows)
}

pub fn lay_out(rows: &[Row]) -> String {
    let width = rows.iter().map(|row| row.name.width()).max().unwrap_or(0);
    let lines = rows.iter().map(|Row { badge, name, score, state }| {
        let padding = " ".repeat(width - name.width());
        format!("{}  {name}{padding}  {score:>11}  {}", badge.clone().bold(), state.dimmed())
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Where there is not `room` for them all, the exercises that pass share one row. If that is not
/// enough, so do the last of the others.
fn exercise_rows(exercises: &[FunctionReport], room: usize, vocabulary: Vocabulary) -> Vec<Row> {
    let row = |exercise| Row::of_exercise(exercise, vocabulary);
    if exercises.len() <= room {
        return exercises.iter().map(row).collect();
    }
    let (passing, others): (Vec<_>, Vec<_>) =
        exercises.iter().partition(|exercise| exercise.passed() && !exercise.cases.is_empty());
    let mut rows: Vec<_> = Row::of_several(&passing, "passed", vocabulary).into_iter().collect();
    let room = room - rows.len();
    let (single, last) = others.split_at(if others.len() > room { room - 1 } else { others.len() });
    rows.extend(single.iter().copied().map(row));
    rows.extend(Row::of_several(last, "not passed yet", vocabulary));
    rows
}

fn badge_of(exercises: &[&FunctionReport]) -> ColoredString {
    if exercises.iter().any(|exercise| !exercise.passed() && !exercise.extra_credit) {
        "FAIL".red()
    } else if exercises.iter().any(|exercise| !exercise.passed()) {
        "MISS".yellow()
    } else if exercises.iter().any(|exercise| exercise.cases.is_empty()) {
        "----".yellow()
    } else {
        "PASS".green()
    }
}

impl Row {
    pub fn of_exercise(exercise: &FunctionReport, vocabulary: Vocabulary) -> Row {
        Row {
            badge: badge_of(&[exercise]),
            name: one_line(&exercise.name),
            score: fraction(exercise.score, exercise.possible()),
            state: exercise.state(vocabulary),
        }
    }

    fn of_several(
        exercises: &[&FunctionReport],
        state: &str,
        vocabulary: Vocabulary,
    ) -> Option<Row> {
        let score = rounded(exercises.iter().map(|exercise| exercise.score).sum());
        let possible = rounded(exercises.iter().map(|exercise| exercise.possible()).sum());
        match exercises {
            [] => None,
            [only] => Some(Row::of_exercise(only, vocabulary)),
            _ => Some(Row {
                badge: badge_of(exercises),
                name: format!("({} others)", exercises.len()),
                score: fraction(score, possible),
                state: state.to_owned(),
            }),
        }
    }

    pub fn of_section(report: &Report, section: &SectionReport) -> Row {
        let findings = report.findings_in(section).len();
        let badge = match findings {
            _ if !report.has_passed(section) => "FAIL".red(),
            0 => "PASS".green(),
            _ => "NOTE".yellow(),
        };
        let name = section.name.name().to_owned();
        Row { badge, name, score: section.score_in_words(), state: section.state(findings) }
    }

    pub fn of_manual_item(item: &ManualReport, length: Length) -> Row {
        let mut state = "marked by hand".to_owned();
        if let Some(doc) = &item.doc {
            let doc = doc.split_whitespace().collect::<Vec<_>>().join(" ");
            let width = if length == Length::Brief { DOC_WIDTH } else { doc.len() };
            state += &format!(": {}", one_line(&shorten(&doc, 0, width).text));
        }
        let score = format!("? / {}", points(item.points, item.points));
        Row { badge: "----".yellow(), name: one_line(&item.name), score, state }
    }
}
