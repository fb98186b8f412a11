//! A CSV file of the marking that both the pages and a spreadsheet may change. Whatever else staff
//! have put in it is kept.
//!
//! The heading of its last column is a stamp, which says how many of the journal's changes it holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::common::input_error::InputError;
use crate::common::text::sheet::{Row, Sheet, decimal, heading};
use crate::course::grade::{ledger, spreadsheet};

const FORMAT: u64 = 1;

/// Some of a row's cells, by their headings.
pub type Cells = BTreeMap<String, String>;

pub struct Table {
    pub path: PathBuf,
    pub sheet: Sheet,
    /// What to tell the instructor, if the file's encoding had to be guessed.
    pub warning: Option<String>,
    /// The number of the last change of the journal that the file holds.
    pub stamp: u64,
    /// The headings that it should have, in order.
    headings: Vec<String>,
    /// The file as it was read.
    original: Option<Vec<u8>>,
    /// Whether that file must be kept under another name, since saving would lose some of it.
    keeps_original: bool,
    is_changed: bool,
}

impl Table {
    /// A file that does not exist is an empty table.
    pub fn load(path: &Path, headings: Vec<String>) -> Result<Table, InputError> {
        let is_heading = |cell: &str| headings.iter().any(|name| heading(name) == cell);
        let original = fs::read(path).ok();
        let (sheet, warning) = if path.exists() {
            Sheet::load(path, is_heading)?
        } else {
            (Sheet::parse("", is_heading), None)
        };
        let (format, stamp) =
            sheet.header.cells.iter().find_map(|cell| read_stamp(cell)).unwrap_or((FORMAT, 0));
        if format > FORMAT {
            let problem = format_args!("a newer marksheet wrote {}", path.display());
            return Err(InputError::new(problem, "install that version"));
        }
        let keeps_original = warning.is_some();
        Ok(Table {
            path: path.to_owned(),
            sheet,
            warning,
            stamp,
            headings,
            original,
            keeps_original,
            is_changed: false,
        })
    }

    /// As [`Table::load`], for a name that an instructor may have given to a file of their own. Such
    /// a file is not read, and is renamed when this table is first saved.
    pub fn load_if_ours(path: &Path, headings: &[&str]) -> Result<Table, InputError> {
        let mut table = Table::load(path, headings.iter().map(ToString::to_string).collect())?;
        let has_headings = headings.iter().all(|name| !table.sheet.columns(name).is_empty());
        if table.original.is_some() && table.stamp == 0 && !has_headings {
            (table.sheet, table.warning) = (Sheet::parse("", |_| false), None);
            table.keeps_original = true;
        }
        Ok(table)
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn is_heading(&self, cell: &str) -> bool {
        self.headings.iter().any(|name| heading(name) == heading(cell))
    }

    /// Reads each row's cells under the known headings.
    pub fn records(&self) -> impl Iterator<Item = (&Row, Cells)> {
        let column = |name: &String| (name.clone(), self.sheet.columns(name).first().copied());
        let columns: Vec<_> = self.headings.iter().map(column).collect();
        self.sheet.rows.iter().map(move |row| {
            let cell = |column: &Option<usize>| column.map_or("", |column| row.cell(column));
            let cells = columns
                .iter()
                .map(|(name, at)| (name.clone(), spreadsheet::from_text(cell(at).trim())));
            (row, cells.collect())
        })
    }

    pub fn record(&self, position: usize) -> Cells {
        self.records().nth(position).map(|(_, cells)| cells).unwrap_or_default()
    }

    /// The heading of the column that tells the rows apart.
    pub fn key_heading(&self) -> &str {
        &self.headings[0]
    }

    /// Changes the row at `position`, or adds one. Gives its position.
    pub fn set(&mut self, position: Option<usize>, cells: &Cells) -> usize {
        self.add_missing_columns();
        let position = position.unwrap_or_else(|| {
            self.sheet.rows.push(Row::default());
            self.sheet.rows.len() - 1
        });
        for (name, text) in cells {
            let Some(&column) = self.sheet.columns(name).first() else { continue };
            let row = &mut self.sheet.rows[position].cells;
            row.resize(row.len().max(column + 1), String::new());
            row[column] = spreadsheet::as_text(text);
        }
        self.is_changed = true;
        position
    }

    pub fn remove(&mut self, position: usize) {
        self.sheet.rows.remove(position);
        self.is_changed = true;
    }

    /// A number as this file's spreadsheet expects it. One that splits at semicolons has decimal commas.
    pub fn number(&self, value: Option<f64>) -> String {
        let text = spreadsheet::number(value);
        if self.sheet.delimiter == b';' { text.replace('.', ",") } else { text }
    }

    pub fn add_missing_columns(&mut self) {
        for name in &self.headings {
            if self.sheet.columns(name).is_empty() {
                self.sheet.header.cells.push(name.clone());
                self.is_changed = true;
            }
        }
    }

    /// Records that it holds the journal's changes up to this one.
    pub fn set_stamp(&mut self, change: u64) {
        self.add_missing_columns();
        let (header, text) =
            (&mut self.sheet.header.cells, format!("(format {FORMAT} change {change})"));
        match header.iter_mut().find(|cell| read_stamp(cell).is_some()) {
            Some(cell) => *cell = text,
            None => header.push(text),
        }
        (self.stamp, self.is_changed) = (change, true);
    }

    /// Writes the file if anything has changed. It follows a symbolic link.
    pub fn save(&mut self) -> Result<()> {
        if !self.is_changed {
            return Ok(());
        }
        let path = self.path.canonicalize().or_else(|_| std::path::absolute(&self.path))?;
        if let Some(folder) = path.parent() {
            ledger::make_folder(folder)?;
        }
        if fs::read(&path).ok() != self.original {
            let problem = format_args!("{} was saved by another program just now", path.display());
            bail!(InputError::new(problem, "try again"));
        }
        if std::mem::take(&mut self.keeps_original) {
            let spare = ledger::spare_path(&path);
            fs::copy(&path, &spare).with_context(|| format!("cannot write {}", spare.display()))?;
        }
        let bytes = self.to_csv()?;
        ledger::replace(&path, &bytes)?;
        (self.original, self.is_changed) = (Some(bytes), false);
        Ok(())
    }

    fn to_csv(&self) -> Result<Vec<u8>> {
        let Sheet { delimiter, preamble, header, rows } = &self.sheet;
        let padded =
            |row: &Row| (0..header.cells.len()).map(|column| row.cell(column).to_owned()).collect();
        let above = preamble.iter().chain([header]).map(|row| row.cells.clone());
        // Excel splits a .csv file at tabs only if it is in UTF-16.
        let delimiter = if *delimiter == b'\t' { b',' } else { *delimiter };
        spreadsheet::csv(above.chain(rows.iter().map(padded)), delimiter)
    }
}

/// Whether each of `wanted` is among `cells`, though a spreadsheet may have respelled its numbers.
pub fn holds(cells: &Cells, wanted: &Cells) -> bool {
    wanted.iter().all(|(name, text)| is_same(cells.get(name).map_or("", String::as_str), text))
}

pub fn is_same(one: &str, other: &str) -> bool {
    one.trim() == other.trim() || decimal(one).is_some_and(|number| decimal(other) == Some(number))
}

pub fn cells<const N: usize>(pairs: [(&str, &str); N]) -> Cells {
    pairs.into_iter().map(|(name, text)| (name.to_owned(), text.to_owned())).collect()
}

/// The format and the number of the change.
fn read_stamp(cell: &str) -> Option<(u64, u64)> {
    let (format, change) =
        cell.trim().strip_prefix("(format ")?.strip_suffix(')')?.split_once(" change ")?;
    Some((format.parse().ok()?, change.parse().ok()?))
}
