//! Tells which row of an instructor's sheet is which student, and never guesses between two.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Source;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::common::text::sheet::{Row, Sheet};

const MAX_SHEET_MB: u64 = 64;

const NAME: [&str; 4] = ["student", "name", "fullname", "studentname"];
const FIRST: [&str; 3] = ["firstname", "givenname", "first"];
const LAST: [&str; 4] = ["lastname", "surname", "familyname", "last"];
const EMAIL: [&str; 2] = ["email", "emailaddress"];
const ID: [&str; 10] = [
    "id",
    "sid",
    "studentid",
    "studentnumber",
    "idnumber",
    "userid",
    "sisuserid",
    "sisloginid",
    "username",
    "login",
];
/// Moodle's, which holds a number that means nothing outside one assignment.
const PARTICIPANT: &str = "identifier";

/// Any of these may be empty but the name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Person {
    pub name: String,
    pub id: String,
    pub email: String,
}

/// A roster or a gradebook: a sheet with a person in each row.
pub struct Directory {
    pub sheet: Sheet,
    pub warning: Option<String>,
    /// Moodle translates its headings, so its column is known by what it holds.
    is_worksheet: bool,
}

/// Who is who. The positions are those of the students given, and of the sheet's rows.
pub struct Matches {
    pub row_of: Vec<Option<usize>>,
    /// Rows that could be some student's, but could also not be.
    pub doubtful: BTreeSet<usize>,
}

impl Directory {
    /// `other` are the further headings that the caller knows.
    pub fn load(path: &Path, other: &[&str]) -> Result<Directory, InputError> {
        let shown = path.display();
        let help =
            "save it as CSV, with a heading such as `name`, `id` or `email` over each column";
        let bytes = text::read_bounded(path, MAX_SHEET_MB)
            .map_err(|error| InputError::new(format_args!("cannot read {shown}: {error}"), help))?;
        if bytes.starts_with(b"PK\x03\x04") {
            return Err(InputError::new(
                format_args!("{shown} is a workbook, not a CSV file"),
                help,
            ));
        }
        let decoded = text::decode(&bytes);
        let known = [&NAME[..], &FIRST, &LAST, &EMAIL, &ID, &[PARTICIPANT]].concat();
        let sheet = Sheet::parse(&decoded.text, |heading| {
            known.contains(&heading) || other.contains(&heading)
        });
        let is_worksheet = !sheet.rows.is_empty()
            && sheet.rows.iter().all(|row| participant(row).is_some())
            && (sheet.columns(PARTICIPANT) == [0] || maximum_column(&sheet).is_some());
        if !is_worksheet && known.iter().all(|heading| sheet.columns(heading).is_empty()) {
            return Err(InputError::new(
                format_args!("{shown} has no column that says who each row is"),
                help,
            ));
        }
        Ok(Directory { sheet, warning: decoded.warning(path), is_worksheet })
    }

    pub fn is_worksheet(&self) -> bool {
        self.is_worksheet
    }

    /// In any language, a worksheet's grades stand just before its maximum.
    pub fn worksheet_grades(&self) -> Option<usize> {
        self.sheet
            .columns("grade")
            .first()
            .copied()
            .or_else(|| Some(maximum_column(&self.sheet)? - 1))
    }

    /// `None` for a row that is no person, such as Canvas's `Points Possible`.
    pub fn person(&self, row: &Row) -> Option<Person> {
        let first =
            |headings: &[&str]| self.cells(row, headings).next().unwrap_or_default().to_owned();
        let id = self.participant(row).map_or_else(|| first(&ID), str::to_owned);
        let email = first(&EMAIL);
        let in_worksheet =
            if self.is_worksheet { row.cell(1).trim().to_owned() } else { String::new() };
        let parts = format!("{} {}", first(&FIRST), first(&LAST)).trim().to_owned();
        let whole = Some(first(&NAME)).filter(|_| first(&LAST).is_empty()).unwrap_or_default();
        let split = if first(&FIRST).is_empty() {
            format!("{} {parts}", first(&NAME)).trim().to_owned()
        } else {
            parts
        };
        let name = [whole, split, in_worksheet, email.clone(), id.clone()]
            .into_iter()
            .find(|name| !name.is_empty())?;
        // Canvas translates that label, and gives every student an id.
        let is_canvas =
            ["id", "sisuserid"].iter().all(|heading| !self.sheet.columns(heading).is_empty());
        let is_label =
            text::sheet::heading(&name) == "pointspossible" || (is_canvas && id.is_empty());
        (!is_label).then_some(Person { name, id, email })
    }

    /// Matches by email, then by id, then by name. Each step only pairs off what is unique on both
    /// sides.
    pub fn find(&self, students: &[&Person], source: Source) -> Matches {
        let people = Vec::from_iter(self.sheet.rows.iter().map(|row| self.person(row)));
        let mut matches = Matches { row_of: vec![None; students.len()], doubtful: BTreeSet::new() };
        let mut is_taken = Vec::from_iter(people.iter().map(Option::is_none));
        let names = Vec::from_iter(people.iter().map(|person| {
            person.as_ref().map(|person| name_keys(&person.name)).unwrap_or_default()
        }));
        let all_names = BTreeSet::from_iter(names.iter().flatten());
        // A roster's ids may not be the site's, and then one can match by chance.
        let is_someone_else = |student: &Person, row: usize| {
            let own = name_keys(&student.name);
            own.iter().any(|key| all_names.contains(key))
                && !own.iter().any(|key| names[row].contains(key))
        };
        for clue in [Clue::Email, Clue::Id, Clue::Name] {
            let mut rows_by_key: HashMap<String, BTreeSet<usize>> = HashMap::new();
            for (position, row) in
                self.sheet.rows.iter().enumerate().filter(|(position, _)| !is_taken[*position])
            {
                for key in self.keys(row, clue, source).into_iter().filter(|key| !key.is_empty()) {
                    rows_by_key.entry(key).or_default().insert(position);
                }
            }
            let candidates =
                Vec::from_iter(students.iter().zip(&matches.row_of).map(|(student, found)| {
                    let keys = clue.of(student, source).into_iter().filter(|_| found.is_none());
                    let rows = keys.filter_map(|key| rows_by_key.get(&key)).flatten().copied();
                    BTreeSet::from_iter(rows.filter(|&row| match clue {
                        Clue::Email => true,
                        Clue::Id => !is_someone_else(student, row),
                        Clue::Name => {
                            !people[row].as_ref().is_some_and(|other| contradict(student, other))
                        }
                    }))
                }));
            let mut claims = vec![0; people.len()];
            candidates.iter().flatten().for_each(|&row| claims[row] += 1);
            for (rows, found) in candidates.into_iter().zip(&mut matches.row_of) {
                match rows.first() {
                    Some(&row) if rows.len() == 1 && claims[row] == 1 => {
                        (*found, is_taken[row]) = (Some(row), true);
                    }
                    _ => matches.doubtful.extend(rows),
                }
            }
        }
        matches.doubtful.retain(|&row| !is_taken[row]);
        matches
    }

    fn cells<'r>(&self, row: &'r Row, headings: &[&str]) -> impl Iterator<Item = &'r str> {
        let columns = headings.iter().flat_map(|heading| self.sheet.columns(heading));
        columns.map(|column| row.cell(column).trim()).filter(|cell| !cell.is_empty())
    }

    fn participant<'r>(&self, row: &'r Row) -> Option<&'r str> {
        participant(row).filter(|_| self.is_worksheet)
    }

    fn keys(&self, row: &Row, clue: Clue, source: Source) -> Vec<String> {
        let Some(person) = self.person(row) else { return Vec::new() };
        let ids = |headings| Vec::from_iter(self.cells(row, headings).map(id_key));
        match (clue, source) {
            (Clue::Email, _) => {
                self.cells(row, &EMAIL).chain(self.cells(row, &ID)).map(str::to_lowercase).collect()
            }
            (Clue::Id, Source::Moodle) => Vec::from_iter(self.participant(row).map(id_key)),
            (Clue::Id, Source::Canvas) => ids(&["id", "userid"]),
            (Clue::Id, Source::Gradescope) => ids(&ID),
            (Clue::Id, Source::Folder) => {
                [ids(&ID), Vec::from_iter(person.email.split('@').next().map(id_key))].concat()
            }
            (Clue::Name, _) => name_keys(&person.name),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Clue {
    Email,
    Id,
    Name,
}

impl Clue {
    /// A plain folder's name may be any of the three.
    fn of(self, student: &Person, source: Source) -> Vec<String> {
        let or_name = |text| if source == Source::Folder { &student.name } else { text };
        match self {
            Clue::Email => Vec::from_iter(
                Some(or_name(&student.email).to_lowercase()).filter(|text| text.contains('@')),
            ),
            Clue::Id => vec![id_key(or_name(&student.id))],
            // Moodle puts a group's name first, with a hyphen.
            Clue::Name if source == Source::Moodle => {
                let own = student.name.split_once('-').map_or("", |(_, own)| own);
                [name_keys(&student.name), name_keys(own)].concat()
            }
            Clue::Name => name_keys(&student.name),
        }
    }
}

/// Namesakes are told apart where both sides have an email and an id.
fn contradict(a: &Person, b: &Person) -> bool {
    [&a.id, &a.email, &b.id, &b.email].iter().all(|text| !text.is_empty())
        && id_key(&a.id) != id_key(&b.id)
}

/// A worksheet's `Maximum grade`: one number with decimals, all the way down.
fn maximum_column(sheet: &Sheet) -> Option<usize> {
    let first = sheet.rows.first()?;
    (3..first.cells.len()).rfind(|&column| {
        let cell = first.cell(column);
        let has_decimals =
            cell.contains(['.', ',']) && cell.replace(',', ".").parse::<f64>().is_ok();
        has_decimals && sheet.rows.iter().all(|row| row.cell(column) == cell)
    })
}

/// The number that ends a cell such as `Participant 1234`.
fn participant(row: &Row) -> Option<&str> {
    let cell = row.cell(0).trim();
    let word = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(&cell[word.len()..]).filter(|number| !number.is_empty() && !word.is_empty())
}

/// Spreadsheets drop leading zeros.
fn id_key(id: &str) -> String {
    id.trim().trim_start_matches(['\'', '0']).to_lowercase()
}

/// A name's letters, starting from each of its words in turn: `Kim, Ana` meets `Ana Kim` and
/// `kimana`.
fn name_keys(name: &str) -> Vec<String> {
    let plain =
        String::from_iter(name.nfkd().filter(|&c| !(is_combining_mark(c) && c < '\u{370}')))
            .to_lowercase();
    let words = Vec::from_iter(
        plain
            .split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c))
            .filter(|word| !word.is_empty())
            .take(12),
    );
    (0..words.len()).map(|first| words[first..].concat() + &words[..first].concat()).collect()
}
