//! Write these six functions with the methods of Polars: no `for`, `while` or `loop`.
//!
//! `data` is never empty, and has the columns that [`crate::to_frame`] gives it. Start from
//! `DataFrame::column`, `filter`, `sort` and `group_by`. You may use Polars' lazy API too.

use std::collections::HashMap;

use polars::prelude::*;

/// Returns the number of species in `data`, which is the number of different values of `name`.
pub fn species_count(data: &DataFrame) -> usize {
    todo!()
}

/// Returns the `name` and `level` of the Pokemon with the highest level. If several share that
/// level, choose the one that comes first in `data`.
pub fn max_level(data: &DataFrame) -> (String, i64) {
    todo!()
}

/// Returns the `name` of each Pokemon whose `level` is at least `low` and less than `high`, in the
/// order in which they stand in `data`. A name is listed once for each row that qualifies, and the
/// list is empty if no row does.
pub fn filter_range(data: &DataFrame, low: i64, high: i64) -> Vec<String> {
    todo!()
}

/// Returns the mean `atk` of the Pokemon whose type is exactly `kind`, without rounding, or `None`
/// if `data` has no Pokemon of that type. An attack can be 0.
pub fn mean_attack_for_type(data: &DataFrame, kind: &str) -> Option<f64> {
    todo!()
}

/// Returns a map from each type in `data` to the number of rows that have that type. Rows with the
/// same name all count. A type that no row has is not in the map.
pub fn count_types(data: &DataFrame) -> HashMap<String, usize> {
    todo!()
}

/// Returns a map from each type in `data` to the mean `atk` of the Pokemon of that type, without
/// rounding. An attack can be 0. A type that no row has is not in the map.
pub fn mean_attack_per_type(data: &DataFrame) -> HashMap<String, f64> {
    todo!()
}
