"""My tests of hw1.py. Run them with `python hw1_test.py`.

Write the path of a file in this folder as "/home/song.txt".
"""

import hw1
from cse163_utils import assert_equals


def test_total():
    """Tests total. This test is given: use it as a model."""
    assert_equals(10, hw1.total(4))
    assert_equals(None, hw1.total(-3))


def test_is_relatively_prime():
    """Tests is_relatively_prime."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_travel():
    """Tests travel."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_reformat_date():
    """Tests reformat_date."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_longest_word():
    """Tests longest_word."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_get_average_in_range():
    """Tests get_average_in_range."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_mode_digit():
    """Tests mode_digit."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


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
