//! Reads the cells of one row of `marks.csv`.

use std::path::Path;

use crate::common::input_error::InputError;
use crate::common::text::sheet::{Row, Sheet, decimal};
use crate::common::text::{one_line, shorten};
use crate::course::grade::record::Marks;
use crate::course::grade::spreadsheet::from_text;
use crate::marking::report::ManualReport;

const MISTAKES_SHOWN: usize = 10;
const MAX_POINTS: f64 = 1e9;

/// Where each known column stands. A column that the sheet lacks reads as blank.
pub struct Columns<'a> {
    path: &'a Path,
    student: Option<usize>,
    id: Option<usize>,
    items: Vec<(&'a ManualReport, Option<usize>)>,
    adjustment: Option<usize>,
    final_score: Option<usize>,
    comment: Option<usize>,
}

impl<'a> Columns<'a> {
    pub fn find(
        sheet: &Sheet,
        path: &'a Path,
        items: &'a [ManualReport],
    ) -> Result<Columns<'a>, InputError> {
        let position = |name: &str| match sheet.columns(name)[..] {
            [_, _, ..] => Err(InputError::new(
                format_args!("{} has more than one column `{name}`", path.display()),
                "keep the marks in one of them, and rename or remove the others",
            )),
            ref found => Ok(found.first().copied()),
        };
        let items = items.iter().map(|item| Ok((item, position(&item.name)?)));
        let columns = Columns {
            path,
            student: position("student")?,
            id: position("id")?,
            items: items.collect::<Result<_, _>>()?,
            adjustment: position("adjustment")?,
            final_score: position("override")?,
            comment: position("comment")?,
        };
        if columns.student.or(columns.id).is_none() && !sheet.header.cells.is_empty() {
            return Err(InputError::new(
                format_args!("{} has no column `student` or `id`", path.display()),
                "put the headings back in its first row or, if it is not a sheet of marks, name \
                 another file with --marks",
            ));
        }
        Ok(columns)
    }

    pub fn student<'r>(&self, row: &'r Row) -> &'r str {
        cell(row, self.student)
    }

    pub fn id<'r>(&self, row: &'r Row) -> &'r str {
        cell(row, self.id)
    }

    /// Whether the row holds no mark and no comment.
    pub fn is_blank(&self, row: &Row) -> bool {
        let items = self.items.iter().map(|(_, column)| *column);
        let mut all = items.chain([self.adjustment, self.final_score, self.comment]);
        all.all(|column| cell(row, column).is_empty())
    }

    /// Names a row for a message: `marks.csv, row 3 (Ana Ruiz)`.
    pub fn place(&self, row: &Row) -> String {
        let who = if self.student(row).is_empty() { self.id(row) } else { self.student(row) };
        format!("{}, row {} ({})", file_name(self.path), row.number, excerpt(who))
    }

    /// Adds a mistake for each cell that cannot be used.
    pub fn read(&self, sheet: &Sheet, row: &Row, mistakes: &mut Vec<InputError>) -> Marks {
        let mut number = |column: Option<usize>, least: f64, most: f64, help: &str| {
            let text = cell(row, column);
            if text.is_empty() {
                return None;
            }
            let problem = match decimal(text) {
                None => "is not a number",
                Some(number) if number < least => "is too low",
                Some(number) if number > most => "is too high",
                // Adding zero turns -0 into 0.
                Some(number) => return Some(number + 0.0),
            };
            let (place, name) = (self.place(row), sheet.header.cell(column?).trim());
            let message = format!("{place}, column `{name}`: `{}` {problem}", excerpt(text));
            mistakes.push(InputError::new(message, help));
            None
        };
        let mut marks = Marks::default();
        for &(item, column) in &self.items {
            let help = format!(
                "write a number from 0 to {}; further points go under `adjustment`",
                item.points
            );
            if let Some(points) = number(column, 0.0, item.points, &help) {
                marks.items.insert(item.name.clone(), points);
            }
        }
        let help = "write the points to add or take, such as `1.5` or `-2`";
        marks.adjustment = number(self.adjustment, -MAX_POINTS, MAX_POINTS, help);
        let help = "write the final score in points, or leave the cell empty";
        marks.final_score = number(self.final_score, 0.0, MAX_POINTS, help);
        marks.comment = from_text(cell(row, self.comment));
        marks
    }

    /// A comma that was typed without quotes, as in `2,5`, moves every later cell to the right.
    pub fn check_length(&self, sheet: &Sheet, row: &Row) -> Result<(), InputError> {
        let extra = row.cells.get(sheet.header.cells.len()..).unwrap_or_default();
        let is_padding = || {
            extra.iter().all(|cell| cell.trim().is_empty())
                && (self.is_blank(row) || sheet.delimiter != b',' || is_padded_throughout(sheet))
        };
        if extra.is_empty() || is_padding() {
            return Ok(());
        }
        Err(InputError::new(
            format_args!("{} has more cells than there are headings", self.place(row)),
            "put a cell that holds a comma in quotation marks, and give every column a heading",
        ))
    }
}

/// Some programs end every row with a delimiter.
fn is_padded_throughout(sheet: &Sheet) -> bool {
    sheet.rows.len() > 1
        && sheet.rows.iter().all(|row| row.cells.len() == sheet.rows[0].cells.len())
}

/// Makes one error of all the mistakes, if there are any.
pub fn refuse_any(mistakes: Vec<InputError>) -> Result<(), InputError> {
    if mistakes.is_empty() {
        return Ok(());
    }
    let mut lines: Vec<_> =
        mistakes.iter().take(MISTAKES_SHOWN).map(InputError::to_string).collect();
    if mistakes.len() > MISTAKES_SHOWN {
        lines.push(format!("… and {} more.", mistakes.len() - MISTAKES_SHOWN));
    }
    Err(InputError::rendered(lines.join("\n") + "\nNothing was written."))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn cell(row: &Row, column: Option<usize>) -> &str {
    column.map_or("", |column| row.cell(column).trim())
}

fn excerpt(text: &str) -> String {
    one_line(&shorten(text, 0, 60).text)
}
