//! My solutions to the processing assignment. The tests are in `tests.rs`.

use std::collections::HashSet;
use std::fs;

#[cfg(test)]
mod tests;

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

/// Returns all the ways to put one of the identifiers with one of the elements.
pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    elements
        .iter()
        .flat_map(|element| identifiers.iter().map(|&id| (id, element.clone())))
        .collect()
}

/// Returns `text` in lower case with everything but the letters taken out.
pub fn text_normalize(text: &str) -> String {
    let mut result = text.to_lowercase();
    result.retain(char::is_alphabetic);
    result
}

/// Returns how many tokens a line of the file has on average, counting blank lines too.
/// A file without tokens gives 0.
pub fn average_tokens_per_line(file_name: &str) -> f64 {
    let contents = fs::read_to_string(file_name).expect("could not read the file");
    let mut lines = 0;
    let mut tokens = 0;
    for line in contents.lines() {
        lines += 1;
        tokens += line.split_whitespace().count();
    }
    if lines == 0 {
        0.0
    } else {
        tokens as f64 / lines as f64
    }
}

/// Takes a `date` laid out like `current` and returns it laid out like `target`.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    // Fields are all digits, so a later replacement can't disturb an earlier one.
    let mut result = target.to_string();
    for (letter, field) in current.split('/').zip(date.split('/')) {
        result = result.replace(letter, field);
    }
    result
}

/// Returns the median of a sorted list. With an odd length, both positions are the middle one.
fn middle(values: &[f64]) -> f64 {
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Returns the minimum, first quartile, median, third quartile and maximum of a sorted list of at
/// least five values.
pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    let n = values.len();
    let q1 = middle(&values[..n / 2]);
    let q3 = middle(&values[n.div_ceil(2)..]);
    (values[0], q1, middle(values), q3, values[n - 1])
}

/// Counts the values of a sorted list that are over 1.5 interquartile ranges beyond a quartile.
pub fn num_outliers(values: &[f64]) -> usize {
    let (_, q1, _, q3, _) = five_number_summary(values);
    let iqr = q3 - q1;
    let mut count = 0;
    for &value in values {
        if q1 - value > 1.5 * iqr || value - q3 > 1.5 * iqr {
            count += 1;
        }
    }
    count
}
