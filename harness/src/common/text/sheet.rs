//! A CSV file as spreadsheets really save it: any delimiter, a title above the header, blank rows.

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How far down the header is looked for.
const MAX_TITLE_ROWS: usize = 50;

pub struct Sheet {
    pub delimiter: u8,
    pub header: Row,
    /// The rows under the header that hold anything.
    pub rows: Vec<Row>,
}

#[derive(Default)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Sheet {
    /// The header is the first row that has the most cells for which `is_heading` holds. It is
    /// given each cell as [`heading`] writes it.
    pub fn parse(text: &str, is_heading: impl Fn(&str) -> bool) -> Sheet {
        let score = |row: &Row| row.cells.iter().filter(|cell| is_heading(&heading(cell))).count();
        let candidates = DELIMITERS.into_iter().flat_map(|delimiter| {
            let rows = rows(text, delimiter).take(MAX_TITLE_ROWS).enumerate();
            rows.map(move |(position, row)| (score(&row), position, delimiter))
        });
        let best =
            candidates.min_by_key(|&(score, position, _)| (std::cmp::Reverse(score), position));
        let (_, position, delimiter) = best.unwrap_or((0, 0, b','));
        let mut rows = rows(text, delimiter).skip(position);
        Sheet { delimiter, header: rows.next().unwrap_or_default(), rows: rows.collect() }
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

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Reading valid text from memory, with rows of any length, cannot fail.
    let rows = reader.into_records().flatten().map(|record| {
        // A record's position is where the last one ended, before any empty lines.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let empty_lines = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        Row { line: line + empty_lines as u64, cells: record.iter().map(str::to_owned).collect() }
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}
