//! The roster's column of extensions, and the deadline that each of its cells gives.

use std::path::Path;

use jiff::{SignedDuration, Span, Timestamp};

use super::dates::{self, DateError};
use super::{Directory, names};
use crate::common::input_error::InputError;
use crate::common::text::backticked;
use crate::common::text::sheet::{Row, decimal, heading};
use crate::spec::{Deadline, Spec, parse_date_time};

/// A column of extensions has one of the first in its heading, and none of the second.
const EXTENSION: [&str; 4] = ["exten", "due", "deadline", "extra"];
const REMARK: [&str; 4] = ["reason", "note", "comment", "credit"];
/// Words in a heading that do not say which assignment it is for.
const GENERAL: [&str; 12] =
    ["date", "day", "days", "hour", "hours", "time", "new", "in", "of", "for", "until", "to"];
/// A larger number is a date as a spreadsheet counts them, and a later date has the wrong year.
const MAX_DAYS: f64 = 366.0;
pub const NO_COLUMN: &str = "none";

const HOW_TO_WRITE: &str =
    "write a number of days, `36 hours`, or a date with the year first: `2027-01-16 23:59`";

/// How to tell which of a roster's columns has an assignment's extensions.
pub struct ExtensionColumn<'a> {
    /// The heading that the instructor chose, if any.
    pub named: Option<&'a str>,
    /// The flag or the key with which they choose one.
    pub setting: &'a str,
    /// What this assignment is called.
    pub own_names: Vec<&'a str>,
    /// What the course's other assignments are called, as far as that is known.
    pub other_names: Vec<&'a str>,
}

/// Which assignment a column's heading speaks of.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    This,
    Any,
    /// It has further words, as `Agreed extension` does.
    Unclear,
    /// It has a number that is not this assignment's, as `Lab 2 extension` does.
    Numbered,
}

/// For each row, the deadline that its extension gives.
pub fn read(
    directory: &Directory,
    path: &Path,
    choice: &ExtensionColumn,
    spec: &Spec,
) -> Result<Vec<Option<Timestamp>>, InputError> {
    let column = match choice.named {
        Some(name) => named_column(directory, path, name)?,
        None => find_column(directory, path, &spec.title, choice)?,
    };
    let due = |row: &Row| {
        let Some(column) = column.filter(|&column| is_filled(directory, row, column)) else {
            return Ok(None);
        };
        let place = format!("{}, line {}", path.display(), row.line);
        let Some(deadline) = &spec.deadline else {
            return Err(InputError::new(
                format_args!("{place} gives an extension, but the spec has no deadline"),
                format_args!("add `due` to the spec, or set {} to `{NO_COLUMN}`", choice.setting),
            ));
        };
        let cell = row.cell(column).trim();
        let is_hours = heading(directory.sheet.header.cell(column)).contains("hour");
        extended(deadline, cell, is_hours).map(Some).map_err(|(problem, help)| {
            InputError::new(format_args!("{place}: the extension `{cell}` {problem}"), help)
        })
    };
    directory.sheet.rows.iter().map(due).collect()
}

fn is_filled(directory: &Directory, row: &Row, column: usize) -> bool {
    !["", "na", "no", "none"].contains(&&*heading(row.cell(column)))
        && directory.person(row).is_some()
}

fn named_column(
    directory: &Directory,
    path: &Path,
    name: &str,
) -> Result<Option<usize>, InputError> {
    let problem = match directory.sheet.columns(name)[..] {
        [column] => return Ok(Some(column)),
        [] if name == NO_COLUMN => return Ok(None),
        [] => "no column",
        _ => "more than one column",
    };
    Err(InputError::new(
        format_args!("{} has {problem} `{name}`", path.display()),
        format_args!("its columns are {}", backticked(&directory.sheet.header.cells, "and")),
    ))
}

fn find_column(
    directory: &Directory,
    path: &Path,
    title: &str,
    choice: &ExtensionColumn,
) -> Result<Option<usize>, InputError> {
    let is_for =
        |cell, names: &[&str]| names.iter().any(|name| scope(cell, name) == Some(Scope::This));
    let scope_of = |cell| {
        if is_for(cell, &choice.own_names) {
            Some(Scope::This)
        } else if is_for(cell, &choice.other_names) {
            None
        } else {
            scope(cell, title)
        }
    };
    let sheet = &directory.sheet;
    let headings = sheet.header.cells.iter().enumerate();
    let all: Vec<_> = headings.filter_map(|(at, cell)| Some((at, scope_of(cell)?))).collect();
    let has_this = all.iter().any(|&(_, scope)| scope == Scope::This);
    let possible: Vec<_> = all
        .iter()
        .copied()
        .filter(|&(column, scope)| {
            let is_used = sheet.rows.iter().any(|row| is_filled(directory, row, column));
            is_used && (!has_this || matches!(scope, Scope::This | Scope::Any))
        })
        .collect();
    match possible[..] {
        [] => return Ok(None),
        [(column, Scope::This)] => return Ok(Some(column)),
        [(column, Scope::Any)] if !has_this => return Ok(Some(column)),
        [(column, Scope::Unclear)] if all.len() == 1 && choice.other_names.is_empty() => {
            return Ok(Some(column));
        }
        _ => {}
    }
    let choices = all.iter().map(|&(column, _)| sheet.header.cell(column)).chain([NO_COLUMN]);
    Err(InputError::new(
        format_args!("which column of {} has the extensions for `{title}`?", path.display()),
        format_args!("name it with {}: {}", choice.setting, backticked(choices, "or")),
    ))
}

/// `None` if the heading is not that of a column of extensions.
fn scope(cell: &str, title: &str) -> Option<Scope> {
    let has_any = |text: &str, pieces: [&str; 4]| pieces.iter().any(|piece| text.contains(piece));
    if !has_any(&heading(cell), EXTENSION) || has_any(&heading(cell), REMARK) {
        return None;
    }
    let mut words = names::words(cell);
    words.retain(|word| !has_any(word, EXTENSION) && !GENERAL.contains(&word.as_str()));
    let (subject, title) = (words.concat(), names::words(title));
    let is_numbered = subject.contains(|c: char| c.is_ascii_digit());
    // `Lab 1` stands for `Lab 1: Lists`, and neither `Lab` nor `Lab 10` does.
    let is_start_of_title = (1..title.len()).any(|length| title[..length].concat() == subject);
    Some(if subject.is_empty() {
        Scope::Any
    } else if subject == title.concat() || (is_numbered && is_start_of_title) {
        Scope::This
    } else if is_numbered {
        Scope::Numbered
    } else {
        Scope::Unclear
    })
}

/// The new deadline, or what is wrong with the cell and how to mend it.
fn extended(
    deadline: &Deadline,
    cell: &str,
    is_hours: bool,
) -> Result<Timestamp, (String, &'static str)> {
    let later = parse(deadline, cell, is_hours).map_err(|error| match error {
        DateError::Ambiguous => ("could have its day or its month first".to_owned(), HOW_TO_WRITE),
        DateError::Unreadable => ("cannot be read".to_owned(), HOW_TO_WRITE),
    })?;
    let minute = |time: Timestamp| time.as_second().div_euclid(60);
    let minutes = minute(later) - minute(deadline.due.timestamp());
    let relation = match minutes {
        ..0 => "before",
        _ if minutes as f64 > (MAX_DAYS + 1.0) * 24.0 * 60.0 => "more than a year after",
        _ => return Ok(later),
    };
    let due = deadline.due.strftime("%Y-%m-%d %H:%M");
    let help = "is it mistyped, or for another assignment? Correct the cell, or empty it";
    Err((format!("ends {relation} the deadline, {due}"), help))
}

/// Whole days keep the time of day, even across a change of the clocks.
fn parse(deadline: &Deadline, cell: &str, is_hours: bool) -> Result<Timestamp, DateError> {
    let (due, zone) = (&deadline.due, deadline.due.time_zone());
    let later = if let Some(number) = decimal(cell) {
        let days = if is_hours { number / 24.0 } else { number };
        if days.abs() > MAX_DAYS {
            return Err(DateError::Unreadable);
        }
        let rest = SignedDuration::from_secs((days.fract() * 24.0 * 3600.0).round() as i64);
        due.checked_add(Span::new().days(days as i64)).and_then(|whole| whole.checked_add(rest))
    } else if let Ok(span) = cell.parse::<Span>() {
        due.checked_add(span)
    } else if let Ok(moment) = parse_date_time(cell, Some(zone)) {
        Ok(moment)
    } else {
        zone.to_ambiguous_zoned_datetime(dates::parse(cell)?).later()
    };
    later.map(|later| later.timestamp()).map_err(|_| DateError::Unreadable)
}
