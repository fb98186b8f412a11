//! Pokemon: six questions about a table of Pokemon, each answered twice.
//!
//! [`manual`] answers them with loops, and [`iterators`] answers them without.

use std::fs;

pub mod bugs;
pub mod iterators;
pub mod manual;

/// One row of the table.
#[derive(Clone, Debug, PartialEq)]
pub struct Pokemon {
    /// The number of its species.
    pub id: i64,
    /// The name of its species, which several rows may share.
    pub name: String,
    /// How far it has been trained.
    pub level: i64,
    /// Its temperament, such as `"bold"`.
    pub personality: String,
    /// Its element, such as `"fire"`.
    pub r#type: String,
    /// The element that it is weak against.
    pub weakness: String,
    /// Its attack, which may be 0.
    pub atk: i64,
    /// Its defence.
    pub def: i64,
    /// Its hit points.
    pub hp: i64,
    /// Its stage of evolution, from 1.
    pub stage: i64,
}

/// Returns the rows of a CSV file with the header
/// `id,name,level,personality,type,weakness,atk,def,hp,stage`.
///
/// # Panics
///
/// If the file cannot be read or a row does not fit the header.
pub fn parse(file_name: &str) -> Vec<Pokemon> {
    let text = fs::read_to_string(file_name).expect("the file should be readable");
    text.lines().skip(1).map(parse_row).collect()
}

/// Returns the Pokemon that one line of a CSV file describes.
fn parse_row(line: &str) -> Pokemon {
    let mut cells = line.split(',');
    let mut next_cell = || cells.next().expect("a row should have ten cells");
    let number = |cell: &str| cell.parse().expect("the cell should be an integer");
    // Fields are filled in the order written, which is the order of the columns.
    Pokemon {
        id: number(next_cell()),
        name: next_cell().to_string(),
        level: number(next_cell()),
        personality: next_cell().to_string(),
        r#type: next_cell().to_string(),
        weakness: next_cell().to_string(),
        atk: number(next_cell()),
        def: number(next_cell()),
        hp: number(next_cell()),
        stage: number(next_cell()),
    }
}
