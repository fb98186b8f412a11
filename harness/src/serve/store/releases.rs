//! Each student's grade and its page, as they were when staff last released them.

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;

use super::people::PersonId;
use crate::course::grade::record::Release;

#[derive(Clone, Copy, Serialize)]
pub struct Grade {
    pub score: f64,
    pub max_score: f64,
}

pub fn put(
    db: &Connection,
    assignment: &str,
    person: PersonId,
    grade: Grade,
    release: Release,
    html: &str,
) -> Result<()> {
    let is_revealed = release == Release::Revealed;
    db.prepare_cached("INSERT OR REPLACE INTO releases VALUES (?, ?, ?, ?, ?, ?)")?.execute((
        assignment,
        person.0,
        grade.score,
        grade.max_score,
        is_revealed,
        html,
    ))?;
    Ok(())
}

pub fn remove(db: &Connection, assignment: &str, person: PersonId) -> Result<()> {
    db.prepare_cached("DELETE FROM releases WHERE assignment = ? AND person = ?")?
        .execute((assignment, person.0))?;
    Ok(())
}

pub fn remove_all(db: &Connection, assignment: &str) -> Result<()> {
    db.execute("DELETE FROM releases WHERE assignment = ?", [assignment])?;
    Ok(())
}

pub fn grade(db: &Connection, assignment: &str, person: PersonId) -> Result<Option<Grade>> {
    let mut query = db.prepare_cached(
        "SELECT score, max_score FROM releases WHERE assignment = ? AND person = ?",
    )?;
    let found = query.query_row((assignment, person.0), |row| {
        Ok(Grade { score: row.get(0)?, max_score: row.get(1)? })
    });
    Ok(found.optional()?)
}

pub fn page(db: &Connection, assignment: &str, person: PersonId) -> Result<Option<String>> {
    let mut query =
        db.prepare_cached("SELECT html FROM releases WHERE assignment = ? AND person = ?")?;
    Ok(query.query_row((assignment, person.0), |row| row.get(0)).optional()?)
}

/// What is released of an assignment, if anything.
pub fn kind(db: &Connection, assignment: &str) -> Result<Option<Release>> {
    let mut query =
        db.prepare_cached("SELECT max(is_revealed) FROM releases WHERE assignment = ?")?;
    let is_revealed: Option<bool> = query.query_row([assignment], |row| row.get(0))?;
    Ok(is_revealed.map(|is_revealed| if is_revealed { Release::Revealed } else { Release::Scores }))
}
