//! `marks.csv`, in which staff type numbers. `grade` adds rows and columns to it, and never changes a
//! cell that someone filled in.

use std::collections::HashMap;

use super::cells::{self, Columns};
use super::owners;
use super::table::Table;
use crate::common::input_error::InputError;
use crate::common::text::sheet::decimal;
use crate::course::class::Stray;
use crate::course::grade::record::{Marks, Row};
use crate::marking::report::ManualReport;
use crate::spec::ManualItem;

#[derive(Default)]
pub struct Typed {
    /// By each student's key, with the position of their row. A student who has no row is absent.
    pub rows: HashMap<String, (usize, Marks)>,
    /// What is filled in but counts for nobody.
    pub strays: Vec<Stray>,
}

pub fn headings(items: &[ManualReport]) -> Vec<String> {
    let (identity, last) = ManualItem::RESERVED_NAMES.split_at(2);
    let names = identity.iter().copied().chain(items.iter().map(|item| &*item.name));
    names.chain(last.iter().copied()).map(str::to_owned).collect()
}

impl Typed {
    /// Finds each student's row, and reads it.
    pub fn read(
        table: &mut Table,
        items: &[ManualReport],
        students: &[Row],
    ) -> Result<Typed, InputError> {
        let path = table.path.clone();
        let columns = Columns::find(&table.sheet, &path, items)?;
        owners::recover_rows_above_header(&mut table.sheet, &columns, students);
        let sheet = &table.sheet;
        let owners = owners::find(sheet, &columns, students)?;

        let mut typed = Typed::default();
        let mut mistakes = Vec::new();
        for (position, (row, owner)) in sheet.rows.iter().zip(owners).enumerate() {
            match owner {
                Some(owner) if columns.is_blank(row) => {
                    typed.rows.entry(owner.key.clone()).or_insert((position, Marks::default()));
                }
                Some(owner) => {
                    let marks = columns.read(sheet, row, &mut mistakes);
                    typed.rows.insert(owner.key.clone(), (position, marks));
                }
                None if columns.is_blank(row) => {}
                None => typed.strays.push(Stray {
                    name: columns.place(row),
                    reason: "no student of this class has this name and id, so these marks count \
                             for nobody; unless the student has left, correct the name or the id, \
                             or move them to the right row"
                        .to_owned(),
                }),
            }
        }
        cells::refuse_any(mistakes)?;
        typed.strays.extend(unread_columns(table));
        Ok(typed)
    }

    pub fn marks(&self, student: &Row) -> &Marks {
        self.rows.get(&student.key).map_or(Marks::NONE, |(_, marks)| marks)
    }
}

/// A column of numbers that is not read is likely an item that was renamed, or a mistyped heading.
fn unread_columns(table: &Table) -> Vec<Stray> {
    let sheet = &table.sheet;
    let unread = sheet.header.cells.iter().enumerate().filter(|(column, name)| {
        !table.is_heading(name) && sheet.rows.iter().any(|row| decimal(row.cell(*column)).is_some())
    });
    let stray = |(_, name)| Stray {
        name: format!("{}, column `{name}`", table.name()),
        reason: "the spec has no `[[manual]]` item of this name, so these numbers do not count"
            .to_owned(),
    };
    unread.map(stray).collect()
}
