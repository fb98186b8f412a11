//! Buggy versions of the assigned functions, each with one mistake that a beginner might make.
//!
//! A student's tests earn points for each one that they expose. The student sees the names of the
//! rest, so a name says what is wrong.

/// Buggy versions of `pair_up`.
pub mod pair_up {
    use std::collections::{BTreeSet, HashSet};

    /// Walks through the two sets side by side.
    pub fn pairs_each_item_only_once(
        identifiers: &HashSet<i64>,
        elements: &HashSet<String>,
    ) -> HashSet<(i64, String)> {
        sorted(identifiers).zip(sorted(elements)).collect()
    }

    /// Runs both of its loops as far as the number of elements.
    pub fn drops_identifiers_that_outnumber_the_elements(
        identifiers: &HashSet<i64>,
        elements: &HashSet<String>,
    ) -> HashSet<(i64, String)> {
        let reached = sorted(identifiers).take(elements.len()).collect();
        crate::pair_up(&reached, elements)
    }

    /// Returns the items of a set in order, so that a bug gives the same answer on every run.
    fn sorted<T: Clone + Ord>(set: &HashSet<T>) -> impl Iterator<Item = T> {
        BTreeSet::from_iter(set.iter().cloned()).into_iter()
    }
}

/// Buggy versions of `text_normalize`.
pub mod text_normalize {
    /// Keeps whatever is alphanumeric.
    pub fn keeps_digits(text: &str) -> String {
        text.to_ascii_lowercase()
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .collect()
    }

    /// Takes everything from `A` to `z` for a letter, though six symbols lie in between.
    pub fn keeps_symbols_such_as_the_underscore(text: &str) -> String {
        text.to_ascii_lowercase()
            .chars()
            .filter(|character| ('A'..='z').contains(character))
            .collect()
    }

    /// Compares with a range that stops short of the last letter.
    pub fn drops_the_letter_z(text: &str) -> String {
        crate::text_normalize(text).replace('z', "")
    }
}

/// Buggy versions of `average_tokens_per_line`.
pub mod average_tokens_per_line {
    use std::fs;

    /// Divides before it converts to a float.
    pub fn uses_integer_division(file_name: &str) -> f64 {
        crate::average_tokens_per_line(file_name).trunc()
    }

    /// Divides by the number of lines that have a token.
    pub fn does_not_count_blank_lines(file_name: &str) -> f64 {
        let text = read(file_name);
        let lines = text.lines().filter(|line| !line.trim().is_empty()).count();
        text.split_whitespace().count() as f64 / lines.max(1) as f64
    }

    /// Gives NaN where it should give 0.
    pub fn divides_by_zero_for_an_empty_file(file_name: &str) -> f64 {
        let text = read(file_name);
        text.split_whitespace().count() as f64 / text.lines().count() as f64
    }

    /// Returns the text of a file.
    fn read(file_name: &str) -> String {
        fs::read_to_string(file_name).expect("the file should be readable")
    }
}

/// Buggy versions of `reformat_date`.
pub mod reformat_date {
    /// Reads each field as a number and writes it out again.
    pub fn drops_leading_zeros(date: &str, current: &str, target: &str) -> String {
        let as_number = |field: &str| {
            field
                .parse::<u128>()
                .map_or(field.to_string(), |number| number.to_string())
        };
        let fields: Vec<String> = date.split('/').map(as_number).collect();
        crate::reformat_date(&fields.join("/"), current, target)
    }

    /// Reads every date as `M/D/Y`, whatever `current` says.
    pub fn assumes_month_day_year(date: &str, _current: &str, target: &str) -> String {
        // The extra slashes leave the fields that a short date lacks empty.
        crate::reformat_date(&format!("{date}//"), "M/D/Y", target)
    }

    /// Drops the right fields, but does not reorder the rest.
    pub fn keeps_the_original_order(date: &str, current: &str, target: &str) -> String {
        let kept: Vec<&str> = current
            .split('/')
            .filter(|letter| target.contains(letter))
            .collect();
        crate::reformat_date(date, current, &kept.join("/"))
    }
}

/// Buggy versions of `five_number_summary`.
pub mod five_number_summary {
    /// Counts the middle value of an odd list towards both quartiles.
    pub fn puts_the_middle_value_in_both_halves(values: &[f64]) -> (f64, f64, f64, f64, f64) {
        let (min, _, median, _, max) = crate::five_number_summary(values);
        let lower = &values[..values.len().div_ceil(2)];
        let upper = &values[values.len() / 2..];
        (min, crate::median(lower), median, crate::median(upper), max)
    }

    /// Takes the later of the two middle values as the median of an even list.
    pub fn does_not_average_the_two_middle_values(values: &[f64]) -> (f64, f64, f64, f64, f64) {
        let (min, first, _, third, max) = crate::five_number_summary(values);
        (min, first, values[values.len() / 2], third, max)
    }

    /// Starts its search for the maximum at 0.
    pub fn never_gives_a_negative_maximum(values: &[f64]) -> (f64, f64, f64, f64, f64) {
        let (min, first, median, third, max) = crate::five_number_summary(values);
        (min, first, median, third, max.max(0.0))
    }
}

/// Buggy versions of `num_outliers`.
pub mod num_outliers {
    /// Compares with `<=` and `>=`.
    pub fn counts_values_exactly_at_a_limit(values: &[f64]) -> usize {
        let (low, high) = limits(values);
        values
            .iter()
            .filter(|&&value| value <= low || value >= high)
            .count()
    }

    /// Looks only above the third quartile.
    pub fn misses_low_outliers(values: &[f64]) -> usize {
        let (_, high) = limits(values);
        values.iter().filter(|&&value| value > high).count()
    }

    /// Counts the different values among the outliers.
    pub fn counts_a_repeated_outlier_once(values: &[f64]) -> usize {
        let (low, high) = limits(values);
        let mut outliers = values.to_vec();
        outliers.retain(|&value| value < low || value > high);
        outliers.dedup();
        outliers.len()
    }

    /// Returns the lowest and the highest value that would not be an outlier.
    fn limits(values: &[f64]) -> (f64, f64) {
        let (_, first, _, third, _) = crate::five_number_summary(values);
        let reach = 1.5 * (third - first);
        (first - reach, third + reach)
    }
}
