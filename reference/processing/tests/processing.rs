//! Tests for the processing assignment: the handout's examples, then the edges that they leave out.

use std::collections::HashSet;

use processing::{
    average_tokens_per_line, five_number_summary, num_outliers, pair_up, reformat_date,
    text_normalize, total,
};

/// Fails unless the two numbers agree to six decimal places.
#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-6,
        "expected {expected}, got {actual}"
    );
}

/// The examples from the handout.
#[test]
fn total_examples() {
    assert_eq!(total(4), Some(10));
    assert_eq!(total(-3), None);
}

/// Zero has a sum, and the number below it does not.
#[test]
fn total_around_zero() {
    assert_eq!(total(1), Some(1));
    assert_eq!(total(0), Some(0));
    assert_eq!(total(-1), None);
}

/// The sum can outgrow 32 bits.
#[test]
fn total_of_a_large_number() {
    assert_eq!(total(100_000), Some(5_000_050_000));
}

/// Returns the given names as a set of owned strings.
fn elements(names: &[&str]) -> HashSet<String> {
    names.iter().map(|name| name.to_string()).collect()
}

/// Returns the given pairs as the kind of set that `pair_up` returns.
fn pairs(items: &[(i64, &str)]) -> HashSet<(i64, String)> {
    items
        .iter()
        .map(|&(identifier, element)| (identifier, element.to_string()))
        .collect()
}

/// The examples from the handout.
#[test]
fn pair_up_examples() {
    assert_eq!(
        pair_up(&HashSet::from([1, 2]), &elements(&["a", "b"])),
        pairs(&[(1, "a"), (1, "b"), (2, "a"), (2, "b")])
    );
    assert_eq!(
        pair_up(&HashSet::from([7]), &elements(&["red", "green", "blue"])),
        pairs(&[(7, "red"), (7, "green"), (7, "blue")])
    );
}

/// An element is not used up by being paired once.
#[test]
fn pair_up_with_more_identifiers_than_elements() {
    assert_eq!(
        pair_up(&HashSet::from([3, 5, 8]), &elements(&["a"])),
        pairs(&[(3, "a"), (5, "a"), (8, "a")])
    );
}

/// A pair needs something from each side.
#[test]
fn pair_up_with_an_empty_set() {
    assert_eq!(pair_up(&HashSet::new(), &elements(&["a"])), pairs(&[]));
    assert_eq!(pair_up(&HashSet::from([1]), &elements(&[])), pairs(&[]));
}

/// The examples from the handout.
#[test]
fn text_normalize_examples() {
    assert_eq!(text_normalize("Hello"), "hello");
    assert_eq!(text_normalize("Hello!"), "hello");
    assert_eq!(text_normalize("heLLo tHEr3!!!"), "hellother");
}

/// Both ends of the alphabet stay, and their neighbours in ASCII go.
#[test]
fn text_normalize_keeps_only_letters() {
    assert_eq!(text_normalize("@AZ[_`az{"), "azaz");
    assert_eq!(text_normalize("12\t34"), "");
}

/// The example from the handout.
#[test]
fn average_tokens_per_line_example() {
    assert_close(average_tokens_per_line("song.txt"), 4.5);
}

/// A blank line adds a line and no tokens.
#[test]
fn average_tokens_per_line_counts_blank_lines() {
    assert_close(average_tokens_per_line("data/verses.txt"), 11.0 / 4.0);
}

/// With no lines there is nothing to divide by, and the answer is 0.
#[test]
fn average_tokens_per_line_of_an_empty_file() {
    assert_close(average_tokens_per_line("data/empty.txt"), 0.0);
}

/// The examples from the handout.
#[test]
fn reformat_date_examples() {
    assert_eq!(reformat_date("12/31/1998", "M/D/Y", "D/M/Y"), "31/12/1998");
    assert_eq!(reformat_date("1/2/3", "M/D/Y", "Y/M/D"), "3/1/2");
    assert_eq!(reformat_date("0/200/4", "Y/D/M", "M/Y"), "4/0");
    assert_eq!(reformat_date("3/2", "M/D", "D"), "2");
}

/// Fields are copied, not read as numbers.
#[test]
fn reformat_date_keeps_leading_zeros() {
    assert_eq!(reformat_date("01/02/0003", "D/M/Y", "Y/M/D"), "0003/02/01");
}

/// A date need not have a slash.
#[test]
fn reformat_date_with_one_field() {
    assert_eq!(reformat_date("1984", "Y", "Y"), "1984");
}

/// The examples from the handout.
#[test]
fn five_number_summary_examples() {
    assert_eq!(
        five_number_summary(&[1.0, 2.0, 3.0, 4.0, 5.0]),
        (1.0, 1.5, 3.0, 4.5, 5.0)
    );
    assert_eq!(
        five_number_summary(&[1.0, 1.0, 1.0, 1.0, 1.0]),
        (1.0, 1.0, 1.0, 1.0, 1.0)
    );
    assert_eq!(
        five_number_summary(&[30.0, 31.0, 31.0, 34.0, 36.0, 38.0, 39.0, 51.0, 53.0]),
        (30.0, 31.0, 36.0, 45.0, 53.0)
    );
    assert_eq!(
        five_number_summary(&[5.0, 13.0, 14.0, 15.0, 16.0, 17.0, 25.0]),
        (5.0, 13.0, 15.0, 17.0, 25.0)
    );
    assert_eq!(
        five_number_summary(&[
            5.0, 12.0, 12.0, 13.0, 13.0, 15.0, 16.0, 26.0, 26.0, 29.0, 29.0, 30.0
        ]),
        (5.0, 12.5, 15.5, 27.5, 30.0)
    );
    assert_eq!(
        five_number_summary(&[12.0, 12.0, 13.0, 13.0, 15.0, 16.0, 26.0, 26.0, 29.0, 29.0]),
        (12.0, 13.0, 15.5, 26.0, 29.0)
    );
}

/// Values may be negative.
#[test]
fn five_number_summary_of_negative_values() {
    assert_eq!(
        five_number_summary(&[-9.0, -7.0, -4.0, -3.0, -2.0, -1.0]),
        (-9.0, -7.0, -3.5, -2.0, -1.0)
    );
}

/// With eight values, the median and both quartiles fall between two of them.
#[test]
fn five_number_summary_between_values() {
    assert_eq!(
        five_number_summary(&[0.0, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0]),
        (0.0, 1.5, 6.0, 24.0, 64.0)
    );
}

/// The examples from the handout.
#[test]
fn num_outliers_examples() {
    assert_eq!(num_outliers(&[1.0, 2.0, 3.0, 4.0, 5.0]), 0);
    assert_eq!(num_outliers(&[1.0, 99.0, 200.0, 500.0, 506.0, 507.0]), 0);
    assert_eq!(num_outliers(&[5.0, 13.0, 14.0, 15.0, 16.0, 17.0, 25.0]), 2);
    assert_eq!(
        num_outliers(&[33.0, 34.0, 35.0, 36.0, 36.0, 36.0, 37.0, 37.0, 100.0, 101.0]),
        2
    );
    assert_eq!(num_outliers(&[8.0, 11.0, 11.0, 11.0, 11.0, 11.0]), 1);
}

/// A value exactly at a limit is not an outlier, and one just past it is.
#[test]
fn num_outliers_at_the_limits() {
    assert_eq!(num_outliers(&[1.0, 4.0, 5.0, 5.0, 5.0, 6.0, 9.0]), 0);
    assert_eq!(num_outliers(&[0.5, 4.0, 5.0, 5.0, 5.0, 6.0, 9.5]), 2);
}

/// An outlier counts each time that it occurs.
#[test]
fn num_outliers_with_repeats() {
    assert_eq!(
        num_outliers(&[1.0, 2.0, 2.0, 3.0, 3.0, 3.0, 4.0, 4.0, 20.0, 20.0]),
        2
    );
}
