//! Moodle's grading worksheet. Moodle translates its headings, so its columns are known by what
//! they hold.

use crate::common::text::sheet::{Row, Sheet, decimal};

/// The participant, their name and their status come before the grade.
const FIRST_POSSIBLE_MAXIMUM: usize = 3;

/// How a worksheet's assignment is graded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grading {
    /// The maximum stands in the column after `grades`.
    Points {
        grades: usize,
    },
    /// A grade must be one of the words in this column.
    Scale {
        words: usize,
    },
    Unknown,
}

/// `None` if the sheet is not a worksheet.
pub fn recognise(sheet: &Sheet) -> Option<Grading> {
    if sheet.rows.is_empty() || sheet.rows.iter().any(|row| participant(row).is_none()) {
        return None;
    }
    let is_english = sheet.columns("identifier") == [0];
    let headed = |heading| if is_english { sheet.columns(heading).first().copied() } else { None };
    let scale = headed("scale").or_else(|| constant_column(sheet, is_scale));
    let maximum = constant_column(sheet, is_maximum);
    match (scale, headed("grade").or(maximum.map(|column| column - 1))) {
        (Some(words), _) if maximum.is_none() => Some(Grading::Scale { words }),
        (_, Some(grades)) => Some(Grading::Points { grades }),
        _ => is_english.then_some(Grading::Unknown),
    }
}

/// The two halves of a first cell such as `Participant 1234`.
pub fn participant(row: &Row) -> Option<(&str, &str)> {
    let cell = row.cell(0).trim();
    let word = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = &cell[word.len()..];
    (!number.is_empty() && !word.is_empty()).then_some((word, number))
}

/// The last column that has the same cell in every row, and for which `fits` holds.
fn constant_column(sheet: &Sheet, fits: fn(&Row, usize) -> bool) -> Option<usize> {
    let first = sheet.rows.first()?;
    (FIRST_POSSIBLE_MAXIMUM..first.cells.len()).rfind(|&column| {
        sheet.rows.iter().all(|row| row.cell(column) == first.cell(column) && fits(row, column))
    })
}

/// A scale has a line for each of its words.
fn is_scale(row: &Row, column: usize) -> bool {
    row.cell(column).trim().contains('\n') && is_followed_by_a_word(row, column)
}

/// A whole number could be a roster's year or section, so its neighbours must fit too.
fn is_maximum(row: &Row, column: usize) -> bool {
    let (grade, maximum) = (row.cell(column - 1).trim(), row.cell(column));
    let has_word = participant(row).is_some_and(|(word, _)| word.chars().count() >= 3);
    let follows_grade = grade.is_empty() || decimal(grade).is_some();
    decimal(maximum).is_some()
        && (maximum.contains(['.', ','])
            || (has_word && follows_grade && is_followed_by_a_word(row, column)))
}

/// After the maximum or the scale comes "Grade can be changed", which is yes or no.
fn is_followed_by_a_word(row: &Row, column: usize) -> bool {
    let next = row.cell(column + 1).trim();
    !next.is_empty() && !next.contains(|c: char| c.is_ascii_digit())
}
