//! `swip_swap` changes `c1` to `c2`, and then its second `if` changes it straight back, so only
//! `c2` is ever swapped.

pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    let mut m = mix;
    if m < 0.0 {
        m = 0.0;
    }
    if m > 1.0 {
        m = 1.0;
    }
    a * (1.0 - m) + b * m
}

pub fn total(n: i64) -> Option<i64> {
    if n >= 0 { Some((0..=n).sum()) } else { None }
}

pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    let mut answer = String::new();
    for mut letter in source.chars() {
        if letter == c1 {
            letter = c2;
        }
        if letter == c2 {
            letter = c1;
        }
        answer.push(letter);
    }
    answer
}
