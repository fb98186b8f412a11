//! My tests of the `startup` crate. Run them with `cargo test`.

// Import what you test, as in `use startup::funky_sum;`.
// To compare values with the course's helper, add `mod common;` here and call
// `common::assert_equals(expected, actual)`.

/// Tests `funky_sum`.
#[test]
fn test_funky_sum() {
    // Check at least two of the examples and two calls of your own.
    todo!()
}

/// Tests `total`.
#[test]
fn test_total() {
    // Check a call with a negative `n`.
    todo!()
}

/// Tests `swip_swap`.
#[test]
fn test_swip_swap() {
    // Check at least two of the examples and two calls of your own.
    todo!()
}
