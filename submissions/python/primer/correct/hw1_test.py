"""My tests of hw1.py. Run them with `python hw1_test.py`."""

import hw1
from cse163_utils import assert_equals


def test_total():
    """Tests total on the examples and on my own calls."""
    assert_equals(10, hw1.total(4))
    assert_equals(None, hw1.total(-3))
    # My own calls
    assert_equals(0, hw1.total(0))
    assert_equals(55, hw1.total(10))
    assert_equals(None, hw1.total(-8))


def test_is_relatively_prime():
    """Tests is_relatively_prime on the examples and on my own calls."""
    assert_equals(True, hw1.is_relatively_prime(12, 13))
    assert_equals(True, hw1.is_relatively_prime(5, 9))
    assert_equals(True, hw1.is_relatively_prime(8, 9))
    assert_equals(True, hw1.is_relatively_prime(8, 1))
    assert_equals(False, hw1.is_relatively_prime(12, 14))
    # My own calls
    assert_equals(False, hw1.is_relatively_prime(5, 10))
    assert_equals(False, hw1.is_relatively_prime(34, 51))
    assert_equals(True, hw1.is_relatively_prime(9, 16))


def test_travel():
    """Tests travel on the examples and on my own calls."""
    assert_equals((-1, 4), hw1.travel("NW!ewnW", (1, 2)))
    # My own calls
    assert_equals((1, -2), hw1.travel("SSe", (0, 0)))
    assert_equals((4, 4), hw1.travel("w?s", (5, 5)))
    assert_equals((2, 3), hw1.travel("", (2, 3)))


def test_reformat_date():
    """Tests reformat_date on the examples and on my own calls."""
    assert_equals(
        "31/12/1998", hw1.reformat_date("12/31/1998", "M/D/Y", "D/M/Y")
    )
    assert_equals("3/1/2", hw1.reformat_date("1/2/3", "M/D/Y", "Y/M/D"))
    assert_equals("4/0", hw1.reformat_date("0/200/4", "Y/D/M", "M/Y"))
    assert_equals("2", hw1.reformat_date("3/2", "M/D", "D"))
    # My own calls
    assert_equals("05/09", hw1.reformat_date("09/05", "D/M", "M/D"))
    assert_equals("7", hw1.reformat_date("7", "M", "M"))


def test_longest_word():
    """Tests longest_word on the examples and on my own calls."""
    assert_equals("3: Merrily,", hw1.longest_word("/home/song.txt"))
    # My own calls
    assert_equals("3: rabbit", hw1.longest_word("/home/pets.txt"))
    assert_equals(None, hw1.longest_word("/home/empty.txt"))


def test_get_average_in_range():
    """Tests get_average_in_range on the examples and on my own calls."""
    assert_equals(5.5, hw1.get_average_in_range([1, 5, 6, 7, 9], 5, 7))
    assert_equals(2.0666666, hw1.get_average_in_range([1, 2, 3.2], -1, 10))
    # My own calls
    assert_equals(-1.5, hw1.get_average_in_range([-1, -2, 6], -2, 0))
    assert_equals(0, hw1.get_average_in_range([1, 2], 5, 9))


def test_mode_digit():
    """Tests mode_digit on the examples and on my own calls."""
    assert_equals(1, hw1.mode_digit(12121))
    assert_equals(0, hw1.mode_digit(0))
    assert_equals(2, hw1.mode_digit(-122))
    assert_equals(2, hw1.mode_digit(1211232231))
    # My own calls
    assert_equals(5, hw1.mode_digit(4545))
    assert_equals(0, hw1.mode_digit(1000))
    assert_equals(8, hw1.mode_digit(-8))


def main():
    """Runs every test."""
    test_total()
    test_is_relatively_prime()
    test_travel()
    test_reformat_date()
    test_longest_word()
    test_get_average_in_range()
    test_mode_digit()
    print("All tests passed.")


if __name__ == "__main__":
    main()
