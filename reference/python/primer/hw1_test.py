"""Tests of hw1.py. Run them with `python hw1_test.py`."""

import hw1
from cse163_utils import assert_equals


def test_total_examples():
    """Tests the handout's examples."""
    assert_equals(10, hw1.total(4))
    assert_equals(None, hw1.total(-3))


def test_total_edges():
    """Tests total around 0."""
    assert_equals(1, hw1.total(1))
    assert_equals(0, hw1.total(0))
    assert_equals(None, hw1.total(-1))


def test_is_relatively_prime_examples():
    """Tests the handout's examples."""
    assert_equals(True, hw1.is_relatively_prime(12, 13))
    assert_equals(True, hw1.is_relatively_prime(5, 9))
    assert_equals(True, hw1.is_relatively_prime(8, 9))
    assert_equals(True, hw1.is_relatively_prime(8, 1))
    assert_equals(False, hw1.is_relatively_prime(12, 14))


def test_is_relatively_prime_edges():
    """Tests is_relatively_prime where the shared factor is large."""
    assert_equals(False, hw1.is_relatively_prime(3, 9))
    assert_equals(False, hw1.is_relatively_prime(11, 11))
    assert_equals(False, hw1.is_relatively_prime(194, 291))
    assert_equals(True, hw1.is_relatively_prime(1, 1))


def test_travel_examples():
    """Tests the handout's examples."""
    assert_equals((-1, 4), hw1.travel("NW!ewnW", (1, 2)))


def test_travel_edges():
    """Tests travel in every direction, and with no steps."""
    assert_equals((3, 2), hw1.travel("NNNSEEEEW", (0, 0)))
    assert_equals((-3, -2), hw1.travel("nsssewwww", (0, 0)))
    assert_equals((4, -9), hw1.travel("", (4, -9)))


def test_reformat_date_examples():
    """Tests the handout's examples."""
    assert_equals(
        "31/12/1998", hw1.reformat_date("12/31/1998", "M/D/Y", "D/M/Y")
    )
    assert_equals("3/1/2", hw1.reformat_date("1/2/3", "M/D/Y", "Y/M/D"))
    assert_equals("4/0", hw1.reformat_date("0/200/4", "Y/D/M", "M/Y"))
    assert_equals("2", hw1.reformat_date("3/2", "M/D", "D"))


def test_reformat_date_edges():
    """Tests reformat_date on leading zeros, and on a single field."""
    assert_equals(
        "0003/02/01", hw1.reformat_date("01/02/0003", "D/M/Y", "Y/M/D")
    )
    assert_equals("1984", hw1.reformat_date("1984", "Y", "Y"))


def test_longest_word_examples():
    """Tests the handout's examples."""
    assert_equals("3: Merrily,", hw1.longest_word("/home/song.txt"))


def test_longest_word_edges():
    """Tests longest_word on a tie after a blank line, and on no words."""
    assert_equals("3: harbour", hw1.longest_word("/home/data/verses.txt"))
    assert_equals("2: spring", hw1.longest_word("/home/data/accents.txt"))
    assert_equals(None, hw1.longest_word("/home/data/blank.txt"))


def test_get_average_in_range_examples():
    """Tests the handout's examples."""
    assert_equals(5.5, hw1.get_average_in_range([1, 5, 6, 7, 9], 5, 7))
    assert_equals(2.0666666, hw1.get_average_in_range([1, 2, 3.2], -1, 10))


def test_get_average_in_range_edges():
    """Tests get_average_in_range on negatives, and on nothing in range."""
    assert_equals(-8 / 3, hw1.get_average_in_range([9, -4, 1, -4, 0], -5, 1))
    assert_equals(0, hw1.get_average_in_range([], 0, 1))
    assert_equals(0, hw1.get_average_in_range([2], 2, 2))


def test_mode_digit_examples():
    """Tests the handout's examples."""
    assert_equals(1, hw1.mode_digit(12121))
    assert_equals(0, hw1.mode_digit(0))
    assert_equals(2, hw1.mode_digit(-122))
    assert_equals(2, hw1.mode_digit(1211232231))


def test_mode_digit_edges():
    """Tests mode_digit on ties and zeros."""
    assert_equals(9, hw1.mode_digit(39))
    assert_equals(9, hw1.mode_digit(93))
    assert_equals(0, hw1.mode_digit(700))
    assert_equals(8, hw1.mode_digit(-9223372036854775808))


def main():
    """Runs every test."""
    test_total_examples()
    test_total_edges()
    test_is_relatively_prime_examples()
    test_is_relatively_prime_edges()
    test_travel_examples()
    test_travel_edges()
    test_reformat_date_examples()
    test_reformat_date_edges()
    test_longest_word_examples()
    test_longest_word_edges()
    test_get_average_in_range_examples()
    test_get_average_in_range_edges()
    test_mode_digit_examples()
    test_mode_digit_edges()
    print("All tests passed.")


if __name__ == "__main__":
    main()
