//! What marking found in each attempt.

use anyhow::Result;
use rusqlite::Connection;
use serde::de::DeserializeOwned;

use super::attempts::{self, AttemptId};
use crate::course::grade::work::{Fingerprint, Sources, Work};
use crate::marking::report::Report;

/// Whose view of a report is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Student,
    Staff,
}

/// `report` is the staff's view, and `version` is a hash of the assignment as it was marked.
pub fn save(
    db: &Connection,
    attempt: AttemptId,
    report: &Report,
    work: Work,
    version: &str,
) -> Result<()> {
    let (sources, fingerprint) = work.unzip();
    let students_summary = serde_json::to_string(&report.clone().for_student().summary())?;
    let staff_summary = serde_json::to_string(&report.clone().summary())?;
    db.prepare_cached("INSERT OR REPLACE INTO reports VALUES (?, ?, ?, ?, ?, ?)")?.execute((
        attempt.0,
        students_summary,
        staff_summary,
        serde_json::to_string(&fingerprint)?,
        serde_json::to_string(report)?,
        serde_json::to_string(&sources.unwrap_or_default())?,
    ))?;
    attempts::set_marked(db, attempt, version)
}

pub fn whole(db: &Connection, attempt: AttemptId, view: View) -> Result<Report> {
    let report: Report = read(db, attempt, "report")?;
    Ok(if view == View::Staff { report } else { report.for_student() })
}

pub fn summary(db: &Connection, attempt: AttemptId, view: View) -> Result<Report> {
    read(db, attempt, if view == View::Staff { "staff_summary" } else { "students_summary" })
}

pub fn sources(db: &Connection, attempt: AttemptId) -> Result<Sources> {
    read(db, attempt, "sources")
}

/// Absent if the work was refused unread.
pub fn fingerprint(db: &Connection, attempt: AttemptId) -> Result<Option<Fingerprint>> {
    read(db, attempt, "fingerprint")
}

fn read<T: DeserializeOwned>(db: &Connection, attempt: AttemptId, column: &str) -> Result<T> {
    let mut query =
        db.prepare_cached(&format!("SELECT {column} FROM reports WHERE attempt = ?"))?;
    let json: String = query.query_row([attempt.0], |row| row.get(0))?;
    Ok(serde_json::from_str(&json)?)
}
