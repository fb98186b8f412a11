pub fn double(n: i64) -> i64 {
    n * n
}

pub fn halve(n: i64) -> Result<i64, String> {
    assert!(n >= 0, "a negative number");
    if n % 2 == 0 { Ok(n / 2) } else { Err("odd".to_owned()) }
}
