//! My solutions to the pokemon assignment: the data type, and a module for each style.

pub mod iterators;
pub mod manual;

/// One row of a CSV file.
#[derive(Clone, Debug)]
pub struct Pokemon {
    /// Species number.
    pub id: i64,
    /// Species name.
    pub name: String,
    /// Level.
    pub level: i64,
    /// Personality.
    pub personality: String,
    /// Type, like "fire".
    pub r#type: String,
    /// The type it is weak against.
    pub weakness: String,
    /// Attack.
    pub atk: i64,
    /// Defence.
    pub def: i64,
    /// Hit points.
    pub hp: i64,
    /// Stage of evolution.
    pub stage: i64,
}

/// Reads a CSV file of Pokemon, skipping its header.
pub fn parse(file_name: &str) -> Vec<Pokemon> {
    let contents = std::fs::read_to_string(file_name).expect("could not read the file");
    let mut data = Vec::new();
    for line in contents.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let number = |column: usize| cells[column].parse().expect("not a number");
        data.push(Pokemon {
            id: number(0),
            name: cells[1].to_string(),
            level: number(2),
            personality: cells[3].to_string(),
            r#type: cells[4].to_string(),
            weakness: cells[5].to_string(),
            atk: number(6),
            def: number(7),
            hp: number(8),
            stage: number(9),
        });
    }
    data
}
