//! The six questions, answered with iterator methods and no loops.

use std::collections::{HashMap, HashSet};

use crate::Pokemon;

/// Returns how many different names there are in `data`.
pub fn species_count(data: &[Pokemon]) -> usize {
    let names: HashSet<&String> = data.iter().map(|pokemon| &pokemon.name).collect();
    names.len()
}

/// Returns the name and level of the Pokemon with the highest level.
///
/// The first in `data` wins a tie.
///
/// # Panics
///
/// If `data` is empty.
pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    // `max_by_key` keeps the last of equals, so going backwards finds the first.
    let highest = data
        .iter()
        .rev()
        .max_by_key(|pokemon| pokemon.level)
        .expect("there should be at least one Pokemon");
    (highest.name.clone(), highest.level)
}

/// Returns the names of the Pokemon whose level is at least `low` and less than `high`, in the
/// order of `data`.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    data.iter()
        .filter(|pokemon| (low..high).contains(&pokemon.level))
        .map(|pokemon| pokemon.name.clone())
        .collect()
}

/// Returns the mean attack of the Pokemon of type `kind`, or `None` if `data` has no such Pokemon.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let of_kind = || data.iter().filter(|pokemon| pokemon.r#type == kind);
    let sum: i64 = of_kind().map(|pokemon| pokemon.atk).sum();
    let count = of_kind().count();
    (count > 0).then(|| sum as f64 / count as f64)
}

/// Returns how many Pokemon there are of each type in `data`.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    data.iter().fold(HashMap::new(), |mut counts, pokemon| {
        *counts.entry(pokemon.r#type.clone()).or_default() += 1;
        counts
    })
}

/// Returns the mean attack of each type in `data`.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    count_types(data)
        .into_keys()
        .filter_map(|kind| mean_attack_for_type(data, &kind).map(|mean| (kind, mean)))
        .collect()
}
