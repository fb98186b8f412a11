//! Every change to the marks, in order. `log.csv` is written from it, for people to read.
//!
//! A change is on the disk here before any table holds it. So when a spreadsheet saves an older copy
//! of a table over the newer one, or a write is cut short, the table can be brought up to date.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::table::Cells;
use crate::common::input_error::InputError;
use crate::course::grade::{ledger, spreadsheet};

const FORMAT: u32 = 1;
const JOURNAL: &str = ".journal.jsonl";
pub const LOG: &str = "log.csv";
const LOG_HEADINGS: [&str; 9] =
    ["time", "marker", "student", "id", "what", "before", "after", "why", "(format 1)"];

/// One line of the journal.
#[serde_with::skip_serializing_none]
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Change {
    pub format: u32,
    /// From 1.
    pub number: u64,
    pub time: Timestamp,
    pub marker: String,
    /// Both are empty for a change to the rubric.
    pub student: String,
    pub id: String,
    /// These four are for people.
    pub what: String,
    pub before: String,
    pub after: String,
    pub why: String,
    /// The heading of the cell of `marks.csv`, if one was changed. `after` is then its text.
    pub cell: Option<String>,
    /// The label of the work that the marker was looking at, if that is known.
    pub work: Option<String>,
    /// The item and the text of the spec's entry, if one was put into the rubric.
    pub seed: Option<(String, String)>,
    pub edits: Vec<Edit>,
    /// The number of an earlier change that does not count, since a spreadsheet changed its cells too.
    pub overrules: Option<u64>,
    /// Whether `grade` has told the instructor of all such changes so far.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reports_conflicts: bool,
}

/// What a change does to one row of a table.
#[derive(Clone, Serialize, Deserialize)]
pub struct Edit {
    /// The table's usual name, even if `--marks` gives it another.
    pub file: String,
    /// The cells that tell which row it is.
    pub row: Cells,
    /// Empty if the row is new.
    pub before: Cells,
    /// Empty if the row is removed.
    pub after: Cells,
}

pub struct Journal {
    folder: PathBuf,
    pub changes: Vec<Change>,
    /// How many of them are in the file, and in how many bytes.
    saved: usize,
    length: u64,
}

impl Journal {
    pub fn load(folder: &Path) -> Result<Journal> {
        let path = folder.join(JOURNAL);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read.with_context(|| format!("cannot read {}", path.display()))?,
        };
        // A last line with no end was cut short, and so was never acknowledged.
        let length = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let mut changes = Vec::new();
        for (line, number) in bytes[..length].split_inclusive(|&byte| byte == b'\n').zip(1..) {
            match serde_json::from_slice::<Change>(line) {
                Ok(change) if change.format == FORMAT => changes.push(change),
                _ => bail!(InputError::new(
                    format_args!(
                        "{}, line {number}: it is damaged, or from a newer marksheet",
                        path.display()
                    ),
                    "remove that line, or install that version"
                )),
            }
        }
        Ok(Journal {
            folder: folder.to_owned(),
            saved: changes.len(),
            changes,
            length: length as u64,
        })
    }

    pub fn files(&self) -> [PathBuf; 2] {
        [JOURNAL, LOG].map(|name| self.folder.join(name))
    }

    pub fn add(&mut self, change: Change, number: u64) {
        self.changes.push(Change { format: FORMAT, number, time: Timestamp::now(), ..change });
    }

    /// Once this succeeds, the new changes are on the disk.
    pub fn save(&mut self) -> Result<()> {
        if self.saved == self.changes.len() {
            return Ok(());
        }
        let mut lines = String::new();
        for change in &self.changes[self.saved..] {
            lines += &(serde_json::to_string(change)? + "\n");
        }
        let [path, log] = self.files();
        if self.saved == 0 && log.exists() {
            fs::rename(&log, ledger::spare_path(&log))?;
        }
        let append = || -> io::Result<()> {
            let mut file = File::options().create(true).write(true).truncate(false).open(&path)?;
            file.set_len(self.length)?;
            file.seek(SeekFrom::End(0))?;
            file.write_all(lines.as_bytes())?;
            file.sync_all()
        };
        append().with_context(|| format!("cannot write {}", path.display()))?;
        (self.saved, self.length) = (self.changes.len(), self.length + lines.len() as u64);
        Ok(())
    }

    pub fn write_log(&self) -> Result<()> {
        if self.changes.is_empty() {
            return Ok(());
        }
        let rows = self.changes.iter().map(|change| {
            let Change { marker, student, id, what, before, after, why, .. } = change;
            let time = change.time.strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
            [&time, marker, student, id, what, before, after, why, ""]
                .map(spreadsheet::as_text)
                .to_vec()
        });
        let table = [LOG_HEADINGS.map(str::to_owned).to_vec()].into_iter().chain(rows);
        ledger::replace(&self.folder.join(LOG), &spreadsheet::csv(table, b',')?)
    }
}
