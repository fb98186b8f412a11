//! Writes CSV that a spreadsheet opens correctly, and in which no cell is a formula.

use std::borrow::Cow;

use anyhow::Result;

use super::record::Record;

/// Without this, Excel takes UTF-8 for the machine's own code page.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const BEFORE: [&str; 3] = ["student", "score", "max_score"];
const AFTER: [&str; 8] =
    ["lateness", "status", "id", "email", "raw_score", "days_late", "handed_in", "notes"];

pub fn grades(record: &Record) -> Result<Vec<u8>> {
    let functions = record.functions.iter().map(|column| match &column.name {
        name if BEFORE.contains(&name.as_str()) || AFTER.contains(&name.as_str()) => {
            format!("fn {name}")
        }
        name => name.clone(),
    });
    let header = BEFORE
        .map(String::from)
        .into_iter()
        .chain(functions)
        .chain(AFTER.map(String::from))
        .collect();
    let rows = record.students.iter().map(|row| {
        let before = [row.student.clone(), number(row.score), number(Some(record.max_score))];
        let functions = (0..record.functions.len())
            .map(|position| number(row.functions.get(position).copied()));
        let after = [
            row.timing.words.clone(),
            row.status.words().to_owned(),
            row.person.id.clone(),
            row.person.email.clone(),
            number(row.raw_score),
            number(row.timing.days_late.map(f64::from)),
            row.timing.handed_in.clone().unwrap_or_default(),
            row.notes.join("; "),
        ];
        before.into_iter().chain(functions).chain(after).collect()
    });
    csv([header].into_iter().chain(rows), b',')
}

/// To four decimals, which is more than any gradebook keeps.
pub fn number(value: Option<f64>) -> String {
    value.map(|value| ((value * 1e4).round() / 1e4).to_string()).unwrap_or_default()
}

pub fn csv(rows: impl Iterator<Item = Vec<String>>, delimiter: u8) -> Result<Vec<u8>> {
    let mut builder = csv::WriterBuilder::new();
    builder.delimiter(delimiter).terminator(csv::Terminator::CRLF).flexible(true);
    let mut writer = builder.from_writer(BYTE_ORDER_MARK.to_vec());
    for row in rows {
        writer.write_record(row.iter().map(|cell| as_text(cell).into_owned()))?;
    }
    Ok(writer.into_inner()?)
}

/// An Excel that expects semicolons starts a cell after each one, whatever the file's delimiter.
fn as_text(cell: &str) -> Cow<'_, str> {
    let is_formula = |piece: &str| {
        let start =
            piece.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || c == '"');
        start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            || piece.starts_with(['\t', '\r'])
    };
    if cell == "-"
        || cell
            .strip_prefix('-')
            .is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit() || ".,".contains(c)))
    {
        return cell.into();
    }
    let pieces = cell.split_inclusive([';', '\n']);
    pieces.map(|piece| format!("{}{piece}", if is_formula(piece) { "'" } else { "" })).collect()
}
