"""My tests of hw1.py. Run them with `python hw1_test.py`.

Write the path of a file in this folder as "/home/song.txt".
"""

import hw1
from cse163_utils import assert_equals


def test_total():
    """Tests total. This test is given: use it as a model."""
    assert_equals(10, hw1.total(4))
    assert_equals(None, hw1.total(-3))


def test_pair_up():
    """Tests pair_up. This test is given: use it as a model."""
    assert_equals(
        {(1, "a"), (1, "b"), (2, "a"), (2, "b")},
        hw1.pair_up({1, 2}, {"a", "b"}),
    )
    assert_equals(
        {(7, "red"), (7, "green"), (7, "blue")},
        hw1.pair_up({7}, {"red", "green", "blue"}),
    )
    assert_equals(
        {(3, "a"), (5, "a"), (8, "a")}, hw1.pair_up({3, 5, 8}, {"a"})
    )


def test_text_normalize():
    """Tests text_normalize."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_average_tokens_per_line():
    """Tests average_tokens_per_line."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_reformat_date():
    """Tests reformat_date."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_five_number_summary():
    """Tests five_number_summary."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def test_num_outliers():
    """Tests num_outliers."""
    # Check every example and at least two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def main():
    """Runs every test."""
    test_total()
    test_pair_up()
    test_text_normalize()
    test_average_tokens_per_line()
    test_reformat_date()
    test_five_number_summary()
    test_num_outliers()
    print("All tests passed.")


if __name__ == "__main__":
    main()
