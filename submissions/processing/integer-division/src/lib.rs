//! `average_tokens_per_line` divides two integers and converts to a float afterwards, which loses
//! the fraction and panics on an empty file. `answers.txt` was not handed in.

use std::collections::HashSet;
use std::fs;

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

pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    let mut result = HashSet::new();
    for id in identifiers {
        for element in elements {
            result.insert((*id, element.to_string()));
        }
    }
    result
}

pub fn text_normalize(text: &str) -> String {
    let mut s = String::new();
    for c in text.to_lowercase().chars() {
        if c >= 'a' && c <= 'z' {
            s.push(c);
        }
    }
    return s;
}

pub fn average_tokens_per_line(file_name: &str) -> f64 {
    let mut num_tokens = 0;
    let mut num_lines = 0;
    for line in fs::read_to_string(file_name).unwrap().lines() {
        num_lines += 1;
        for _ in line.split_whitespace() {
            num_tokens += 1;
        }
    }
    return (num_tokens / num_lines) as f64;
}

pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let d: Vec<&str> = date.split("/").collect();
    let mut s = String::new();
    for t in target.split("/") {
        if s.len() > 0 {
            s += "/";
        }
        s += d[current.find(t).unwrap() / 2];
    }
    return s;
}

fn get_median(values: &[f64], start: usize, len: usize) -> f64 {
    if len % 2 == 1 {
        return values[start + len / 2];
    } else {
        return (values[start + len / 2 - 1] + values[start + len / 2]) / 2.0;
    }
}

pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    let n = values.len();
    let min = values[0];
    let q1 = get_median(values, 0, n / 2);
    let med = get_median(values, 0, n);
    let q3 = get_median(values, n / 2 + n % 2, n / 2);
    let max = values[n - 1];
    return (min, q1, med, q3, max);
}

pub fn num_outliers(values: &[f64]) -> usize {
    let (_min, q1, _med, q3, _max) = five_number_summary(values);
    let bottom = q1 - (q3 - q1) * 1.5;
    let top = q3 + (q3 - q1) * 1.5;
    let mut n = 0;
    for i in 0..values.len() {
        if values[i] < bottom {
            n += 1;
        }
        if values[i] > top {
            n += 1;
        }
    }
    return n;
}
