//! `travel` skips a character that is not a direction with `continue`, which also skips `i += 1`,
//! so it looks at that character for ever.

use std::collections::BTreeMap;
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

/// Looks for the biggest common factor and checks if it is 1.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut factor = n;
    while n % factor != 0 || m % factor != 0 {
        factor -= 1;
    }
    factor == 1
}

/// Moves one step for each letter.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let letters: Vec<char> = directions.to_uppercase().chars().collect();
    let (mut x, mut y) = start;
    let mut i = 0;
    while i < letters.len() {
        match letters[i] {
            'N' => y += 1,
            'S' => y -= 1,
            'E' => x += 1,
            'W' => x -= 1,
            _ => continue,
        }
        i += 1;
    }
    (x, y)
}

/// Builds the new date one field at a time.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut result = String::new();
    for symbol in target.chars() {
        if symbol == '/' {
            result.push('/');
        } else {
            // every second character is a slash
            let place = current.find(symbol).unwrap() / 2;
            result.push_str(date.split('/').nth(place).unwrap());
        }
    }
    result
}

/// Finds the longest word. None means there were no words.
pub fn longest_word(file_name: &str) -> Option<String> {
    let text = fs::read_to_string(file_name).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let mut result = None;
    let mut record = 0;
    let mut i = 0;
    while i < lines.len() {
        for word in lines[i].split_whitespace() {
            let size = word.chars().count();
            if size > record {
                record = size;
                result = Some(format!("{}: {}", i + 1, word));
            }
        }
        i += 1;
    }
    result
}

/// Averages the values from low up to high.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut sum = 0.0;
    let mut used = 0;
    for &value in values {
        if value < low || value >= high {
            continue;
        }
        sum += value;
        used += 1;
    }
    if used > 0 { sum / used as f64 } else { 0.0 }
}

/// Counts the digits and picks the winner.
pub fn mode_digit(n: i64) -> i64 {
    let mut counts = BTreeMap::new();
    let mut number = n;
    while number != 0 {
        *counts.entry((number % 10).abs()).or_insert(0) += 1;
        number /= 10;
    }
    let mut winner = (0, 0);
    for (digit, count) in counts {
        if count >= winner.1 {
            winner = (digit, count);
        }
    }
    winner.0
}
