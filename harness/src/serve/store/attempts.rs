//! What was handed in: by whom, when, its files, and how far its marking has come.

use std::io::{self, Read, Write};

use anyhow::Result;
use jiff::{SignedDuration, Timestamp};
use rusqlite::blob::ZeroBlob;
use rusqlite::{Connection, MAIN_DB, Params};

use super::people::PersonId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AttemptId(pub(super) i64);

#[derive(Clone)]
pub struct Attempt {
    pub id: AttemptId,
    pub assignment: String,
    pub received: Timestamp,
    pub sender: PersonId,
    /// Everyone whose attempt it is, with its number among their attempts.
    pub owners: Vec<(PersonId, u32)>,
    /// Staff handed it in, to try the assignment.
    pub is_trial: bool,
    /// It counts against no limit, since we once failed to mark it.
    pub is_free: bool,
    pub state: State,
}

#[derive(Clone, PartialEq)]
pub enum State {
    Queued,
    /// With a hash of the assignment as it then was.
    Marked(String),
    /// marksheet or the machine failed, and will try again. The reason is for staff alone.
    Failed(String),
    /// An archive inside it is damaged.
    Unreadable(String),
}

pub struct NewAttempt<'a> {
    pub assignment: &'a str,
    pub received: Timestamp,
    pub sender: PersonId,
    pub owners: &'a [PersonId],
    pub is_trial: bool,
    pub zip: &'a mut dyn Read,
    pub length: u64,
}

impl Attempt {
    pub fn number_for(&self, person: PersonId) -> Option<u32> {
        self.owners.iter().find(|(owner, _)| *owner == person).map(|(_, number)| *number)
    }
}

/// One person's attempts at an assignment, oldest first.
pub fn of_person(db: &Connection, assignment: &str, person: PersonId) -> Result<Vec<Attempt>> {
    let theirs = "attempt IN (SELECT attempt FROM owners WHERE assignment = ? AND person = ?)";
    select(db, theirs, (assignment, person.0))
}

/// Every student's attempts at an assignment, oldest first.
pub fn of_class(db: &Connection, assignment: &str) -> Result<Vec<Attempt>> {
    select(db, "attempts.assignment = ? AND NOT is_trial", [assignment])
}

pub fn waiting(db: &Connection) -> Result<Vec<Attempt>> {
    select(db, "is_waiting", [])
}

fn select(db: &Connection, condition: &str, parameters: impl Params) -> Result<Vec<Attempt>> {
    let mut query = db.prepare_cached(&format!(
        "SELECT attempt, attempts.assignment, received, sender, is_trial, is_free, state, reason,
                marked_under, person, number
         FROM attempts JOIN owners USING (attempt) WHERE {condition} ORDER BY attempt, person"
    ))?;
    let mut rows = query.query(parameters)?;
    let mut attempts: Vec<Attempt> = Vec::new();
    while let Some(row) = rows.next()? {
        let id = AttemptId(row.get(0)?);
        let owner = (PersonId(row.get(9)?), row.get(10)?);
        if let Some(shared) = attempts.last_mut().filter(|last| last.id == id) {
            shared.owners.push(owner);
            continue;
        }
        attempts.push(Attempt {
            id,
            assignment: row.get(1)?,
            received: Timestamp::from_microsecond(row.get(2)?)?,
            sender: PersonId(row.get(3)?),
            owners: vec![owner],
            is_trial: row.get(4)?,
            is_free: row.get(5)?,
            state: match row.get_ref(6)?.as_str()? {
                "marked" => State::Marked(row.get(8)?),
                "failed" => State::Failed(row.get(7)?),
                "unreadable" => State::Unreadable(row.get(7)?),
                _ => State::Queued,
            },
        });
    }
    Ok(attempts)
}

/// Its time is put after that of its owners' earlier attempts, so that which is the latest is clear
/// even after a race, or if the clock was set back.
pub fn add(db: &Connection, new: NewAttempt) -> Result<Attempt> {
    let mut received = new.received;
    let mut numbers = Vec::new();
    for &owner in new.owners {
        let earlier = of_person(db, new.assignment, owner)?;
        if let Some(last) = earlier.last() {
            received = received.max(last.received.checked_add(SignedDuration::from_micros(1))?);
        }
        numbers.push(earlier.len() as u32 + 1);
    }
    db.prepare_cached(
        "INSERT INTO attempts (assignment, received, sender, is_trial) VALUES (?, ?, ?, ?)",
    )?
    .execute((new.assignment, received.as_microsecond(), new.sender.0, new.is_trial))?;
    let id = db.last_insert_rowid();
    for (owner, number) in new.owners.iter().zip(numbers) {
        db.prepare_cached("INSERT INTO owners VALUES (?, ?, ?, ?)")?.execute((
            new.assignment,
            owner.0,
            number,
            id,
        ))?;
    }
    db.prepare_cached("INSERT INTO archives VALUES (?, ?)")?.execute((id, ZeroBlob(new.length)))?;
    let mut blob = db.blob_open(MAIN_DB, "archives", "zip", id, false)?;
    // This is not `io::copy`, whose error would hide that the disk is full.
    let (mut buffer, mut written) = ([0; 1 << 16], 0);
    while written < blob.len() {
        let chunk = &mut buffer[..(blob.len() - written).min(1 << 16)];
        new.zip.read_exact(chunk)?;
        blob.write_at(chunk, written)?;
        written += chunk.len();
    }
    blob.close()?;
    Ok(select(db, "attempt = ?", [id])?.remove(0))
}

pub fn copy_archive(db: &Connection, attempt: AttemptId, to: &mut impl Write) -> Result<()> {
    io::copy(&mut db.blob_open(MAIN_DB, "archives", "zip", attempt.0, true)?, to)?;
    Ok(())
}

/// `version` is a hash of the assignment as it was marked.
pub(super) fn set_marked(db: &Connection, attempt: AttemptId, version: &str) -> Result<()> {
    db.prepare_cached(
        "UPDATE attempts SET state = 'marked', is_waiting = 0, reason = '', marked_under = ?
         WHERE attempt = ?",
    )?
    .execute((version, attempt.0))?;
    Ok(())
}

/// The attempt goes on waiting. One that was marked before stays so, and keeps its report.
pub fn set_failed(db: &Connection, attempt: AttemptId, reason: &str) -> Result<()> {
    db.prepare_cached(
        "UPDATE attempts SET state = 'failed', is_free = 1, reason = ?
         WHERE attempt = ? AND state IN ('queued', 'failed')",
    )?
    .execute((reason, attempt.0))?;
    Ok(())
}

pub fn set_unreadable(db: &Connection, attempt: AttemptId, reason: &str) -> Result<()> {
    db.prepare_cached(
        "UPDATE attempts SET state = 'unreadable', is_waiting = 0, is_free = 1, reason = ?
         WHERE attempt = ?",
    )?
    .execute((reason, attempt.0))?;
    Ok(())
}

/// Has every attempt at an assignment wait to be marked again, and gives them.
pub fn reopen(db: &Connection, assignment: &str) -> Result<Vec<Attempt>> {
    db.execute("UPDATE attempts SET is_waiting = 1 WHERE assignment = ?", [assignment])?;
    select(db, "attempts.assignment = ?", [assignment])
}

/// How the students' attempts at an assignment stand.
#[derive(Default)]
pub struct Tally {
    pub attempts: usize,
    pub waiting: usize,
    pub failed: usize,
    /// Marked under another version of the assignment, and not waiting to be marked again.
    pub outdated: usize,
}

pub fn tally(db: &Connection, assignment: &str, version: &str) -> Result<Tally> {
    let mut query = db.prepare_cached(
        "SELECT count(*), count(*) FILTER (WHERE is_waiting), count(*) FILTER (WHERE state = 'failed'),
                count(*) FILTER (WHERE state = 'marked' AND NOT is_waiting AND marked_under != ?)
         FROM attempts WHERE assignment = ? AND NOT is_trial",
    )?;
    Ok(query.query_row([version, assignment], |row| {
        let count = |column| row.get::<_, u32>(column).map(|count| count as usize);
        Ok(Tally {
            attempts: count(0)?,
            waiting: count(1)?,
            failed: count(2)?,
            outdated: count(3)?,
        })
    })?)
}

/// The name of each assignment that has an attempt.
pub fn assignments(db: &Connection) -> Result<Vec<String>> {
    let mut query = db.prepare_cached("SELECT DISTINCT assignment FROM attempts")?;
    Ok(query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
}
