//! Gradescope's `results.json`, with the late policy applied from its metadata.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::NOT_GRADED;
use super::rows::rows;
use crate::common::text::count;
use crate::common::text::sheet::decimal;
use crate::course::class::counting::{self, RecordedAttempt};
use crate::marking::report::{Report, points, rounded};
use crate::spec::{Counts, Deadline, Lateness, parse_date_time};

/// The policy is the spec's, and the times are Gradescope's.
pub struct Timing<'a> {
    pub deadline: Option<&'a Deadline>,
    pub counts: Counts,
    pub metadata: Value,
}

/// Takes the instructor's view.
pub fn results(full: &Report, timing: Option<Timing>) -> Value {
    let (rows, top) = rows(full);
    let (score, words) = timing.map_or((full.score, String::new()), |timing| timing.score(full));
    let tests = rows.into_iter().map(|row| {
        json!({
            "name": row.name, "score": row.score, "max_score": row.max_score,
            "status": if row.passed { "passed" } else { "failed" },
            "output": row.text, "output_format": "text",
            "visibility": if row.is_secret { "after_published" } else { "visible" },
        })
    });
    json!({
        "score": score, "output": words + &top, "output_format": "text",
        "stdout_visibility": "hidden", "tests": tests.collect::<Vec<_>>(),
    })
}

/// Gradescope requires either `score` or `tests`. A score would be taken for the student's.
pub fn failure() -> Value {
    json!({
        "output": NOT_GRADED, "output_format": "text", "stdout_visibility": "hidden", "tests": [],
    })
}

impl Timing<'_> {
    /// The score that counts, and a line on why, unless it is the report's own.
    fn score(&self, full: &Report) -> (f64, String) {
        let (marked, mut words) = match self.judge(&self.metadata["created_at"]) {
            None if self.deadline.is_some() => {
                (Some(full.score), "No time was recorded, so there is no late penalty. ".to_owned())
            }
            None | Some(Lateness::OnTime) => (Some(full.score), String::new()),
            Some(Lateness::Late { days, percent }) => {
                let days = count(days as usize, "day");
                let off = points(counting::penalty(full, percent), full.max_score);
                let words = format!(
                    "Handed in {days} late: {}% of the total, or {off}, off. ",
                    rounded(percent)
                );
                (Some(counting::after_penalty(full, percent)), words)
            }
            Some(Lateness::NotAccepted { .. }) => {
                (None, "Handed in too late to be accepted. ".to_owned())
            }
        };
        // Gradescope takes the newest attempt's score, so that must carry on any earlier one.
        let counted = counting::count(self.counts, marked, &self.accepted_attempts());
        words += match (counted.recorded, self.counts) {
            _ if counted.is_score_missing => {
                "Your last accepted attempt was not graded: tell your instructor."
            }
            (Some(_), Counts::Latest) => "The score of your last accepted attempt stands.",
            // Saying that an earlier attempt did better would tell of the secret cases.
            (_, Counts::Best) => "Of your accepted attempts, the one with the best score counts.",
            (None, Counts::Latest) => "",
        };
        let score = counted.recorded.and_then(|attempt| attempt.score).or(marked);
        let line_end = if words.is_empty() { "" } else { "\n" };
        (score.unwrap_or(0.0), format!("{}{line_end}", words.trim_end()))
    }

    fn accepted_attempts(&self) -> Vec<RecordedAttempt> {
        let attempts = self.metadata["previous_submissions"].as_array().into_iter().flatten();
        let accepted = attempts
            .filter(|attempt| counting::is_accepted(self.judge(&attempt["submission_time"])));
        let score = |attempt: &Value| {
            if attempt["autograder_error"] == true {
                return None;
            }
            let score = &attempt["score"];
            score.as_f64().or_else(|| decimal(score.as_str()?))
        };
        let recorded = accepted.filter_map(|attempt| {
            let time = self.time(&attempt["submission_time"])?;
            Some(RecordedAttempt { time, score: score(attempt) })
        });
        recorded.collect()
    }

    /// Each user's own due date has their extension in it.
    fn judge(&self, handed_in: &Value) -> Option<Lateness> {
        let deadline = self.deadline?;
        let due_of = |whose: &Value| self.time(&whose["assignment"]["due_date"]);
        let users = self.metadata["users"].as_array().into_iter().flatten();
        let due =
            counting::group_deadline(users.filter_map(due_of)).or_else(|| due_of(&self.metadata));
        Some(deadline.judge(self.time(handed_in)?, due.unwrap_or(deadline.due.timestamp())))
    }

    fn time(&self, value: &Value) -> Option<Timestamp> {
        let zone = self.deadline.map(|deadline| deadline.due.time_zone());
        Some(parse_date_time(value.as_str()?, zone).ok()?.timestamp())
    }
}
