//! `funky_sum` gives `a` the weight that belongs to `b`, and never clamps `mix`.

pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    let result = mix * a + (1.0 - mix) * b;
    return result;
}

pub fn total(n: i64) -> Option<i64> {
    if n < 0 {
        return None;
    } else {
        let mut result = 0;
        for i in 0..n + 1 {
            result = result + i;
        }
        return Some(result);
    }
}

pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    let mut result = String::from("");
    for c in source.chars() {
        if c == c1 {
            result = result + &c2.to_string();
        } else if c == c2 {
            result = result + &c1.to_string();
        } else {
            result = result + &c.to_string();
        }
    }
    return result;
}
