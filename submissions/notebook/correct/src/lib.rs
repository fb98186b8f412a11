//! My solutions to the notebook assignment. The tests are in the doc comments.
//!
//! Name: Sample submission
//!
//! Sources:
//! - The assignment's handout
//! - The standard library's page on `str`

use std::cmp::Reverse;
use std::fs;

/// Returns true if nothing above 1 divides both `n` and `m`.
///
/// ```
/// use notebook::is_relatively_prime;
///
/// assert!(is_relatively_prime(12, 13));
/// assert!(is_relatively_prime(5, 9));
/// assert!(is_relatively_prime(8, 9));
/// assert!(is_relatively_prime(8, 1));
/// assert!(!is_relatively_prime(12, 14));
/// assert!(!is_relatively_prime(5, 10));
/// assert!(!is_relatively_prime(6, 6));
/// assert!(is_relatively_prime(1, 30));
/// ```
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    (2..=n.min(m)).all(|factor| n % factor != 0 || m % factor != 0)
}

/// Follows the letters N, E, S and W (in either case) from `start` and returns where they lead.
/// Anything else in `directions` is skipped.
///
/// ```
/// use notebook::travel;
///
/// assert_eq!(travel("NW!ewnW", (1, 2)), (-1, 4));
/// assert_eq!(travel("SsE", (0, 0)), (1, -2));
/// assert_eq!(travel("xyz", (5, 6)), (5, 6));
/// ```
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let steps = |letters: [char; 2]| directions.matches(letters).count() as i64;
    let east = steps(['E', 'e']) - steps(['W', 'w']);
    let north = steps(['N', 'n']) - steps(['S', 's']);
    (start.0 + east, start.1 + north)
}

/// Returns the first longest token of a file, and which line it is on (starting from 1).
///
/// ```
/// use notebook::longest_token;
///
/// assert_eq!(longest_token("song.txt"), ("Merrily,".to_string(), 3));
/// assert_eq!(longest_token("pets.txt"), ("rabbit".to_string(), 3));
/// assert_eq!(longest_token("menu.txt"), ("salad".to_string(), 1));
/// ```
pub fn longest_token(file_name: &str) -> (String, usize) {
    let contents = fs::read_to_string(file_name).expect("could not read the file");
    let mut tokens = Vec::new();
    for (number, line) in (1..).zip(contents.lines()) {
        tokens.extend(
            line.split_whitespace()
                .map(|token| (token.to_string(), number)),
        );
    }
    // The sort is stable, so tokens of the same length stay in file order.
    tokens.sort_by_key(|(token, _)| Reverse(token.chars().count()));
    tokens.remove(0)
}

/// Takes a `date` laid out like `current` and returns it laid out like `target`.
///
/// ```
/// use notebook::reformat_date;
///
/// assert_eq!(reformat_date("12/31/1998", "M/D/Y", "D/M/Y"), "31/12/1998");
/// assert_eq!(reformat_date("1/2/3", "M/D/Y", "Y/M/D"), "3/1/2");
/// assert_eq!(reformat_date("0/200/4", "Y/D/M", "M/Y"), "4/0");
/// assert_eq!(reformat_date("3/2", "M/D", "D"), "2");
/// assert_eq!(reformat_date("09/08", "D/M", "M/D"), "08/09");
/// assert_eq!(reformat_date("2001/2/3", "Y/M/D", "Y"), "2001");
/// ```
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let fields: Vec<&str> = date.split('/').collect();
    target
        .split('/')
        .filter_map(|wanted| current.split('/').position(|letter| letter == wanted))
        .map(|position| fields[position])
        .collect::<Vec<_>>()
        .join("/")
}

/// Returns the most common value of a list that isn't empty. The earliest value wins a tie.
///
/// ```
/// use notebook::most_frequent;
///
/// assert_eq!(most_frequent(&[1, 2, 1, 2, 1]), 1);
/// assert_eq!(most_frequent(&[0]), 0);
/// assert_eq!(most_frequent(&[-1, 2, 2]), 2);
/// assert_eq!(most_frequent(&[1, 2, 1, 1, 2, 3, 2, 2, 3, 1]), 1);
/// assert_eq!(most_frequent(&[6, 5, 5, 6]), 6);
/// assert_eq!(most_frequent(&[2, 3, 1]), 2);
/// ```
pub fn most_frequent(values: &[i64]) -> i64 {
    let mut winner = values[0];
    let mut most = 0;
    for &candidate in values {
        let count = values.iter().filter(|&&value| value == candidate).count();
        if count > most {
            winner = candidate;
            most = count;
        }
    }
    winner
}
