//! The iterator versions.

use std::collections::{HashMap, HashSet};

use crate::Pokemon;

/// Number of species.
pub fn species_count(data: &[Pokemon]) -> usize {
    let species: HashSet<_> = data.iter().map(|row| &row.name).collect();
    species.len()
}

/// Highest level Pokemon.
pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let row = data.iter().min_by_key(|row| -row.level).unwrap();
    (row.name.clone(), row.level)
}

/// Names in the level range.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let rows = data
        .iter()
        .filter(|row| row.level >= low && row.level < high);
    rows.map(|row| row.name.clone()).collect()
}

/// Mean attack of a type, or None.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let rows: Vec<&Pokemon> = data.iter().filter(|row| row.r#type == kind).collect();
    let attack: i64 = rows.iter().map(|row| row.atk).sum();
    if attack > 0 {
        Some(attack as f64 / rows.len() as f64)
    } else {
        None
    }
}

/// Number of each type.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let types: HashSet<_> = data.iter().map(|row| &row.r#type).collect();
    types
        .into_iter()
        .map(|t| {
            (
                t.clone(),
                data.iter().filter(|row| &row.r#type == t).count(),
            )
        })
        .collect()
}

/// Mean attack of each type.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let mut means = HashMap::new();
    data.iter().for_each(|row| {
        if let Some(mean) = mean_attack_for_type(data, &row.r#type) {
            means.insert(row.r#type.clone(), mean);
        }
    });
    means
}
