//! Keeps the last good course's file, roster and extensions in the database. So a restart while one
//! of them is broken does not take the course down.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use jiff::Timestamp;

use crate::serve::course::Course;
use crate::serve::course::file::CourseFile;
use crate::serve::course::members::Members;
use crate::serve::store::people::PersonId;
use crate::serve::store::{self, Store};

const COURSE_SETTING: &str = "last good course";
const ROSTER_SETTING: &str = "last good roster";

/// A course's file and its roster, read together.
pub struct People {
    pub file: CourseFile,
    pub members: Members,
    /// The bytes of the roster's file.
    pub roster: Vec<u8>,
}

pub fn keep(store: &Store, course: &Course, roster: &[u8]) -> Result<()> {
    store.write(|db| {
        store::set_setting(db, COURSE_SETTING, course.file.source.as_bytes())?;
        store::set_setting(db, ROSTER_SETTING, roster)?;
        for assignment in &course.assignments {
            let by_person: BTreeMap<_, _> =
                assignment.extensions.iter().map(|(person, due)| (person.0, due)).collect();
            let setting = extensions_setting(assignment.name());
            store::set_setting(db, &setting, &serde_json::to_vec(&by_person)?)?;
        }
        Ok(())
    })
}

/// Whether a server has started on this data folder before.
pub fn exists(store: &Store) -> Result<bool> {
    Ok(read(store, COURSE_SETTING)?.is_some())
}

/// `path` is that of the course's file, from which the paths in it start.
pub fn people(store: &Store, path: &Path) -> Result<People> {
    let source = String::from_utf8(read(store, COURSE_SETTING)?.unwrap_or_default())?;
    let file = CourseFile::parse(path, &source)?;
    let roster = read(store, ROSTER_SETTING)?.unwrap_or_default();
    let mut copy = tempfile::NamedTempFile::new_in(&store.folder)?;
    copy.write_all(&roster)?;
    let with_copy = CourseFile { roster: copy.path().to_owned(), ..file.clone() };
    Ok(People { file, members: Members::load(&with_copy, store)?, roster })
}

/// Absent if the assignment was never served.
pub fn extensions(store: &Store, assignment: &str) -> Option<HashMap<PersonId, Timestamp>> {
    let json = read(store, &extensions_setting(assignment)).ok()??;
    let by_person: BTreeMap<u32, Timestamp> = serde_json::from_slice(&json).ok()?;
    Some(by_person.into_iter().map(|(person, due)| (PersonId(person), due)).collect())
}

fn extensions_setting(assignment: &str) -> String {
    format!("last good extensions for {assignment}")
}

fn read(store: &Store, setting: &str) -> Result<Option<Vec<u8>>> {
    store.read(|db| store::setting(db, setting))
}
