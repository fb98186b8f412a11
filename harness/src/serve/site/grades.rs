//! Marking by hand inside the course's site, and the page on which a student gets the grade back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::layout::page_of_html;
use super::visit::Visit;
use crate::course::grade::pages::{Highlight, feedback_content};
use crate::course::grade::record::{Record, Row};
use crate::course::grade::work::Sources;
use crate::marking::report::Report;
use crate::serve::by_hand::{Desk, Marked, Session};
use crate::serve::course::Assignment;
use crate::serve::http::{HttpError, Reply};
use crate::serve::register::{Counted, Register};
use crate::serve::store::releases::{self, Grade};
use crate::serve::store::reports::{self, View};

/// Pages are stored a few at a time, so that no student's save waits long.
const RELEASED_AT_ONCE: usize = 25;

struct AssignmentDesk<'a> {
    visit: &'a Visit,
    assignment: &'a Assignment,
    folder: PathBuf,
    /// By each student's key, as of the last record that was read.
    counted: RefCell<HashMap<String, Counted>>,
}

/// Answers with one of the marking pages.
pub fn marking(visit: &Visit, handler: fn(&Session) -> Reply) -> Reply {
    let assignment = visit.assignment()?;
    let folder = visit.server.store.marks_folder(assignment.name());
    handler(&Session {
        desk: &AssignmentDesk { visit, assignment, folder, counted: RefCell::default() },
        base: format!("/staff/assignments/{}/marking", assignment.name()),
        marker: visit.member.person.name.clone(),
        request: &visit.request,
        parameters: &visit.parameters,
    })
}

/// The register's record, with the marks by hand in it.
pub fn with_marks(visit: &Visit, assignment: &Assignment, record: Record) -> Result<Record> {
    Ok(Marked::load(record, &visit.server.store.marks_folder(assignment.name()))?.record)
}

pub fn own_grade(visit: &Visit) -> Reply {
    let assignment = visit.assignment()?;
    let found =
        visit.server.store.read(|db| releases::page(db, assignment.name(), visit.member.id))?;
    let html = found.ok_or_else(|| HttpError::not_found("Your grade has not been released."))?;
    page_of_html(visit, "Your grade", html, &[])
}

impl Desk for AssignmentDesk<'_> {
    fn folder(&self) -> &Path {
        &self.folder
    }

    fn record(&self) -> Result<Record> {
        self.visit.server.store.read(|db| {
            let (mut record, counted) =
                Register::of_class(db, &self.visit.course, self.assignment)?.record()?;
            self.counted.replace(counted);
            record.release = releases::kind(db, self.assignment.name())?;
            Ok(record)
        })
    }

    fn work(&self, row: &Row) -> Result<(Report, Sources)> {
        let Some(attempt) = self.counted.borrow().get(&row.key).and_then(|counted| counted.attempt)
        else {
            return Ok(Default::default());
        };
        self.visit.server.store.read(|db| {
            Ok((reports::whole(db, attempt, View::Staff)?, reports::sources(db, attempt)?))
        })
    }

    /// Someone who has no score now loses any page that was released to them before.
    fn give_back(&self, record: &Record) -> Result<()> {
        let (store, name) = (&self.visit.server.store, self.assignment.name());
        let Some(release) = record.release else {
            return store.write(|db| releases::remove_all(db, name));
        };
        for rows in record.students.chunks(RELEASED_AT_ONCE) {
            let mut pages = Vec::new();
            for row in rows {
                let person =
                    self.counted.borrow().get(&row.key).context("a student is missing")?.person;
                let (report, sources) = self.work(row)?;
                pages.push((
                    person,
                    row.score,
                    feedback_content(record, row, &report, &sources, self.highlight())?,
                ));
            }
            store.write(|db| {
                pages.iter().try_for_each(|(person, score, html)| match *score {
                    Some(score) => releases::put(
                        db,
                        name,
                        *person,
                        Grade { score, max_score: record.max_score },
                        release,
                        html,
                    ),
                    None => releases::remove(db, name, *person),
                })
            })?;
        }
        Ok(())
    }

    fn serves_students(&self) -> bool {
        true
    }

    fn highlight(&self) -> Highlight {
        self.visit.server.highlight
    }

    fn page(&self, title: &str, content: String) -> Reply {
        page_of_html(self.visit, title, content, &[])
    }
}
