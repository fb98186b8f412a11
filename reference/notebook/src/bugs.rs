//! Buggy versions of the assigned functions, each with one mistake that a beginner might make.
//!
//! A student's tests earn points for each one that they expose. The student sees the names of the
//! rest, so a name says what is wrong.

/// Buggy versions of `is_relatively_prime`.
pub mod is_relatively_prime {
    /// Forgets that a number is one of its own factors.
    pub fn stops_before_the_smaller_number(n: i64, m: i64) -> bool {
        no_common_factor_below(n.min(m), n, m)
    }

    /// Searches only as far as a test for a prime would.
    pub fn stops_at_the_square_root(n: i64, m: i64) -> bool {
        no_common_factor_below(n.min(m).isqrt() + 1, n, m)
    }

    /// Misses a shared factor that is smaller than both numbers.
    pub fn only_checks_whether_one_divides_the_other(n: i64, m: i64) -> bool {
        n.min(m) == 1 || n.max(m) % n.min(m) != 0
    }

    /// Returns whether nothing in `2..limit` divides both `n` and `m`.
    fn no_common_factor_below(limit: i64, n: i64, m: i64) -> bool {
        // Asking the real function first spares a long search on large primes.
        crate::is_relatively_prime(n, m)
            || (2..limit).all(|factor| n % factor != 0 || m % factor != 0)
    }
}

/// Buggy versions of `travel`.
pub mod travel {
    /// Moves only for capital letters.
    pub fn ignores_lower_case(directions: &str, start: (i64, i64)) -> (i64, i64) {
        crate::travel(&directions.replace(char::is_lowercase, ""), start)
    }

    /// Adds to y for `S`, as if that branch were a copy of the one for `N`.
    pub fn goes_north_for_south(directions: &str, start: (i64, i64)) -> (i64, i64) {
        crate::travel(&directions.replace(['S', 's'], "N"), start)
    }

    /// Leaves the loop at a character that it should skip.
    pub fn stops_at_the_first_other_character(directions: &str, start: (i64, i64)) -> (i64, i64) {
        let steps: String = directions
            .chars()
            .take_while(|&step| "NESWnesw".contains(step))
            .collect();
        crate::travel(&steps, start)
    }
}

/// Buggy versions of `longest_token`.
pub mod longest_token {
    use std::cmp::Reverse;
    use std::fs;

    /// Lets a later token of the same length win.
    pub fn keeps_the_last_of_a_tie(file_name: &str) -> (String, usize) {
        numbered(read(file_name).lines())
            .max_by_key(|(token, _)| token.chars().count())
            .map(|(token, number)| (token.to_string(), number))
            .unwrap_or_default()
    }

    /// Skips a blank line before counting it.
    pub fn does_not_number_blank_lines(file_name: &str) -> (String, usize) {
        numbered(
            read(file_name)
                .lines()
                .filter(|line| !line.trim().is_empty()),
        )
        .min_by_key(|(token, _)| Reverse(token.chars().count()))
        .map(|(token, number)| (token.to_string(), number))
        .unwrap_or_default()
    }

    /// Measures a token with `len`.
    pub fn counts_bytes_instead_of_characters(file_name: &str) -> (String, usize) {
        numbered(read(file_name).lines())
            .min_by_key(|(token, _)| Reverse(token.len()))
            .map(|(token, number)| (token.to_string(), number))
            .unwrap_or_default()
    }

    /// Returns each token of `lines` with the number of its line, counted from 1.
    fn numbered<'a>(
        lines: impl Iterator<Item = &'a str>,
    ) -> impl Iterator<Item = (&'a str, usize)> {
        lines
            .zip(1..)
            .flat_map(|(line, number)| line.split_whitespace().map(move |token| (token, number)))
    }

    /// Returns the text of a file.
    fn read(file_name: &str) -> String {
        fs::read_to_string(file_name).expect("the file should be readable")
    }
}

/// Buggy versions of `reformat_date`.
pub mod reformat_date {
    /// Reads each field as a number and writes it out again.
    pub fn drops_leading_zeros(date: &str, current: &str, target: &str) -> String {
        let as_number = |field: &str| {
            field
                .parse::<u128>()
                .map_or(field.to_string(), |number| number.to_string())
        };
        let fields: Vec<String> = date.split('/').map(as_number).collect();
        crate::reformat_date(&fields.join("/"), current, target)
    }

    /// Reads every date as `M/D/Y`, whatever `current` says.
    pub fn assumes_month_day_year(date: &str, _current: &str, target: &str) -> String {
        // The extra slashes leave the fields that a short date lacks empty.
        crate::reformat_date(&format!("{date}//"), "M/D/Y", target)
    }

    /// Drops the right fields, but does not reorder the rest.
    pub fn keeps_the_original_order(date: &str, current: &str, target: &str) -> String {
        let kept: Vec<&str> = current
            .split('/')
            .filter(|letter| target.contains(letter))
            .collect();
        crate::reformat_date(date, current, &kept.join("/"))
    }
}

/// Buggy versions of `most_frequent`.
pub mod most_frequent {
    use std::collections::HashMap;

    /// Sorts the values, which loses the order of their first appearances.
    pub fn picks_the_smallest_on_a_tie(values: &[i64]) -> i64 {
        let mut sorted = values.to_vec();
        sorted.sort();
        crate::most_frequent(&sorted)
    }

    /// Chooses its winner while it is still counting.
    pub fn picks_the_first_to_reach_the_top_count(values: &[i64]) -> i64 {
        let mut counts = HashMap::new();
        let (mut best, mut most) = (0, 0);
        for &value in values {
            let count = counts.entry(value).or_insert(0);
            *count += 1;
            if *count > most {
                (best, most) = (value, *count);
            }
        }
        best
    }

    /// Finds the first longest run of equal values.
    pub fn counts_only_neighbouring_repeats(values: &[i64]) -> i64 {
        values
            .chunk_by(|a, b| a == b)
            .rev()
            .max_by_key(|run| run.len())
            .map_or(0, |run| run[0])
    }
}
