//! My solutions to the primer assignment, with their tests at the bottom.

use std::fs;

/// Returns the sum of 0 to `n`, or `None` if `n` is negative.
pub fn total(n: i64) -> Option<i64> {
    if n < 0 {
        return None;
    }
    let mut result = 0;
    for i in 0..=n {
        result += i;
    }
    Some(result)
}

/// Returns true if nothing above 1 divides both `n` and `m`.
pub fn is_relatively_prime(n: i64, m: i64) -> bool {
    for factor in 2..=n.min(m) {
        if n % factor == 0 && m % factor == 0 {
            return false;
        }
    }
    true
}

/// Follows the letters N, E, S and W (in either case) from `start` and returns where they lead.
/// Anything else in `directions` is skipped.
pub fn travel(directions: &str, start: (i64, i64)) -> (i64, i64) {
    let mut position = start;
    for letter in directions.chars() {
        position = match letter {
            'N' | 'n' => (position.0, position.1 + 1),
            'S' | 's' => (position.0, position.1 - 1),
            'E' | 'e' => (position.0 + 1, position.1),
            'W' | 'w' => (position.0 - 1, position.1),
            _ => position,
        };
    }
    position
}

/// Takes a `date` laid out like `current` and returns it laid out like `target`.
pub fn reformat_date(date: &str, current: &str, target: &str) -> String {
    let mut pieces = Vec::new();
    for wanted in target.split('/') {
        for (letter, piece) in current.split('/').zip(date.split('/')) {
            if letter == wanted {
                pieces.push(piece);
            }
        }
    }
    pieces.join("/")
}

/// Returns the line number and the first longest word of a file, like "3: Merrily,".
/// Returns `None` if there are no words in the file.
pub fn longest_word(file_name: &str) -> Option<String> {
    let contents = fs::read_to_string(file_name).expect("could not read the file");
    let most = contents
        .split_whitespace()
        .map(|word| word.chars().count())
        .max()?;
    for (number, line) in (1..).zip(contents.lines()) {
        let found = line
            .split_whitespace()
            .find(|word| word.chars().count() == most);
        if let Some(word) = found {
            return Some(format!("{number}: {word}"));
        }
    }
    None
}

/// Returns the average of the values from `low` up to but not including `high`, or 0 if there
/// aren't any.
pub fn get_average_in_range(values: &[f64], low: f64, high: f64) -> f64 {
    let kept: Vec<f64> = values
        .iter()
        .copied()
        .filter(|&value| low <= value && value < high)
        .collect();
    if kept.is_empty() {
        return 0.0;
    }
    kept.iter().sum::<f64>() / kept.len() as f64
}

/// Returns the most common digit of `n`, or the biggest of them if there is a tie.
pub fn mode_digit(n: i64) -> i64 {
    let mut tally = [0; 10];
    let mut best = 0;
    let mut remaining = n;
    while remaining != 0 {
        let digit = (remaining % 10).unsigned_abs() as usize;
        tally[digit] += 1;
        if (tally[digit], digit) > (tally[best], best) {
            best = digit;
        }
        remaining /= 10;
    }
    best as i64
}

/// One test for each function: the examples first, then calls of my own.
#[cfg(test)]
mod tests {
    use super::*;

    /// Tests total on the examples, zero and one.
    #[test]
    fn test_total() {
        assert_eq!(total(4), Some(10));
        assert_eq!(total(-3), None);
        assert_eq!(total(0), Some(0));
        assert_eq!(total(1), Some(1));
    }

    /// Tests is_relatively_prime, including numbers that divide each other.
    #[test]
    fn test_is_relatively_prime() {
        assert!(is_relatively_prime(12, 13));
        assert!(is_relatively_prime(5, 9));
        assert!(is_relatively_prime(8, 9));
        assert!(is_relatively_prime(8, 1));
        assert!(!is_relatively_prime(12, 14));
        assert!(!is_relatively_prime(5, 10));
        assert!(!is_relatively_prime(6, 6));
        assert!(is_relatively_prime(1, 30));
    }

    /// Tests travel, including going south and going nowhere.
    #[test]
    fn test_travel() {
        assert_eq!(travel("NW!ewnW", (1, 2)), (-1, 4));
        assert_eq!(travel("SsE", (0, 0)), (1, -2));
        assert_eq!(travel("xyz", (5, 6)), (5, 6));
    }

    /// Tests reformat_date, including zeros at the front of a field.
    #[test]
    fn test_reformat_date() {
        assert_eq!(reformat_date("12/31/1998", "M/D/Y", "D/M/Y"), "31/12/1998");
        assert_eq!(reformat_date("1/2/3", "M/D/Y", "Y/M/D"), "3/1/2");
        assert_eq!(reformat_date("0/200/4", "Y/D/M", "M/Y"), "4/0");
        assert_eq!(reformat_date("3/2", "M/D", "D"), "2");
        assert_eq!(reformat_date("09/08", "D/M", "M/D"), "08/09");
        assert_eq!(reformat_date("2001/2/3", "Y/M/D", "Y"), "2001");
    }

    /// Tests longest_word, including a tie after a blank line and an empty file.
    #[test]
    fn test_longest_word() {
        assert_eq!(longest_word("song.txt"), Some("3: Merrily,".to_string()));
        assert_eq!(longest_word("pets.txt"), Some("3: rabbit".to_string()));
        assert_eq!(longest_word("empty.txt"), None);
    }

    /// Tests get_average_in_range, including negative values and a range with nothing in it.
    #[test]
    fn test_get_average_in_range() {
        assert_eq!(
            get_average_in_range(&[1.0, 5.0, 6.0, 7.0, 9.0], 5.0, 7.0),
            5.5
        );
        let average = get_average_in_range(&[1.0, 2.0, 3.2], -1.0, 10.0);
        assert!((average - 2.0666666).abs() < 0.001);
        assert_eq!(get_average_in_range(&[-1.0, 8.0, -3.0], -5.0, 0.0), -2.0);
        assert_eq!(get_average_in_range(&[1.0, 2.0], 5.0, 6.0), 0.0);
    }

    /// Tests mode_digit, including ties both ways round and lots of zeros.
    #[test]
    fn test_mode_digit() {
        assert_eq!(mode_digit(12121), 1);
        assert_eq!(mode_digit(0), 0);
        assert_eq!(mode_digit(-122), 2);
        assert_eq!(mode_digit(1211232231), 2);
        assert_eq!(mode_digit(48), 8);
        assert_eq!(mode_digit(84), 8);
        assert_eq!(mode_digit(1000), 0);
    }
}
