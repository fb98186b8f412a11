//! Processing: functions that tidy text and describe lists of numbers.

use std::collections::HashSet;

/// Returns the sum of the integers from 0 up to and including `n`, or `None` if `n` is negative.
/// `n` is never more than 1,000,000.
pub fn total(n: i64) -> Option<i64> {
    if n.is_negative() {
        return None;
    }
    Some((0..=n).sum())
}

/// Returns the set of all `(identifier, element)` pairs: each of the `identifiers` paired with each
/// of the `elements`. The two sets can have different sizes, and either can be empty.
pub fn pair_up(identifiers: &HashSet<i64>, elements: &HashSet<String>) -> HashSet<(i64, String)> {
    // TODO: this compiles, but it is wrong. Run its tests, then fix it.
    let mut result = HashSet::new();
    for (id, text) in identifiers.iter().zip(elements) {
        result.insert((*id, text.to_owned()));
    }
    result
}

/// Returns the letters of `text`, in their original order and in lower case. Everything else is
/// left out, including digits, punctuation and whitespace. `text` holds only ASCII characters, so
/// the letters are `a` to `z` and `A` to `Z`.
pub fn text_normalize(text: &str) -> String {
    todo!()
}

/// Returns the number of tokens in the named text file divided by its number of lines, without
/// rounding, or 0 if the file has no tokens. The file always exists.
pub fn average_tokens_per_line(file_name: &str) -> f64 {
    todo!()
}

/// Returns `date`, which is written in the format `current`, rewritten in the format `target`.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    todo!()
}

/// Returns the minimum, the first quartile, the median, the third quartile and the maximum of
/// `values`, in that order. There are always five or more values, already sorted from smallest to
/// largest.
pub fn five_number_summary(values: &[f64]) -> (f64, f64, f64, f64, f64) {
    todo!()
}

/// Returns how many of the `values` are outliers. There are always five or more values, already
/// sorted from smallest to largest.
///
/// Get the quartiles by calling your `five_number_summary`.
pub fn num_outliers(values: &[f64]) -> usize {
    todo!()
}
