//! Every answer is right, but `is_relatively_prime` uses two loops and a collection, and
//! `mode_digit` uses a string and nested loops. Debug prints are left in, and there are no tests or
//! comments on the functions.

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

pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut factors = Vec::new();
    for i in 2..=n {
        if n % i == 0 {
            factors.push(i);
        }
    }
    println!("factors of {}: {:?}", n, factors);
    for f in factors {
        if m % f == 0 {
            return false;
        }
    }
    return true;
}

pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut xPos = start.0;
    let mut yPos = start.1;
    for c in directions.chars() {
        if "Nn".contains(c) == true {
            yPos += 1;
        } else if "Ss".contains(c) == true {
            yPos -= 1;
        } else if "Ee".contains(c) == true {
            xPos += 1;
        } else if "Ww".contains(c) == true {
            xPos -= 1;
        }
    }
    return (xPos, yPos);
}

pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let a: Vec<&str> = date.split("/").collect();
    let b: Vec<&str> = current.split("/").collect();
    let c: Vec<&str> = target.split("/").collect();
    let mut s = String::new();
    for i in 0..c.len() {
        for j in 0..b.len() {
            if c[i] == b[j] {
                s = s + "/" + a[j];
            }
        }
    }
    return s[1..].to_string();
}

pub fn longest_word(file_name: &str) -> Option<String> {
    let f = fs::read_to_string(file_name).unwrap();
    let mut w = "";
    let mut l = 0;
    let mut n = 1;
    for line in f.split("\n") {
        for x in line.split_whitespace() {
            if x.chars().count() > w.chars().count() {
                w = x;
                l = n;
            }
        }
        n += 1;
    }
    if w.len() == 0 {
        return None;
    }
    return Some(format!("{}: {}", l, w));
}

pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut s = 0.0;
    let mut c = 0;
    for i in 0..values.len() {
        if values[i] >= low {
            if values[i] < high {
                s += values[i];
                c += 1;
            }
        }
    }
    dbg!(s, c);
    if c == 0 {
        return 0.0;
    } else {
        return s / c as f64;
    }
}

pub fn mode_digit(n: i64) -> i64 {
    let text = n.to_string();
    let mut best = 0;
    let mut bestCount = 0;
    for d in 0..10 {
        let mut count = 0;
        for c in text.chars() {
            if c.to_digit(10) == Some(d) {
                count += 1;
            }
        }
        if count >= bestCount {
            best = d;
            bestCount = count;
        }
    }
    return best as i64;
}
