//! Reads the code of a file or of a notebook. A notebook's outputs and metadata are never marked.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// It ends the name of a cell that is not code.
const TEXT_CELL: &str = " (text)";

/// A whole file of code, or one cell of a notebook.
#[derive(Clone, Serialize)]
pub struct Cell {
    /// The file's name or, for a cell, a name such as `work.ipynb, cell 7`. Every cell is counted.
    pub file: String,
    /// Each line ends in a newline alone.
    pub text: String,
}

#[derive(Deserialize)]
struct Notebook {
    cells: Vec<StoredCell>,
}

#[derive(Deserialize)]
struct StoredCell {
    cell_type: String,
    source: Option<Source>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Source {
    Lines(Vec<String>),
    Whole(String),
}

/// The cells of code. Fails for a notebook that Jupyter could not open either.
pub fn cells(path: &str, source: &str) -> serde_json::Result<Vec<Cell>> {
    let all = cells_with_text(path, source)?.into_iter();
    Ok(all.filter(|cell| !cell.file.ends_with(TEXT_CELL)).collect())
}

/// The cells of code, and between them those of Markdown or raw text.
pub fn cells_with_text(path: &str, source: &str) -> serde_json::Result<Vec<Cell>> {
    let cell =
        |file, text: &str| Cell { file, text: text.replace("\r\n", "\n").replace('\r', "\n") };
    if !path.ends_with(".ipynb") {
        return Ok(vec![cell(path.to_owned(), source)]);
    }
    let mut cells = Vec::new();
    for (number, stored) in (1..).zip(read::<Notebook>(source)?.cells) {
        let text = match stored.source {
            Some(Source::Lines(lines)) => lines.concat(),
            Some(Source::Whole(text)) => text,
            None => continue,
        };
        let kind = if stored.cell_type == "code" { "" } else { TEXT_CELL };
        cells.push(cell(format!("{path}, cell {number}{kind}"), &text));
    }
    Ok(cells)
}

pub fn has_saved_outputs(notebook: &str) -> bool {
    let notebook: serde_json::Value = read(notebook).unwrap_or_default();
    let mut cells = notebook["cells"].as_array().into_iter().flatten();
    cells.any(|cell| !cell["outputs"][0].is_null())
}

/// Reads JSON as Python writes it, which Jupyter does too.
fn read<T: DeserializeOwned>(notebook: &str) -> serde_json::Result<T> {
    serde_json::from_str(notebook).or_else(|_| serde_json::from_slice(&as_strict_json(notebook)))
}

/// Makes `NaN` and `Infinity` zero, and half a surrogate pair U+FFFD. Nothing changes its place.
fn as_strict_json(notebook: &str) -> Vec<u8> {
    let mut json = notebook.as_bytes().to_vec();
    let (mut at, mut is_in_string) = (0, false);
    while at < json.len() {
        let rest = &mut json[at..];
        let mut replace = |new: &[u8]| {
            rest[..new.len()].copy_from_slice(new);
            new.len()
        };
        at += match &notebook.as_bytes()[at..] {
            [b'"', ..] => {
                is_in_string = !is_in_string;
                1
            }
            text @ [b'\\', ..] => match (code_unit(text), text.get(6..).and_then(code_unit)) {
                (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 12,
                (Some(0xd800..0xe000), _) => replace(br"\ufffd"),
                _ => 2,
            },
            text if !is_in_string && text.starts_with(b"NaN") => replace(b"0  "),
            text if !is_in_string && text.starts_with(b"Infinity") => replace(b"0       "),
            _ => 1,
        };
    }
    json
}

/// The value of the `\uXXXX` that this text starts with.
fn code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.strip_prefix(br"\u")?.get(..4)?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// The code in a source whose name is not known: all its cells if it is a notebook, or else itself.
pub fn code_of(source: &str) -> Cow<'_, str> {
    match cells(".ipynb", source) {
        Ok(cells) => cells.into_iter().map(|cell| cell.text + "\n").collect(),
        Err(_) => Cow::Borrowed(source),
    }
}
