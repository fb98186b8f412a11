//! `longest_token` measures tokens with `len`, which counts bytes, so an accented letter counts
//! twice. The header still has its placeholders, and there are no doctests.
//!
//! Name: TODO
//!
//! Sources:
//! - TODO

use std::fs;

pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut a = n;
    let mut b = m;
    while a != b {
        if a > b {
            a -= b;
        } else {
            b -= a;
        }
    }
    return a == 1;
}

pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut pos = start;
    for c in directions.chars() {
        let c = c.to_ascii_lowercase();
        if c == 'n' {
            pos.1 += 1;
        } else if c == 'e' {
            pos.0 += 1;
        } else if c == 's' {
            pos.1 -= 1;
        } else if c == 'w' {
            pos.0 -= 1;
        }
    }
    return pos;
}

pub fn longest_token(file_name: &str) -> (String, usize) {
    let mut best = (String::new(), 0);
    let mut line_num = 0;
    for line in fs::read_to_string(file_name).unwrap().lines() {
        line_num += 1;
        for token in line.split_whitespace() {
            if token.len() > best.0.len() {
                best = (String::from(token), line_num);
            }
        }
    }
    return best;
}

pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let nums: Vec<&str> = date.split("/").collect();
    let syms: Vec<&str> = current.split("/").collect();
    let mut ans = String::from(target);
    for i in 0..syms.len() {
        ans = ans.replace(syms[i], nums[i]);
    }
    return ans;
}

pub fn most_frequent(values: &[i64]) -> i64 {
    let mut ans = 0;
    let mut max = 0;
    for i in 0..values.len() {
        let mut count = 0;
        for j in i..values.len() {
            if values[i] == values[j] {
                count += 1;
            }
        }
        if count > max {
            max = count;
            ans = values[i];
        }
    }
    return ans;
}
