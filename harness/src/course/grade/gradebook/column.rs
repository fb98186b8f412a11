//! Finds this assignment's column in a gradebook, and the maximum that the site gives it.

use std::path::Path;

use crate::common::input_error::InputError;
use crate::common::text::sheet::{Row, Sheet, decimal, heading};
use crate::common::text::{backticked, shorten};
use crate::course::class::{Directory, Grading};

const CHOICES_SHOWN: usize = 40;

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

/// The cell that says what the site marks the assignment out of.
pub fn maximum(directory: &Directory, column: usize) -> Option<&str> {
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

/// Canvas heads an assignment's column `Name (id)`.
fn assignment_name(cell: &str) -> Option<&str> {
    let (name, id) = cell.trim().strip_suffix(')')?.rsplit_once(" (")?;
    id.parse::<u64>().is_ok().then_some(name)
}

fn canvas_assignments(sheet: &Sheet) -> Vec<usize> {
    (0..sheet.header.cells.len())
        .filter(|&column| assignment_name(sheet.header.cell(column)).is_some())
        .collect()
}

/// All the assignments. A lone one that holds grades is left out, since under another name than
/// the spec's it is probably another assignment.
fn unused_assignment(directory: &Directory) -> Vec<usize> {
    let sheet = &directory.sheet;
    let is_used = |&column: &usize| {
        let has_grade = |row: &Row| !row.cell(column).trim().is_empty();
        sheet.rows.iter().any(|row| directory.person(row).is_some() && has_grade(row))
    };
    let all = canvas_assignments(sheet);
    if all.len() == 1 && is_used(&all[0]) { Vec::new() } else { all }
}

fn headed(sheet: &Sheet, name: &str) -> Vec<usize> {
    let is_named = |&column: &usize| {
        assignment_name(sheet.header.cell(column)).map(heading) == Some(heading(name))
    };
    let assignments = canvas_assignments(sheet).into_iter().filter(is_named);
    sheet.columns(name).into_iter().chain(assignments).collect()
}
