//! Everyone who has ever been in the course.

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

use crate::course::class::Person;

/// It stays the same when a person's name, id or email is corrected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PersonId(pub u32);

pub fn all(db: &Connection) -> Result<Vec<(PersonId, Person)>> {
    let mut query =
        db.prepare_cached("SELECT person, name, id, email FROM people ORDER BY person")?;
    let rows = query.query_map([], |row| {
        let person = Person { name: row.get(1)?, id: row.get(2)?, email: row.get(3)? };
        Ok((PersonId(row.get(0)?), person))
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}

pub fn name(db: &Connection, person: PersonId) -> Result<String> {
    let mut query = db.prepare_cached("SELECT name FROM people WHERE person = ?")?;
    Ok(query.query_row([person.0], |row| row.get(0))?)
}

/// The count of renewals starts at a random number. After a backup is restored, a [`PersonId`] may
/// go to someone else than it did before, and the earlier holder's link must not sign in as them.
pub fn add(db: &Connection, person: &Person) -> Result<PersonId> {
    let mut insert = db.prepare_cached(
        "INSERT INTO people (name, id, email, renewals) VALUES (?, ?, ?, random() & 0x7fffffff)
         RETURNING person",
    )?;
    Ok(PersonId(insert.query_row([&person.name, &person.id, &person.email], |row| row.get(0))?))
}

pub fn update(db: &Connection, known: PersonId, old: &Person, new: &Person) -> Result<()> {
    db.prepare_cached("INSERT OR IGNORE INTO former_names (person, name, id) VALUES (?, ?, ?)")?
        .execute((known.0, &old.name, old.id_or_email()))?;
    db.prepare_cached("UPDATE people SET name = ?, id = ?, email = ? WHERE person = ?")?
        .execute((&new.name, &new.id, &new.email, known.0))?;
    Ok(())
}

/// Each name that someone has had before, with the id that they had then, or else the email.
pub fn former_names(db: &Connection) -> Result<Vec<(PersonId, String, String)>> {
    let mut query = db.prepare_cached("SELECT person, name, id FROM former_names")?;
    let rows = query.query_map([], |row| Ok((PersonId(row.get(0)?), row.get(1)?, row.get(2)?)))?;
    Ok(rows.collect::<Result<_, _>>()?)
}

/// What a person's tokens are made from. A token ends when one of these grows.
#[derive(Clone, Copy)]
pub struct Counters {
    pub renewals: u32,
    pub sign_outs: u32,
}

/// Absent if there is no such person.
pub fn counters(db: &Connection, person: PersonId) -> Result<Option<Counters>> {
    let mut query = db.prepare_cached("SELECT renewals, sign_outs FROM people WHERE person = ?")?;
    let found = query.query_row([person.0], |row| {
        Ok(Counters { renewals: row.get(0)?, sign_outs: row.get(1)? })
    });
    Ok(found.optional()?)
}

pub fn sign_out(db: &Connection, person: PersonId) -> Result<()> {
    db.execute("UPDATE people SET sign_outs = sign_outs + 1 WHERE person = ?", [person.0])?;
    Ok(())
}

pub fn renew(db: &Connection, person: PersonId) -> Result<()> {
    db.execute("UPDATE people SET renewals = renewals + 1 WHERE person = ?", [person.0])?;
    Ok(())
}
