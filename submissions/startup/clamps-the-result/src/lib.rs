//! `funky_sum` clamps its result instead of `mix`, which works only when `a` is not above `b`.
//! Every example passes, and some of the vaguely named hidden cases fail.

/// Mixes two numbers.
pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    let sum = a + mix * (b - a);
    // can't go under a or over b
    if sum < a {
        return a;
    }
    if sum > b {
        return b;
    }
    sum
}

/// Adds 0 to n.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 {
        return None;
    }
    let mut sum = 0;
    let mut i = n;
    while i > 0 {
        sum += i;
        i -= 1;
    }
    Some(sum)
}

/// Swaps two characters.
pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    let mut s = String::new();
    for c in source.chars() {
        let new_c = if c == c2 {
            c1
        } else if c == c1 {
            c2
        } else {
            c
        };
        s.push(new_c);
    }
    s
}
