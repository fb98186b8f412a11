"""My tests of hw0.py. Run them with `python hw0_test.py`."""

import hw0
from cse163_utils import assert_equals


def test_funky_sum():
    """Tests funky_sum."""
    assert_equals(2, hw0.funky_sum(1, 3, 0.5))
    # Check at least one more example, and two calls of your own.


def test_total():
    """Tests total."""
    # Check a call with a negative n.
    raise NotImplementedError("This test is not written yet.")


def test_swip_swap():
    """Tests swip_swap."""
    # Check at least two of the examples and two calls of your own.
    raise NotImplementedError("This test is not written yet.")


def main():
    """Runs every test."""
    test_funky_sum()
    test_total()
    test_swip_swap()
    print("All tests passed.")


if __name__ == "__main__":
    main()
