//! My solutions to the startup assignment.
//!
//! Name: Sample submission
//! Section: AA

/// Blends `a` and `b`. A `mix` of 0 or less gives `a`, and 1 or more gives `b`.
pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    if mix <= 0.0 {
        a
    } else if mix >= 1.0 {
        b
    } else {
        a + (b - a) * mix
    }
}

/// Adds up the numbers from 0 to `n`. Gives `None` when `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 {
        return None;
    }
    let mut result = 0;
    for i in 1..=n {
        result += i;
    }
    Some(result)
}

/// Makes a copy of `source` where `c1` and `c2` have traded places.
pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    source
        .chars()
        .map(|c| match c {
            _ if c == c1 => c2,
            _ if c == c2 => c1,
            _ => c,
        })
        .collect()
}

/// Tests for all three functions.
#[cfg(test)]
mod tests {
    use super::*;

    /// Tests funky_sum on two examples, then going downhill and with too much mix.
    #[test]
    fn test_funky_sum() {
        assert_eq!(funky_sum(1.0, 3.0, 0.5), 2.0);
        assert_eq!(funky_sum(1.0, 3.0, 0.25), 1.5);
        assert_eq!(funky_sum(20.0, 0.0, 0.25), 15.0);
        assert_eq!(funky_sum(0.0, 10.0, 5.0), 10.0);
        assert_eq!(funky_sum(0.0, 10.0, -5.0), 0.0);
    }

    /// Tests total on positive numbers, zero and a negative number.
    #[test]
    fn test_total() {
        assert_eq!(total(4), Some(10));
        assert_eq!(total(5), Some(15));
        assert_eq!(total(0), Some(0));
        assert_eq!(total(-3), None);
    }

    /// Tests swip_swap on two examples, then with capitals, no text and the same character twice.
    #[test]
    fn test_swip_swap() {
        assert_eq!(swip_swap("foobar", 'f', 'o'), "offbar");
        assert_eq!(swip_swap("foobar", 'b', 'c'), "foocar");
        assert_eq!(swip_swap("Toot", 't', 'o'), "Ttto");
        assert_eq!(swip_swap("", 'q', 'r'), "");
        assert_eq!(swip_swap("moon", 'o', 'o'), "moon");
    }
}
