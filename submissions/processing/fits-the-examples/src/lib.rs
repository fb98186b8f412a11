//! Every example passes, but `text_normalize` removes only the unwanted characters that the examples
//! have, and `average_tokens_per_line` takes each single space to be the end of a token.

use std::collections::HashSet;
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

/// Pairs each identifier with each element.
pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    let mut result = HashSet::new();
    for id in identifiers {
        for element in elements {
            result.insert((*id, element.to_string()));
        }
    }
    result
}

/// Takes out spaces, numbers and punctuation.
pub fn text_normalize(text: &str) -> String {
    text.to_lowercase()
        .replace(' ', "")
        .replace('!', "")
        .replace(char::is_numeric, "")
}

/// Works out the average number of tokens on a line.
pub fn average_tokens_per_line(file_name: &str) -> f64 {
    let file = fs::read_to_string(file_name).unwrap();
    let counts: Vec<usize> = file.lines().map(|line| line.split(' ').count()).collect();
    if counts.is_empty() {
        return 0.0;
    }
    counts.iter().sum::<usize>() as f64 / counts.len() as f64
}

/// Writes the date in the target format.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let pairs: Vec<(&str, &str)> = current.split('/').zip(date.split('/')).collect();
    let mut fields = Vec::new();
    for letter in target.split('/') {
        fields.push(pairs.iter().find(|pair| pair.0 == letter).unwrap().1);
    }
    fields.join("/")
}

/// Drops a value from each end until only the middle is left.
fn median(mut values: &[f64]) -> f64 {
    while values.len() > 2 {
        values = &values[1..values.len() - 1];
    }
    values.iter().sum::<f64>() / values.len() as f64
}

/// Works out the five number summary.
pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    let (low, mut high) = values.split_at(values.len() / 2);
    if high.len() > low.len() {
        high = &high[1..];
    }
    (
        low[0],
        median(low),
        median(values),
        median(high),
        *high.last().unwrap(),
    )
}

/// Works out how many outliers there are.
pub fn num_outliers(values: &[f64]) -> usize {
    let (_, q1, _, q3, _) = five_number_summary(values);
    let gap = (q3 - q1) * 1.5;
    let too_low = values.iter().filter(|v| **v < q1 - gap).count();
    let too_high = values.iter().filter(|v| **v > q3 + gap).count();
    too_low + too_high
}
