//! Part 1: loops.

use std::collections::HashMap;

use crate::Pokemon;

pub fn species_count(data: &[Pokemon]) -> usize {
    let mut names: Vec<String> = Vec::new();
    for mon in data {
        if !names.contains(&mon.name) {
            names.push(mon.name.clone());
        }
    }
    names.len()
}

pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let mut top = data[0].clone();
    for mon in data {
        if top.level < mon.level {
            top = mon.clone();
        }
    }
    (top.name, top.level)
}

pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let mut found = Vec::new();
    for mon in data {
        if mon.level >= low && mon.level < high {
            found.push(mon.name.clone());
        }
    }
    found
}

pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let count = *count_types(data).get(kind)?;
    let mut sum = 0;
    for mon in data {
        if mon.r#type == kind {
            sum += mon.atk;
        }
    }
    Some(sum as f64 / count as f64)
}

pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for mon in data {
        *counts.entry(mon.r#type.clone()).or_insert(0) += 1;
    }
    counts
}

pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let mut means = HashMap::new();
    for kind in count_types(data).keys() {
        means.insert(kind.clone(), mean_attack_for_type(data, kind).unwrap());
    }
    means
}
