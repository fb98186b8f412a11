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


def test_pair_up_examples():
    """Tests the handout's examples."""
    assert_equals(
        {(1, "a"), (1, "b"), (2, "a"), (2, "b")},
        hw1.pair_up({1, 2}, {"a", "b"}),
    )
    assert_equals(
        {(7, "red"), (7, "green"), (7, "blue")},
        hw1.pair_up({7}, {"red", "green", "blue"}),
    )


def test_pair_up_edges():
    """Tests pair_up on few elements, and on an empty set."""
    assert_equals(
        {(3, "a"), (5, "a"), (8, "a")}, hw1.pair_up({3, 5, 8}, {"a"})
    )
    assert_equals(set(), hw1.pair_up(set(), {"a"}))
    assert_equals(set(), hw1.pair_up({1}, set()))


def test_text_normalize_examples():
    """Tests the handout's examples."""
    assert_equals("hello", hw1.text_normalize("Hello"))
    assert_equals("hello", hw1.text_normalize("Hello!"))
    assert_equals("hellother", hw1.text_normalize("heLLo tHEr3!!!"))


def test_text_normalize_edges():
    """Tests text_normalize on symbols, and on the ends of the alphabet."""
    assert_equals("azaz", hw1.text_normalize("@AZ[_`az{"))
    assert_equals("", hw1.text_normalize("12\t34"))


def test_average_tokens_per_line_examples():
    """Tests the handout's examples."""
    assert_equals(4.5, hw1.average_tokens_per_line("/home/song.txt"))


def test_average_tokens_per_line_edges():
    """Tests average_tokens_per_line on a blank line and an empty file."""
    assert_equals(2.75, hw1.average_tokens_per_line("/home/data/verses.txt"))
    assert_equals(0, hw1.average_tokens_per_line("/home/data/empty.txt"))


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


def test_five_number_summary_examples():
    """Tests the handout's examples."""
    assert_equals(
        (1, 1.5, 3, 4.5, 5), hw1.five_number_summary([1, 2, 3, 4, 5])
    )
    assert_equals((1, 1, 1, 1, 1), hw1.five_number_summary([1, 1, 1, 1, 1]))
    assert_equals(
        (30, 31, 36, 45, 53),
        hw1.five_number_summary([30, 31, 31, 34, 36, 38, 39, 51, 53]),
    )
    assert_equals(
        (5, 13, 15, 17, 25),
        hw1.five_number_summary([5, 13, 14, 15, 16, 17, 25]),
    )
    assert_equals(
        (5, 12.5, 15.5, 27.5, 30),
        hw1.five_number_summary(
            [5, 12, 12, 13, 13, 15, 16, 26, 26, 29, 29, 30]
        ),
    )
    assert_equals(
        (12, 13, 15.5, 26, 29),
        hw1.five_number_summary([12, 12, 13, 13, 15, 16, 26, 26, 29, 29]),
    )


def test_five_number_summary_edges():
    """Tests five_number_summary on negative values and even lengths."""
    assert_equals(
        (-9, -7, -3.5, -2, -1),
        hw1.five_number_summary([-9, -7, -4, -3, -2, -1]),
    )
    assert_equals(
        (0, 1.5, 6, 24, 64),
        hw1.five_number_summary([0, 1, 2, 4, 8, 16, 32, 64]),
    )


def test_num_outliers_examples():
    """Tests the handout's examples."""
    assert_equals(0, hw1.num_outliers([1, 2, 3, 4, 5]))
    assert_equals(0, hw1.num_outliers([1, 99, 200, 500, 506, 507]))
    assert_equals(2, hw1.num_outliers([5, 13, 14, 15, 16, 17, 25]))
    assert_equals(
        2, hw1.num_outliers([33, 34, 35, 36, 36, 36, 37, 37, 100, 101])
    )
    assert_equals(1, hw1.num_outliers([8, 11, 11, 11, 11, 11]))


def test_num_outliers_edges():
    """Tests num_outliers at the limits, and on a repeated outlier."""
    assert_equals(0, hw1.num_outliers([-5, 1, 2, 3, 4, 5, 11]))
    assert_equals(2, hw1.num_outliers([1, 2, 3, 4, 5, 6, 7, 8, 9, 70, 70]))


def main():
    """Runs every test."""
    test_total_examples()
    test_total_edges()
    test_pair_up_examples()
    test_pair_up_edges()
    test_text_normalize_examples()
    test_text_normalize_edges()
    test_average_tokens_per_line_examples()
    test_average_tokens_per_line_edges()
    test_reformat_date_examples()
    test_reformat_date_edges()
    test_five_number_summary_examples()
    test_five_number_summary_edges()
    test_num_outliers_examples()
    test_num_outliers_edges()
    print("All tests passed.")


if __name__ == "__main__":
    main()
