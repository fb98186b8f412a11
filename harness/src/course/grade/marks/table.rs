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
const MOST_CELLS_OF_A_TITLE: usize = 2;

/// Some of a row's cells, by their headings.
pub type Cells = BTreeMap<String, String>;

pub struct Table {
    pub path: PathBuf,
    /// Its usual name, by which the journal knows it.
    pub role: &'static str,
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
    pub fn load(
        path: &Path,
        role: &'static str,
        headings: Vec<String>,
    ) -> Result<Table, InputError> {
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
            role,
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
    pub fn load_if_ours(
        folder: &Path,
        name: &'static str,
        headings: &[&str],
    ) -> Result<Table, InputError> {
        let path = folder.join(name);
        let mut table =
            Table::load(&path, name, headings.iter().map(ToString::to_string).collect())?;
        let Some(unclear) = headings.iter().find(|name| table.sheet.columns(name).len() != 1)
        else {
            table.recover_rows_above_header();
            return Ok(table);
        };
        if table.stamp > 0 {
            return Err(InputError::new(
                format_args!("{} must have exactly one column `{unclear}`", path.display()),
                "put its heading back, and give a column of your own another heading",
            ));
        }
        (table.sheet, table.warning) = (Sheet::parse("", |_| false), None);
        table.keeps_original = table.original.is_some();
        Ok(table)
    }

    /// Sorting a sheet can move its header down among the rows. A title fills fewer cells than a row.
    fn recover_rows_above_header(&mut self) {
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        let above = self.sheet.preamble.extract_if(.., |row| filled(row) > MOST_CELLS_OF_A_TITLE);
        self.sheet.rows.splice(..0, above);
    }

    /// Whether a file is there that holds something, but was not read since it lacks the headings.
    pub fn is_foreign(&self) -> bool {
        let has_text = |bytes: &Vec<u8>| bytes.iter().any(u8::is_ascii_alphanumeric);
        self.sheet.header.cells.is_empty() && self.original.as_ref().is_some_and(has_text)
    }

    /// Whether a row has text under the stamp or past the last heading, as after a stray delimiter.
    pub fn overflows(&self, row: &Row) -> bool {
        let header = &self.sheet.header.cells;
        let is_outside =
            |column| header.get(column).is_none_or(|cell: &String| read_stamp(cell).is_some());
        row.cells
            .iter()
            .enumerate()
            .any(|(column, cell)| !cell.trim().is_empty() && is_outside(column))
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

    /// What tells a row from the others. One that was added by hand may lack it, and is then known by
    /// its cells. Its points are left out, so that they can be changed.
    pub fn id_of(&self, cells: &Cells) -> String {
        let id = &cells[self.key_heading()];
        if !id.is_empty() {
            return plain_number(id).to_owned();
        }
        let mut hash = blake3::Hasher::new();
        for (_, text) in cells.iter().filter(|(name, _)| *name != "points") {
            hash.update(text.as_bytes()).update(b"\0");
        }
        format!("r{}", &hash.finalize().to_hex()[..10])
    }

    /// The position of the row that has this id.
    pub fn find(&self, id: &str) -> Option<usize> {
        self.records().position(|(_, cells)| self.id_of(&cells) == id)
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

/// A whole number without the decimals that a spreadsheet may give it, as in `2.00`.
pub fn plain_number(cell: &str) -> &str {
    match cell.split_once(['.', ',']) {
        Some((whole, decimals)) if decimals.bytes().all(|digit| digit == b'0') => whole,
        _ => cell,
    }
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
