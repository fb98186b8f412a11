//! A CSV file as spreadsheets really save it: any delimiter, a title above the header, blank rows.

use std::cmp::Reverse;
use std::path::Path;

use super::{decode, read_bounded};
use crate::common::input_error::InputError;

pub const MAX_SHEET_MB: u64 = 64;
const DELIMITERS: [u8; 4] = *b",;\t|";

/// How far down the header is looked for.
const MAX_TITLE_ROWS: usize = 50;

pub struct Sheet {
    pub delimiter: u8,
    /// The rows above the header, such as a title.
    pub preamble: Vec<Row>,
    pub header: Row,
    /// The rows under the header that hold anything.
    pub rows: Vec<Row>,
}

#[derive(Clone, Default)]
pub struct Row {
    /// The line of the file on which the row begins.
    pub line: u64,
    /// The row's number in a spreadsheet, where a cell of several lines is still one row.
    pub number: u64,
    pub cells: Vec<String>,
}

impl Sheet {
    /// Reads a file as [`Sheet::parse`] does. Also returns a warning, if its encoding was a guess.
    pub fn load(
        path: &Path,
        is_heading: impl Fn(&str) -> bool,
    ) -> Result<(Sheet, Option<String>), InputError> {
        let shown = path.display();
        let help = "save it as CSV, and name that file";
        let bytes = read_bounded(path, MAX_SHEET_MB)
            .map_err(|error| InputError::new(format_args!("cannot read {shown}: {error}"), help))?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(InputError::new(
                format_args!("{shown} is a workbook, not a CSV file"),
                help,
            ));
        }
        let decoded = decode(&bytes);
        let sheet = Sheet::parse(&decoded.text, is_heading);
        if let Some(row) = sheet.rows.last().filter(|row| has_open_quote(&decoded.text, row)) {
            return Err(InputError::new(
                format_args!("{shown}, line {}: a quotation mark is never closed", row.line),
                "close it, or remove it; as it is, all later rows are part of that cell",
            ));
        }
        Ok((sheet, decoded.warning(path)))
    }

    /// The header is the first row that has the most cells for which `is_heading` holds. It is
    /// given each cell as [`heading`] writes it.
    pub fn parse(text: &str, is_heading: impl Fn(&str) -> bool) -> Sheet {
        let score = |row: &Row| row.cells.iter().filter(|cell| is_heading(&heading(cell))).count();
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            let rows = rows(text, delimiter).take(MAX_TITLE_ROWS).enumerate();
            rows.map(move |(position, row)| (score(&row), position, row.cells.len(), delimiter))
        });
        // Where no heading is known, the delimiter is the one that splits the first row most.
        let best = candidates
            .min_by_key(|&(score, position, cells, _)| (Reverse(score), position, Reverse(cells)));
        let (_, position, _, delimiter) = best.unwrap_or((0, 0, 0, b','));
        let mut rows = rows(text, delimiter);
        let preamble = rows.by_ref().take(position).collect();
        Sheet { delimiter, preamble, header: rows.next().unwrap_or_default(), rows: rows.collect() }
    }

    /// The positions of the columns that are headed `name`, in any case and spacing.
    pub fn columns(&self, name: &str) -> Vec<usize> {
        let name = heading(name);
        let cells = self.header.cells.iter().enumerate();
        cells.filter(|(_, cell)| heading(cell) == name).map(|(position, _)| position).collect()
    }
}

impl Row {
    /// Spreadsheets leave off the empty cells at the end of a row.
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", String::as_str)
    }
}

/// A heading's letters and digits in lower case, so that `Sp. Atk` is `sp_atk`.
pub fn heading(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Reads a number with a decimal point or a decimal comma, and any sign.
pub fn decimal(cell: &str) -> Option<f64> {
    let text = cell.trim().trim_start_matches('\'').replace(',', ".").replace(['−', '–'], "-");
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A quotation mark that is never closed makes one cell of the rest of the file.
fn has_open_quote(text: &str, last: &Row) -> bool {
    let Some(cell) = last.cells.last().filter(|cell| cell.trim_end().contains('\n')) else {
        return false;
    };
    text.ends_with(&format!("\"{}", cell.replace('"', "\"\"")))
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut lines_inside_cells = 0;
    // Reading valid text from memory, with rows of any length, cannot fail.
    let rows = reader.into_records().flatten().map(move |record| {
        // A record's position is where the last one ended, before any empty lines.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        let line = line + empty_lines as u64;
        let number = line - lines_inside_cells;
        lines_inside_cells += record.as_slice().matches('\n').count() as u64;
        Row { line, number, cells: record.iter().map(str::to_owned).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_numbered_as_a_spreadsheet_numbers_them() {
        let sheet = Sheet::parse("Title\nname;note\na;\"x\ny\"\n\nb;\n", |cell| cell == "name");
        assert_eq!((sheet.delimiter, sheet.preamble.len()), (b';', 1));
        let places: Vec<_> = sheet.rows.iter().map(|row| (row.line, row.number)).collect();
        assert_eq!(places, [(3, 3), (6, 5)]);
    }

    #[test]
    fn a_decimal_is_only_digits_a_sign_and_one_mark() {
        for (cell, number) in
            [("2,5", 2.5), (" +1 ", 1.0), ("'-.5", -0.5), ("−2", -2.0), ("2,5E+00", 2.5)]
        {
            assert_eq!(decimal(cell), Some(number));
        }
        for cell in ["", "-", "NaN", "inf", "1,000.5", "2/3", "80%"] {
            assert_eq!(decimal(cell), None, "{cell}");
        }
    }
}
