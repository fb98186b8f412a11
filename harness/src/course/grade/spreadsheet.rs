//! Writes CSV that a spreadsheet opens correctly, and in which no student's text is a formula.

use anyhow::Result;

use super::record::{Record, Row};
use crate::common::text::spell_out_controls;
use crate::common::vocabulary::Vocabulary;

/// Without this, Excel takes UTF-8 for the machine's own code page.
pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const BEFORE: [&str; 3] = ["student", "score", "max_score"];
const AFTER: [&str; 8] =
    ["lateness", "status", "id", "email", "raw_score", "days_late", "handed_in", "notes"];
const BY_HAND: [&str; 3] = ["adjustment", "override", "comment"];
const FEEDBACK: &str = "feedback";

/// The contents of `grades.csv`.
pub fn grades(record: &Record) -> Result<Vec<u8>> {
    csv(grades_table(record), b',')
}

/// Whether a `grades.csv` has the cells that were written for this record. One from an earlier
/// version of `marksheet` lacks the last columns.
pub fn is_unedited(file: &[u8], record: &Record) -> bool {
    let mut builder = csv::ReaderBuilder::new();
    let found = builder.has_headers(false).from_reader(file).into_records();
    let Ok(found) = found.collect::<Result<Vec<_>, _>>() else { return false };
    let written = grades_table(record);
    let is_same = |(found, written): (&csv::StringRecord, &Vec<String>)| {
        [0, 1, 1 + BY_HAND.len()].iter().any(|lacking| *found == written[..written.len() - lacking])
    };
    found.len() == written.len() && found.iter().zip(&written).all(is_same)
}

fn grades_table(record: &Record) -> Vec<Vec<String>> {
    let rows = record.students.iter().map(|row| cells(row, record));
    let table = [headings(record)].into_iter().chain(rows);
    table.map(|cells| cells.iter().map(|cell| as_text(cell)).collect()).collect()
}

/// Where two columns would have one heading, a function's gets `fn` and a mark's gets `by hand`.
fn headings(record: &Record) -> Vec<String> {
    let is_fixed = |name: &str| BEFORE.contains(&name) || AFTER.contains(&name);
    let functions = record.functions.iter().map(|column| match &column.name {
        name if is_fixed(name) => format!("fn {name}"),
        name => name.clone(),
    });
    let by_hand = |name: &str| {
        let is_taken = is_fixed(name) || record.functions.iter().any(|other| other.name == name);
        if is_taken { format!("{name} (by hand)") } else { name.to_owned() }
    };
    let items = record.manual.iter().map(|item| by_hand(&item.name));
    let start = BEFORE.map(String::from).into_iter().chain(functions).chain(items);
    let mut all: Vec<_> =
        start.chain(AFTER.map(String::from)).chain(BY_HAND.map(by_hand)).collect();
    let is_taken = all.iter().any(|heading| heading == FEEDBACK);
    all.push(if is_taken { format!("{FEEDBACK} (file)") } else { FEEDBACK.to_owned() });
    all
}

fn cells(row: &Row, record: &Record) -> Vec<String> {
    let marks = row.marks();
    let before = [row.student.clone(), number(row.score), number(Some(record.max_score))];
    let functions =
        (0..record.functions.len()).map(|position| number(row.functions.get(position).copied()));
    let items = record.manual.iter().map(|item| number(marks.items.get(&item.name).copied()));
    let after = [
        row.timing.words.clone(),
        // Scripts read this column, so its values are the same in every language.
        row.status.words(Vocabulary::default()).to_owned(),
        row.person.id.clone(),
        row.person.email.clone(),
        number(row.raw_score),
        number(row.timing.days_late.map(f64::from)),
        row.timing.handed_in.clone().unwrap_or_default(),
        row.all_notes().join("; "),
        number(marks.whole_adjustment()),
        number(marks.final_score),
        marks.comment.clone(),
        if record.has_feedback(row) {
            format!("{FEEDBACK}/{}.html", row.key)
        } else {
            String::new()
        },
    ];
    before.into_iter().chain(functions).chain(items).chain(after).collect()
}

/// Writes a score to four decimals, which is more than any gradebook keeps.
pub fn number(value: Option<f64>) -> String {
    value.map(|value| ((value * 1e4).round() / 1e4).to_string()).unwrap_or_default()
}

/// Writes each cell as it is. Text from a student must go through [`as_text`] first.
pub fn csv(rows: impl IntoIterator<Item = Vec<String>>, delimiter: u8) -> Result<Vec<u8>> {
    let mut builder = csv::WriterBuilder::new();
    builder.delimiter(delimiter).terminator(csv::Terminator::CRLF).flexible(true);
    let mut writer = builder.from_writer(BYTE_ORDER_MARK.to_vec());
    for row in rows {
        writer.write_record(row)?;
    }
    Ok(writer.into_inner()?)
}

/// Spells out control characters, and puts `'` before text that a spreadsheet would run as a formula.
/// An Excel that expects semicolons starts a cell after each one, whatever the file's delimiter, so
/// each such piece is guarded.
pub fn as_text(cell: &str) -> String {
    let cell = &*spell_out_controls(cell);
    let is_digit = |c: char| c.is_ascii_digit() || ".,".contains(c);
    if cell.strip_prefix('-').is_some_and(|rest| rest.chars().all(is_digit)) {
        return cell.into();
    }
    let pieces = cell.split_inclusive([';', '\n']);
    pieces.map(|piece| format!("{}{piece}", if is_formula(piece) { "'" } else { "" })).collect()
}

/// Takes away each `'` that [`as_text`] adds.
pub fn from_text(cell: &str) -> String {
    let pieces = cell.split_inclusive([';', '\n']);
    pieces
        .map(|piece| piece.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(piece))
        .collect()
}

/// Text that starts as a guarded formula does, such as `'+'`, is guarded too, so it is read back whole.
fn is_formula(piece: &str) -> bool {
    let piece = piece.trim_start_matches('\'');
    let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || piece.starts_with('\t')
}
