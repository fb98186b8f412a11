//! The instructor's list of who is in the class, with their extensions.

use std::path::Path;

use jiff::{SignedDuration, Span, Timestamp};

use super::{Class, Directory, Stray, Student};
use crate::common::input_error::InputError;
use crate::common::text::sheet::heading;
use crate::spec::{Deadline, moment};

/// A column of extensions has one of the first in its heading, and none of the second.
const EXTENSION: [&str; 4] = ["exten", "due", "deadline", "extra"];
const REMARK: [&str; 4] = ["reason", "note", "comment", "credit"];

pub struct Roster {
    pub directory: Directory,
    /// For each row, the deadline that its extension gives.
    due: Vec<Option<Timestamp>>,
}

impl Roster {
    pub fn load(path: &Path, deadline: Option<&Deadline>) -> Result<Roster, InputError> {
        let directory = Directory::load(path, &["extension", "due"])?;
        let header = directory.sheet.header.cells.iter().map(|cell| heading(cell)).enumerate();
        let has_any =
            |heading: &str, pieces: [&str; 4]| pieces.iter().any(|piece| heading.contains(piece));
        let columns = Vec::from_iter(
            header.filter(|(_, heading)| has_any(heading, EXTENSION) && !has_any(heading, REMARK)),
        );
        let due = directory.sheet.rows.iter().map(|row| {
            let mut cells = columns
                .iter()
                .map(|(column, heading)| (row.cell(*column).trim(), heading.contains("hour")));
            let Some((cell, is_hours)) = cells.find(|(cell, _)| !["", "-"].contains(cell)) else {
                return Ok(None);
            };
            let place = format!("{}, line {}", path.display(), row.line);
            let Some(deadline) = deadline else {
                return Err(InputError::new(
                    format_args!("{place} gives an extension, but the spec has no deadline"),
                    "add `due` to the spec",
                ));
            };
            extended(deadline, cell, is_hours).map(Some).ok_or_else(|| {
                let help = "write a number of days, `36 hours`, or a date with the year first: \
                            `2027-01-16 23:59`";
                InputError::new(format_args!("{place}: cannot read the extension `{cell}`"), help)
            })
        });
        Ok(Roster { due: due.collect::<Result<_, _>>()?, directory })
    }

    /// Gives out the extensions, and adds to the class those who handed in nothing.
    pub fn apply(&self, class: &mut Class) {
        let matches = self.directory.find(
            &Vec::from_iter(class.students.iter().map(|student| &student.person)),
            class.source,
        );
        let rows = &self.directory.sheet.rows;
        let mut listed = Vec::from_iter(rows.iter().map(|row| self.directory.person(row)));
        for (student, row) in class.students.iter_mut().zip(matches.row_of) {
            let Some((row, listed)) = row.and_then(|row| Some((row, listed[row].take()?))) else {
                student.notes.push("not matched to a row of the roster".to_owned());
                continue;
            };
            student.due = self.due[row];
            for (known, more) in
                [(&mut student.person.id, listed.id), (&mut student.person.email, listed.email)]
            {
                if known.is_empty() {
                    *known = more;
                }
            }
        }
        for (row, person) in
            listed.into_iter().enumerate().filter_map(|(row, person)| Some((row, person?)))
        {
            if matches.doubtful.contains(&row) {
                let reason = format!(
                    "line {} of the roster cannot be told from a namesake; use the course site's \
                     own export as the roster",
                    rows[row].line
                );
                class.strays.push(Stray { name: person.name, reason });
            } else {
                class.students.push(Student { person, ..Student::default() });
            }
        }
    }
}

/// Whole days keep the time of day, even across a change of the clocks.
fn extended(deadline: &Deadline, cell: &str, is_hours: bool) -> Option<Timestamp> {
    let due = &deadline.due;
    let later = match cell
        .replace(',', ".")
        .parse::<f64>()
        .map(|number| if is_hours { number / 24.0 } else { number })
    {
        // A larger number is a date, as a spreadsheet counts them.
        Ok(days) if !(0.0..=366.0).contains(&days) => return None,
        Ok(days) => {
            let whole = due.checked_add(Span::new().days(days as i64)).ok()?;
            whole.checked_add(SignedDuration::from_secs_f64(days.fract() * 24.0 * 3600.0)).ok()?
        }
        Err(_) => match cell.parse::<Span>() {
            Ok(span) if !span.is_negative() => due.checked_add(span).ok()?,
            _ => moment(&cell.replace('/', "-"), Some(due.time_zone())).ok()?,
        },
    };
    Some(later.timestamp())
}
