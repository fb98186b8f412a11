//! `get_average_in_range` divides an `f64` by a `usize`, so the crate does not compile. Everything
//! else is right.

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

/// Whether the only common factor is 1.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut prime = true;
    for k in 2..m + 1 {
        if m % k == 0 && n % k == 0 {
            prime = false;
        }
    }
    prime
}

/// Where the directions end up.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut dx = 0;
    let mut dy = 0;
    for ch in directions.chars() {
        match ch {
            'n' | 'N' => dy += 1,
            's' | 'S' => dy -= 1,
            'e' | 'E' => dx += 1,
            'w' | 'W' => dx -= 1,
            _ => continue,
        }
    }
    (start.0 + dx, start.1 + dy)
}

/// The date with its parts in a new order.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut day = "";
    let mut month = "";
    let mut year = "";
    for (part, kind) in date.split('/').zip(current.split('/')) {
        match kind {
            "D" => day = part,
            "M" => month = part,
            _ => year = part,
        }
    }
    target
        .replace('D', day)
        .replace('M', month)
        .replace('Y', year)
}

/// The line and the longest word, or None with no words.
pub fn longest_word(file_name: &str) -> Option<String> {
    let mut longest = String::new();
    let mut found_on = 0;
    for (i, line) in fs::read_to_string(file_name).unwrap().lines().enumerate() {
        for token in line.split_whitespace() {
            if token.chars().count() > longest.chars().count() {
                longest = token.to_string();
                found_on = i + 1;
            }
        }
    }
    if longest.is_empty() {
        None
    } else {
        Some(found_on.to_string() + ": " + &longest)
    }
}

/// The average of what is in the range.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut in_range = Vec::new();
    for &value in values {
        if value >= low && value < high {
            in_range.push(value);
        }
    }
    if in_range.is_empty() {
        return 0.0;
    }
    let sum: f64 = in_range.iter().sum();
    sum / in_range.len()
}

/// The most frequent digit.
pub fn mode_digit(n: i64) -> i64 {
    let mut times = [0; 10];
    let mut x = n.unsigned_abs();
    while x >= 10 {
        times[(x % 10) as usize] += 1;
        x /= 10;
    }
    times[x as usize] += 1;
    let mut answer = 9;
    for digit in (0..9).rev() {
        if times[digit] > times[answer] {
            answer = digit;
        }
    }
    answer as i64
}
