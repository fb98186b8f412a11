"""My tests of hw0.py. Run them with `python hw0_test.py`."""

import hw0
from cse163_utils import assert_equals


def test_funky_sum():
    """Tests funky_sum on the examples and on my own calls."""
    assert_equals(2, hw0.funky_sum(1, 3, 0.5))
    assert_equals(1, hw0.funky_sum(1, 3, 0))
    assert_equals(1.5, hw0.funky_sum(1, 3, 0.25))
    assert_equals(2.2, hw0.funky_sum(1, 3, 0.6))
    assert_equals(3, hw0.funky_sum(1, 3, 1))
    assert_equals(1, hw0.funky_sum(1, 2, 0))
    assert_equals(2, hw0.funky_sum(1, 2, 1))
    assert_equals(1.5, hw0.funky_sum(1, 2, 0.5))
    assert_equals(1.33, hw0.funky_sum(1, 2, 0.33))
    assert_equals(1, hw0.funky_sum(1, 2, -1))
    assert_equals(1, hw0.funky_sum(1, 2, -0.1))
    assert_equals(1.01, hw0.funky_sum(1, 2, 0.01))
    assert_equals(2, hw0.funky_sum(1, 2, 2))
    assert_equals(2, hw0.funky_sum(1, 2, 2.1))
    assert_equals(1.99, hw0.funky_sum(1, 2, 0.99))
    # My own calls
    assert_equals(19, hw0.funky_sum(20, 10, 0.1))
    assert_equals(8, hw0.funky_sum(0, 8, 1.5))


def test_total():
    """Tests total on the examples and on my own calls."""
    assert_equals(10, hw0.total(4))
    assert_equals(None, hw0.total(-3))
    # My own calls
    assert_equals(0, hw0.total(0))
    assert_equals(55, hw0.total(10))
    assert_equals(None, hw0.total(-8))


def test_swip_swap():
    """Tests swip_swap on the examples and on my own calls."""
    assert_equals("offbar", hw0.swip_swap("foobar", "f", "o"))
    assert_equals("foocar", hw0.swip_swap("foobar", "b", "c"))
    assert_equals("foobar", hw0.swip_swap("foobar", "z", "c"))
    # My own calls
    assert_equals("Toats", hw0.swip_swap("Toast", "t", "s"))
    assert_equals("hello", hw0.swip_swap("hello", "l", "l"))


def main():
    """Runs every test."""
    test_funky_sum()
    test_total()
    test_swip_swap()
    print("All tests passed.")


if __name__ == "__main__":
    main()
