//! Primer: loops, strings, slices and files.

/// Returns the sum of the integers from 0 up to and including `n`, or `None` if `n` is negative.
/// `n` is never more than 1,000,000.
pub fn total(n: i64) -> Option<i64> {
    if n.is_negative() {
        return None;
    }
    Some((0..=n).sum())
}

/// Returns whether `n` and `m` are relatively prime, which means that no integer greater than 1
/// divides both of them. Both numbers are at least 1, and either may be the larger.
///
/// Use one loop at most, and no collections.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    todo!()
}

/// Returns the `(x, y)` position at which a walk on a grid ends. The walk begins at `start` and
/// takes one step for each compass letter in `directions`: `N` adds 1 to y, `S` takes 1 from y, `E`
/// adds 1 to x and `W` takes 1 from x. The letters can be upper or lower case. Every other
/// character is ignored, and the grid has no edges.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    todo!()
}

/// Returns `date`, which is written in the format `current`, rewritten in the format `target`.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    todo!()
}

/// Returns the longest word in the named text file, after its line number, a colon and a space, as
/// in `"3: Merrily,"`. Returns `None` if the file has no words. The file always exists.
pub fn longest_word(file_name: &str) -> Option<String> {
    todo!()
}

/// Returns the mean of those `values` that are at least `low` and less than `high`, or 0 if there
/// are no such values. Do not round the result. The values can be in any order, and one that occurs
/// several times counts each time. `low` is never greater than `high`.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    todo!()
}

/// Returns the digit that occurs most often when `n` is written in decimal. If several digits occur
/// equally often, returns the largest of them. The sign is ignored, and the number 0 has one digit.
/// `n` can be any `i64` at all.
///
/// Do not use strings, nested loops or recursion, and do not write a separate branch for each
/// digit. Remember that `% 10` and `/ 10` take a number apart.
pub fn mode_digit(n: i64) -> i64 {
    todo!()
}
