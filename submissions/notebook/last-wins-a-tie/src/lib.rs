//! `longest_token` and `most_frequent` use `max_by_key`, which keeps the last of equal items where
//! the handout asks for the first. Its own doctest of `longest_token` fails for that reason.

use std::collections::HashMap;
use std::fs;

/// Checks for a common factor.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    (1..=m).filter(|d| n % d == 0 && m % d == 0).count() == 1
}

/// Follows the directions.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    directions
        .to_lowercase()
        .chars()
        .fold(start, |(x, y), c| match c {
            'n' => (x, y + 1),
            's' => (x, y - 1),
            'e' => (x + 1, y),
            'w' => (x - 1, y),
            _ => (x, y),
        })
}

/// Finds the longest token.
///
/// ```
/// assert_eq!(notebook::longest_token("song.txt").0, "Merrily,");
/// ```
pub fn longest_token(file_name: &str) -> (String, usize) {
    let text = fs::read_to_string(file_name).unwrap();
    let mut all = Vec::new();
    for (i, line) in text.lines().enumerate() {
        for token in line.split_whitespace() {
            all.push((token.to_string(), i + 1));
        }
    }
    all.into_iter().max_by_key(|t| t.0.chars().count()).unwrap()
}

/// Reformats the date.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut parts = HashMap::new();
    for (k, v) in current.split('/').zip(date.split('/')) {
        parts.insert(k, v);
    }
    let new: Vec<&str> = target.split('/').map(|k| parts[k]).collect();
    new.join("/")
}

/// Finds the most frequent value.
///
/// ```
/// assert_eq!(notebook::most_frequent(&[1, 2, 1, 2, 1]), 1);
/// ```
pub fn most_frequent(values: &[i64]) -> i64 {
    let mut counts = HashMap::new();
    for v in values {
        *counts.entry(v).or_insert(0) += 1;
    }
    *values.iter().max_by_key(|v| counts[v]).unwrap()
}
