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

/// Buggy versions of `longest_word`.
pub mod longest_word {
    use std::fs;

    /// Lets a later word of the same length win. Gives `None` if there are no words.
    pub fn keeps_the_last_of_a_tie(file_name: &str) -> Option<String> {
        numbered(read(file_name).lines())
            .max_by_key(|(word, _)| word.chars().count())
            .map(|(word, number)| format!("{number}: {word}"))
    }

    /// Skips a blank line before counting it. Gives `None` if there are no words.
    pub fn does_not_number_blank_lines(file_name: &str) -> Option<String> {
        numbered(
            read(file_name)
                .lines()
                .filter(|line| !line.trim().is_empty()),
        )
        .min_by_key(|(word, _)| std::cmp::Reverse(word.chars().count()))
        .map(|(word, number)| format!("{number}: {word}"))
    }

    /// Formats its starting values where it should give `None`.
    pub fn gives_some_for_a_file_without_words(file_name: &str) -> Option<String> {
        crate::longest_word(file_name).or(Some("0: ".to_string()))
    }

    /// Returns each word of `lines` with the number of its line, counted from 1.
    fn numbered<'a>(
        lines: impl Iterator<Item = &'a str>,
    ) -> impl Iterator<Item = (&'a str, usize)> {
        lines
            .zip(1..)
            .flat_map(|(line, number)| line.split_whitespace().map(move |word| (word, number)))
    }

    /// Returns the text of a file.
    fn read(file_name: &str) -> String {
        fs::read_to_string(file_name).expect("the file should be readable")
    }
}

/// Buggy versions of `get_average_in_range`.
pub mod get_average_in_range {
    /// Also averages the values that equal `high`.
    pub fn includes_high(values: &[f64], low: f64, high: f64) -> f64 {
        crate::get_average_in_range(values, low, high.next_up())
    }

    /// Leaves out the values that equal `low`.
    pub fn excludes_low(values: &[f64], low: f64, high: f64) -> f64 {
        crate::get_average_in_range(values, low.next_up().min(high), high)
    }

    /// Gives NaN where it should give 0.
    pub fn divides_by_zero_when_nothing_is_in_range(values: &[f64], low: f64, high: f64) -> f64 {
        let kept = values.iter().filter(|&value| (low..high).contains(value));
        kept.clone().sum::<f64>() / kept.count() as f64
    }
}

/// Buggy versions of `mode_digit`.
pub mod mode_digit {
    /// Keeps the first of the most frequent digits on its way up from 0.
    pub fn picks_the_smallest_on_a_tie(n: i64) -> i64 {
        (0..10)
            .rev()
            .max_by_key(|&digit| occurrences(digit, n))
            .unwrap_or(0)
    }

    /// Looks for the winner among the digits from 1 to 9.
    pub fn never_counts_zeros(n: i64) -> i64 {
        if n == 0 {
            return 0;
        }
        (1..10)
            .max_by_key(|&digit| occurrences(digit, n))
            .unwrap_or(0)
    }

    /// Loops while `n > 0`, and so finds no digits in a negative number.
    pub fn gives_zero_for_a_negative_number(n: i64) -> i64 {
        crate::mode_digit(n.max(0))
    }

    /// Returns how often `digit` occurs in `n`.
    fn occurrences(digit: i64, n: i64) -> usize {
        n.to_string().matches(&digit.to_string()).count()
    }
}
