//! `five_number_summary` puts the middle value of an odd list in both halves, so its quartiles are
//! wrong. `num_outliers` is written correctly, but inherits the mistake.

use std::collections::{HashMap, HashSet};
use std::fs;

/// Returns the sum of 0 to `n`, or `None` if `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 {
        return None;
    }
    let mut result = 0;
    for i in 0..=n {
        result += i;
    }
    Some(result)
}

/// Makes all the pairs.
pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    let mut result = HashSet::new();
    for id in identifiers {
        for element in elements {
            result.insert((*id, element.to_string()));
        }
    }
    result
}

/// Keeps just the letters.
pub fn text_normalize(text: &str) -> String {
    let mut clean = String::new();
    for c in text.chars() {
        if c.is_alphabetic() {
            clean.push(c.to_ascii_lowercase());
        }
    }
    clean
}

/// Tokens divided by lines.
pub fn average_tokens_per_line(file_name: &str) -> f64 {
    let text = fs::read_to_string(file_name).unwrap();
    if text == "" {
        return 0.0;
    }
    let tokens: Vec<&str> = text.split_whitespace().collect();
    let lines: Vec<&str> = text.lines().collect();
    tokens.len() as f64 / lines.len() as f64
}

/// Rearranges a date.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut lookup = HashMap::new();
    let mut numbers = date.split('/');
    for letter in current.split('/') {
        lookup.insert(letter, numbers.next().unwrap());
    }
    let mut parts = Vec::new();
    for letter in target.split('/') {
        parts.push(*lookup.get(letter).unwrap());
    }
    parts.join("/")
}

/// The median of a list.
fn median(list: &[f64]) -> f64 {
    let mid = list.len() / 2;
    if list.len() % 2 == 0 {
        return (list[mid] + list[mid - 1]) / 2.0;
    }
    list[mid]
}

/// Min, Q1, median, Q3 and max.
pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    let len = values.len();
    let q1 = median(&values[0..(len + 1) / 2]);
    let q3 = median(&values[len / 2..len]);
    (values[0], q1, median(values), q3, values[len - 1])
}

/// Counts the outliers.
pub fn num_outliers(values: &[f64]) -> usize {
    let summary = five_number_summary(values);
    let iqr = summary.3 - summary.1;
    let mut outliers = 0;
    for v in values {
        if *v < summary.1 - 1.5 * iqr || *v > summary.3 + 1.5 * iqr {
            outliers += 1;
        }
    }
    outliers
}
