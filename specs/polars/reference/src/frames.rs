//! The six questions, answered with a data frame.

use std::collections::HashMap;

use polars::prelude::*;

/// Returns how many different names there are in `data`.
pub fn species_count(data: &DataFrame) -> usize {
    texts(data, "name").n_unique().unwrap()
}

/// Returns the name and level of the Pokemon with the highest level. The first wins a tie.
pub fn max_level(data: &DataFrame) -> (String, i64) {
    let levels = numbers(data, "level");
    let level = levels.max().unwrap();
    let highest = data.filter(&levels.equal(level)).unwrap();
    (texts(&highest, "name").get(0).unwrap().to_string(), level)
}

/// Returns the names of the Pokemon whose level is at least `low` and less than `high`, in the
/// order of `data`.
pub fn filter_range(data: &DataFrame, low: i64, high: i64) -> Vec<String> {
    let levels = numbers(data, "level");
    let rows = data.filter(&(levels.gt_eq(low) & levels.lt(high))).unwrap();
    texts(&rows, "name")
        .no_null_iter()
        .map(String::from)
        .collect()
}

/// Returns the mean attack of the Pokemon of type `kind`, or `None` if `data` has no such Pokemon.
pub fn mean_attack_for_type(data: &DataFrame, kind: &str) -> Option<f64> {
    let rows = data.filter(&texts(data, "type").equal(kind)).unwrap();
    numbers(&rows, "atk").mean()
}

/// Returns how many Pokemon there are of each type in `data`.
pub fn count_types(data: &DataFrame) -> HashMap<String, usize> {
    let groups = data.group_by(["type"]).unwrap();
    let table = groups.select(["id"]).count().unwrap();
    let kinds = texts(&table, "type").no_null_iter().map(String::from);
    let counts = table.column("id_count").unwrap().idx().unwrap();
    kinds
        .zip(counts.no_null_iter().map(|count| count as usize))
        .collect()
}

/// Returns the mean attack of each type in `data`.
pub fn mean_attack_per_type(data: &DataFrame) -> HashMap<String, f64> {
    let kinds = texts(data, "type").unique().unwrap();
    let with_mean = |kind: &str| Some((kind.to_string(), mean_attack_for_type(data, kind)?));
    kinds.no_null_iter().filter_map(with_mean).collect()
}

/// Returns the column of integers that is called `name`.
fn numbers<'a>(data: &'a DataFrame, name: &str) -> &'a Int64Chunked {
    data.column(name).unwrap().i64().unwrap()
}

/// Returns the column of text that is called `name`.
fn texts<'a>(data: &'a DataFrame, name: &str) -> &'a StringChunked {
    data.column(name).unwrap().str().unwrap()
}
