//! Both versions of `mean_attack_for_type` take a total attack of 0 to mean that the type is
//! absent. `iterators::mean_attack_per_type` builds on one of them, and so leaves such a type out.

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
