//! With loops.

use std::collections::{HashMap, HashSet};

use crate::Pokemon;

pub fn species_count(data: &[Pokemon]) -> usize {
    let mut set = HashSet::new();
    for i in 0..data.len() {
        set.insert(data[i].name.clone());
    }
    return set.len();
}

pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    let mut best = 0;
    for i in 1..data.len() {
        if data[i].level > data[best].level {
            best = i;
        }
    }
    return (data[best].name.clone(), data[best].level);
}

pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    let mut list = Vec::new();
    for i in 0..data.len() {
        if data[i].level >= low && data[i].level < high {
            list.push(data[i].name.clone());
        }
    }
    return list;
}

pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let mut total = 0.0;
    let mut n = 0.0;
    for i in 0..data.len() {
        if data[i].r#type == kind {
            total += data[i].atk as f64;
            n += 1.0;
        }
    }
    if n == 0.0 {
        return None;
    }
    return Some(total / n);
}

pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let mut map = HashMap::new();
    for i in 0..data.len() {
        let mut count = 1;
        if map.contains_key(&data[i].r#type) {
            count += 1;
        }
        map.insert(data[i].r#type.clone(), count);
    }
    return map;
}

pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    let mut map = HashMap::new();
    for i in 0..data.len() {
        let mean = mean_attack_for_type(data, &data[i].r#type).unwrap();
        map.insert(data[i].r#type.clone(), mean);
    }
    return map;
}
