//! The six questions, answered with loops.

use std::collections::{HashMap, HashSet};

use crate::Pokemon;

/// Returns how many different names there are in `data`.
pub fn species_count(data: &[Pokemon]) -> usize {
    let mut names = HashSet::new();
    for pokemon in data {
        names.insert(&pokemon.name);
    }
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
    let mut highest = &data[0];
    for pokemon in data {
        if pokemon.level > highest.level {
            highest = pokemon;
        }
    }
    (highest.name.clone(), highest.level)
}

/// Returns the names of the Pokemon whose level is at least `low` and less than `high`, in the
/// order of `data`.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let mut names = Vec::new();
    for pokemon in data {
        if (low..high).contains(&pokemon.level) {
            names.push(pokemon.name.clone());
        }
    }
    names
}

/// Returns the mean attack of the Pokemon of type `kind`, or `None` if `data` has no such Pokemon.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let mut sum = 0;
    let mut count = 0;
    for pokemon in data {
        if pokemon.r#type == kind {
            sum += pokemon.atk;
            count += 1;
        }
    }
    if count == 0 {
        None
    } else {
        Some(sum as f64 / count as f64)
    }
}

/// Returns how many Pokemon there are of each type in `data`.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for pokemon in data {
        *counts.entry(pokemon.r#type.clone()).or_default() += 1;
    }
    counts
}

/// Returns the mean attack of each type in `data`.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let mut sums: HashMap<&str, i64> = HashMap::new();
    for pokemon in data {
        *sums.entry(&pokemon.r#type).or_default() += pokemon.atk;
    }

    let mut means = HashMap::new();
    for (kind, count) in count_types(data) {
        let mean = sums[kind.as_str()] as f64 / count as f64;
        means.insert(kind, mean);
    }
    means
}
