//! Handed in before it was done: `reformat_date` and `longest_word` end in `todo!()`,
//! `get_average_in_range` is misspelt, and `mode_digit` is not there at all.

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

pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut i = 2;
    while i <= n && i <= m {
        if n % i == 0 && m % i == 0 {
            return false;
        }
        i += 1;
    }
    return true;
}

pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let (mut x, mut y) = start;
    for c in directions.chars() {
        if c == 'N' || c == 'n' {
            y = y + 1;
        }
        if c == 'S' || c == 's' {
            y = y - 1;
        }
        if c == 'E' || c == 'e' {
            x = x + 1;
        }
        if c == 'W' || c == 'w' {
            x = x - 1;
        }
    }
    return (x, y);
}

pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    todo!()
}

pub fn longest_word(file_name: &str) -> Option<String> {
    let text = fs::read_to_string(file_name).unwrap();
    if text.trim() == "" {
        return None;
    }
    // TODO go through the lines
    todo!()
}

pub fn get_avarage_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut sum = 0.0;
    let mut n = 0.0;
    for i in 0..values.len() {
        if values[i] >= low && values[i] < high {
            sum = sum + values[i];
            n = n + 1.0;
        }
    }
    if n > 0.0 {
        return sum / n;
    }
    return 0.0;
}
