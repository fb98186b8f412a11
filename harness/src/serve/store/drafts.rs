//! The files in which each student's draft differs from the starter.

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

use super::people::PersonId;

/// Names one person's draft of one assignment.
#[derive(Clone, Copy)]
pub struct DraftKey<'a> {
    pub person: PersonId,
    pub assignment: &'a str,
}

pub struct ChangedFile {
    pub path: String,
    /// Absent if the file was deleted.
    pub version: Option<String>,
    pub size: u32,
}

pub fn changed_files(db: &Connection, key: DraftKey) -> Result<Vec<ChangedFile>> {
    let mut query = db.prepare_cached(
        "SELECT path, version, coalesce(length(contents), 0) FROM draft_files
         WHERE person = ? AND assignment = ?",
    )?;
    let rows = query.query_map((key.person.0, key.assignment), |row| {
        let (path, version, size) = row.try_into()?;
        Ok(ChangedFile { path, version, size })
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}

pub fn contents(db: &Connection, key: DraftKey, path: &str) -> Result<Option<Vec<u8>>> {
    let mut query = db.prepare_cached(
        "SELECT contents FROM draft_files WHERE person = ? AND assignment = ? AND path = ?",
    )?;
    let found = query.query_row((key.person.0, key.assignment, path), |row| row.get(0));
    Ok(found.optional()?.flatten())
}

/// `file` is its version and its contents. With none, the starter's file is recorded as deleted.
pub fn put(db: &Connection, key: DraftKey, path: &str, file: Option<(&str, &[u8])>) -> Result<()> {
    let (version, contents) = file.unzip();
    db.prepare_cached("INSERT OR REPLACE INTO draft_files VALUES (?, ?, ?, ?, ?)")?.execute((
        key.person.0,
        key.assignment,
        path,
        version,
        contents,
    ))?;
    Ok(())
}

/// The path is then as it is in the starter.
pub fn forget(db: &Connection, key: DraftKey, path: &str) -> Result<()> {
    db.prepare_cached("DELETE FROM draft_files WHERE person = ? AND assignment = ? AND path = ?")?
        .execute((key.person.0, key.assignment, path))?;
    Ok(())
}
