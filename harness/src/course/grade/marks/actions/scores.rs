//! The actions on numbers, and on whether a student is done.

use super::{Kind, Planned, Planner, Refusal, Sitting, parse_points, unknown_item};
use crate::common::text::spell_out_controls;
use crate::course::grade::marks::book::{about, identity};
use crate::course::grade::marks::journal::{Change, Edit};
use crate::course::grade::marks::remarks::{Done, MAX_POINTS};
use crate::course::grade::marks::table::{Cells, cells, is_same};
use crate::course::grade::marks::teams::Teams;
use crate::course::grade::record::Row;
use crate::course::grade::spreadsheet::number;
use crate::marking::report::rounded;

impl Planner<'_> {
    /// An item's number goes to the whole team, but for a partner who was given another. Any other cell
    /// is for this student alone.
    pub fn set_cell(&self, name: &str, text: &str) -> Planned {
        let Sitting { record, student, .. } = self.sitting;
        let item = record.manual.iter().find(|item| item.name == name);
        let text = match (item, name) {
            (Some(item), _) => self.book.marks.number(parse_points(text, 0.0, item.points)?),
            (None, "adjustment") => {
                self.book.marks.number(parse_points(text, -MAX_POINTS, MAX_POINTS)?)
            }
            (None, "override") => self.book.marks.number(parse_points(text, 0.0, MAX_POINTS)?),
            (None, "comment") => spell_out_controls(text.trim()),
            (None, _) => return Err(unknown_item(name)),
        };
        let found = self.book.typed.marks(student).cell(name);
        if self.action.kind == Kind::Cell && !is_same(&found, &text) {
            self.expect(&format!("The {name}"), Some(found.clone()))?;
        }
        let rows = if item.is_some() { self.team() } else { vec![*student] };
        let change_of = |row: &Row| {
            let before = self.book.typed.marks(row).cell(name);
            let is_partners_own = !before.is_empty() && !is_same(&before, &found);
            if is_same(&before, &text) || is_partners_own {
                return None;
            }
            let (old, new) = (cells([(name, &before)]), cells([(name, &text)]));
            let edits = vec![Edit {
                file: self.book.marks.role.to_owned(),
                row: identity(row),
                before: old,
                after: new,
            }];
            let (cell, work) = (Some(name.to_owned()), Some(row.work_label()));
            Some(Change {
                what: name.to_owned(),
                before,
                after: text.clone(),
                cell,
                work,
                edits,
                ..about(row)
            })
        };
        Ok(rows.into_iter().filter_map(change_of).collect())
    }

    /// Changes the override if there is one, and otherwise the adjustment.
    pub fn set_total(&self) -> Planned {
        let Sitting { record, student, .. } = self.sitting;
        let Some(wanted) = parse_points(&self.action.text, 0.0, MAX_POINTS)? else {
            return Err(Refusal::Invalid("Write the total in points.".to_owned()));
        };
        let total = number(student.total_if_done(record));
        if is_same(&total, &self.action.text) {
            return Ok(Vec::new());
        }
        self.expect("The total", Some(total))?;
        match student.total_before_adjustment(record) {
            Some(base) if student.marks().final_score.is_none() => {
                let adjustment = Some(rounded(wanted - base)).filter(|points| *points != 0.0);
                self.set_cell("adjustment", &number(adjustment))
            }
            _ => self.set_cell("override", &self.action.text),
        }
    }

    /// Finishes the item that the action names, or else all of them.
    pub fn finish(&self) -> Planned {
        let Sitting { record, student, .. } = self.sitting;
        let (items, label) = (self.chosen_items()?, student.work_label());
        let mut edits = Vec::new();
        for done in self.done_rows(&items) {
            if !student.has_work_labelled(&done.work) {
                edits.push(self.book.edit_of(&self.book.done, &done.id, self.signature()));
            }
        }
        let missing = items.iter().filter(|item| {
            student.raw_score.is_some() && !student.marks().done.iter().any(|done| done == *item)
        });
        for (position, item) in missing.enumerate() {
            let mut content = self.signature();
            content.extend(cells([("item", item)]));
            let id = format!("d{}x{position}", self.book.next_number());
            edits.push(self.book.edit_of(&self.book.done, &id, content));
        }
        if edits.is_empty() && !student.is_outdated() {
            return Ok(Vec::new());
        }
        if self.action.before != student.marks().version() {
            let message =
                "Someone else has changed this student's marks. Look at them as they are now.";
            return Err(Refusal::Stale(message.to_owned()));
        }
        // Each member's own numbers are confirmed too.
        let confirm = |row: &Row| {
            let (what, after) =
                (format!("done {}", self.action.item), number(row.total_if_done(record)));
            Change { what: what.trim().to_owned(), after, work: Some(label.clone()), ..about(row) }
        };
        let mut changes: Vec<_> = self.team().into_iter().map(confirm).collect();
        changes[0].edits = edits;
        Ok(changes)
    }

    pub fn reopen(&self) -> Vec<Change> {
        let rows = self.done_rows(&self.chosen_items().unwrap_or_default());
        let edits: Vec<_> = rows
            .iter()
            .map(|done| self.book.edit_of(&self.book.done, &done.id, Cells::new()))
            .collect();
        if edits.is_empty() {
            return Vec::new();
        }
        let what = format!("not done {}", self.action.item).trim().to_owned();
        vec![Change { what, edits, ..about(self.sitting.student) }]
    }

    fn chosen_items(&self) -> Result<Vec<&str>, Refusal> {
        let all = self.sitting.record.manual.iter().map(|item| item.name.as_str());
        match &*self.action.item {
            "" if all.len() == 0 => Ok(vec![""]),
            "" => Ok(all.collect()),
            _ => Ok(vec![self.item()?]),
        }
    }

    fn done_rows(&self, items: &[&str]) -> Vec<&Done> {
        let Sitting { record, student, .. } = self.sitting;
        let teams = Teams::new(&record.students);
        let rows = self.book.remarks.done.iter().filter(|(recipients, done)| {
            items.contains(&done.item.as_str())
                && teams.of(recipients, &done.work).contains(student.team_or_key())
        });
        rows.map(|(_, done)| done).collect()
    }
}
