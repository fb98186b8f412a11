//! Makes the journal's changes in the tables that lack them, and keeps track of those that a
//! spreadsheet has overruled.

use std::collections::HashMap;

use super::journal::{Change, Edit};
use super::owners::Students;
use super::table::{self, Table};
use super::typed::Typed;
use crate::course::class::Stray;

/// Finds the row that an edit is of.
pub struct RowFinder<'a> {
    students: &'a Students<'a>,
    /// The position of each student's row of `marks.csv`, by their key.
    positions: HashMap<&'a str, usize>,
}

impl<'a> RowFinder<'a> {
    pub fn new(students: &'a Students, typed: &'a Typed) -> RowFinder<'a> {
        let positions = typed.rows.iter().map(|(key, (position, _))| (key.as_str(), *position));
        RowFinder { students, positions: positions.collect() }
    }

    /// A student who has no row of `marks.csv` is given one.
    fn find(&mut self, table: &mut Table, edit: &Edit) -> Option<usize> {
        let cell = |name: &str| edit.row.get(name).map_or("", String::as_str);
        if !edit.row.contains_key("student") {
            return table.find(cell(table.key_heading()));
        }
        let owner = self.students.owner(cell("student"), cell("id")).ok().flatten()?;
        Some(*self.positions.entry(&owner.key).or_insert_with(|| table.set(None, &edit.row)))
    }
}

/// Makes each change that is later than the table's stamp. Returns a note for the journal on each
/// that could not be made, unless the journal has one already.
pub fn catch_up(table: &mut Table, changes: &[Change], rows: &mut RowFinder) -> Vec<Change> {
    let (stamp, role) = (table.stamp, table.role);
    let mut notes = Vec::new();
    for change in changes.iter().filter(|change| change.number > stamp) {
        let is_noted = || changes.iter().any(|note| note.overrules == Some(change.number));
        for edit in change.edits.iter().filter(|edit| edit.file == role) {
            let position = rows.find(table, edit);
            if !make_edit(table, position, edit) && !is_noted() {
                notes.push(note_of_conflict(change, &table.name()));
            }
            table.set_stamp(change.number);
        }
    }
    notes
}

/// Returns false if someone has made another change to those cells, which then stands.
fn make_edit(table: &mut Table, position: Option<usize>, edit: &Edit) -> bool {
    let Some(position) = position else {
        if edit.before.is_empty() && !edit.after.is_empty() {
            table.set(None, &edit.after);
        }
        return edit.before.is_empty() || edit.after.is_empty();
    };
    let found = table.record(position);
    if edit.before.is_empty() || !table::holds(&found, &edit.before) {
        return !edit.after.is_empty() && table::holds(&found, &edit.after);
    }
    if edit.after.is_empty() {
        table.remove(position);
    } else {
        table.set(Some(position), &edit.after);
    }
    true
}

fn note_of_conflict(change: &Change, file: &str) -> Change {
    let Change { marker, student, id, what, after, .. } = change.clone();
    let why = format!(
        "{marker} set {what} to `{after}` on the pages while {file} was open elsewhere, where it was \
         changed too; what {file} says stands"
    );
    let (marker, overrules) = (format!("({file})"), Some(change.number));
    Change { marker, student, id, what, why, overrules, ..Change::default() }
}

/// A conflict is listed until `grade` has reported it, or a marker has changed that thing again.
pub fn open_conflicts(changes: &[Change]) -> Vec<Stray> {
    let mut open: Vec<&Change> = Vec::new();
    for change in changes {
        if change.overrules.is_some() {
            open.push(change);
        } else if change.reports_conflicts {
            open.clear();
        } else if !change.edits.is_empty() {
            open.retain(|note| (&note.student, &note.what) != (&change.student, &change.what));
        }
    }
    let stray = |note: &Change| {
        let name = if note.student.is_empty() { "the rubric" } else { &note.student };
        Stray { name: name.to_owned(), reason: note.why.clone() }
    };
    open.into_iter().map(stray).collect()
}
