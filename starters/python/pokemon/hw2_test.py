"""My tests of both versions. Run them with `python hw2_test.py`."""

import pandas as pd

import hw2_manual
import hw2_pandas
from cse163_utils import assert_equals, parse

SMALL_FILE = "/home/pokemon_test.csv"


def test_species_count():
    """Tests both versions of species_count."""
    assert_equals(3, hw2_manual.species_count(parse(SMALL_FILE)))
    assert_equals(3, hw2_pandas.species_count(pd.read_csv(SMALL_FILE)))
    # Check a call on your own CSV file too, in both versions.


def test_max_level():
    """Tests both versions of max_level."""
    # Check the example and a call on your own CSV file, in both versions.
    raise NotImplementedError("This test is not written yet.")


def test_filter_range():
    """Tests both versions of filter_range."""
    # Check the example and a call on your own CSV file, in both versions.
    raise NotImplementedError("This test is not written yet.")


def test_mean_attack_for_type():
    """Tests both versions of mean_attack_for_type."""
    # Check the example and a call on your own CSV file, in both versions.
    raise NotImplementedError("This test is not written yet.")


def test_count_types():
    """Tests both versions of count_types."""
    # Check the example and a call on your own CSV file, in both versions.
    raise NotImplementedError("This test is not written yet.")


def test_mean_attack_per_type():
    """Tests both versions of mean_attack_per_type."""
    # Check the example and a call on your own CSV file, in both versions.
    raise NotImplementedError("This test is not written yet.")


def main():
    """Runs every test."""
    test_species_count()
    test_max_level()
    test_filter_range()
    test_mean_attack_for_type()
    test_count_types()
    test_mean_attack_per_type()
    print("All tests passed.")


if __name__ == "__main__":
    main()
