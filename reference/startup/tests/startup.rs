//! Tests for the startup assignment: the handout's examples, then the edges that they leave out.

use startup::{funky_sum, swip_swap, total};

/// Fails unless the two numbers agree to six decimal places.
#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-6,
        "expected {expected}, got {actual}"
    );
}

/// The handout's examples with a mix from 0 to 1.
#[test]
fn funky_sum_examples() {
    assert_close(funky_sum(1.0, 3.0, 0.5), 2.0);
    assert_close(funky_sum(1.0, 3.0, 0.0), 1.0);
    assert_close(funky_sum(1.0, 3.0, 0.25), 1.5);
    assert_close(funky_sum(1.0, 3.0, 0.6), 2.2);
    assert_close(funky_sum(1.0, 3.0, 1.0), 3.0);
    assert_close(funky_sum(1.0, 2.0, 0.0), 1.0);
    assert_close(funky_sum(1.0, 2.0, 1.0), 2.0);
    assert_close(funky_sum(1.0, 2.0, 0.5), 1.5);
    assert_close(funky_sum(1.0, 2.0, 0.33), 1.33);
    assert_close(funky_sum(1.0, 2.0, 0.01), 1.01);
    assert_close(funky_sum(1.0, 2.0, 0.99), 1.99);
}

/// A mix outside 0 to 1 stops at the nearer end.
#[test]
fn funky_sum_clamps_the_mix() {
    assert_close(funky_sum(1.0, 2.0, -1.0), 1.0);
    assert_close(funky_sum(1.0, 2.0, -0.1), 1.0);
    assert_close(funky_sum(1.0, 2.0, 2.0), 2.0);
    assert_close(funky_sum(1.0, 2.0, 2.1), 2.0);
    assert_close(funky_sum(9.0, 5.0, -3.0), 9.0);
    assert_close(funky_sum(9.0, 5.0, 3.0), 5.0);
}

/// The ends may be in either order, negative or equal.
#[test]
fn funky_sum_between_any_two_ends() {
    assert_close(funky_sum(8.0, 4.0, 0.25), 7.0);
    assert_close(funky_sum(-2.0, 6.0, 0.125), -1.0);
    assert_close(funky_sum(5.0, 5.0, 0.4), 5.0);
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

/// The examples from the handout.
#[test]
fn swip_swap_examples() {
    assert_eq!(swip_swap("foobar", 'f', 'o'), "offbar");
    assert_eq!(swip_swap("foobar", 'b', 'c'), "foocar");
    assert_eq!(swip_swap("foobar", 'z', 'c'), "foobar");
}

/// Case matters, and any character can be swapped.
#[test]
fn swip_swap_matches_exact_characters() {
    assert_eq!(swip_swap("Abba", 'a', 'b'), "Aaab");
    assert_eq!(swip_swap("año uno", 'ñ', ' '), "a oñuno");
}

/// An empty text, or a character swapped with itself, stays as it is.
#[test]
fn swip_swap_with_nothing_to_change() {
    assert_eq!(swip_swap("", 'x', 'y'), "");
    assert_eq!(swip_swap("llama", 'l', 'l'), "llama");
}
