//! Part 2: iterators.

use std::collections::HashMap;

use crate::Pokemon;

pub fn species_count(data: &[Pokemon]) -> usize {
    let mut names: Vec<String> = data.iter().map(|mon| mon.name.clone()).collect();
    names.dedup();
    names.len()
}

pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let top = data.iter().max_by_key(|mon| mon.level).unwrap();
    (top.name.clone(), top.level)
}

pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    data.iter()
        .filter(|mon| (low..=high).contains(&mon.level))
        .map(|mon| mon.name.clone())
        .collect()
}

pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let count = *count_types(data).get(kind)?;
    let sum: i64 = data
        .iter()
        .filter(|mon| mon.r#type == kind)
        .map(|mon| mon.atk)
        .sum();
    Some(sum as f64 / count as f64)
}

pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for kind in data.iter().map(|mon| mon.r#type.clone()) {
        *counts.entry(kind).or_insert(0) += 1;
    }
    counts
}

pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    count_types(data)
        .into_keys()
        .map(|kind| (kind.clone(), mean_attack_for_type(data, &kind).unwrap()))
        .collect()
}
