//! The Submissions page: one student's attempts, and one of them in full. Staff see any student's.

use std::collections::BTreeMap;
use std::io::Cursor;

use askama::Template;

use super::api::ZIP;
use super::attempts::Entry;
use super::buttons::MarkResult;
use super::draft_files::{change_draft, unpack_for_draft};
use super::layout::page;
use super::visit::Visit;
use crate::common::text::{self, escape_controls};
use crate::course::grade::pages::{Links, ShownFiles};
use crate::course::grade::work::{Sources, is_prose};
use crate::serve::archive::{self, MAX_UPLOAD_MB};
use crate::serve::course::Assignment;
use crate::serve::http::{HttpError, Reply, Response};
use crate::serve::register::Register;
use crate::serve::store::Connection;
use crate::serve::store::attempts::{self, State};
use crate::serve::store::reports::{self, View};
use crate::spec::Counts;

#[derive(Template)]
#[template(path = "serve/submissions.html")]
struct Submissions<'a> {
    assignment: &'a Assignment,
    heading: String,
    /// Present on the staff's page.
    student: Option<&'a str>,
    /// An attempt's page is here, under its number.
    base: &'a str,
    entries: &'a [Entry],
    shown: Option<Shown<'a>>,
}

struct Shown<'a> {
    entry: &'a Entry,
    /// HTML.
    result: String,
    files: String,
    /// The files that are not code or prose.
    other_files: Vec<String>,
}

/// Whose attempts a page has, and how much of them it may show.
struct Owner {
    student: Option<String>,
    base: String,
    view: View,
    entries: Vec<Entry>,
}

impl Submissions<'_> {
    fn is_waiting(&self) -> bool {
        self.entries.iter().any(Entry::is_waiting)
    }

    fn is_shown(&self, entry: &Entry) -> bool {
        self.shown.as_ref().is_some_and(|shown| shown.entry.number == entry.number)
    }
}

impl Owner {
    fn visitor(visit: &Visit, db: &Connection) -> Result<Owner, HttpError> {
        let base = format!("/assignments/{}/submissions", visit.assignment()?.name());
        Ok(Owner {
            student: None,
            base,
            view: View::Student,
            entries: Entry::of_visitor(visit, db)?,
        })
    }

    fn named_in_path(visit: &Visit, db: &Connection) -> Result<Owner, HttpError> {
        let (assignment, key) = (visit.assignment()?, visit.parameters.get("key"));
        let register = Register::of_class(db, &visit.course, assignment)?;
        let Some(student) = register.student_with_key(key) else {
            return Err(HttpError::not_found("The class has no such student."));
        };
        Ok(Owner {
            student: Some(register.standing(student, View::Staff)?.row.student),
            base: format!("/staff/assignments/{}/students/{key}", assignment.name()),
            view: View::Staff,
            entries: Entry::all(db, &visit.server.queue, &register, student, View::Staff)?,
        })
    }

    fn page(&self, visit: &Visit, db: &Connection) -> Reply {
        let Owner { student, base, entries, .. } = self;
        let entry = match visit.number()? {
            Some(number) => Some(Entry::find(entries, Some(number))?),
            None => entries.iter().find(|entry| entry.counts).or(entries.last()),
        };
        let content = Submissions {
            assignment: visit.assignment()?,
            heading: visit.course.heading_of(visit.assignment()?),
            student: student.as_deref(),
            base,
            entries,
            shown: entry.map(|entry| self.show(visit, db, entry)).transpose()?,
        };
        page(visit, student.as_deref().unwrap_or("Submissions"), &content, &[])
    }

    fn show<'e>(
        &self,
        visit: &Visit,
        db: &Connection,
        entry: &'e Entry,
    ) -> Result<Shown<'e>, HttpError> {
        let spec = visit.assignment()?.spec();
        let names = spec.syntax.names();
        let (mut other_files, mut room) = (Vec::new(), MAX_UPLOAD_MB << 20);
        let tree =
            archive::unpack(Cursor::new(archive_of(db, entry)?), spec.syntax, |path, size| {
                let is_read = (names.is_source(path) || is_prose(path)) && size <= room;
                if is_read {
                    room -= size;
                } else {
                    other_files.push(path.to_owned());
                }
                is_read
            })?;
        let (code, prose): (Vec<_>, Vec<_>) =
            tree.0.iter().partition(|(path, _)| names.is_source(path));
        let code: BTreeMap<_, _> = code
            .into_iter()
            .map(|(path, bytes)| (path.clone(), text::decode(bytes).text))
            .collect();
        let sources =
            Sources::new(spec, &code, prose.into_iter().map(|(path, bytes)| (path, &bytes[..])));

        let read_report = |_| reports::whole(db, entry.attempt.id, self.view);
        let report = entry.summary.as_ref().map(read_report).transpose()?;
        let files =
            ShownFiles::new(&sources, &report.clone().unwrap_or_default(), visit.server.highlight);
        let result =
            MarkResult { entry, report: report.as_ref(), links: Links(&files.names()) }.render()?;
        Ok(Shown { entry, result, files: files.render()?, other_files })
    }

    fn files(&self, visit: &Visit, db: &Connection) -> Reply {
        let entry = Entry::find(&self.entries, visit.number()?)?;
        let name = format!("{}-attempt-{}.zip", visit.assignment()?.name(), entry.number);
        Ok(Response::new(ZIP, archive_of(db, entry)?).saved_as(&name))
    }
}

fn archive_of(db: &Connection, entry: &Entry) -> anyhow::Result<Vec<u8>> {
    let mut zip = Vec::new();
    attempts::copy_archive(db, entry.attempt.id, &mut zip)?;
    Ok(zip)
}

pub fn own_page(visit: &Visit) -> Reply {
    visit.server.store.read(|db| Owner::visitor(visit, db)?.page(visit, db))
}

pub fn own_files(visit: &Visit) -> Reply {
    visit.server.store.read(|db| Owner::visitor(visit, db)?.files(visit, db))
}

pub fn students_page(visit: &Visit) -> Reply {
    visit.server.store.read(|db| Owner::named_in_path(visit, db)?.page(visit, db))
}

pub fn students_files(visit: &Visit) -> Reply {
    visit.server.store.read(|db| Owner::named_in_path(visit, db)?.files(visit, db))
}

/// Makes the draft just what the attempt held.
pub fn restore(visit: &Visit) -> Reply {
    let zip = visit.server.store.read(|db| -> Result<_, HttpError> {
        Ok(archive_of(db, Entry::find(&Entry::of_visitor(visit, db)?, visit.number()?)?)?)
    })?;
    let tree = unpack_for_draft(visit, Cursor::new(zip))?;
    change_draft(visit, |draft| {
        let (tree, _) = draft.own_files_in(tree);
        let removable = draft.files.iter().filter(|(_, file)| !file.is_given);
        for path in removable.map(|(path, _)| path.clone()).collect::<Vec<_>>() {
            draft.remove(&path)?;
        }
        for (path, bytes) in &tree.0 {
            draft.write(path, bytes)?;
        }
        Ok(Response::see_other(&format!("/assignments/{}?restored", visit.assignment()?.name())))
    })
}
