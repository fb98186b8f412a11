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


def test_pair_up():
    """Tests pair_up on the examples and on my own calls."""
    assert_equals(
        {(1, "a"), (1, "b"), (2, "a"), (2, "b")},
        hw1.pair_up({1, 2}, {"a", "b"}),
    )
    assert_equals(
        {(7, "red"), (7, "green"), (7, "blue")},
        hw1.pair_up({7}, {"red", "green", "blue"}),
    )
    # My own calls
    assert_equals({(4, "up"), (6, "up")}, hw1.pair_up({4, 6}, {"up"}))
    assert_equals(set(), hw1.pair_up({4}, set()))


def test_text_normalize():
    """Tests text_normalize on the examples and on my own calls."""
    assert_equals("hello", hw1.text_normalize("Hello"))
    assert_equals("hello", hw1.text_normalize("Hello!"))
    assert_equals("hellother", hw1.text_normalize("heLLo tHEr3!!!"))
    # My own calls
    assert_equals("zigzag", hw1.text_normalize("Zig_Zag"))
    assert_equals("", hw1.text_normalize(""))


def test_average_tokens_per_line():
    """Tests average_tokens_per_line on the examples and on my own calls."""
    assert_equals(4.5, hw1.average_tokens_per_line("/home/song.txt"))
    # My own calls
    assert_equals(2, hw1.average_tokens_per_line("/home/pets.txt"))
    assert_equals(0, hw1.average_tokens_per_line("/home/empty.txt"))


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


def test_five_number_summary():
    """Tests five_number_summary on the examples and on my own calls."""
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
    # My own calls
    assert_equals(
        (-5, -4.5, -3, -1.5, -1), hw1.five_number_summary([-5, -4, -3, -2, -1])
    )
    assert_equals(
        (2, 4, 7, 10, 12), hw1.five_number_summary([2, 4, 6, 8, 10, 12])
    )


def test_num_outliers():
    """Tests num_outliers on the examples and on my own calls."""
    assert_equals(0, hw1.num_outliers([1, 2, 3, 4, 5]))
    assert_equals(0, hw1.num_outliers([1, 99, 200, 500, 506, 507]))
    assert_equals(2, hw1.num_outliers([5, 13, 14, 15, 16, 17, 25]))
    assert_equals(
        2, hw1.num_outliers([33, 34, 35, 36, 36, 36, 37, 37, 100, 101])
    )
    assert_equals(1, hw1.num_outliers([8, 11, 11, 11, 11, 11]))
    # My own calls
    assert_equals(0, hw1.num_outliers([7, 7, 7, 7, 7]))
    assert_equals(2, hw1.num_outliers([0, 0, 5, 5, 5, 5, 5, 5, 5, 5]))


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
