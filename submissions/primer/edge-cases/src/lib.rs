//! Every example passes, but the loop in `is_relatively_prime` stops one short, `longest_word`
//! gives up at a blank line, `get_average_in_range` divides by a count of 0, and `mode_digit` gives
//! a tie to whichever digit gets there first.

use std::collections::HashMap;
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

/// True if n and m are relatively prime.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let smaller = if n < m { n } else { m };
    for i in 2..smaller {
        if n % i == 0 && m % i == 0 {
            return false;
        }
    }
    true
}

/// The position after following the directions.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut end = start;
    for d in directions.to_uppercase().chars() {
        match d {
            'N' => end.1 += 1,
            'E' => end.0 += 1,
            'S' => end.1 -= 1,
            'W' => end.0 -= 1,
            _ => (),
        }
    }
    end
}

/// The date in the target format.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let values: Vec<&str> = date.split('/').collect();
    let keys: Vec<&str> = current.split('/').collect();
    let mut map = HashMap::new();
    for i in 0..keys.len() {
        map.insert(keys[i], values[i]);
    }
    let mut new_date = String::new();
    for key in target.split('/') {
        new_date += map[key];
        new_date += "/";
    }
    new_date.pop();
    new_date
}

/// The longest word in the file, or None if it is empty.
pub fn longest_word(file_name: &str) -> Option<String> {
    let file = fs::read_to_string(file_name).unwrap();
    let mut best_word = "";
    let mut best_line = 0;
    let mut line_count = 0;
    for line in file.lines() {
        // nothing in the file
        if line.is_empty() {
            return None;
        }
        line_count += 1;
        for word in line.split_whitespace() {
            if word.chars().count() > best_word.chars().count() {
                best_word = word;
                best_line = line_count;
            }
        }
    }
    if best_line == 0 {
        return None;
    }
    Some(format!("{best_line}: {best_word}"))
}

/// The average of the values in the range.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let mut total = 0.0;
    let mut how_many = 0;
    for value in values {
        if *value >= low && *value < high {
            total += value;
            how_many += 1;
        }
    }
    total / how_many as f64
}

/// The digit that appears the most.
pub fn mode_digit(n: i64) -> i64 {
    let mut seen = HashMap::new();
    let mut left = n;
    let mut mode = 0;
    let mut most = 0;
    while left != 0 {
        let digit = (left % 10).abs();
        let count = seen.entry(digit).or_insert(0);
        *count += 1;
        if *count > most {
            most = *count;
            mode = digit;
        }
        left /= 10;
    }
    mode
}
