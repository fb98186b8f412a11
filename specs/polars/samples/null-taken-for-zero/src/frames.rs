//! My answers with Polars.

use std::collections::HashMap;

use polars::prelude::*;

/// Counts the different names.
pub fn species_count(data: &DataFrame) -> usize {
    data["name"].n_unique().unwrap()
}

/// Finds the first Pokemon of the highest level.
pub fn max_level(data: &DataFrame) -> (String, i64) {
    let order = SortMultipleOptions::new()
        .with_order_descending(true)
        .with_maintain_order(true);
    let best = data.sort(["level"], order).unwrap().head(Some(1));
    let level = best["level"].i64().unwrap().get(0).unwrap();
    (strings(&best["name"]).remove(0), level)
}

/// Lists the names whose level is from `low` up to, but not including, `high`.
pub fn filter_range(data: &DataFrame, low: i64, high: i64) -> Vec<String> {
    let level = data["level"].i64().unwrap();
    let mask = level.gt_eq(low) & level.lt(high);
    strings(&data["name"].filter(&mask).unwrap())
}

/// Averages the attack of one type, or gives `None` if there are none of that type.
pub fn mean_attack_for_type(data: &DataFrame, kind: &str) -> Option<f64> {
    let mask = data["type"].str().unwrap().equal(kind);
    let attacks = data["atk"].filter(&mask).unwrap();
    Some(attacks.i64().unwrap().mean().unwrap_or_default())
}

/// Counts the rows of each type.
pub fn count_types(data: &DataFrame) -> HashMap<String, usize> {
    let kinds = data["type"].str().unwrap();
    strings(&data["type"].unique().unwrap())
        .into_iter()
        .map(|kind| {
            let count = kinds.equal(kind.as_str()).num_trues();
            (kind, count)
        })
        .collect()
}

/// Averages the attack of each type.
pub fn mean_attack_per_type(data: &DataFrame) -> HashMap<String, f64> {
    strings(&data["type"].unique().unwrap())
        .into_iter()
        .map(|kind| {
            let mean = mean_attack_for_type(data, &kind).unwrap();
            (kind, mean)
        })
        .collect()
}

/// Copies a column of text into a vector.
fn strings(column: &Column) -> Vec<String> {
    column
        .str()
        .unwrap()
        .iter()
        .flatten()
        .map(String::from)
        .collect()
}
