//! Gradescope's `results.json`, with the late policy applied from its metadata.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::NOT_GRADED;
use super::rows::rows;
use crate::common::text::count;
use crate::marking::report::{Report, points, rounded};
use crate::spec::{Deadline, Lateness, moment};

/// The policy is the spec's, and the times are Gradescope's.
pub struct Timing<'a> {
    pub deadline: &'a Deadline,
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
        "stdout_visibility": "hidden", "tests": Vec::from_iter(tests),
    })
}

pub fn failure() -> Value {
    json!({
        "output": NOT_GRADED, "output_format": "text", "stdout_visibility": "hidden", "tests": [],
    })
}

impl Timing<'_> {
    /// The score that counts, and a line on why, unless it is the report's own.
    fn score(&self, full: &Report) -> (f64, String) {
        match self.judge(&self.metadata["created_at"]) {
            None => (full.score, "No time was recorded, so there is no late penalty.\n".to_owned()),
            Some(Lateness::OnTime) => (full.score, String::new()),
            Some(Lateness::Late { days, percent }) => {
                let days = count(days as usize, "day");
                let off = points(rounded(full.max_score * percent / 100.0), full.max_score);
                let words = format!(
                    "Handed in {days} late: {}% of the total, or {off}, off.\n",
                    rounded(percent)
                );
                (full.score_less(percent), words)
            }
            Some(Lateness::NotAccepted { .. }) => {
                let scores = self.accepted_scores();
                let earlier = scores.iter().rev().find_map(|score| *score);
                let more = match scores.last() {
                    None => "",
                    Some(Some(_)) => " The score of your last accepted attempt stands.",
                    Some(None) => {
                        " Your last accepted attempt was not graded: tell your instructor."
                    }
                };
                (earlier.unwrap_or(0.0), format!("Handed in too late to be accepted.{more}\n"))
            }
        }
    }

    /// Gradescope counts the newest attempt, so one that is refused must carry a score on. These are
    /// oldest first, with none where the grader failed.
    fn accepted_scores(&self) -> Vec<Option<f64>> {
        let is_accepted = |attempt: &&Value| {
            let lateness = self.judge(&attempt["submission_time"]);
            matches!(lateness, Some(Lateness::OnTime | Lateness::Late { .. }))
        };
        let attempts = self.metadata["previous_submissions"].as_array().into_iter().flatten();
        let mut accepted = Vec::from_iter(attempts.filter(is_accepted));
        accepted.sort_by_key(|attempt| self.time(&attempt["submission_time"]));
        let score = |attempt: &Value| {
            let score = Some(&attempt["score"]).filter(|_| attempt["autograder_error"] != true)?;
            score.as_f64().or_else(|| score.as_str()?.parse().ok())
        };
        accepted.into_iter().map(score).collect()
    }

    /// A student's own due date has their extension in it.
    fn judge(&self, handed_in: &Value) -> Option<Lateness> {
        let due_of = |whose: &Value| self.time(&whose["assignment"]["due_date"]);
        let own = self.metadata["users"].as_array().into_iter().flatten().filter_map(due_of).max();
        let due = own.or_else(|| due_of(&self.metadata)).unwrap_or(self.deadline.due.timestamp());
        Some(self.deadline.judge(self.time(handed_in)?, due))
    }

    fn time(&self, value: &Value) -> Option<Timestamp> {
        Some(moment(value.as_str()?, Some(self.deadline.due.time_zone())).ok()?.timestamp())
    }
}
