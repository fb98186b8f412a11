//! Pokemon: the data type, a CSV reader and a maker of data frames.
//!
//! This file is given. Write your functions in [`manual`] and [`frames`].

use polars::prelude::*;

pub mod frames;
pub mod manual;

/// One Pokemon, as described by a row of a CSV file.
#[derive(Debug, Clone, PartialEq)]
pub struct Pokemon {
    /// The species number.
    pub id: i64,
    /// The species name.
    pub name: String,
    /// The level reached.
    pub level: i64,
    /// A word for its character.
    pub personality: String,
    /// The type. `type` is a keyword in Rust, so the field is written `r#type`.
    pub r#type: String,
    /// The type that does it most harm.
    pub weakness: String,
    /// The attack strength, which can be 0.
    pub atk: i64,
    /// The defence strength.
    pub def: i64,
    /// The number of hit points.
    pub hp: i64,
    /// The evolution stage.
    pub stage: i64,
}

/// Reads a CSV file of Pokemon, for use in your tests. Blank lines are skipped.
///
/// The first line must be `id,name,level,personality,type,weakness,atk,def,hp,stage`.
///
/// # Panics
///
/// If the file is unreadable, its header is different, or a row is malformed.
pub fn parse(file_name: &str) -> Vec<Pokemon> {
    let contents = std::fs::read_to_string(file_name)
        .unwrap_or_else(|error| panic!("cannot read {file_name}: {error}"));
    let mut rows = contents.lines().filter(|row| !row.trim().is_empty());
    let header = "id,name,level,personality,type,weakness,atk,def,hp,stage";
    assert_eq!(rows.next(), Some(header), "wrong header in {file_name}");
    rows.map(read_pokemon).collect()
}

/// Returns a data frame with a row for each Pokemon, and a column for each field.
///
/// The columns are named as in the CSV file. They hold `i64` or text, and have no nulls.
pub fn to_frame(data: &[Pokemon]) -> DataFrame {
    let numbers = |field: fn(&Pokemon) -> i64| Vec::from_iter(data.iter().map(field));
    let texts = |field: fn(&Pokemon) -> &str| Vec::from_iter(data.iter().map(field));
    df!(
        "id" => numbers(|pokemon| pokemon.id),
        "name" => texts(|pokemon| &pokemon.name),
        "level" => numbers(|pokemon| pokemon.level),
        "personality" => texts(|pokemon| &pokemon.personality),
        "type" => texts(|pokemon| &pokemon.r#type),
        "weakness" => texts(|pokemon| &pokemon.weakness),
        "atk" => numbers(|pokemon| pokemon.atk),
        "def" => numbers(|pokemon| pokemon.def),
        "hp" => numbers(|pokemon| pokemon.hp),
        "stage" => numbers(|pokemon| pokemon.stage),
    )
    .expect("every column has a value for each Pokemon")
}

/// Converts one CSV row to a `Pokemon`, and panics if the row is malformed.
fn read_pokemon(row: &str) -> Pokemon {
    let columns: Vec<&str> = row.split(',').map(str::trim).collect();
    assert_eq!(columns.len(), 10, "wrong number of columns in `{row}`");
    let integer = |column: &str| match column.parse::<i64>() {
        Ok(value) => value,
        Err(_) => panic!("`{column}` is not an integer in `{row}`"),
    };
    Pokemon {
        id: integer(columns[0]),
        name: String::from(columns[1]),
        level: integer(columns[2]),
        personality: String::from(columns[3]),
        r#type: String::from(columns[4]),
        weakness: String::from(columns[5]),
        atk: integer(columns[6]),
        def: integer(columns[7]),
        hp: integer(columns[8]),
        stage: integer(columns[9]),
    }
}
