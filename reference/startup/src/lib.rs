//! Startup: three small functions on numbers and text.
//!
//! Name: Reference solution
//! Section: Course staff

pub mod bugs;

/// Returns the point that lies the fraction `mix` of the way from `a` to `b`.
///
/// A `mix` below 0 counts as 0, and one above 1 counts as 1.
pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    let weight = mix.clamp(0.0, 1.0);
    (1.0 - weight) * a + weight * b
}

/// Returns the sum of the integers from 0 to `n` inclusive, or `None` if `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 { None } else { Some(n * (n + 1) / 2) }
}

/// Returns `source` with every `c1` turned into `c2` and every `c2` turned into `c1`.
pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    let mut swapped = String::new();
    for character in source.chars() {
        if character == c1 {
            swapped.push(c2);
        } else if character == c2 {
            swapped.push(c1);
        } else {
            swapped.push(character);
        }
    }
    swapped
}
