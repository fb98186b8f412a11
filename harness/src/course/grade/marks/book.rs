//! All the marks by hand of one results folder: its four tables, kept in step with its journal.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::cells::refuse_any;
use super::journal::{Change, Edit, Journal};
use super::owners::Students;
use super::remarks::{self, Reader, Remarks};
use super::replay::{self, RowFinder};
use super::table::{self, Cells, Table, cells};
use super::typed::{self, Typed};
use crate::common::input_error::InputError;
use crate::course::class::Stray;
use crate::course::grade::output::MARKS;
use crate::course::grade::record::{Release, Row, SpecEntry};
use crate::marking::report::ManualReport;

/// What the log gives as the marker, for changes that were not made on the pages.
const SPREADSHEET: &str = "(typed into the file)";
const SPEC: &str = "(the spec)";

pub struct MarkBook {
    pub(super) items: Vec<ManualReport>,
    pub(super) students: Vec<Row>,
    pub(super) marks: Table,
    pub(super) rubric: Table,
    pub(super) comments: Table,
    pub(super) done: Table,
    pub journal: Journal,
    pub(super) typed: Typed,
    pub remarks: Remarks,
    /// The changes on the pages that a spreadsheet has overruled, and that are still to be listed.
    pub(super) conflicts: Vec<Stray>,
}

impl MarkBook {
    /// `marks` is the path of `marks.csv`, which need not be in the `folder`. This writes nothing.
    pub fn load(
        folder: &Path,
        marks: &Path,
        items: &[ManualReport],
        students: &[Row],
    ) -> Result<MarkBook> {
        let ours = |name, headings| Table::load_if_ours(folder, name, headings);
        let mut book = MarkBook {
            items: items.to_vec(),
            students: students.to_vec(),
            marks: Table::load(marks, MARKS, typed::headings(items))?,
            rubric: ours(remarks::RUBRIC, &remarks::RUBRIC_HEADINGS)?,
            comments: ours(remarks::COMMENTS, &remarks::COMMENTS_HEADINGS)?,
            done: ours(remarks::DONE, &remarks::DONE_HEADINGS)?,
            // It is read last, so it is never older than a table.
            journal: Journal::load(folder)?,
            typed: Typed::default(),
            remarks: Remarks::default(),
            conflicts: Vec::new(),
        };
        book.refuse_lost_headings()?;
        book.typed = Typed::read(&mut book.marks, items, students)?;
        book.catch_up()?;
        book.conflicts = replay::open_conflicts(&book.journal.changes);
        Ok(book)
    }

    /// Once the journal has written a table, a file without its headings is damaged, and not foreign.
    fn refuse_lost_headings(&self) -> Result<(), InputError> {
        let edits = || self.journal.changes.iter().flat_map(|change| &change.edits);
        for table in [&self.rubric, &self.comments, &self.done] {
            if table.is_foreign() && edits().any(|edit| edit.file == table.role) {
                return Err(InputError::new(
                    format_args!("{} lacks the headings that it had", table.path.display()),
                    "put them back in its first row, or rename the file to get back what the pages wrote",
                ));
            }
        }
        Ok(())
    }

    /// What to tell the instructor of files whose encoding had to be guessed.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        [&self.marks, &self.rubric, &self.comments, &self.done]
            .into_iter()
            .flat_map(|table| &table.warning)
    }

    /// Whether nothing at all is typed into `marks.csv`.
    pub fn is_blank(&self) -> bool {
        self.typed.rows.values().all(|(_, marks)| marks.is_empty()) && self.typed.strays.is_empty()
    }

    /// Gives `marks.csv` the rows and the columns that it lacks.
    pub fn add_missing_rows(&mut self) -> Result<()> {
        self.marks.add_missing_columns();
        let mut absent: Vec<_> =
            self.students.iter().filter(|row| !self.typed.rows.contains_key(&row.key)).collect();
        absent.sort_by_cached_key(|row| (row.student.to_lowercase(), row.key.clone()));
        for row in absent {
            self.marks.set(None, &identity(row));
        }
        self.catch_up()
    }

    /// Puts each of the spec's entries into the rubric once, and again if its points change there.
    pub fn seed_rubric(&mut self, entries: &[SpecEntry]) -> Result<()> {
        for SpecEntry { item, points, text } in entries {
            let seed = Some((item.clone(), text.clone()));
            let after = self.rubric.number(Some(*points));
            let seeded = self.journal.changes.iter().rfind(|change| change.seed == seed);
            // Staff may have reworded it since.
            let seeded_id = seeded.and_then(|seeded| seeded.edits.first()?.row.get("entry"));
            let existing = self.remarks.rubric.iter().find(|entry| match seeded_id {
                Some(id) => entry.id == *id,
                None => (&entry.item, &entry.text) == (item, text),
            });
            let edit = match (seeded, existing) {
                (None, None) => self.new_entry(item, &after, text),
                (Some(seeded), Some(entry)) if !table::is_same(&seeded.after, &after) => {
                    self.edit_of(&self.rubric, &entry.id, cells([("points", &after)]))
                }
                _ => continue,
            };
            let before = edit.before.get("points").cloned().unwrap_or_default();
            let (marker, what) = (SPEC.to_owned(), format!("rubric: {text}"));
            self.record(Change {
                marker,
                what,
                before,
                after,
                seed,
                edits: vec![edit],
                ..Change::default()
            })?;
        }
        Ok(())
    }

    /// Logs each cell of `marks.csv` that is not as the journal last knew it.
    pub fn log_typing(&mut self) {
        let index = Students::new(&self.students);
        let mut known = HashMap::new();
        for change in &self.journal.changes {
            if let (Some(cell), Ok(Some(owner))) =
                (&change.cell, index.owner(&change.student, &change.id))
            {
                known.insert((&owner.key, cell.clone()), change.after.clone());
            }
        }
        for row in &self.students {
            for name in typed::headings(&self.items).into_iter().skip(identity(row).len()) {
                let before = known.remove(&(&row.key, name.clone())).unwrap_or_default();
                let after = self.typed.marks(row).cell(&name);
                if !table::is_same(&before, &after) {
                    let (marker, what) = (SPREADSHEET.to_owned(), name.clone());
                    let change =
                        Change { marker, what, before, after, cell: Some(name), ..about(row) };
                    self.journal.add(change, self.next_number());
                }
            }
        }
    }

    pub fn log_release(&mut self, marker: &str, before: Option<Release>, after: Option<Release>) {
        if before.is_none() && after.is_none() {
            return;
        }
        let [before, after] = [before, after].map(|release| match release {
            None => "not released".to_owned(),
            Some(Release::Scores) => "released".to_owned(),
            Some(Release::Revealed) => "released, with hidden and secret cases".to_owned(),
        });
        let (marker, what) = (marker.to_owned(), "release".to_owned());
        self.journal
            .add(Change { marker, what, before, after, ..Change::default() }, self.next_number());
    }

    /// Records that the instructor is being told of the conflicts, so that they are listed only once.
    pub fn log_conflicts_as_reported(&mut self, marker: &str) {
        if !self.conflicts.is_empty() {
            let (marker, what) = (marker.to_owned(), "listed the conflicts".to_owned());
            let change = Change { marker, what, reports_conflicts: true, ..Change::default() };
            self.journal.add(change, self.next_number());
        }
    }

    /// The path of each file, whether or not it exists.
    pub fn files(&self) -> Vec<PathBuf> {
        let tables = [&self.marks, &self.rubric, &self.comments, &self.done];
        tables.into_iter().map(|table| table.path.clone()).chain(self.journal.files()).collect()
    }

    /// Adds a change to the journal and the tables. It is not saved yet.
    pub(super) fn record(&mut self, change: Change) -> Result<()> {
        self.journal.add(change, self.next_number());
        self.catch_up()
    }

    /// Writes the tables and the log. Save the journal first.
    pub fn write_tables(&mut self) -> Result<()> {
        for table in [&mut self.marks, &mut self.rubric, &mut self.comments, &mut self.done] {
            table.save()?;
        }
        self.journal.write_log()
    }

    /// The number that the next change will have.
    pub(super) fn next_number(&self) -> u64 {
        let stamps =
            [&self.marks, &self.rubric, &self.comments, &self.done].map(|table| table.stamp);
        let last = self.journal.changes.last().map_or(0, |last| last.number);
        stamps.into_iter().fold(last, u64::max) + 1
    }

    /// Makes each change that a table does not hold yet, and then reads the tables.
    fn catch_up(&mut self) -> Result<()> {
        let index = Students::new(&self.students);
        let mut rows = RowFinder::new(&index, &self.typed);
        let mut notes = Vec::new();
        for table in [&mut self.marks, &mut self.rubric, &mut self.comments, &mut self.done] {
            notes.extend(replay::catch_up(table, &self.journal.changes, &mut rows));
        }
        for note in notes {
            self.journal.add(note, self.next_number());
        }
        self.typed = Typed::read(&mut self.marks, &self.items, &self.students)?;
        let reader = Reader { items: &self.items, students: &index };
        match reader.read([&self.rubric, &self.comments, &self.done]) {
            Ok(remarks) => self.remarks = remarks,
            Err(mistakes) => refuse_any(mistakes)?,
        }
        Ok(())
    }

    /// Changes some cells of the row of `table` that has this id. With no cells, removes the row.
    pub(super) fn edit_of(&self, table: &Table, id: &str, mut after: Cells) -> Edit {
        let row = cells([(table.key_heading(), id)]);
        let mut before = table.find(id).map(|position| table.record(position)).unwrap_or_default();
        if !after.is_empty() {
            // A row that was known only by its cells must keep its id when they change.
            after.extend(row.clone());
            before.retain(|name, _| after.contains_key(name));
        }
        Edit { file: table.role.to_owned(), row, before, after }
    }

    /// Its number is one that no entry has had.
    pub(super) fn new_entry(&self, item: &str, points: &str, text: &str) -> Edit {
        let edits = self.journal.changes.iter().flat_map(|change| &change.edits);
        let in_file = self.rubric.records().map(|(_, cells)| self.rubric.id_of(&cells));
        let used = edits.filter_map(|edit| edit.row.get("entry").cloned()).chain(in_file);
        let number = used
            .filter_map(|id| id.parse::<u32>().ok())
            .max()
            .map_or(1, |last| u64::from(last) + 1);
        self.edit_of(
            &self.rubric,
            &number.to_string(),
            cells([("item", item), ("points", points), ("text", text)]),
        )
    }
}

/// The cells that say whose a row is.
pub(super) fn identity(student: &Row) -> Cells {
    cells([("student", &student.student), ("id", student.id_in_marks())])
}

/// A change to this student's marks, with nothing else filled in.
pub(super) fn about(student: &Row) -> Change {
    Change {
        student: student.student.clone(),
        id: student.id_in_marks().to_owned(),
        ..Change::default()
    }
}
