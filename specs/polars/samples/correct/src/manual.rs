//! The six functions, written with loops.

use std::collections::HashMap;

use crate::Pokemon;

/// Counts the different names.
pub fn species_count(data: &[Pokemon]) -> usize {
    let mut seen = Vec::new();
    for p in data {
        if !seen.contains(&&p.name) {
            seen.push(&p.name);
        }
    }
    seen.len()
}

/// Returns the name and level of the first Pokemon with the highest level.
pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let mut name = &data[0].name;
    let mut level = data[0].level;
    for p in &data[1..] {
        if p.level > level {
            name = &p.name;
            level = p.level;
        }
    }
    (name.to_string(), level)
}

/// Lists the names with a level from `low` up to but not including `high`, in order.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let mut result = Vec::new();
    for p in data {
        if low <= p.level && p.level < high {
            result.push(p.name.to_string());
        }
    }
    result
}

/// Returns the average attack of one type, or `None` if no Pokemon has that type.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    mean_attack_per_type(data).get(kind).copied()
}

/// Counts the Pokemon of each type.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut result = HashMap::new();
    for p in data {
        let so_far = result.get(&p.r#type).unwrap_or(&0);
        result.insert(p.r#type.to_string(), so_far + 1);
    }
    result
}

/// Returns the average attack of every type.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let mut totals = HashMap::new();
    for p in data {
        let (attack, count) = totals.entry(&p.r#type).or_insert((0, 0));
        *attack += p.atk;
        *count += 1;
    }
    let mut result = HashMap::new();
    for (kind, (attack, count)) in totals {
        result.insert(kind.to_string(), attack as f64 / count as f64);
    }
    result
}
