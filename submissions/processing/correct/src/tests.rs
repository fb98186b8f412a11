//! One test for each function: the examples first, then calls of my own.

use super::*;

/// Tests total on the examples, zero and one.
#[test]
fn test_total() {
    assert_eq!(total(4), Some(10));
    assert_eq!(total(-3), None);
    assert_eq!(total(0), Some(0));
    assert_eq!(total(1), Some(1));
}

/// Tests pair_up, including more identifiers than elements and an empty set on each side.
#[test]
fn test_pair_up() {
    let letters = HashSet::from(["a", "b"].map(String::from));
    let expected = [(1, "a"), (1, "b"), (2, "a"), (2, "b")].map(|(id, e)| (id, e.to_string()));
    assert_eq!(pair_up(&HashSet::from([1, 2]), &letters), expected.into());

    let colours = HashSet::from(["red", "green", "blue"].map(String::from));
    let expected = ["red", "green", "blue"].map(|e| (7, e.to_string()));
    assert_eq!(pair_up(&HashSet::from([7]), &colours), expected.into());

    assert_eq!(pair_up(&HashSet::from([1, 2, 3]), &letters).len(), 6);
    assert!(pair_up(&HashSet::new(), &colours).is_empty());
    assert!(pair_up(&HashSet::from([7]), &HashSet::new()).is_empty());
}

/// Tests text_normalize, including underscores, text with no letters and the ends of the alphabet.
#[test]
fn test_text_normalize() {
    assert_eq!(text_normalize("Hello"), "hello");
    assert_eq!(text_normalize("Hello!"), "hello");
    assert_eq!(text_normalize("heLLo tHEr3!!!"), "hellother");
    assert_eq!(text_normalize("SNAKE_case"), "snakecase");
    assert_eq!(text_normalize("1, 2, 3"), "");
    assert_eq!(text_normalize("A to Z"), "atoz");
}

/// Tests average_tokens_per_line, including a blank line and an empty file.
#[test]
fn test_average_tokens_per_line() {
    assert_eq!(average_tokens_per_line("song.txt"), 4.5);
    assert_eq!(average_tokens_per_line("pets.txt"), 2.0);
    assert_eq!(average_tokens_per_line("empty.txt"), 0.0);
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

/// Tests five_number_summary, including negative values and a list of six.
#[test]
fn test_five_number_summary() {
    assert_eq!(
        five_number_summary(&[1.0, 2.0, 3.0, 4.0, 5.0]),
        (1.0, 1.5, 3.0, 4.5, 5.0)
    );
    assert_eq!(
        five_number_summary(&[1.0, 1.0, 1.0, 1.0, 1.0]),
        (1.0, 1.0, 1.0, 1.0, 1.0)
    );
    assert_eq!(
        five_number_summary(&[30.0, 31.0, 31.0, 34.0, 36.0, 38.0, 39.0, 51.0, 53.0]),
        (30.0, 31.0, 36.0, 45.0, 53.0)
    );
    assert_eq!(
        five_number_summary(&[5.0, 13.0, 14.0, 15.0, 16.0, 17.0, 25.0]),
        (5.0, 13.0, 15.0, 17.0, 25.0)
    );
    assert_eq!(
        five_number_summary(&[
            5.0, 12.0, 12.0, 13.0, 13.0, 15.0, 16.0, 26.0, 26.0, 29.0, 29.0, 30.0
        ]),
        (5.0, 12.5, 15.5, 27.5, 30.0)
    );
    assert_eq!(
        five_number_summary(&[12.0, 12.0, 13.0, 13.0, 15.0, 16.0, 26.0, 26.0, 29.0, 29.0]),
        (12.0, 13.0, 15.5, 26.0, 29.0)
    );
    assert_eq!(
        five_number_summary(&[-9.0, -7.0, -5.0, -3.0, -1.0]),
        (-9.0, -8.0, -5.0, -2.0, -1.0)
    );
    assert_eq!(
        five_number_summary(&[10.0, 20.0, 30.0, 40.0, 50.0, 60.0]),
        (10.0, 20.0, 35.0, 50.0, 60.0)
    );
}

/// Tests num_outliers, including a value on the limit, one past it and a repeated outlier.
#[test]
fn test_num_outliers() {
    assert_eq!(num_outliers(&[1.0, 2.0, 3.0, 4.0, 5.0]), 0);
    assert_eq!(num_outliers(&[1.0, 99.0, 200.0, 500.0, 506.0, 507.0]), 0);
    assert_eq!(num_outliers(&[5.0, 13.0, 14.0, 15.0, 16.0, 17.0, 25.0]), 2);
    assert_eq!(
        num_outliers(&[33.0, 34.0, 35.0, 36.0, 36.0, 36.0, 37.0, 37.0, 100.0, 101.0]),
        2
    );
    assert_eq!(num_outliers(&[8.0, 11.0, 11.0, 11.0, 11.0, 11.0]), 1);
    assert_eq!(num_outliers(&[2.0, 2.0, 3.0, 3.0, 4.0, 7.0]), 0);
    assert_eq!(num_outliers(&[2.0, 2.0, 3.0, 3.0, 4.0, 8.0]), 1);
    assert_eq!(
        num_outliers(&[0.0, 0.0, 7.0, 7.0, 7.0, 8.0, 8.0, 8.0, 9.0, 9.0]),
        2
    );
}
