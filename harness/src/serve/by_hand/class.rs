//! The pages on the whole class: the list, the log, the next student to mark, and the release.

use askama::Template;
use serde_json::json;

use super::claims::Claims;
use super::desk::{Marked, Session, release_named};
use crate::common::text::{count, escape_controls};
use crate::course::grade::marks::Change;
use crate::course::grade::record::{Record, Release, Row, Status};
use crate::course::publish::Tree;
use crate::marking::report::points;
use crate::serve::http::{Reply, Response};

/// `log.csv` has them all.
const CHANGES_SHOWN: usize = 1000;

#[derive(Template)]
#[template(path = "by_hand/list.html")]
struct List<'a> {
    session: &'a Session<'a>,
    record: &'a Record,
    item: String,
    done: usize,
    all: usize,
    /// Each student, with the name of whoever has them open.
    students: Vec<(&'a Row, Option<String>)>,
    /// What was just done.
    news: &'a str,
}

#[derive(Template)]
#[template(path = "by_hand/log.html")]
struct Log<'a> {
    session: &'a Session<'a>,
    title: &'a str,
    /// The newest first.
    changes: Vec<&'a Change>,
    all: usize,
}

impl List<'_> {
    fn state(&self, row: &Row) -> (&'static str, &'static str) {
        match row.status {
            _ if row.is_outdated() => ("the work changed", "bad"),
            _ if row.needs_marking(self.record, &self.item) => ("to mark", "partly"),
            Status::Graded | Status::DoesNotCompile | Status::AwaitingMarks => ("done", "good"),
            status => (status.words(self.record.vocabulary), "faint"),
        }
    }

    /// A sentence, or nothing if everyone has a score.
    fn left_out(&self) -> String {
        match self.record.students.iter().filter(|row| row.score.is_none()).count() {
            0 => String::new(),
            students => {
                format!("A release leaves out {} with no score yet.", count(students, "student"))
            }
        }
    }

    fn outdated(&self) -> usize {
        self.record.students.iter().filter(|row| row.is_outdated()).count()
    }
}

pub fn list(session: &Session) -> Reply {
    let marked = session.open()?;
    let (record, claims) = (&marked.record, Claims::lock(session.desk.folder())?);
    let with_marker = |row| (row, claims.other_marker(row, "").map(str::to_owned));
    let students = session.in_order(record).into_iter().map(with_marker).collect();
    drop(claims);
    let item = session.item(record);
    let (done, all) = marked.progress(&item);
    let news = match session.request.head.query("news").as_deref() {
        Some("nobody") if done < all => {
            "Everyone else who is not done is open on another marker's page."
        }
        Some("nobody") => "Everyone is done.",
        Some("written") if session.desk.serves_students() => "The students' pages are up to date.",
        Some("written") => "grades.csv and the pages in the folder are up to date.",
        _ => "",
    };
    session.page(&record.title, &List { session, record, item, done, all, students, news })
}

pub fn log(session: &Session) -> Reply {
    let Marked { record, book } = session.open()?;
    let all = &book.journal.changes;
    let changes = all.iter().rev().take(CHANGES_SHOWN).collect();
    session.page("The log", &Log { session, title: &record.title, changes, all: all.len() })
}

/// The files of the marks, as a zip. Unpacked, it is a folder for `grade --out`.
pub fn files(session: &Session) -> Reply {
    let _lock = session.lock()?;
    let mut book = session.open()?.book;
    book.add_missing_rows()?;
    book.journal.save()?;
    book.write_tables()?;
    let mut tree = Tree::default();
    for path in book.files().into_iter().filter(|path| path.exists()) {
        tree.add(&path.file_name().unwrap_or_default().to_string_lossy(), std::fs::read(&path)?);
    }
    Ok(Response::new("application/zip", tree.to_zip()?).saved_as("marks.zip"))
}

/// Claims the first student after the one in the query who is not done, and whom nobody has open.
pub fn next(session: &Session) -> Reply {
    // This comes first, so that whoever gave up a claim has saved their marks by the time they are read.
    let mut claims = Claims::lock(session.desk.folder())?;
    let marked = session.open()?;
    let (record, tab) = (&marked.record, session.tab());
    let item = session.item(record);
    let current = marked.student(&session.request.head.query("after").unwrap_or_default()).ok();
    let mut rows = session.in_order(record);
    if let Some(current) = current {
        let position = rows.iter().position(|row| row.key == current.key).unwrap_or_default();
        rows.rotate_left(position);
        rows.retain(|row| row.team_or_key() != current.team_or_key());
    }
    let is_free =
        |row: &&Row| row.needs_marking(record, &item) && claims.other_marker(row, &tab).is_none();
    let found = rows.into_iter().find(is_free);
    claims.hold(found, &tab, &session.marker)?;
    let path =
        found.map_or_else(|| format!("{}?news=nobody", session.base), |row| session.path_of(row));
    Response::json(&json!({ "path": path }))
}

pub fn release(session: &Session) -> Reply {
    let release = release_named(&session.request.head.query("what").unwrap_or_default())?;
    let _lock = session.lock()?;
    let Marked { mut record, mut book } = session.open()?;
    book.log_release(&session.marker, record.release, release);
    record.release = release;
    session.desk.give_back(&record)?;
    book.journal.save()?;
    book.write_tables()?;
    Ok(Response::see_other(&format!("{}?news=written", session.base)))
}
