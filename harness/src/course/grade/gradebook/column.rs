//! Finds this assignment's column in a gradebook, and the maximum that the site gives it.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::common::input_error::InputError;
use crate::common::text::sheet::{Row, Sheet, decimal, heading};
use crate::common::text::{backticked, shorten};
use crate::course::class::{Directory, Grading};

const CHOICES_SHOWN: usize = 40;

/// How each site heads an assignment's column.
static HEADINGS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    let canvas = r"^(?<name>.*) \(\d+\)$";
    let blackboard = r"^(?<name>.*?) ?\[Total Pts: (?<maximum>\d[\d.,]*)[^\]]*\] ?(?:\|\d+)?$";
    let brightspace = r"^(?<name>.*) Points Grade <Numeric MaxPoints: ?(?<maximum>\d[\d.,]*).*>$";
    [canvas, blackboard, brightspace].into_iter().flat_map(Regex::new).collect()
});

/// The column that is `named`, or else the one that the sheet and the spec's `title` point to.
pub fn find(
    directory: &Directory,
    path: &Path,
    named: Option<&str>,
    title: &str,
) -> Result<usize, InputError> {
    let sheet = &directory.sheet;
    let mut candidates = match (directory.worksheet, named) {
        (Some(Grading::Scale { words }), _) => return Err(refuse_scale(sheet, path, words)),
        (_, Some(name)) => headed(sheet, name),
        (Some(Grading::Points { grades }), None) => vec![grades],
        (Some(Grading::Unknown), None) => Vec::new(),
        (None, None) if headed(sheet, title).is_empty() => unused_assignment(directory),
        (None, None) => headed(sheet, title),
    };
    match candidates[..] {
        [column] => return Ok(column),
        [] => candidates.extend(0..sheet.header.cells.len()),
        _ => {}
    }
    let choices = candidates.iter().take(CHOICES_SHOWN).map(|&column| sheet.header.cell(column));
    Err(InputError::new(
        format_args!("cannot tell which column of {} is this assignment's", path.display()),
        format_args!("name it with --column: {}", backticked(choices, "or")),
    ))
}

/// Whether a student's cell holds no score. Blackboard writes `Needs Grading` there.
pub fn is_blank(cell: &str) -> bool {
    ["", "-"].contains(&cell.trim()) || heading(cell) == "needsgrading"
}

/// What the site marks the assignment out of, with the sheet's own decimal mark.
pub fn maximum(directory: &Directory, column: usize) -> Option<String> {
    let Some(stated) = part_of(directory.sheet.header.cell(column), "maximum") else {
        return maximum_in_rows(directory, column).map(str::to_owned);
    };
    // These headings are in English, where a comma before three digits marks the thousands.
    let has_thousands = stated.split([',', '.']).nth(1).is_some_and(|digits| digits.len() == 3);
    let number = if has_thousands { stated.replace(',', "") } else { stated.to_owned() };
    (decimal(&number)? > 0.0).then_some(number)
}

fn maximum_in_rows(directory: &Directory, column: usize) -> Option<&str> {
    let rows = &directory.sheet.rows;
    let is_maximum = |cell: &&str| decimal(cell).is_some_and(|number| number > 0.0);
    if directory.worksheet.is_some() {
        return Some(rows.first()?.cell(column + 1)).filter(is_maximum);
    }
    // Canvas's `Points Possible` stands above the students. A row below them is a sum or a mean.
    let labels = rows.iter().take_while(|row| directory.person(row).is_none());
    labels.map(|row| row.cell(column)).find(is_maximum)
}

fn refuse_scale(sheet: &Sheet, path: &Path, column: usize) -> InputError {
    let words = sheet.rows.iter().take(1).flat_map(|row| row.cell(column).lines());
    InputError::new(
        format_args!(
            "{} is graded on a scale, so Moodle takes only {}, and no score",
            path.display(),
            shorten(&backticked(words, "or"), 0, 200).text
        ),
        "set the assignment's grade type to points and download the worksheet again, or leave out \
         --gradebook",
    )
}

/// The `name` or the `maximum` in the heading of an assignment's column.
fn part_of<'c>(cell: &'c str, part: &str) -> Option<&'c str> {
    let parts = HEADINGS.iter().find_map(|pattern| pattern.captures(cell.trim()))?;
    Some(parts.name(part)?.as_str())
}

fn assignment_name(cell: &str) -> Option<&str> {
    part_of(cell, "name")
}

fn assignments(sheet: &Sheet) -> Vec<usize> {
    (0..sheet.header.cells.len())
        .filter(|&column| assignment_name(sheet.header.cell(column)).is_some())
        .collect()
}

/// All the assignments. A lone one that holds grades is left out, since under another name than
/// the spec's it is probably another assignment.
fn unused_assignment(directory: &Directory) -> Vec<usize> {
    let sheet = &directory.sheet;
    let is_used = |&column: &usize| {
        let has_grade = |row: &Row| !is_blank(row.cell(column));
        sheet.rows.iter().any(|row| directory.person(row).is_some() && has_grade(row))
    };
    let all = assignments(sheet);
    if all.len() == 1 && is_used(&all[0]) { Vec::new() } else { all }
}

fn headed(sheet: &Sheet, name: &str) -> Vec<usize> {
    let is_named = |&column: &usize| {
        assignment_name(sheet.header.cell(column)).map(heading) == Some(heading(name))
    };
    let assignments = assignments(sheet).into_iter().filter(is_named);
    sheet.columns(name).into_iter().chain(assignments).collect()
}
