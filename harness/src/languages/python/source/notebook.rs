//! Reads the code of a file or of a notebook. A notebook's outputs and metadata are never read.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// A whole file of code, or one code cell of a notebook.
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

/// Fails for a notebook that Jupyter could not open either.
pub fn cells(path: &str, source: &str) -> serde_json::Result<Vec<Cell>> {
    let cell =
        |file, text: &str| Cell { file, text: text.replace("\r\n", "\n").replace('\r', "\n") };
    if !path.ends_with(".ipynb") {
        return Ok(vec![cell(path.to_owned(), source)]);
    }
    let mut cells = Vec::new();
    for (number, stored) in (1..).zip(serde_json::from_str::<Notebook>(source)?.cells) {
        let text = match stored.source {
            _ if stored.cell_type != "code" => continue,
            Some(Source::Lines(lines)) => lines.concat(),
            Some(Source::Whole(text)) => text,
            None => continue,
        };
        cells.push(cell(format!("{path}, cell {number}"), &text));
    }
    Ok(cells)
}

/// The code in a source whose name is not known: all its cells if it is a notebook, or else itself.
pub fn code_of(source: &str) -> Cow<'_, str> {
    match cells(".ipynb", source) {
        Ok(cells) => cells.into_iter().map(|cell| cell.text + "\n").collect(),
        Err(_) => Cow::Borrowed(source),
    }
}
