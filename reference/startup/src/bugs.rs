//! Buggy versions of the assigned functions, each with one mistake that a beginner might make.
//!
//! A student's tests earn points for each one that they expose. The student sees the names of the
//! rest, so a name says what is wrong.

/// Buggy versions of `funky_sum`.
pub mod funky_sum {
    /// Gives `a` the weight that belongs to `b`.
    pub fn swaps_the_weights(a: f64, b: f64, mix: f64) -> f64 {
        crate::funky_sum(b, a, mix)
    }

    /// Runs past both ends when `mix` is outside 0 to 1.
    pub fn does_not_clamp_the_mix(a: f64, b: f64, mix: f64) -> f64 {
        (1.0 - mix) * a + mix * b
    }

    /// Clamps the result instead of `mix`, with `a` as the lower limit.
    pub fn assumes_a_is_below_b(a: f64, b: f64, mix: f64) -> f64 {
        does_not_clamp_the_mix(a, b, mix).max(a).min(b)
    }
}

/// Buggy versions of `total`.
pub mod total {
    /// Adds up `0..n`, and gives `None` for a negative `n`.
    pub fn leaves_out_n(n: i64) -> Option<i64> {
        crate::total(n).map(|sum| sum - n)
    }

    /// Gives `None` for 0 as well as for a negative `n`.
    pub fn gives_none_for_zero(n: i64) -> Option<i64> {
        if n <= 0 { None } else { crate::total(n) }
    }

    /// Never gives `None`: a loop that does not run leaves the sum at 0.
    pub fn gives_zero_for_a_negative_n(n: i64) -> Option<i64> {
        crate::total(n.max(0))
    }
}

/// Buggy versions of `swip_swap`.
pub mod swip_swap {
    /// Turns `c1` into `c2`, and leaves `c2` as it is.
    pub fn swaps_only_one_way(source: &str, c1: char, c2: char) -> String {
        source.replace(c1, &c2.to_string())
    }

    /// Also swaps a letter that differs from `c1` or `c2` only in case.
    pub fn treats_upper_and_lower_case_alike(source: &str, c1: char, c2: char) -> String {
        let swap = |character: char| {
            if character.eq_ignore_ascii_case(&c1) {
                c2
            } else if character.eq_ignore_ascii_case(&c2) {
                c1
            } else {
                character
            }
        };
        source.chars().map(swap).collect()
    }

    /// Has two separate `if`s, which both add a character when `c1` equals `c2`.
    pub fn doubles_a_character_swapped_with_itself(source: &str, c1: char, c2: char) -> String {
        if c1 == c2 {
            source.replace(c1, &format!("{c2}{c1}"))
        } else {
            crate::swip_swap(source, c1, c2)
        }
    }
}
