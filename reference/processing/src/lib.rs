//! Processing: cleaning text and summarising numbers.

use std::collections::{HashMap, HashSet};
use std::fs;

pub mod bugs;
pub mod inputs;

/// Returns the sum of the integers from 0 to `n` inclusive, or `None` if `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 { None } else { Some(n * (n + 1) / 2) }
}

/// Returns every pair that can be made from one identifier and one element.
pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    let mut pairs = HashSet::new();
    for &identifier in identifiers {
        for element in elements {
            pairs.insert((identifier, element.clone()));
        }
    }
    pairs
}

/// Returns the ASCII letters of `text`, in order and in lower case.
pub fn text_normalize(text: &str) -> String {
    text.chars()
        .filter(char::is_ascii_alphabetic)
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}

/// Returns the mean number of whitespace-separated tokens on a line of a file, or 0 if the file has
/// no tokens.
///
/// Blank lines count as lines.
///
/// # Panics
///
/// If the file cannot be read.
pub fn average_tokens_per_line(file_name: &str) -> f64 {
    let text = fs::read_to_string(file_name).expect("the file should be readable");
    let tokens = text.split_whitespace().count();
    if tokens == 0 {
        return 0.0;
    }
    tokens as f64 / text.lines().count() as f64
}

/// Returns `date`, which is written in the format `current`, rewritten in the format `target`.
///
/// A format is some of the letters `D`, `M` and `Y` with slashes between them. Each field keeps its
/// digits as written, and a field that `target` does not name is dropped.
///
/// # Panics
///
/// If `target` names a field that the date does not have.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let fields: HashMap<&str, &str> = current.split('/').zip(date.split('/')).collect();
    let wanted: Vec<&str> = target.split('/').map(|letter| fields[letter]).collect();
    wanted.join("/")
}

/// Returns the minimum, first quartile, median, third quartile and maximum of `values`.
///
/// Each quartile is the median of its half of the values. When their number is odd, the middle
/// value is in neither half.
///
/// # Panics
///
/// If there are fewer than five values, or they are not in ascending order.
pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    assert!(values.len() >= 5, "there must be at least five values");
    assert!(values.is_sorted(), "the values must be in ascending order");

    let half = values.len() / 2;
    let lower = &values[..half];
    let upper = &values[values.len() - half..];
    (
        values[0],
        median(lower),
        median(values),
        median(upper),
        values[values.len() - 1],
    )
}

/// Returns how many values lie more than 1.5 interquartile ranges outside the quartiles.
///
/// # Panics
///
/// If there are fewer than five values, or they are not in ascending order.
pub fn num_outliers(values: &[f64]) -> usize {
    let (_, first_quartile, _, third_quartile, _) = five_number_summary(values);
    let reach = 1.5 * (third_quartile - first_quartile);
    let ordinary = first_quartile - reach..=third_quartile + reach;
    values
        .iter()
        .filter(|&value| !ordinary.contains(value))
        .count()
}

/// Returns the median of one or more values in ascending order.
fn median(sorted: &[f64]) -> f64 {
    let middle = sorted.len() / 2;
    if sorted.len() % 2 == 1 {
        sorted[middle]
    } else {
        (sorted[middle - 1] + sorted[middle]) / 2.0
    }
}
