//! One student's page: their source with its comments, beside the rubric and the score.

use askama::Template;
use serde::Deserialize;
use serde_json::json;

use super::anonymous::{self, Redactor};
use super::claims::Claims;
use super::desk::{Marked, Session};
use crate::common::text::{escape_controls, spell_out_controls};
use crate::course::grade::marks::{Action, Entry, Refusal, Sitting};
use crate::course::grade::pages::{Links, Results, ShownFiles};
use crate::course::grade::record::{Comment, Marks, Passage, Record, Row, Status};
use crate::course::grade::spreadsheet::number;
use crate::course::grade::work::Sources;
use crate::marking::report::{ManualReport, Report, fraction};
use crate::serve::http::{HttpError, Reply, Response, StatusCode};

/// The keys of the rubric's entries, in order. The other letters are commands.
const KEYS: &str = "1234567890bfhlmqrsvxyz";

#[derive(Deserialize)]
struct Posted {
    /// The label of the work that the page shows.
    work: String,
    #[serde(flatten)]
    action: Action,
}

#[derive(Template)]
#[template(path = "by_hand/student.html")]
struct StudentPage<'a> {
    session: &'a Session<'a>,
    record: &'a Record,
    item: String,
    /// Keeps the unsaved text of one folder and one marker from that of another.
    storage_key: String,
    /// HTML, from [`Content`].
    content: String,
}

/// The part of the page that is sent again after each change.
#[derive(Template)]
#[template(path = "by_hand/sitting.html")]
struct Content<'a> {
    session: &'a Session<'a>,
    record: &'a Record,
    row: &'a Row,
    marks: &'a Marks,
    report: &'a Report,
    sources: &'a Sources,
    /// The one item that this marker marks, or nothing.
    item: String,
    progress: (usize, usize),
    /// The others whose work this is.
    partners: Vec<String>,
    notes: Vec<String>,
    groups: Vec<Group<'a>>,
    /// HTML.
    files: String,
    results: String,
}

/// An item with its entries and comments, or those that belong to no item.
struct Group<'a> {
    item: Option<&'a ManualReport>,
    entries: Vec<(&'a Entry, Option<char>)>,
    comments: Vec<&'a Comment>,
}

pub fn show(session: &Session) -> Reply {
    let marked = session.open()?;
    let row = marked.student(session.parameters.get("student"))?;
    let folder = std::path::absolute(session.desk.folder())?;
    let page = StudentPage {
        session,
        record: &marked.record,
        item: session.item(&marked.record),
        storage_key: blake3::hash(format!("{folder:?} {}", session.marker).as_bytes()).to_hex()
            [..12]
            .to_owned(),
        content: render(session, &marked, row)?,
    };
    session.page(&session.name_of(row), &page)
}

/// Renews the tab's claim, and says who else has the student open. With no student, gives it up.
pub fn hold(session: &Session) -> Reply {
    let record = session.desk.record()?;
    let handle = session.request.head.query("student").unwrap_or_default();
    let row = record.students.iter().find(|row| anonymous::handle(row) == handle);
    let (mut claims, tab) = (Claims::lock(session.desk.folder())?, session.tab());
    claims.hold(row, &tab, &session.marker)?;
    Response::json(&json!({ "other": row.and_then(|row| claims.other_marker(row, &tab)) }))
}

/// Whether it is carried out or refused, the answer has the page's content as it is now.
pub fn act(session: &Session) -> Reply {
    let Posted { work, action } = serde_json::from_slice(&session.request.bytes()?)
        .map_err(|_| HttpError::bad_request("This is not an action of the marking pages."))?;
    let handle = session.parameters.get("student");
    let lock = session.lock()?;
    let mut marked = session.open()?;
    let student = marked.student(handle)?.clone();
    let (_, sources) = session.desk.work(&student)?;
    let result = if student.has_work_labelled(&work) {
        let sitting = Sitting {
            marker: &session.marker,
            record: &marked.record,
            student: &student,
            sources: &sources,
        };
        marked.book.act(&sitting, &action)
    } else {
        Err(Refusal::Stale(
            "This student's work has changed, and the page now shows the new work.".to_owned(),
        ))
    };
    let (status, message) = match result {
        Ok(()) => {
            marked.book.journal.save()?;
            // The change counts from now on, even if a spreadsheet keeps a table from being written.
            let unwritten = marked.book.write_tables().err();
            (
                StatusCode::OK,
                unwritten.map(|error| format!("It is saved, but a file is behind: {error:#}")),
            )
        }
        Err(Refusal::Stale(message)) => (StatusCode::CONFLICT, Some(message)),
        Err(Refusal::Invalid(message)) => (StatusCode::BAD_REQUEST, Some(message)),
        Err(Refusal::Failed(error)) => return Err(error.into()),
    };
    drop(lock);
    marked.book.apply_again(&mut marked.record);
    let html = render(session, &marked, marked.student(handle)?)?;
    Ok(Response::json(&json!({ "error": message, "html": html }))?.with_status(status))
}

fn render(session: &Session, marked: &Marked, row: &Row) -> Result<String, HttpError> {
    let record = &marked.record;
    let (mut report, sources) = session.desk.work(row)?;
    let team = || record.students.iter().filter(|other| other.team_or_key() == row.team_or_key());
    let mut notes = row.all_notes();
    let redactor = session.hides_names().then(|| Redactor::new(team()));
    if let Some(redactor) = &redactor {
        redactor.apply_to_report(&mut report);
        notes = notes.iter().map(|note| redactor.apply(note)).collect();
    }
    let mut files = ShownFiles::new(&sources, &report, session.desk.highlight());
    files.add_comments(&row.marks().comments, &sources);
    if let Some(redactor) = &redactor {
        files.rewrite(|text| redactor.apply(text));
    }
    let item = session.item(record);
    let content = Content {
        session,
        record,
        row,
        marks: row.marks(),
        report: &report,
        sources: &sources,
        progress: marked.progress(&item),
        partners: team()
            .filter(|other| other.key != row.key)
            .map(|other| session.name_of(other))
            .collect(),
        notes,
        groups: groups(marked, row, &item),
        item,
        results: Results::by_urgency(&report, Links(&files.names())).render()?,
        files: files.render()?,
    };
    Ok(content.render()?)
}

/// A marker who marks one item gets keys for only its entries, and for those of no item.
fn groups<'a>(marked: &'a Marked, row: &'a Row, chosen: &str) -> Vec<Group<'a>> {
    let rubric = &marked.book.remarks.rubric;
    let has_key =
        |entry: &&Entry| chosen.is_empty() || entry.item.is_empty() || entry.item == chosen;
    // Keys go in the order in which entries were made, so a new entry changes no other's key.
    let keys: Vec<_> = rubric.iter().filter(has_key).zip(KEYS.chars()).collect();
    let key_of =
        |entry: &Entry| keys.iter().find(|(known, _)| known.id == entry.id).map(|(_, key)| *key);
    let items = marked.record.manual.iter().map(Some).chain([None]);
    let group = |item: Option<&'a ManualReport>| {
        let name = item.map_or("", |item| &item.name);
        let entries =
            rubric.iter().filter(|entry| entry.item == name).map(|entry| (entry, key_of(entry)));
        let comments = row.marks().comments.iter().filter(|comment| comment.item == name);
        Group { item, entries: entries.collect(), comments: comments.collect() }
    };
    items.map(group).collect()
}

impl Content<'_> {
    fn is_given(&self, entry: &Entry) -> bool {
        self.marks.comments.iter().any(|comment| comment.entry.as_ref() == Some(&entry.id))
    }

    fn find(&self, comment: &Comment) -> Option<Passage> {
        comment.passage.as_ref()?.find_in(self.sources)
    }

    fn is_above_maximum(&self) -> bool {
        let total = self.row.total_if_done(self.record);
        total.is_some_and(|total| total > self.record.max_with_extra_credit())
    }

    fn is_done(&self) -> bool {
        !self.row.needs_marking(self.record, &self.item)
    }

    fn can_reopen(&self) -> bool {
        self.marks.done.iter().any(|done| self.item.is_empty() || *done == self.item)
    }

    /// Where an item's mark comes from.
    fn origin(&self, item: &ManualReport) -> &'static str {
        if self.marks.from_rubric.contains(&item.name) {
            "done"
        } else if self.marks.items.contains_key(&item.name) {
            "typed by hand"
        } else {
            "not done"
        }
    }
}
