//! The six functions, written without loops.

use std::collections::HashMap;

use crate::Pokemon;

/// Counts the different names.
pub fn species_count(data: &[Pokemon]) -> usize {
    let mut names: Vec<&str> = data.iter().map(|p| p.name.as_str()).collect();
    names.sort();
    names.dedup();
    names.len()
}

/// Returns the name and level of the first Pokemon with the highest level.
pub fn max_level(data: &[Pokemon]) -> (String, i64) {
    data.iter()
        .reduce(|best, p| if p.level > best.level { p } else { best })
        .map(|p| (p.name.to_string(), p.level))
        .expect("the data is never empty")
}

/// Lists the names with a level from `low` up to but not including `high`, in order.
pub fn filter_range(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
    data.iter()
        .filter(|p| low <= p.level)
        .filter(|p| p.level < high)
        .map(|p| p.name.to_string())
        .collect()
}

/// Returns the average attack of one type, or `None` if no Pokemon has that type.
pub fn mean_attack_for_type(data: &[Pokemon], kind: &str) -> Option<f64> {
    let attacks: Vec<f64> = data
        .iter()
        .filter(|p| p.r#type == kind)
        .map(|p| p.atk as f64)
        .collect();
    if attacks.is_empty() {
        return None;
    }
    Some(attacks.iter().sum::<f64>() / attacks.len() as f64)
}

/// Counts the Pokemon of each type.
pub fn count_types(data: &[Pokemon]) -> HashMap<String, usize> {
    let count = |kind: &str| data.iter().filter(|p| p.r#type == kind).count();
    data.iter()
        .map(|p| (p.r#type.to_string(), count(&p.r#type)))
        .collect()
}

/// Returns the average attack of every type.
pub fn mean_attack_per_type(data: &[Pokemon]) -> HashMap<String, f64> {
    data.iter()
        .filter_map(|p| Some((p.r#type.to_string(), mean_attack_for_type(data, &p.r#type)?)))
        .collect()
}
