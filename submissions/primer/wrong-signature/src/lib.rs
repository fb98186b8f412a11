//! Two signatures differ from the handout's: `travel` takes `x` and `y` in place of a pair, and
//! `longest_word` returns a `String` in place of an `Option<String>`.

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

// no factors in common
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    !(2..=n).any(|f| n % f == 0 && m % f == 0)
}

// go north, south, east and west
pub fn travel(directions: &str, mut x: i64, mut y: i64) -> (i64, i64) {
    for step in directions.to_lowercase().chars() {
        match step {
            'e' => x += 1,
            'w' => x -= 1,
            'n' => y += 1,
            's' => y -= 1,
            _ => {}
        }
    }
    (x, y)
}

// look up where each letter was before
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let old: Vec<&str> = date.split('/').collect();
    let mut new = vec![];
    for letter in target.split('/') {
        let index = current.split('/').position(|l| l == letter).unwrap();
        new.push(old[index]);
    }
    new.join("/")
}

// longest word in the file
pub fn longest_word(file_name: &str) -> String {
    let data = fs::read_to_string(file_name).unwrap();
    let mut output = String::from("None");
    let mut len = 0;
    for (row, line) in data.lines().enumerate() {
        for word in line.split_whitespace() {
            if len < word.chars().count() {
                len = word.chars().count();
                output = format!("{}: {}", row + 1, word);
            }
        }
    }
    output
}

// average, but only of some of them
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let count = values.iter().filter(|v| **v >= low && **v < high).count();
    let mut average = 0.0;
    for v in values {
        if *v >= low && *v < high {
            average += v / count as f64;
        }
    }
    average
}

// most common digit
pub fn mode_digit(mut n: i64) -> i64 {
    let mut digits = vec![];
    while n != 0 {
        digits.push((n % 10).abs());
        n /= 10;
    }
    digits.sort();
    let mut mode = 0;
    let mut longest_run = 0;
    let mut run = 0;
    for i in 0..digits.len() {
        if i > 0 && digits[i] == digits[i - 1] {
            run += 1;
        } else {
            run = 1;
        }
        if run >= longest_run {
            longest_run = run;
            mode = digits[i];
        }
    }
    mode
}
