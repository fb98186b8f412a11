//! Primer: practice with loops, strings, slices and files.

use std::collections::HashMap;
use std::fs;

pub mod bugs;
pub mod inputs;

/// Returns the sum of the integers from 0 to `n` inclusive, or `None` if `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 { None } else { Some(n * (n + 1) / 2) }
}

/// Returns whether 1 is the only factor that `n` and `m` share.
///
/// # Panics
///
/// If either number is less than 1.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    assert!(n >= 1 && m >= 1, "both numbers must be at least 1");

    // Euclid's algorithm: each step shrinks the pair and keeps its common factors.
    let (mut divisor, mut remainder) = (n, m);
    while remainder != 0 {
        (divisor, remainder) = (remainder, divisor % remainder);
    }
    divisor == 1
}

/// Returns the `(x, y)` position where a walk from `start` ends.
///
/// Each `N`, `E`, `S` or `W` in `directions`, in either case, is one step. North raises y and east
/// raises x. Every other character is ignored.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let (mut x, mut y) = start;
    for step in directions.chars() {
        match step.to_ascii_uppercase() {
            'N' => y += 1,
            'S' => y -= 1,
            'E' => x += 1,
            'W' => x -= 1,
            _ => {}
        }
    }
    (x, y)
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

/// Returns the longest word in a file after its line number, as in `"3: Merrily,"`, or `None` if
/// the file has no words.
///
/// Whitespace separates words, length is measured in characters, and lines are numbered from 1. The
/// first word wins a tie.
///
/// # Panics
///
/// If the file cannot be read.
pub fn longest_word(file_name: &str) -> Option<String> {
    let text = fs::read_to_string(file_name).expect("the file should be readable");
    let mut longest = None;
    let mut longest_length = 0;
    for (index, line) in text.lines().enumerate() {
        for word in line.split_whitespace() {
            let length = word.chars().count();
            if length > longest_length {
                longest = Some((index + 1, word));
                longest_length = length;
            }
        }
    }
    longest.map(|(line_number, word)| format!("{line_number}: {word}"))
}

/// Returns the mean of the values that are at least `low` and less than `high`, or 0 if there are
/// no such values.
///
/// # Panics
///
/// If `low` is greater than `high`.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    assert!(low <= high, "the range must not be backwards");

    let mut sum = 0.0;
    let mut count = 0;
    for value in values {
        if (low..high).contains(value) {
            sum += value;
            count += 1;
        }
    }
    if count == 0 { 0.0 } else { sum / count as f64 }
}

/// Returns the decimal digit that occurs most often in `n`, ignoring the sign.
///
/// The largest digit wins a tie.
pub fn mode_digit(n: i64) -> i64 {
    let mut counts = [0; 10];
    // `abs` would overflow on `i64::MIN`.
    let mut rest = n.unsigned_abs();
    // The test comes last because 0 has a digit too.
    loop {
        counts[(rest % 10) as usize] += 1;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    // `max_by_key` keeps the last of equals, which here is the largest digit.
    (0..10)
        .max_by_key(|&digit| counts[digit as usize])
        .expect("there are ten digits to choose from")
}
