//! My tests of the `processing` crate. Run them with `cargo test`.

use std::collections::HashSet;

// Add each function to this import as you test it.
use processing::{pair_up, total};

// To compare values with the course's helper, add `mod common;` here and call
// `common::assert_equals(expected, actual)`.

/// Tests `total` on the examples. This test is given: use it as a model for your own.
#[test]
fn test_total() {
    assert_eq!(Some(10), total(4), "0 + 1 + 2 + 3 + 4 is 10");
    assert_eq!(None, total(-3), "a negative number has no sum");
}

/// Tests `pair_up` on two sets of the same size. This test is given.
#[test]
fn test_pair_up_same_size() {
    let ids = HashSet::from([1, 2]);
    let letters = HashSet::from(["a", "b"].map(String::from));
    let wanted = [(1, "a"), (1, "b"), (2, "a"), (2, "b")];
    assert_eq!(pair_set(&wanted), pair_up(&ids, &letters));
}

/// Tests `pair_up` on one identifier and several elements. This test is given.
#[test]
fn test_pair_up_one_identifier() {
    let ids = HashSet::from([7]);
    let colours = HashSet::from(["red", "green", "blue"].map(String::from));
    let wanted = [(7, "red"), (7, "green"), (7, "blue")];
    assert_eq!(pair_set(&wanted), pair_up(&ids, &colours));
}

/// Tests `pair_up` on three identifiers and two elements. This test is given.
#[test]
fn test_pair_up_three_by_two() {
    let ids = HashSet::from([10, 20, 30]);
    let sides = HashSet::from(["up", "down"].map(String::from));
    let wanted = [
        (10, "up"),
        (10, "down"),
        (20, "up"),
        (20, "down"),
        (30, "up"),
        (30, "down"),
    ];
    assert_eq!(pair_set(&wanted), pair_up(&ids, &sides));
}

/// Builds a set of pairs with owned strings, to compare with a result of `pair_up`.
fn pair_set(wanted: &[(i64, &str)]) -> HashSet<(i64, String)> {
    HashSet::from_iter(wanted.iter().map(|p| (p.0, String::from(p.1))))
}

/// Tests `text_normalize`.
#[test]
fn test_text_normalize() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `average_tokens_per_line`.
#[test]
fn test_average_tokens_per_line() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `reformat_date`.
#[test]
fn test_reformat_date() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `five_number_summary`.
#[test]
fn test_five_number_summary() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `num_outliers`.
#[test]
fn test_num_outliers() {
    // Check every example and at least two calls of your own.
    todo!()
}
