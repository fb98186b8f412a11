//! Three functions panic: `travel` overflows when it subtracts unsigned counts, `reformat_date`
//! indexes a third field that a short date lacks, and `longest_word` unwraps `None` when the file
//! has no words.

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

/// Relatively prime means the gcd is 1.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    let mut a = n;
    let mut b = m;
    while b > 0 {
        let temp = a % b;
        a = b;
        b = temp;
    }
    a == 1
}

/// Counts the steps each way and adds them on to the start.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let steps = directions.to_lowercase();
    let right = steps.matches('e').count() - steps.matches('w').count();
    let up = steps.matches('n').count() - steps.matches('s').count();
    (start.0 + right as i64, start.1 + up as i64)
}

/// Moves the day, month and year around.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let parts: Vec<&str> = date.split('/').collect();
    let letters: Vec<&str> = current.split('/').collect();
    let mut out = Vec::new();
    for t in target.split('/') {
        for i in 0..3 {
            if letters[i] == t {
                out.push(parts[i]);
            }
        }
    }
    out.join("/")
}

/// Gets the longest word with its line number.
pub fn longest_word(file_name: &str) -> Option<String> {
    let contents = fs::read_to_string(file_name).unwrap();
    let mut words = Vec::new();
    for (i, line) in contents.lines().enumerate() {
        for w in line.split_whitespace() {
            words.push((i + 1, w));
        }
    }
    let mut best = words.first().unwrap();
    for pair in &words {
        if pair.1.chars().count() > best.1.chars().count() {
            best = pair;
        }
    }
    Some(format!("{}: {}", best.0, best.1))
}

/// Gets the average of the numbers in the range.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let mut inside = values.to_vec();
    inside.retain(|x| *x >= low && *x < high);
    match inside.len() {
        0 => 0.0,
        len => inside.iter().sum::<f64>() / len as f64,
    }
}

/// Gets the digit there is most of.
pub fn mode_digit(n: i64) -> i64 {
    if n == 0 {
        return 0;
    }
    let mut digits = vec![0; 10];
    let mut num = n.unsigned_abs();
    while num > 0 {
        digits[(num % 10) as usize] += 1;
        num /= 10;
    }
    let max = digits.iter().max().unwrap();
    digits.iter().rposition(|count| count == max).unwrap() as i64
}
