//! Fills in a copy of the instructor's own Canvas gradebook or Moodle worksheet.

use std::path::Path;

use anyhow::Result;

use super::record::{Record, Status};
use super::spreadsheet;
use crate::common::input_error::InputError;
use crate::common::text::backticked;
use crate::common::text::sheet::{Sheet, heading};
use crate::course::class::{Directory, Stray};

pub struct Gradebook {
    pub directory: Directory,
    column: usize,
    /// The cell that says what the site marks the assignment out of.
    maximum: Option<String>,
}

impl Gradebook {
    /// The column is the one that is `named`, or else is found from the sheet and the spec's
    /// `title`.
    pub fn load(path: &Path, named: Option<&str>, title: &str) -> Result<Gradebook, InputError> {
        let directory = Directory::load(path, &["grade", "section"])?;
        let sheet = &directory.sheet;
        let candidates = match named {
            Some(name) => headed(sheet, name),
            None if directory.is_worksheet() => Vec::from_iter(directory.worksheet_grades()),
            None => Some(headed(sheet, title))
                .filter(|found| !found.is_empty())
                .unwrap_or_else(|| unused_assignment(&directory)),
        };
        let [column] = candidates[..] else {
            let choices = if candidates.is_empty() {
                (0..sheet.header.cells.len()).collect()
            } else {
                candidates
            };
            let choices =
                backticked(choices.iter().take(40).map(|&column| sheet.header.cell(column)), "or");
            let message =
                format!("cannot tell which column of {} is this assignment's", path.display());
            return Err(InputError::new(message, format_args!("name it with --column: {choices}")));
        };
        let maximum = if directory.is_worksheet() {
            sheet.rows.first().map(|row| row.cell(column + 1))
        } else {
            sheet
                .rows
                .iter()
                .find(|row| directory.person(row).is_none() && decimal(row.cell(column)).is_some())
                .map(|row| row.cell(column))
        };
        let maximum = maximum.filter(|cell| decimal(cell).is_some()).map(str::to_owned);
        Ok(Gradebook { directory, column, maximum })
    }

    /// Where the scores went, and on what scale.
    pub fn describe(&self, record: &Record) -> String {
        let scale = match (self.other_maximum(record), &self.maximum) {
            (Some(maximum), _) => format!(", scaled to its maximum of {maximum}"),
            (None, Some(_)) => String::new(),
            (None, None) => ", unscaled, since it states no maximum".to_owned(),
        };
        format!(
            "the column `{}`{scale}",
            crate::common::text::one_line(self.directory.sheet.header.cell(self.column))
        )
    }

    /// What scores are scaled to, if the site's maximum is not the spec's.
    fn other_maximum(&self, record: &Record) -> Option<f64> {
        self.maximum
            .as_deref()
            .and_then(decimal)
            .filter(|&maximum| maximum != record.max_score && record.max_score > 0.0)
    }

    /// The filled copy. Cells of those with no score or no submission stay as they were, and
    /// students who have no row are added to the record's strays.
    pub fn fill(&self, record: &mut Record) -> Result<Vec<u8>> {
        let sheet = &self.directory.sheet;
        let scale = self.other_maximum(record).map_or(1.0, |maximum| maximum / record.max_score);
        let has_comma =
            self.maximum.as_ref().map_or(sheet.delimiter == b';', |cell| cell.contains(','));
        let mut rows = Vec::from_iter(sheet.rows.iter().map(|row| row.cells.clone()));
        let students =
            Vec::from_iter(record.students.iter().filter(|row| row.status != Status::NoSubmission));
        let matches = self
            .directory
            .find(&Vec::from_iter(students.iter().map(|row| &row.person)), record.source);
        for (student, row) in
            students.into_iter().zip(matches.row_of).filter(|(student, _)| student.score.is_some())
        {
            let Some(cells) = row.map(|row| &mut rows[row]) else {
                let reason =
                    "no row of the gradebook is clearly theirs; enter the score by hand".to_owned();
                record.strays.push(Stray { name: student.student.clone(), reason });
                continue;
            };
            cells.resize(cells.len().max(self.column + 1), String::new());
            let score = spreadsheet::number(student.score.map(|score| score * scale));
            cells[self.column] = if has_comma { score.replace('.', ",") } else { score };
        }
        spreadsheet::csv([sheet.header.cells.clone()].into_iter().chain(rows), sheet.delimiter)
    }
}

fn decimal(cell: &str) -> Option<f64> {
    cell.trim()
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|&number: &f64| number > 0.0 && number.is_finite())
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

/// The only assignment, whatever its name, so long as no grade of another would be lost.
fn unused_assignment(directory: &Directory) -> Vec<usize> {
    let sheet = &directory.sheet;
    let is_used = |&column: &usize| {
        sheet
            .rows
            .iter()
            .any(|row| directory.person(row).is_some() && !row.cell(column).trim().is_empty())
    };
    Some(canvas_assignments(sheet))
        .filter(|all| all.len() > 1 || !all.iter().any(is_used))
        .unwrap_or_default()
}

fn headed(sheet: &Sheet, name: &str) -> Vec<usize> {
    let is_named = |&column: &usize| {
        assignment_name(sheet.header.cell(column)).map(heading) == Some(heading(name))
    };
    sheet
        .columns(name)
        .into_iter()
        .chain(canvas_assignments(sheet).into_iter().filter(is_named))
        .collect()
}
