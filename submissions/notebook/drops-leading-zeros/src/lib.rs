//! `reformat_date` parses each field as a number, which drops any leading zeros. `travel` forgets
//! that directions can be in lower case.

use std::collections::HashMap;
use std::fs;

/// Says if two numbers are relatively prime.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    for i in 2..=n.max(m) {
        if n % i == 0 && m % i == 0 {
            return false;
        }
    }
    true
}

/// Says where you end up.
///
/// ```
/// assert_eq!(notebook::travel("NNE", (0, 0)), (1, 2));
/// ```
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let (mut x, mut y) = start;
    for direction in directions.chars() {
        match direction {
            'N' => y += 1,
            'E' => x += 1,
            'S' => y -= 1,
            'W' => x -= 1,
            _ => {}
        }
    }
    (x, y)
}

/// Says which token is longest and where it is.
pub fn longest_token(file_name: &str) -> (String, usize) {
    let contents = fs::read_to_string(file_name).unwrap();
    let mut token = "";
    let mut index = 0;
    for (i, line) in contents.lines().enumerate() {
        for t in line.split_whitespace() {
            if t.chars().count() > token.chars().count() {
                token = t;
                index = i;
            }
        }
    }
    (token.to_owned(), index + 1)
}

/// Says the date another way.
///
/// ```
/// assert_eq!(notebook::reformat_date("3/2", "M/D", "D"), "2");
/// ```
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut fields: HashMap<&str, u32> = HashMap::new();
    for (name, digits) in current.split('/').zip(date.split('/')) {
        fields.insert(name, digits.parse().unwrap());
    }
    let mut pieces = Vec::new();
    for name in target.split('/') {
        pieces.push(fields[name].to_string());
    }
    pieces.join("/")
}

/// Says which value there is most of.
pub fn most_frequent(values: &[i64]) -> i64 {
    let mut counts = HashMap::new();
    for value in values {
        *counts.entry(*value).or_insert(0) += 1;
    }
    let max = *counts.values().max().unwrap();
    *values.iter().find(|value| counts[value] == max).unwrap()
}
