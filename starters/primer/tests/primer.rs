//! My tests of the `primer` crate. Run them with `cargo test`.

// Add each function to this import as you test it.
use primer::total;

// To compare values with the course's helper, add `mod common;` here and call
// `common::assert_equals(expected, actual)`.

/// Tests `total` on the examples. This test is given: use it as a model for your own.
#[test]
fn test_total() {
    assert_eq!(Some(10), total(4), "0 + 1 + 2 + 3 + 4 is 10");
    assert_eq!(None, total(-3), "a negative number has no sum");
}

/// Tests `is_relatively_prime`.
#[test]
fn test_is_relatively_prime() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `travel`.
#[test]
fn test_travel() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `reformat_date`.
#[test]
fn test_reformat_date() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `longest_word`.
#[test]
fn test_longest_word() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `get_average_in_range`.
#[test]
fn test_get_average_in_range() {
    // Check every example and at least two calls of your own.
    todo!()
}

/// Tests `mode_digit`.
#[test]
fn test_mode_digit() {
    // Check every example and at least two calls of your own.
    todo!()
}
