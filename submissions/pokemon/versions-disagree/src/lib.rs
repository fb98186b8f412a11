//! `manual` is right, but the translation to `iterators` is not: `species_count` calls `dedup`
//! without sorting, `max_level` keeps the last of a tie, and `filter_range` includes `high`.
//! `iterators::count_types` gives the right answer, but still has its loop.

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
