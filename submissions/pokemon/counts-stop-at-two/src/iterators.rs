//! With iterators.

use std::collections::{HashMap, HashSet};

use crate::Pokemon;

pub fn species_count(data: &[Pokemon]) -> usize {
    data.iter()
        .map(|x| x.name.clone())
        .collect::<HashSet<String>>()
        .len()
}

pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let max = data.iter().map(|x| x.level).max().unwrap();
    let first = data.iter().find(|x| x.level == max).unwrap();
    (first.name.clone(), max)
}

pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    data.iter()
        .filter(|x| x.level >= low && x.level < high)
        .map(|x| x.name.clone())
        .collect()
}

pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let n = data.iter().filter(|x| x.r#type == kind).count();
    if n == 0 {
        return None;
    }
    let total: i64 = data
        .iter()
        .filter(|x| x.r#type == kind)
        .map(|x| x.atk)
        .sum();
    Some(total as f64 / n as f64)
}

pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut map = HashMap::new();
    data.iter()
        .for_each(|x| *map.entry(x.r#type.clone()).or_insert(0) += 1);
    map
}

pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    count_types(data)
        .keys()
        .map(|t| (t.clone(), mean_attack_for_type(data, t).unwrap()))
        .collect()
}
