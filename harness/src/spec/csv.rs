//! Reads a CSV file as a list of structs, matching columns to fields by name.

use super::scalar::from_text;
use crate::common::text::sheet::{Row, Sheet, heading};
use crate::common::text::{backticked, shorten, unraw};
use crate::value::{AdtKind, Field, Notation, Type, Value, Variant};

const MOST_PROBLEMS: usize = 5;

pub(super) struct Problem {
    /// Follows the file's name.
    pub what: String,
    pub help: String,
}

pub(super) fn rows(
    notation: &dyn Notation,
    text: &str,
    row_type: &Variant,
) -> Result<Vec<Value>, Vec<Problem>> {
    let names: Vec<_> = row_type.fields.iter().map(|field| heading(unraw(&field.name))).collect();
    let sheet = Sheet::parse(text, |cell| names.iter().any(|name| name == cell));
    let columns = collect_all(row_type.fields.iter().map(|field| Column::find(&sheet, field)))?;
    let is_filled = |cell: &String| !cell.trim().is_empty();
    let width = sheet.header.cells.iter().rposition(is_filled).map_or(0, |last| last + 1);
    collect_all(sheet.rows.iter().map(|row| {
        if row.cells.iter().skip(width).any(is_filled) {
            let delimiter = char::from(sheet.delimiter);
            return Err(Problem {
                what: format!(", line {}: this row has more cells than the header", row.line),
                help: format!("put quotes around any cell that holds a {delimiter:?}"),
            });
        }
        let fields = columns.iter().map(|column| column.read(notation, row));
        fields.collect::<Result<_, _>>().map(|fields| Value::Variant(0, fields))
    }))
}

fn collect_all<T>(
    results: impl Iterator<Item = Result<T, Problem>>,
) -> Result<Vec<T>, Vec<Problem>> {
    let mut values = Vec::new();
    let mut problems = Vec::new();
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(problem) => problems.push(problem),
        }
    }
    problems.truncate(MOST_PROBLEMS);
    if problems.is_empty() { Ok(values) } else { Err(problems) }
}

struct Column<'a> {
    field: &'a Field,
    position: usize,
    /// The decimal mark, where the file shows which it is.
    decimal: Option<char>,
}

impl<'a> Column<'a> {
    fn find(sheet: &Sheet, field: &'a Field) -> Result<Column<'a>, Problem> {
        let name = unraw(&field.name);
        let problem = |what: &str, help: &str| Problem {
            what: format!(" has {what} `{name}`"),
            help: help.to_owned(),
        };
        let position = match sheet.columns(name)[..] {
            [position] => position,
            [] if sheet.header.cells.is_empty() => {
                return Err(problem("no column", "the file is empty; start it with a header row"));
            }
            [] => {
                let headings = shorten(&backticked(&sheet.header.cells, "and"), 0, 200).text;
                let help =
                    format!("add one; the header, on line {}, has {headings}", sheet.header.line);
                return Err(problem("no column", &help));
            }
            _ => return Err(problem("two columns named", "remove or rename one")),
        };
        // In `1.234` the point could mark thousands. A `1.5` or a comma delimiter settles it.
        let settled =
            sheet.rows.iter().find_map(|row| plain_decimal_mark(row.cell(position).trim()));
        let decimal = settled.or((sheet.delimiter == b',').then_some('.'));
        Ok(Column { field, position, decimal })
    }

    fn read(&self, notation: &dyn Notation, row: &Row) -> Result<Value, Problem> {
        let cell = row.cell(self.position).trim();
        let ty = match self.field.ty.peeled() {
            Type::Adt(adt) if adt.kind == AdtKind::Option => adt.arguments[0].peeled(),
            ty => ty,
        };
        let value = match ty {
            Type::Int(_) | Type::F32 | Type::F64 => {
                self.number(cell).and_then(|number| from_text(notation, &number, &self.field.ty))
            }
            Type::Char => from_text(notation, row.cell(self.position), &self.field.ty),
            _ => from_text(notation, cell, &self.field.ty),
        };
        let line = row.line;
        let name = unraw(&self.field.name);
        let cell = shorten(cell, 0, 40).text;
        value.map_err(|help| Problem {
            what: format!(
                ", line {line}: cannot read {cell:?} in column `{name}` as `{}`",
                notation.type_name(ty)
            ),
            help,
        })
    }

    /// The cell as `parse` reads numbers.
    fn number(&self, cell: &str) -> Result<String, String> {
        let cell = cell.replace('−', "-");
        let Some(mark) = cell.chars().find(|c| matches!(c, '.' | ',')) else { return Ok(cell) };
        if self.decimal != Some(mark) && plain_decimal_mark(&cell).is_none() {
            return Err(format!(
                "the {mark:?} may mark decimals or thousands; save numbers without thousands \
                 separators, or as comma-separated with decimal points"
            ));
        }
        let number = cell.replace(',', ".");
        // A column formatted with decimals holds whole numbers as `12.00`.
        let whole = number.split_once('.').filter(|(whole, decimals)| {
            whole.ends_with(|c: char| c.is_ascii_digit())
                && decimals.bytes().all(|digit| digit == b'0')
        });
        Ok(whole.map_or(number.as_str(), |(whole, _)| whole).to_owned())
    }
}

/// The number's one `.` or `,`, if it cannot be a thousands separator.
fn plain_decimal_mark(cell: &str) -> Option<char> {
    let at = cell.find(['.', ','])?;
    let whole = cell[..at].trim_start_matches(['-', '+']);
    let decimals = &cell[at + 1..];
    let could_be_thousands =
        decimals.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if could_be_thousands || decimals.contains(['.', ',']) {
        return None;
    }
    cell[at..].chars().next()
}
