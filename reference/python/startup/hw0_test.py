"""Tests of hw0.py. Run them with `python hw0_test.py`."""

import hw0
from cse163_utils import assert_equals


def test_funky_sum_examples():
    """Tests the handout's examples."""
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


def test_funky_sum_edges():
    """Tests funky_sum on falling ends, and on a mix outside 0 to 1."""
    assert_equals(7, hw0.funky_sum(8, 4, 0.25))
    assert_equals(4, hw0.funky_sum(8, 4, 3))
    assert_equals(-2, hw0.funky_sum(-2, 2, -5))


def test_total_examples():
    """Tests the handout's examples."""
    assert_equals(10, hw0.total(4))
    assert_equals(None, hw0.total(-3))


def test_total_edges():
    """Tests total around 0."""
    assert_equals(1, hw0.total(1))
    assert_equals(0, hw0.total(0))
    assert_equals(None, hw0.total(-1))


def test_swip_swap_examples():
    """Tests the handout's examples."""
    assert_equals("offbar", hw0.swip_swap("foobar", "f", "o"))
    assert_equals("foocar", hw0.swip_swap("foobar", "b", "c"))
    assert_equals("foobar", hw0.swip_swap("foobar", "z", "c"))


def test_swip_swap_edges():
    """Tests swip_swap on capitals, and on one character given twice."""
    assert_equals("Aaab", hw0.swip_swap("Abba", "a", "b"))
    assert_equals("moon", hw0.swip_swap("moon", "o", "o"))
    assert_equals("", hw0.swip_swap("", "x", "y"))


def main():
    """Runs every test."""
    test_funky_sum_examples()
    test_funky_sum_edges()
    test_total_examples()
    test_total_edges()
    test_swip_swap_examples()
    test_swip_swap_edges()
    print("All tests passed.")


if __name__ == "__main__":
    main()
