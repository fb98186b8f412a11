//! Two answers are out by one: `longest_word` numbers lines from 0, and `get_average_in_range`
//! includes `high` in the range.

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

/// Checks that two numbers have no common factor.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut common = 0;
    for i in 1..=n {
        if n % i == 0 && m % i == 0 {
            common += 1;
        }
    }
    common == 1
}

/// Walks around the grid.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut x = start.0;
    let mut y = start.1;
    for c in directions.to_lowercase().chars() {
        if c == 'n' {
            y += 1;
        } else if c == 's' {
            y -= 1;
        } else if c == 'e' {
            x += 1;
        } else if c == 'w' {
            x -= 1;
        }
    }
    (x, y)
}

/// Changes the format of a date.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let numbers: Vec<&str> = date.split('/').collect();
    let mut result = target.to_string();
    for (i, letter) in current.split('/').enumerate() {
        result = result.replace(letter, numbers[i]);
    }
    result
}

/// Finds the longest word and its line, or None.
pub fn longest_word(file_name: &str) -> Option<String> {
    let text = fs::read_to_string(file_name).unwrap();
    let mut answer = None;
    let mut max = 0;
    for (line_number, line) in text.lines().enumerate() {
        for word in line.split_whitespace() {
            if word.chars().count() > max {
                max = word.chars().count();
                answer = Some(format!("{}: {}", line_number, word));
            }
        }
    }
    answer
}

/// Averages the values between low and high.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for &v in values {
        if v >= low && v <= high {
            sum += v;
            count += 1.0;
        }
    }
    if count == 0.0 {
        return 0.0;
    }
    sum / count
}

/// Finds the most common digit.
pub fn mode_digit(n: i64) -> i64 {
    let mut counts = [0; 10];
    let mut n = n;
    while n != 0 {
        counts[(n % 10).abs() as usize] += 1;
        n /= 10;
    }
    let mut mode = 0;
    for d in 0..10 {
        if counts[d] > 0 && counts[d] >= counts[mode] {
            mode = d;
        }
    }
    mode as i64
}
