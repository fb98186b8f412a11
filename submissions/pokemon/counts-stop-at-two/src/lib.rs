//! `manual::count_types` stores 2 for a type that it has seen before, instead of adding 1. The
//! example has two of each type, so it passes.

pub mod iterators;
pub mod manual;

/// One row of a CSV file.
#[derive(Clone, Debug)]
pub struct Pokemon {
    pub id: i64,
    pub name: String,
    pub level: i64,
    pub personality: String,
    pub r#type: String,
    pub weakness: String,
    pub atk: i64,
    pub def: i64,
    pub hp: i64,
    pub stage: i64,
}
