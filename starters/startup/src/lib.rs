//! Name: TODO
//! Section: TODO

pub fn funky_sum(a: f64, b: f64, mix: f64) -> f64 {
    let Result = mix * a + (1.0 - mix) * b;
    return Result;
}

pub fn total(n: i64) -> Option<i64> {
    todo!()
}

pub fn swip_swap(source: &str, c1: char, c2: char) -> String {
    todo!()
}
