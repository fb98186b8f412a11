//! Tells whose each row of `marks.csv` is, after a spreadsheet has sorted it and changed its names
//! and ids.

mod renames;

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use super::cells::{Columns, refuse_any};
use crate::common::input_error::InputError;
use crate::common::iter::only;
use crate::common::text::sheet::Sheet;
use crate::course::class::Person;
use crate::course::class::names::{id_key, letters, resembles};
use crate::course::grade::record::Row;
use crate::course::grade::spreadsheet::as_text;

/// A spreadsheet rounds a number that has more digits than this.
const DIGITS_KEPT: usize = 15;

/// Ways to compare two names, from the strictest to the loosest.
const SPELLINGS: [fn(&str) -> String; 4] = [exact, id_key, letters, without_non_ascii];

pub struct Students<'s> {
    all: &'s [Row],
    /// For each of the [`SPELLINGS`], the positions of the students who have each name.
    by_name: [HashMap<String, BTreeSet<usize>>; SPELLINGS.len()],
    /// This has emails too, since a student with no id may have their email in its place.
    by_id: HashMap<String, Vec<usize>>,
    /// For each of the [`SPELLINGS`], the id and the position that go with each alias's name.
    by_alias: [HashMap<String, Vec<(String, usize)>>; SPELLINGS.len()],
}

/// The student in each row, if it is clear who that is. A row that names two students is an error,
/// and so are two rows with marks for one student.
pub fn find<'s>(
    sheet: &Sheet,
    columns: &Columns,
    students: &'s [Row],
) -> Result<Vec<Option<&'s Row>>, InputError> {
    let students = Students::new(students);
    let mut owners = Vec::new();
    let mut mistakes = Vec::new();
    let mut first_rows = HashMap::new();
    for row in &sheet.rows {
        if let Err(mistake) = columns.check_length(sheet, row) {
            mistakes.push(mistake);
        }
        let found = students.owner(columns.student(row), columns.id(row));
        owners.push(found.unwrap_or(None));
        match found {
            _ if columns.is_blank(row) => {}
            Err(other) => mistakes.push(InputError::new(
                format_args!("{} has the id of {}", columns.place(row), other.student),
                "if one column was sorted without the others, undo that; otherwise correct the row",
            )),
            Ok(Some(owner)) => {
                let first = *first_rows.entry(&owner.key).or_insert(row.number);
                if first != row.number {
                    mistakes.push(InputError::new(
                        format_args!("{} is the same student as row {first}", columns.place(row)),
                        "keep their marks in one row",
                    ));
                }
            }
            Ok(None) => {}
        }
    }
    refuse_any(mistakes).map(|()| owners)
}

/// Sorting a sheet can move its header down among the students. Those above it are not a title.
pub fn recover_rows_above_header(sheet: &mut Sheet, columns: &Columns, students: &[Row]) {
    if sheet.preamble.is_empty() {
        return;
    }
    let students = Students::new(students);
    let above = sheet.preamble.extract_if(.., |row| {
        !columns.is_blank(row) && row.cells.len() >= sheet.header.cells.len()
            || !matches!(students.owner(columns.student(row), columns.id(row)), Ok(None))
    });
    sheet.rows.splice(..0, above);
}

impl<'s> Students<'s> {
    pub fn new(all: &'s [Row]) -> Students<'s> {
        let mut students = Students {
            all,
            by_name: Default::default(),
            by_id: HashMap::new(),
            by_alias: Default::default(),
        };
        for (position, row) in all.iter().enumerate() {
            for (spell, index) in SPELLINGS.iter().zip(&mut students.by_name) {
                for name in [spell(&row.student), spell(&as_text(&row.student))] {
                    index.entry(name).or_default().insert(position);
                }
            }
            let Person { name, id, email } = &row.person;
            let email = if email.is_empty() && is_email(name) { name } else { email };
            for id in BTreeSet::from([id_key(id), id_key(email)]) {
                students.by_id.entry(id).or_default().push(position);
            }
            for alias in &row.aliases {
                for (spell, index) in SPELLINGS.iter().zip(&mut students.by_alias) {
                    for name in [spell(&alias.student), spell(&as_text(&alias.student))] {
                        index.entry(name).or_default().push((id_key(&alias.id), position));
                    }
                }
            }
        }
        students.by_id.remove("");
        for index in &mut students.by_name {
            index.remove("");
        }
        for index in &mut students.by_alias {
            index.remove("");
        }
        students
    }

    /// The student who has this name and id, or else had them. The error is the student who has
    /// this id, when the name is another's.
    pub fn owner(&self, name: &str, id: &str) -> Result<Option<&'s Row>, &'s Row> {
        let id = if is_rounded(id) { String::new() } else { id_key(id) };
        let current = self.current_owner(name, &id);
        if matches!(current, Ok(Some(_))) {
            return current;
        }
        match self.alias_owner(name, &id) {
            Some(owner) => Ok(Some(owner)),
            None => current,
        }
    }

    /// The one student who has this email. A roster may give one stand-in address to several.
    fn with_email(&self, email: &str) -> Option<&'s Row> {
        let rows = self.by_id.get(&id_key(email))?.iter().map(|&position| &self.all[position]);
        only(rows.filter(|row| is_email(email) && row.person.email.eq_ignore_ascii_case(email)))
    }

    fn alias_owner(&self, name: &str, id: &str) -> Option<&'s Row> {
        let mut lookups = SPELLINGS.iter().zip(&self.by_alias);
        let aliases = lookups.find_map(|(spell, index)| index.get(&spell(name)))?;
        // With no id, a name that namesakes now share could be either's.
        let is_name_enough =
            id.is_empty() && self.all.iter().all(|row| exact(&row.person.name) != exact(name));
        let fitting = aliases.iter().filter(|(alias_id, _)| is_name_enough || alias_id == id);
        let positions: BTreeSet<usize> = fitting.map(|(_, position)| *position).collect();
        only(positions.into_iter()).map(|position| &self.all[position])
    }

    fn current_owner(&self, name: &str, id: &str) -> Result<Option<&'s Row>, &'s Row> {
        let with_id = self.by_id.get(id).map_or(&[][..], Vec::as_slice);
        let mut lookups = SPELLINGS.iter().zip(&self.by_name);
        let named = lookups.find_map(|(spell, index)| index.get(&spell(name)));
        let named: Vec<_> = named.into_iter().flatten().copied().collect();
        let both: Vec<_> = named.iter().filter(|position| with_id.contains(position)).collect();
        Ok(match (&named[..], with_id) {
            _ if both.len() == 1 => Some(&self.all[*both[0]]),
            ([_], &[other, ..]) => return Err(&self.all[other]),
            // With another id, this is a namesake who has left the class.
            (&[only], []) if !has_another_id(&self.all[only].person, id) => Some(&self.all[only]),
            // A group's id can equal a student's, so the name must not be a wholly different one.
            ([], &[only]) if is_email(id) || could_be(name, &self.all[only]) => {
                Some(&self.all[only])
            }
            _ => None,
        })
    }
}

/// Whether a row's `id`, which no student has, shows that the row is not this person's.
fn has_another_id(person: &Person, id: &str) -> bool {
    if is_email(id) {
        !person.email.is_empty() || is_email(&person.id)
    } else {
        !id.is_empty() && !person.id.is_empty()
    }
}

fn is_email(id: &str) -> bool {
    id.contains('@')
}

/// Whether `name` could be what is left of a student's name after an edit or a wrong encoding.
fn could_be(name: &str, student: &Row) -> bool {
    let ascii = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_lowercase();
    ascii(name).is_empty()
        || id_key(name) == id_key(&student.person.id)
        || ascii(name) == ascii(&student.person.name)
        || resembles(name, &student.person.name)
}

/// A spreadsheet saves a long id as `1.23457E+11`, or with its last digits zeroed.
fn is_rounded(id: &str) -> bool {
    let is_long = id.len() > DIGITS_KEPT && id.ends_with('0') && id.parse::<u128>().is_ok();
    is_long || (id.contains(['+']) && id.replace(',', ".").parse::<f64>().is_ok())
}

fn exact(name: &str) -> String {
    name.trim().nfc().collect()
}

/// Saved in a narrow encoding, a name keeps only its ASCII letters for certain.
fn without_non_ascii(name: &str) -> String {
    let kept = name.replace(|c: char| !c.is_ascii(), "?").to_lowercase();
    if kept.contains(|c: char| c.is_ascii_alphabetic()) { kept } else { String::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The name of the row's owner, `nobody`, or `error`.
    fn owner(name: &str, id: &str) -> String {
        let class = [
            ("Al Kim (007)", "Al Kim", "007"),
            ("Al Kim (8)", "Al Kim", "8"),
            ("Łucja Wąs", "Łucja Wąs", ""),
            ("李 明", "李 明", "123456789012"),
            ("=Bo", "=Bo", "9"),
            ("0042", "0042", ""),
        ]
        .map(|(student, name, id)| Row {
            student: student.to_owned(),
            person: Person { name: name.to_owned(), id: id.to_owned(), email: String::new() },
            ..Row::default()
        });
        match Students::new(&class).owner(name, id) {
            Ok(found) => found.map_or("nobody", |row| &row.student).to_owned(),
            Err(_) => "error".to_owned(),
        }
    }

    #[test]
    fn a_row_is_known_after_a_spreadsheet_has_changed_it() {
        assert_eq!(owner("Al Kim (007)", "7"), "Al Kim (007)");
        assert_eq!(owner("Al Kim", "8"), "Al Kim (8)");
        assert_eq!(owner("?ucja W?s", ""), "Łucja Wąs");
        assert_eq!(owner("? ?", "123456789012"), "李 明");
        assert_eq!(owner("李 明", "1.23457E+11"), "李 明");
        assert_eq!(owner("'=Bo", ""), "=Bo");
        assert_eq!(owner("42", ""), "0042");
    }

    #[test]
    fn a_doubtful_row_is_nobodys() {
        assert_eq!(owner("Al Kim", ""), "nobody");
        assert_eq!(owner("? ?", ""), "nobody");
        assert_eq!(owner("Team Heron", "8"), "nobody");
        assert_eq!(owner("=Bo", "10"), "nobody");
        assert_eq!(owner("=Bo", "8"), "error");
    }
}
