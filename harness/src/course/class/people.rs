//! A roster or a gradebook: which of its rows are people, and what it says of each.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::worksheet::{self, Grading};
use super::{Source, names};
use crate::common::input_error::InputError;
use crate::common::text::sheet::{Row, Sheet, heading};

const NAME: [&str; 4] = ["student", "name", "fullname", "studentname"];
const FIRST: [&str; 3] = ["firstname", "givenname", "first"];
const LAST: [&str; 4] = ["lastname", "surname", "familyname", "last"];
const EMAIL: [&str; 2] = ["email", "emailaddress"];
const ID: [&str; 15] = [
    "id",
    "canvasuserid",
    "sid",
    "studentid",
    "studentnumber",
    "idnumber",
    "userid",
    "sisuserid",
    "sisloginid",
    "orgdefinedid",
    "username",
    "login",
    "loginid",
    "github",
    "githubusername",
];
const GROUP: [&str; 4] = ["group", "groupname", "team", "teamname"];
/// What a roster may have in that column for someone who works alone.
const NO_GROUP: [&str; 8] =
    ["none", "n/a", "na", "solo", "individual", "no group", "default group", "unassigned"];
/// In Moodle's worksheet, a number that means nothing outside one assignment. In GitHub Classroom's
/// roster, the instructor's own name, id or email for the student.
const IDENTIFIER: &str = "identifier";

/// A row that begins with one of these words sums up the others.
const TOTALS: [&str; 7] = ["total", "totals", "subtotal", "average", "gesamt", "summe", "totale"];
/// These do too, but only as a whole cell in a row with no id, since some are also names.
const SUMMARIES: [&str; 7] =
    ["sum", "mean", "median", "count", "grandtotal", "classaverage", "pointspossible"];

/// Any of these may be empty but the name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Person {
    pub name: String,
    pub id: String,
    pub email: String,
}

/// A sheet with a person in each row.
pub struct Directory {
    pub sheet: Sheet,
    /// What to tell the instructor, if the file's encoding had to be guessed.
    pub warning: Option<String>,
    /// Present if the sheet is a Moodle grading worksheet.
    pub worksheet: Option<Grading>,
}

impl Person {
    /// Whether an id or an email stands in for the name.
    pub fn is_nameless(&self) -> bool {
        self.name == self.id || self.name == self.email
    }

    /// What tells them from a namesake. It may be empty.
    pub fn id_or_email(&self) -> &str {
        if self.id.is_empty() { &self.email } else { &self.id }
    }
}

impl Directory {
    /// `other` are the further headings that the caller knows.
    pub fn load(path: &Path, other: &[&str]) -> Result<Directory, InputError> {
        let known = [&NAME[..], &FIRST, &LAST, &EMAIL, &ID, &[IDENTIFIER]].concat();
        let (sheet, warning) =
            Sheet::load(path, |heading| known.contains(&heading) || other.contains(&heading))?;
        let worksheet = if is_from_classroom(&sheet) { None } else { worksheet::recognise(&sheet) };
        if worksheet.is_none() && known.iter().all(|heading| sheet.columns(heading).is_empty()) {
            return Err(InputError::new(
                format_args!("{} has no column that says who each row is", path.display()),
                "save it as CSV, with a heading such as `name`, `id` or `email` over each column",
            ));
        }
        Ok(Directory { sheet, warning, worksheet })
    }

    pub fn load_roster(path: &Path) -> Result<Directory, InputError> {
        Directory::load(path, &["extension", "due"])
    }

    /// `None` for a row that is no person, such as `Total` or Canvas's `Points Possible`.
    pub fn person(&self, row: &Row) -> Option<Person> {
        let person = self.read(row)?;
        (!self.is_label(row, &person)).then_some(person)
    }

    /// The lines that are not read as people though they could be meant as one, each with why.
    pub(super) fn passed_over(&self) -> Vec<(u64, &'static str)> {
        let mut lines = Vec::new();
        for row in &self.sheet.preamble {
            let is_full = row.cells.len() >= self.sheet.header.cells.len();
            if is_full && self.person(row).is_some_and(|person| is_identified(&person)) {
                lines.push((row.line, "it stands above the headings"));
            }
        }
        for row in self.sheet.rows.iter().filter(|row| row.cells != self.sheet.header.cells) {
            match self.read(row) {
                None if self.is_from_canvas() => {}
                None => lines.push((row.line, "it has no name, id or email")),
                Some(person) if self.is_label(row, &person) && is_identified(&person) => {
                    lines.push((row.line, "it reads as a total; if it is a student, add an email"));
                }
                Some(_) => {}
            }
        }
        lines
    }

    fn read(&self, row: &Row) -> Option<Person> {
        let first = |headings: &[&str]| self.cells(row, headings).next().unwrap_or_default();
        let id = self.participant(row).unwrap_or_else(|| first(&ID));
        let identifier = first(&[IDENTIFIER]);
        let email = match first(&EMAIL) {
            "" if identifier.contains('@') => identifier,
            // Canvas's gradebook has no column of emails, but a login is often one.
            "" if first(&["sisloginid"]).contains('@') => first(&["sisloginid"]),
            email => email,
        };
        let written = match (first(&NAME), first(&FIRST), first(&LAST)) {
            // Its `name` is whatever the student put on their GitHub profile.
            _ if is_from_classroom(&self.sheet) && !identifier.is_empty() => identifier.to_owned(),
            (whole, _, "") if !whole.is_empty() => whole.to_owned(),
            (given, "", family) | (_, given, family) => format!("{given} {family}"),
        };
        let in_worksheet = if self.worksheet.is_some() { row.cell(1) } else { "" };
        let names = [written.trim(), in_worksheet.trim(), email, id, identifier];
        let name = names.into_iter().find(|name| name.contains(char::is_alphanumeric))?;
        Some(Person { name: name.to_owned(), id: id.to_owned(), email: email.to_owned() })
    }

    fn is_label(&self, row: &Row, person: &Person) -> bool {
        if person.email.contains('@') {
            return false;
        }
        let opening = row.cells.iter().find(|cell| !cell.trim().is_empty());
        let first_word = opening.and_then(|cell| names::words(cell).into_iter().next());
        let is_total = first_word.is_some_and(|word| TOTALS.contains(&word.as_str()));
        // Canvas translates `Points Possible`, and gives every student an id.
        let is_summary = self.is_from_canvas() || SUMMARIES.contains(&&*heading(&person.name));
        is_total || (is_summary && person.id.is_empty()) || row.cells == self.sheet.header.cells
    }

    /// Whether the sheet's ids are certainly those that `source` puts in its download.
    pub(super) fn is_export_of(&self, source: Source) -> bool {
        match source {
            Source::Canvas => self.is_from_canvas() || self.has("canvasuserid"),
            Source::Moodle => self.worksheet.is_some(),
            Source::Folder
            | Source::Gradescope
            | Source::Blackboard
            | Source::Brightspace
            | Source::Marksheet => false,
        }
    }

    fn is_from_canvas(&self) -> bool {
        self.has("id") && (self.has("sisuserid") || self.has("sisloginid"))
    }

    fn has(&self, heading: &str) -> bool {
        !self.sheet.columns(heading).is_empty()
    }

    /// The row's email addresses in lower case. A login is often one.
    pub(super) fn emails(&self, row: &Row) -> Vec<String> {
        self.logins(row).into_iter().filter(|login| login.contains('@')).collect()
    }

    /// Every email address and id in the row, in lower case.
    pub fn logins(&self, row: &Row) -> Vec<String> {
        let identifier = self.cells(row, &[IDENTIFIER]).filter(|cell| cell.contains('@'));
        let cells = self.cells(row, &EMAIL).chain(self.cells(row, &ID)).chain(identifier);
        cells.map(str::to_lowercase).collect()
    }

    /// The row's ids that could be the one in a download from `source`, as [`names::id_key`] gives
    /// them.
    pub(super) fn ids(&self, row: &Row, source: Source) -> Vec<String> {
        let mailboxes = self.cells(row, &EMAIL).filter_map(|email| email.split('@').next());
        let ids: Vec<&str> = match source {
            Source::Moodle => self.participant(row).into_iter().collect(),
            Source::Canvas if self.has("canvasuserid") => {
                self.cells(row, &["canvasuserid"]).collect()
            }
            Source::Canvas => self.cells(row, &["id", "userid"]).collect(),
            Source::Brightspace => self.cells(row, &["userid"]).collect(),
            Source::Gradescope | Source::Marksheet => self.cells(row, &ID).collect(),
            Source::Folder | Source::Blackboard => self.cells(row, &ID).chain(mailboxes).collect(),
        };
        ids.into_iter().map(names::id_key).collect()
    }

    /// The group that a row names under a heading such as `group`, in lower case.
    pub fn group(&self, row: &Row) -> Option<String> {
        let is_named = |cell: &&str| cell.contains(char::is_alphanumeric);
        let name = self.cells(row, &GROUP).find(is_named)?.to_lowercase();
        (!NO_GROUP.contains(&name.as_str())).then_some(name)
    }

    /// The columns that could name each person's group. In a worksheet, that is any but the first
    /// two.
    pub(super) fn group_columns(&self) -> Vec<usize> {
        let headed: Vec<_> = GROUP.iter().flat_map(|heading| self.sheet.columns(heading)).collect();
        if headed.is_empty() && self.worksheet.is_some() {
            return (2..self.sheet.header.cells.len()).collect();
        }
        headed
    }

    fn cells<'r>(&self, row: &'r Row, headings: &[&str]) -> impl Iterator<Item = &'r str> {
        let columns = headings.iter().flat_map(|heading| self.sheet.columns(heading));
        let has_marked_ids = self.has("orgdefinedid") || self.has("endoflineindicator");
        let cells = columns.map(move |column| match row.cell(column).trim() {
            // Brightspace puts `#` before each id.
            cell if has_marked_ids => cell.trim_start_matches('#'),
            cell => cell,
        });
        cells.filter(|cell| !cell.is_empty())
    }

    fn participant<'r>(&self, row: &'r Row) -> Option<&'r str> {
        self.worksheet.and(worksheet::participant(row)).map(|(_, number)| number)
    }
}

fn is_from_classroom(sheet: &Sheet) -> bool {
    [IDENTIFIER, "githubusername"].iter().all(|heading| !sheet.columns(heading).is_empty())
}

/// Whether a row has a full name and an id or an email, as a title or a sum seldom does.
fn is_identified(person: &Person) -> bool {
    names::words(&person.name).len() > 1 && !(person.id.is_empty() && person.email.is_empty())
}
