//! `marks.csv`, in which staff give marks by hand. `grade` adds rows and columns to it, and never
//! changes a cell that someone filled in.

mod cells;
mod owners;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::record::{ByHand, Marks, Record, Row, Status};
use super::{ledger, spreadsheet};
use crate::common::input_error::InputError;
use crate::common::text::sheet::{Sheet, decimal, heading};
use crate::course::class::Stray;
use crate::marking::report::{ManualReport, fraction};
use crate::spec::ManualItem;
use cells::Columns;

pub struct MarkSheet {
    path: PathBuf,
    sheet: Sheet,
    /// What to tell the instructor, if the file's encoding had to be guessed.
    pub warning: Option<String>,
    /// The headings that the sheet should have, in order.
    headings: Vec<String>,
    /// By each student's key. A student who has no row yet is absent.
    marks: HashMap<String, Marks>,
    /// What is filled in but counts for nobody.
    unused: Vec<Stray>,
}

impl MarkSheet {
    /// Reads the sheet, if it exists, and finds each student's row.
    pub fn load(
        path: &Path,
        items: &[ManualReport],
        students: &[Row],
    ) -> Result<MarkSheet, InputError> {
        let (identity, last) = ManualItem::RESERVED_NAMES.split_at(2);
        let names = identity.iter().copied().chain(items.iter().map(|item| &*item.name));
        let headings: Vec<_> = names.chain(last.iter().copied()).map(str::to_owned).collect();
        let is_heading = |cell: &str| headings.iter().any(|name| heading(name) == cell);
        let (mut sheet, warning) = if path.exists() {
            Sheet::load(path, is_heading)?
        } else {
            (Sheet::parse("", is_heading), None)
        };
        let columns = Columns::find(&sheet, path, items)?;
        owners::recover_rows_above_header(&mut sheet, &columns, students);
        let owners = owners::find(&sheet, &columns, students)?;

        let mut marks = HashMap::new();
        let mut unused = Vec::new();
        let mut mistakes = Vec::new();
        for (row, owner) in sheet.rows.iter().zip(owners) {
            match owner {
                Some(owner) if columns.is_blank(row) => {
                    marks.entry(owner.key.clone()).or_default();
                }
                Some(owner) => {
                    marks.insert(owner.key.clone(), columns.read(&sheet, row, &mut mistakes));
                }
                None if columns.is_blank(row) => {}
                None => unused.push(Stray {
                    name: columns.place(row),
                    reason: "no student of this class has this name and id, so these marks count \
                             for nobody; move them to the right row"
                        .to_owned(),
                }),
            }
        }
        cells::refuse_any(mistakes)?;
        unused.extend(unread_columns(&sheet, path, is_heading));
        Ok(MarkSheet { path: path.to_owned(), sheet, warning, headings, marks, unused })
    }

    pub fn is_blank(&self) -> bool {
        self.marks.values().all(Marks::is_empty) && self.unused.is_empty()
    }

    /// Adds the rows and the columns that the sheet lacks. If it lacks none, it is not touched.
    pub fn add_missing(&self, students: &[Row]) -> Result<()> {
        let sheet = &self.sheet;
        let mut absent: Vec<_> =
            students.iter().filter(|row| !self.marks.contains_key(&row.key)).collect();
        absent.sort_by_cached_key(|row| (row.student.to_lowercase(), row.key.clone()));
        let lacking: Vec<_> =
            self.headings.iter().filter(|name| sheet.columns(name).is_empty()).collect();
        if absent.is_empty() && lacking.is_empty() {
            return Ok(());
        }
        let header: Vec<_> = sheet.header.cells.iter().chain(lacking).cloned().collect();
        let new_rows = absent.into_iter().map(|row| {
            let cell = |name: &String| match &*heading(name) {
                "student" => spreadsheet::as_text(&row.student),
                "id" => spreadsheet::as_text(&row.person.id),
                _ => String::new(),
            };
            header.iter().map(cell).collect()
        });
        let old_rows = sheet.rows.iter().map(|row| {
            (0..header.len()).map(|column| row.cell(column).to_owned()).collect::<Vec<_>>()
        });
        let preamble = sheet.preamble.iter().map(|row| row.cells.clone());
        let all = preamble.chain([header.clone()]).chain(old_rows).chain(new_rows);
        // Excel splits a .csv file at tabs only if it is in UTF-16.
        let delimiter = if sheet.delimiter == b'\t' { b',' } else { sheet.delimiter };
        self.save(&spreadsheet::csv(all, delimiter)?)
    }

    /// Follows a symbolic link. If the encoding was a guess, the file as it was is kept beside it.
    fn save(&self, bytes: &[u8]) -> Result<()> {
        let path = self.path.canonicalize().or_else(|_| std::path::absolute(&self.path))?;
        if let Some(folder) = path.parent() {
            ledger::make_folder(folder)?;
        }
        if self.warning.is_some() {
            let spare = ledger::spare_path(&path);
            fs::copy(&path, &spare).with_context(|| format!("cannot write {}", spare.display()))?;
        }
        ledger::replace(&path, bytes)
    }

    /// Works the marks into each student's score and status.
    pub fn apply(&self, record: &mut Record, earlier: Option<&Record>) {
        let old_rows = earlier.map_or(&[][..], |earlier| &earlier.students);
        let by_key: HashMap<_, _> = old_rows.iter().map(|row| (&row.key, row)).collect();
        // A shard's strays are passed on to `merge`, which finds these again.
        let is_whole_class = record.shard.is_none();
        let highest = record.max_with_extra_credit();
        for row in &mut record.students {
            let marks = self.marks.get(&row.key).cloned().unwrap_or_default();
            let mut old = by_key.get(&row.key).copied();
            if old.is_none() && !marks.is_empty() {
                old = old_rows.iter().find(|old| old.person == row.person);
            }
            apply_to(row, marks, old, record.manual.len(), record.max_score);
            if let Some(score) = row.score.filter(|&score| score > highest)
                && row.marks().has_numbers()
                && is_whole_class
            {
                let score = fraction(score, record.max_score);
                let reason = format!("the marks by hand give {score}, which is above the maximum");
                record.strays.push(Stray { name: row.student.clone(), reason });
            }
        }
        if is_whole_class {
            record.strays.extend_from_slice(&self.unused);
        }
    }
}

/// Leaves the score empty for everyone who has work to be marked by hand, as a blank sheet does.
pub fn apply_no_marks(record: &mut Record) {
    for row in &mut record.students {
        apply_to(row, Marks::default(), None, record.manual.len(), record.max_score);
    }
}

/// `old` is the student's row in the last run, which is what staff saw when they gave a new mark.
fn apply_to(row: &mut Row, marks: Marks, old: Option<&Row>, items: usize, max_score: f64) {
    let automatic = row.automatic();
    let given_for = match old.map(|old| (old, &old.by_hand)) {
        Some((_, Some(by_hand))) if by_hand.marks == marks => by_hand.given_for.clone(),
        Some((old, _)) => old.automatic(),
        None => automatic.clone(),
    };
    let has_work_to_mark =
        !row.is_zeroed() && !matches!(automatic.status, Status::NoSubmission | Status::TooLate);
    (row.status, row.score) = match (marks.final_score, automatic.score) {
        (Some(score), _) => (Status::Overridden, Some(score)),
        (None, None) => (automatic.status, None),
        (None, Some(_)) if has_work_to_mark && marks.items.len() < items => {
            (Status::AwaitingMarks, None)
        }
        (None, Some(_)) if marks.has_numbers() => {
            let earned = row.recorded_score.or(row.raw_score).unwrap_or(0.0);
            (automatic.status, Some(marks.total(earned, max_score, row.percent_off())))
        }
        (None, score) => (automatic.status, score),
    };
    let is_affected = !marks.is_empty() || row.status == Status::AwaitingMarks;
    row.by_hand = is_affected.then_some(ByHand { marks, automatic, given_for });
}

/// A column of numbers that is not read is likely an item that was renamed, or a mistyped heading.
fn unread_columns(sheet: &Sheet, path: &Path, is_heading: impl Fn(&str) -> bool) -> Vec<Stray> {
    let unread = sheet.header.cells.iter().enumerate().filter(|(column, name)| {
        !is_heading(&heading(name))
            && sheet.rows.iter().any(|row| decimal(row.cell(*column)).is_some())
    });
    let stray = |(_, name)| Stray {
        name: format!("{}, column `{name}`", cells::file_name(path)),
        reason: "the spec has no `[[manual]]` item of this name, so these numbers do not count"
            .to_owned(),
    };
    unread.map(stray).collect()
}
