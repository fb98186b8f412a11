//! Notebook: five functions, each tested by the examples in its own documentation.
//!
//! Name: Reference solution
//!
//! Sources:
//! - The assignment's handout, for the rules and the first examples of each function.
//! - The standard library's documentation of `str`, for `lines` and `split_whitespace`.

use std::collections::HashMap;
use std::fs;

pub mod bugs;
pub mod inputs;

/// Returns whether 1 is the only factor that `n` and `m` share.
///
/// # Panics
///
/// If either number is less than 1.
///
/// # Examples
///
/// ```
/// # use notebook::is_relatively_prime;
/// assert!(is_relatively_prime(12, 13));
/// assert!(is_relatively_prime(5, 9));
/// assert!(is_relatively_prime(8, 9));
/// assert!(is_relatively_prime(8, 1));
/// assert!(!is_relatively_prime(12, 14));
/// ```
///
/// A number is one of its own factors, which matters for every number but 1:
///
/// ```
/// # use notebook::is_relatively_prime;
/// assert!(!is_relatively_prime(3, 9));
/// assert!(!is_relatively_prime(9, 3));
/// assert!(!is_relatively_prime(11, 11));
/// assert!(is_relatively_prime(1, 1));
/// ```
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    assert!(n >= 1 && m >= 1, "both numbers must be at least 1");

    // Euclid's algorithm: each step shrinks the pair and keeps its common factors.
    let (mut divisor, mut remainder) = (n, m);
    while remainder != 0 {
        (divisor, remainder) = (remainder, divisor % remainder);
    }
    divisor == 1
}

/// Returns the `(x, y)` position where a walk from `start` ends.
///
/// Each `N`, `E`, `S` or `W` in `directions`, in either case, is one step. North raises y and east
/// raises x. Every other character is ignored.
///
/// # Examples
///
/// ```
/// # use notebook::travel;
/// assert_eq!(travel("NW!ewnW", (1, 2)), (-1, 4));
/// assert_eq!(travel("NNNSEEEEW", (0, 0)), (3, 2));
/// assert_eq!(travel("nsssewwww", (0, 0)), (-3, -2));
/// ```
///
/// A walk with no steps ends where it starts:
///
/// ```
/// # use notebook::travel;
/// assert_eq!(travel("", (4, -9)), (4, -9));
/// assert_eq!(travel("up 2!", (4, -9)), (4, -9));
/// ```
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let (mut x, mut y) = start;
    for step in directions.chars() {
        match step.to_ascii_uppercase() {
            'N' => y += 1,
            'S' => y -= 1,
            'E' => x += 1,
            'W' => x -= 1,
            _ => {}
        }
    }
    (x, y)
}

/// Returns the longest token in a file and the number of the line that holds it.
///
/// Whitespace separates tokens, length is measured in characters, and lines are numbered from 1.
/// The first token wins a tie.
///
/// # Panics
///
/// If the file cannot be read or has no tokens.
///
/// # Examples
///
/// ```
/// # use notebook::longest_token;
/// assert_eq!(longest_token("song.txt"), ("Merrily,".to_string(), 3));
/// ```
///
/// Blank lines are numbered, and an accented letter is one character:
///
/// ```
/// # use notebook::longest_token;
/// assert_eq!(longest_token("data/verses.txt"), ("harbour".to_string(), 3));
/// assert_eq!(longest_token("data/accents.txt"), ("spring".to_string(), 2));
/// ```
pub fn longest_token(file_name: &str) -> (String, usize) {
    let text = fs::read_to_string(file_name).expect("the file should be readable");
    let mut longest = None;
    let mut longest_length = 0;
    for (index, line) in text.lines().enumerate() {
        for token in line.split_whitespace() {
            let length = token.chars().count();
            if length > longest_length {
                longest = Some((token.to_string(), index + 1));
                longest_length = length;
            }
        }
    }
    longest.expect("the file should have a token")
}

/// Returns `date`, which is written in the format `current`, rewritten in the format `target`.
///
/// A format is some of the letters `D`, `M` and `Y` with slashes between them. Each field keeps its
/// digits as written, and a field that `target` does not name is dropped.
///
/// # Panics
///
/// If `target` names a field that the date does not have.
///
/// # Examples
///
/// ```
/// # use notebook::reformat_date;
/// assert_eq!(reformat_date("12/31/1998", "M/D/Y", "D/M/Y"), "31/12/1998");
/// assert_eq!(reformat_date("1/2/3", "M/D/Y", "Y/M/D"), "3/1/2");
/// assert_eq!(reformat_date("0/200/4", "Y/D/M", "M/Y"), "4/0");
/// assert_eq!(reformat_date("3/2", "M/D", "D"), "2");
/// ```
///
/// Leading zeros stay, and a date need not have a slash:
///
/// ```
/// # use notebook::reformat_date;
/// assert_eq!(reformat_date("01/02/0003", "D/M/Y", "Y/M/D"), "0003/02/01");
/// assert_eq!(reformat_date("1984", "Y", "Y"), "1984");
/// ```
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let fields: HashMap<&str, &str> = current.split('/').zip(date.split('/')).collect();
    let wanted: Vec<&str> = target.split('/').map(|letter| fields[letter]).collect();
    wanted.join("/")
}

/// Returns the value that occurs most often in `values`.
///
/// The value that appears first wins a tie.
///
/// # Panics
///
/// If `values` is empty.
///
/// # Examples
///
/// ```
/// # use notebook::most_frequent;
/// assert_eq!(most_frequent(&[1, 2, 1, 2, 1]), 1);
/// assert_eq!(most_frequent(&[0]), 0);
/// assert_eq!(most_frequent(&[-1, 2, 2]), 2);
/// assert_eq!(most_frequent(&[1, 2, 1, 1, 2, 3, 2, 2, 3, 1]), 1);
/// ```
///
/// In a tie, only the first appearance matters:
///
/// ```
/// # use notebook::most_frequent;
/// assert_eq!(most_frequent(&[8, 3, 3, 8]), 8);
/// assert_eq!(most_frequent(&[5, 9, 2]), 5);
/// ```
pub fn most_frequent(values: &[i64]) -> i64 {
    let mut counts: HashMap<i64, usize> = HashMap::new();
    for &value in values {
        *counts.entry(value).or_default() += 1;
    }

    // Search the slice, not the map: only the slice knows which value came first.
    let mut best = values[0];
    for &value in values {
        if counts[&value] > counts[&best] {
            best = value;
        }
    }
    best
}
