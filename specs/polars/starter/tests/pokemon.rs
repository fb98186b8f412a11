//! My tests of the `pokemon` crate. Run them with `cargo test`.

// Start with `use pokemon::{frames, manual, parse, to_frame};`. The example data is in
// `pokemon_test.csv`, which `parse` can read. Do not use `pokemon_box.csv` in your tests.
// `to_frame` makes a data frame of the rows that `parse` returns.
// To compare values with the course's helper, add `mod common;` here and call
// `common::assert_equals(expected, actual)`.

/// Tests `manual::species_count` and `frames::species_count`.
#[test]
fn test_species_count() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}

/// Tests `manual::max_level` and `frames::max_level`.
#[test]
fn test_max_level() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}

/// Tests `manual::filter_range` and `frames::filter_range`.
#[test]
fn test_filter_range() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}

/// Tests `manual::mean_attack_for_type` and `frames::mean_attack_for_type`.
#[test]
fn test_mean_attack_for_type() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}

/// Tests `manual::count_types` and `frames::count_types`.
#[test]
fn test_count_types() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}

/// Tests `manual::mean_attack_per_type` and `frames::mean_attack_per_type`.
#[test]
fn test_mean_attack_per_type() {
    // In each module, check the example and at least one call on your own CSV file.
    todo!()
}
