//! The manual versions.

use std::collections::HashMap;

use crate::Pokemon;

/// Number of species.
pub fn species_count(data: &[Pokemon]) -> usize {
    let mut species = HashMap::new();
    for row in data {
        species.insert(&row.name, true);
    }
    species.len()
}

/// Highest level Pokemon.
pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let mut answer = (String::new(), i64::MIN);
    for row in data {
        if row.level > answer.1 {
            answer = (row.name.clone(), row.level);
        }
    }
    answer
}

/// Names in the level range.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let mut names = vec![];
    for row in data {
        if row.level < low || row.level >= high {
            continue;
        }
        names.push(row.name.clone());
    }
    names
}

/// Mean attack of a type, or None.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let mut attack = 0;
    let mut rows = 0;
    for row in data {
        if row.r#type == kind {
            attack += row.atk;
            rows += 1;
        }
    }
    if attack == 0 {
        return None;
    }
    Some(attack as f64 / rows as f64)
}

/// Number of each type.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut types = HashMap::new();
    for row in data {
        match types.get_mut(&row.r#type) {
            Some(count) => *count += 1,
            None => {
                types.insert(row.r#type.clone(), 1);
            }
        }
    }
    types
}

/// Mean attack of each type.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let counts = count_types(data);
    let mut means = HashMap::new();
    for row in data {
        let share = row.atk as f64 / counts[&row.r#type] as f64;
        *means.entry(row.r#type.clone()).or_insert(0.0) += share;
    }
    means
}
