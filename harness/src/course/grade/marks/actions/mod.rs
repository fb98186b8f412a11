//! What a marker can do on the pages, each as one change of the journal.
//!
//! An action names what the marker saw. If that has changed since, it is refused as stale.

mod comments;
mod scores;

use serde::Deserialize;

use crate::common::text::sheet::decimal;
use crate::course::grade::marks::book::{MarkBook, identity};
use crate::course::grade::marks::journal::Change;
use crate::course::grade::marks::table::{Cells, cells, is_same};
use crate::course::grade::marks::teams::write_partners;
use crate::course::grade::record::{Record, Row};
use crate::course::grade::spreadsheet::number;
use crate::course::grade::work::Sources;

pub const MAX_TEXT_CHARACTERS: usize = 10_000;

/// Every field is text as a form sent it, and is empty where it does not apply.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Action {
    pub kind: Kind,
    /// Of a comment, which the page chooses so that a request can be repeated; or of an entry.
    pub id: String,
    /// The cell's text, or the version of the comment or of the entry, that the marker saw.
    pub before: String,
    /// An item's name, or the heading of a cell of `marks.csv`.
    pub item: String,
    pub entry: String,
    pub points: String,
    pub text: String,
    pub file: String,
    pub first_line: String,
    pub last_line: String,
    /// Whether the comment is to become an entry of the rubric.
    pub for_rubric: String,
    pub why: String,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Comment,
    DeleteComment,
    /// Gives an entry at some lines, or takes it back if it is there.
    ToggleEntry,
    Entry,
    DeleteEntry,
    Cell,
    Total,
    Done,
    Reopen,
}

pub enum Refusal {
    /// Someone else has changed what the marker saw.
    Stale(String),
    Invalid(String),
    Failed(anyhow::Error),
}

/// One marker at one student's work. The record has the book's marks applied.
pub struct Sitting<'a> {
    pub marker: &'a str,
    pub record: &'a Record,
    pub student: &'a Row,
    pub sources: &'a Sources,
}

type Planned = Result<Vec<Change>, Refusal>;

impl MarkBook {
    /// The change is not saved yet.
    pub fn act(&mut self, sitting: &Sitting, action: &Action) -> Result<(), Refusal> {
        if [&action.text, &action.why].iter().any(|text| text.chars().count() > MAX_TEXT_CHARACTERS)
        {
            return Err(Refusal::Invalid(format!(
                "A text may have {MAX_TEXT_CHARACTERS} characters."
            )));
        }
        let planner = Planner { book: self, sitting, action };
        let changes = match action.kind {
            Kind::Comment => planner.comment(),
            Kind::DeleteComment => planner.delete_comment(),
            Kind::ToggleEntry => planner.toggle_entry(),
            Kind::Entry => planner.change_entry(),
            Kind::DeleteEntry => planner.delete_entry(),
            Kind::Cell => planner.set_cell(&action.item, &action.text),
            Kind::Total => planner.set_total(),
            Kind::Done => planner.finish(),
            Kind::Reopen => Ok(planner.reopen()),
        }?;
        for change in changes {
            let (marker, why) = (sitting.marker.to_owned(), action.why.trim().to_owned());
            self.record(Change { marker, why, ..change }).map_err(Refusal::Failed)?;
        }
        Ok(())
    }
}

struct Planner<'a> {
    book: &'a MarkBook,
    sitting: &'a Sitting<'a>,
    action: &'a Action,
}

impl Planner<'_> {
    /// Refuses unless the marker saw `found`, which is absent for what does not exist.
    fn expect(&self, subject: &str, found: Option<String>) -> Result<(), Refusal> {
        let now = match found.as_deref() {
            found if is_same(found.unwrap_or_default(), &self.action.before) => return Ok(()),
            None => "is now deleted".to_owned(),
            Some("") => "is now empty".to_owned(),
            Some(text) => format!("is now `{text}`"),
        };
        Err(Refusal::Stale(format!(
            "{subject} was changed by someone else, and {now}. Save again to replace that."
        )))
    }

    /// Everyone whose work this is.
    fn team(&self) -> Vec<&Row> {
        let Sitting { record, student, .. } = self.sitting;
        record.students.iter().filter(|row| row.team_or_key() == student.team_or_key()).collect()
    }

    /// The cells that say whom a row is for, on which work, and by whom.
    fn signature(&self) -> Cells {
        let Sitting { marker, student, .. } = self.sitting;
        let partners = write_partners(self.team().into_iter().filter(|row| row.key != student.key));
        let mut all = identity(student);
        all.extend(cells([
            ("partners", &partners),
            ("work", &student.work_label()),
            ("marker", marker),
        ]));
        all
    }

    fn item(&self) -> Result<&str, Refusal> {
        let name = &self.action.item;
        if name.is_empty() || self.sitting.record.manual.iter().any(|item| item.name == *name) {
            return Ok(name);
        }
        Err(unknown_item(name))
    }
}

fn parse_points(text: &str, least: f64, most: f64) -> Result<Option<f64>, Refusal> {
    let problem = match decimal(text) {
        None if text.trim().is_empty() => return Ok(None),
        None => "is not a number".to_owned(),
        Some(points) if points < least => format!("is below {least}"),
        Some(points) if points > most => format!("is above {most}"),
        Some(points) => return Ok(decimal(&number(Some(points))).map(|points| points + 0.0)),
    };
    Err(Refusal::Invalid(format!("`{}` {problem}.", text.trim())))
}

fn unknown_item(name: &str) -> Refusal {
    Refusal::Stale(format!("The spec has no item `{name}` now."))
}
