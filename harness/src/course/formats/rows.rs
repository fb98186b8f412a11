//! What Gradescope and Ed both show: a row for each function and section, made from the student's
//! view. Secret cases get a row of their own, which has only a score.

use crate::common::text::shorten;
use crate::marking::report::{self, Length, Report, rounded};
use crate::spec::Scoring;

/// For all the rows together, and for the top.
const ROWS_TEXT: usize = 100_000;
const TOP_TEXT: usize = 10_000;

#[derive(Default)]
pub struct Row {
    pub name: String,
    pub score: f64,
    pub max_score: f64,
    pub passed: bool,
    pub is_secret: bool,
    pub text: String,
}

/// Takes the instructor's view. Also gives the text that belongs to no row.
pub fn rows(full: &Report) -> (Vec<Row>, String) {
    let seen = full.clone().for_student();
    let room = (ROWS_TEXT / (seen.functions.len() + seen.sections.len()).max(1)).min(TOP_TEXT);
    let text = |part: Report, room| shorten(&report::body(&part, Length::Brief), 0, room).text;
    let mut rows = Vec::new();
    for (function, whole) in seen.functions.iter().zip(&full.functions) {
        let has_secrets = whole.cases.len() > function.cases.len();
        // A secret case could take these points back, so then they all stand on its row.
        let is_settled = !has_secrets || function.scoring != Scoring::AllOrNothing;
        let (score, max_score) =
            if is_settled { (function.score, function.max_score) } else { (0.0, 0.0) };
        rows.push(Row {
            name: function.name.clone(),
            score,
            max_score,
            passed: function.failures().next().is_none(),
            is_secret: false,
            text: text(Report { functions: vec![function.clone()], ..Report::default() }, room),
        });
        if has_secrets {
            let score = rounded(whole.score - score);
            let max_score = rounded(whole.max_score - max_score);
            rows.push(Row {
                name: format!("{} (secret cases)", function.name),
                score,
                max_score,
                passed: score == max_score,
                is_secret: true,
                text: String::new(),
            });
        }
    }
    for section in &seen.sections {
        let sections = vec![section.clone()];
        let findings = seen.findings.clone();
        rows.push(Row {
            name: section.name.name().to_owned(),
            score: section.score,
            max_score: section.max_score,
            passed: section.score == section.max_score,
            is_secret: false,
            text: text(Report { sections, findings, ..Report::default() }, room),
        });
    }
    (rows, text(Report { functions: Vec::new(), sections: Vec::new(), ..seen }, TOP_TEXT))
}
