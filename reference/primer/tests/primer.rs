//! Tests for the primer assignment: the handout's examples, then the edges that they leave out.

use primer::{
    get_average_in_range, is_relatively_prime, longest_word, mode_digit, reformat_date, total,
    travel,
};

/// Fails unless the two numbers agree to six decimal places.
#[track_caller]
fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() < 1e-6,
        "expected {expected}, got {actual}"
    );
}

/// The examples from the handout.
#[test]
fn total_examples() {
    assert_eq!(total(4), Some(10));
    assert_eq!(total(-3), None);
}

/// Zero has a sum, and the number below it does not.
#[test]
fn total_around_zero() {
    assert_eq!(total(1), Some(1));
    assert_eq!(total(0), Some(0));
    assert_eq!(total(-1), None);
}

/// The sum can outgrow 32 bits.
#[test]
fn total_of_a_large_number() {
    assert_eq!(total(100_000), Some(5_000_050_000));
}

/// The examples from the handout.
#[test]
fn is_relatively_prime_examples() {
    assert!(is_relatively_prime(12, 13));
    assert!(is_relatively_prime(5, 9));
    assert!(is_relatively_prime(8, 9));
    assert!(is_relatively_prime(8, 1));
    assert!(!is_relatively_prime(12, 14));
}

/// A number is one of its own factors, which matters for every number but 1.
#[test]
fn is_relatively_prime_when_one_divides_the_other() {
    assert!(!is_relatively_prime(3, 9));
    assert!(!is_relatively_prime(9, 3));
    assert!(!is_relatively_prime(11, 11));
    assert!(is_relatively_prime(1, 1));
}

/// The only shared factor may be a large one.
#[test]
fn is_relatively_prime_with_a_large_factor() {
    assert!(!is_relatively_prime(2 * 97, 3 * 97));
}

/// The example from the handout.
#[test]
fn travel_example() {
    assert_eq!(travel("NW!ewnW", (1, 2)), (-1, 4));
}

/// Each of the four letters moves its own way, in either case.
#[test]
fn travel_in_every_direction() {
    assert_eq!(travel("NNNSEEEEW", (0, 0)), (3, 2));
    assert_eq!(travel("nsssewwww", (0, 0)), (-3, -2));
}

/// A walk with no steps ends where it starts.
#[test]
fn travel_without_steps() {
    assert_eq!(travel("", (4, -9)), (4, -9));
    assert_eq!(travel("up 2!", (4, -9)), (4, -9));
}

/// The examples from the handout.
#[test]
fn reformat_date_examples() {
    assert_eq!(reformat_date("12/31/1998", "M/D/Y", "D/M/Y"), "31/12/1998");
    assert_eq!(reformat_date("1/2/3", "M/D/Y", "Y/M/D"), "3/1/2");
    assert_eq!(reformat_date("0/200/4", "Y/D/M", "M/Y"), "4/0");
    assert_eq!(reformat_date("3/2", "M/D", "D"), "2");
}

/// Fields are copied, not read as numbers.
#[test]
fn reformat_date_keeps_leading_zeros() {
    assert_eq!(reformat_date("01/02/0003", "D/M/Y", "Y/M/D"), "0003/02/01");
}

/// A date need not have a slash.
#[test]
fn reformat_date_with_one_field() {
    assert_eq!(reformat_date("1984", "Y", "Y"), "1984");
}

/// The example from the handout.
#[test]
fn longest_word_example() {
    assert_eq!(longest_word("song.txt").as_deref(), Some("3: Merrily,"));
}

/// Blank lines are numbered, and the first of two equally long words wins.
#[test]
fn longest_word_after_a_blank_line() {
    assert_eq!(
        longest_word("data/verses.txt").as_deref(),
        Some("3: harbour")
    );
}

/// An accented letter is one character, however many bytes it takes.
#[test]
fn longest_word_counts_characters() {
    assert_eq!(
        longest_word("data/accents.txt").as_deref(),
        Some("2: spring")
    );
}

/// A file of blank lines has no longest word.
#[test]
fn longest_word_without_words() {
    assert_eq!(longest_word("data/blank.txt"), None);
}

/// The examples from the handout.
#[test]
fn get_average_in_range_examples() {
    assert_close(
        get_average_in_range(&[1.0, 5.0, 6.0, 7.0, 9.0], 5.0, 7.0),
        5.5,
    );
    assert_close(
        get_average_in_range(&[1.0, 2.0, 3.2], -1.0, 10.0),
        2.0666666,
    );
}

/// Values may be negative, repeated and in any order.
#[test]
fn get_average_in_range_of_unsorted_values() {
    assert_close(
        get_average_in_range(&[9.0, -4.0, 1.0, -4.0, 0.0], -5.0, 1.0),
        -8.0 / 3.0,
    );
}

/// With no value in the range, the answer is 0.
#[test]
fn get_average_in_range_of_nothing() {
    assert_close(get_average_in_range(&[], 0.0, 1.0), 0.0);
    assert_close(get_average_in_range(&[2.0], 2.0, 2.0), 0.0);
}

/// The examples from the handout.
#[test]
fn mode_digit_examples() {
    assert_eq!(mode_digit(12121), 1);
    assert_eq!(mode_digit(0), 0);
    assert_eq!(mode_digit(-122), 2);
    assert_eq!(mode_digit(1211232231), 2);
}

/// The largest digit wins a tie, wherever it stands.
#[test]
fn mode_digit_on_a_tie() {
    assert_eq!(mode_digit(39), 9);
    assert_eq!(mode_digit(93), 9);
}

/// Zero can be the most frequent digit.
#[test]
fn mode_digit_counts_zeros() {
    assert_eq!(mode_digit(700), 0);
}

/// Every `i64` has an answer.
#[test]
fn mode_digit_at_the_limits() {
    assert_eq!(mode_digit(i64::MAX), 7);
    assert_eq!(mode_digit(i64::MIN), 8);
}
