//! Gradescope and Ed. Both get a row for each function and section, made from the student's view.
//! Secret cases get a row of their own, which has only a score.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::report::{self, Length, Report, rounded};
use crate::spec::{Deadline, Lateness, moment};
use crate::text::{self, count, shorten};

/// For all the rows together, and for the top.
const ROWS_TEXT: usize = 100_000;
const TOP_TEXT: usize = 10_000;

pub struct Timing(Lateness);

struct Row {
    name: String,
    score: f64,
    max_score: f64,
    passed: bool,
    is_secret: bool,
    text: String,
}

impl Timing {
    /// The policy is the spec's. The date is Gradescope's where it gives one, since that has the
    /// student's extension.
    pub fn of(metadata: &Path, deadline: Option<&Deadline>) -> Result<Timing> {
        let Some(deadline) = deadline else { return Ok(Timing(Lateness::OnTime)) };
        let read = || -> Result<Value> {
            Ok(serde_json::from_str(&text::decode(&text::read_bounded(metadata, 256)?).text)?)
        };
        let facts = read().with_context(|| format!("cannot read {}", metadata.display()))?;
        let time = |value: &Value| {
            Some(moment(value.as_str()?, Some(deadline.due.time_zone())).ok()?.timestamp())
        };
        let own = facts["users"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|user| time(&user["assignment"]["due_date"]))
            .max();
        let due = own
            .or_else(|| time(&facts["assignment"]["due_date"]))
            .unwrap_or(deadline.due.timestamp());
        Ok(Timing(
            time(&facts["created_at"])
                .map_or(Lateness::OnTime, |handed_in| deadline.judge(handed_in, due)),
        ))
    }
}

fn rows(full: &Report) -> (Vec<Row>, String) {
    let (seen, mut rows) = (full.clone().for_student(), Vec::new());
    let room = (ROWS_TEXT / (seen.functions.len() + seen.sections.len()).max(1)).min(TOP_TEXT);
    let text = |part: Report| shorten(&report::body(&part, Length::Brief), 0, room).text;
    for (function, whole) in seen.functions.iter().zip(&full.functions) {
        let (name, passed) = (function.name.clone(), function.failures().next().is_none());
        let text = text(Report { functions: vec![function.clone()], ..Report::default() });
        rows.push(Row {
            name,
            score: function.score,
            max_score: function.max_score,
            passed,
            is_secret: false,
            text,
        });
        if whole.cases.len() > function.cases.len() {
            let (score, max_score) = (
                rounded(whole.score - function.score),
                rounded(whole.max_score - function.max_score),
            );
            let name = format!("{} (secret cases)", function.name);
            rows.push(Row {
                name,
                score,
                max_score,
                passed: score == max_score,
                is_secret: true,
                text: String::new(),
            });
        }
    }
    for section in &seen.sections {
        let text = text(Report {
            sections: vec![section.clone()],
            findings: seen.findings.clone(),
            ..Report::default()
        });
        let (score, max_score) = (section.score, section.max_score);
        rows.push(Row {
            name: section.name.name().to_owned(),
            score,
            max_score,
            passed: score == max_score,
            is_secret: false,
            text,
        });
    }
    let top = Report { functions: Vec::new(), sections: Vec::new(), ..seen };
    (rows, shorten(&report::body(&top, Length::Brief), 0, TOP_TEXT).text)
}

pub fn gradescope(full: &Report, timing: Option<Timing>) -> Value {
    let (rows, top) = rows(full);
    let (percent, words) = match timing.map_or(Lateness::OnTime, |timing| timing.0) {
        Lateness::OnTime => (0.0, String::new()),
        Lateness::Late { days, percent } => (
            percent,
            format!("Handed in {} late: {}% off.\n", count(days as usize, "day"), rounded(percent)),
        ),
        Lateness::NotAccepted { .. } => (100.0, "Handed in too late to be accepted.\n".to_owned()),
    };
    let tests = rows.into_iter().map(|row| {
        json!({
            "name": row.name, "score": row.score, "max_score": row.max_score,
            "status": if row.passed { "passed" } else { "failed" },
            "output": row.text, "output_format": "text",
            "visibility": if row.is_secret { "after_published" } else { "visible" },
        })
    });
    json!({
        "score": full.score_less(percent), "output": words + &top, "output_format": "text",
        "stdout_visibility": "hidden", "tests": Vec::from_iter(tests),
    })
}

/// With no score, so that it is never taken for a zero.
pub fn gradescope_failure(words: &str) -> Value {
    json!({ "output": words, "output_format": "text", "stdout_visibility": "hidden", "tests": [] })
}

pub fn ed(full: &Report) -> Value {
    let (rows, top) = rows(full);
    let is_sound = full.compile_errors.is_empty() && full.refusal.is_none();
    let top = (!top.trim().is_empty()).then(|| Row {
        name: "The crate".to_owned(),
        score: 0.0,
        max_score: 0.0,
        passed: is_sound,
        is_secret: false,
        text: top,
    });
    let cases = top.into_iter().chain(rows).map(|row| {
        json!({
            "name": row.name, "passed": row.passed, "ok": true, "score": row.score, "feedback": row.text,
            "hidden": row.is_secret, "private": row.is_secret,
        })
    });
    json!({ "testcases": Vec::from_iter(cases) })
}

pub fn ed_failure(words: &str) -> Value {
    json!({ "testcases": [{ "name": "Not graded", "passed": false, "ok": false, "feedback": words }] })
}
