//! What Gradescope and Ed both show: a row for each exercise and section, made from the student's
//! view. Secret cases get a row of their own, which has only a score.

use crate::common::text::shorten;
use crate::common::vocabulary::Vocabulary;
use crate::marking::report::{self, FunctionReport, Report, rounded};
use crate::spec::{Scoring, Visibility};

/// The most characters in all the rows together, and in the text at the top.
const ROWS_TEXT: usize = 100_000;
const TOP_TEXT: usize = 10_000;

#[derive(Default)]
pub struct Row {
    pub name: String,
    pub score: f64,
    /// This is 0 for extra credit.
    pub max_score: f64,
    pub passed: bool,
    pub is_secret: bool,
    pub text: String,
}

/// Takes the instructor's view. Also gives the text that belongs to no row.
pub fn rows(full: &Report) -> (Vec<Row>, String) {
    let seen = full.clone().for_student();
    let mut rows = Vec::new();
    for (exercise, whole) in seen.functions.iter().zip(&full.functions) {
        rows.extend(exercise_rows(exercise, whole, full.vocabulary));
    }
    rows.extend(seen.sections.iter().map(|section| Row {
        name: section.name.name().to_owned(),
        score: section.score,
        max_score: section.max_score,
        passed: seen.has_passed(section),
        is_secret: false,
        text: report::section_text(&seen, section),
    }));
    let with_text = seen.functions.len() + seen.sections.len();
    let room = (ROWS_TEXT / with_text.max(1)).min(TOP_TEXT);
    for row in &mut rows {
        row.text = shorten(&row.text, 0, room).text;
        // Ed has no score but the sum of the rows, so they must add up to the report's.
        if full.zeroed_by.is_some() {
            row.score = 0.0;
        }
    }
    (rows, shorten(&report::general_text(&seen), 0, TOP_TEXT).text)
}

/// `seen` is the exercise in the student's view, and `whole` is the same in the instructor's.
fn exercise_rows(
    seen: &FunctionReport,
    whole: &FunctionReport,
    vocabulary: Vocabulary,
) -> Vec<Row> {
    let has_secrets = whole.cases.len() > seen.cases.len();
    // A secret case could take these points back, so then they all stand on its row.
    let is_settled = !has_secrets || seen.scoring != Scoring::AllOrNothing;
    let (score, max_score) = if is_settled { (seen.score, seen.max_score) } else { (0.0, 0.0) };
    let name = format!("{}{}", seen.name, if seen.extra_credit { " (extra credit)" } else { "" });
    let secret_row = has_secrets.then(|| Row {
        name: format!("{name} (secret cases)"),
        score: rounded(whole.score - score),
        max_score: rounded(whole.max_score - max_score),
        passed: whole.failures().all(|case| is_settled && case.visibility != Visibility::Secret),
        is_secret: true,
        text: String::new(),
    });
    let text = report::exercise_text(seen, vocabulary);
    let row = Row { name, score, max_score, passed: seen.passed(), is_secret: false, text };
    [row].into_iter().chain(secret_row).collect()
}
