//! What Ed's marking command prints.

use serde_json::{Value, json};

use super::NOT_GRADED;
use super::rows::{Row, rows};
use crate::common::text::capitalized;
use crate::marking::report::Report;

/// Takes the instructor's view.
pub fn results(full: &Report) -> Value {
    let (mut rows, top) = rows(full);
    if !top.trim().is_empty() {
        let passed =
            full.compile_errors.is_empty() && full.refusal.is_none() && full.zeroed_by.is_none();
        let name = capitalized(if passed { "notes" } else { full.vocabulary.terms().the_work });
        rows.insert(0, Row { name, passed, text: top, ..Row::default() });
    }
    let cases = rows.into_iter().map(|row| {
        json!({
            "name": row.name, "passed": row.passed, "ok": true, "score": row.score,
            "feedback": row.text, "hidden": row.is_secret, "private": row.is_secret,
        })
    });
    json!({ "testcases": cases.collect::<Vec<_>>() })
}

pub fn failure() -> Value {
    let case =
        json!({ "name": "Not graded", "passed": false, "ok": false, "feedback": NOT_GRADED });
    json!({ "testcases": [case] })
}
