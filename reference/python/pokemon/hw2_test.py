"""Tests of both versions. Run them with `python hw2_test.py`."""

import pandas as pd

import hw2_manual
import hw2_pandas
from cse163_utils import assert_equals, parse

SMALL_FILE = "/home/pokemon_test.csv"
TEAM_FILE = "/home/data/team.csv"


def versions():
    """Returns each version, with the handout's rows and a team's."""
    return [
        (hw2_manual, parse(SMALL_FILE), parse(TEAM_FILE)),
        (hw2_pandas, pd.read_csv(SMALL_FILE), pd.read_csv(TEAM_FILE)),
    ]


def test_species_count():
    """Tests species_count on repeats far apart, and on one row."""
    for version, small, team in versions():
        assert_equals(3, version.species_count(small))
        assert_equals(4, version.species_count(team))
        assert_equals(1, version.species_count(team[:1]))


def test_max_level():
    """Tests max_level on a tie, and on a last row that wins."""
    for version, small, team in versions():
        assert_equals(("Lapras", 72), version.max_level(small))
        assert_equals(("Onix", 40), version.max_level(team))
        assert_equals(("Onix", 40), version.max_level(team[:2]))


def test_filter_range():
    """Tests filter_range at both ends of the range."""
    for version, small, team in versions():
        assert_equals(
            ["Arcanine", "Arcanine", "Starmie"],
            version.filter_range(small, 35, 72),
        )
        assert_equals(
            ["Oddish", "Magikarp", "Oddish"], version.filter_range(team, 5, 40)
        )
        assert_equals([], version.filter_range(team, 40, 40))


def test_mean_attack_for_type():
    """Tests mean_attack_for_type on a mean of 0 and an absent type."""
    for version, small, team in versions():
        assert_equals(47.5, version.mean_attack_for_type(small, "fire"))
        assert_equals(37, version.mean_attack_for_type(team, "grass"))
        assert_equals(0, version.mean_attack_for_type(team, "water"))
        assert_equals(None, version.mean_attack_for_type(team, "fire"))


def test_count_types():
    """Tests count_types on three rows of one type."""
    for version, small, team in versions():
        assert_equals({"fire": 2, "water": 2}, version.count_types(small))
        assert_equals(
            {"grass": 3, "rock": 1, "water": 1}, version.count_types(team)
        )


def test_mean_attack_per_type():
    """Tests mean_attack_per_type on uneven groups and a mean of 0."""
    for version, small, team in versions():
        assert_equals(
            {"fire": 47.5, "water": 140.5}, version.mean_attack_per_type(small)
        )
        assert_equals(
            {"grass": 37, "rock": 45, "water": 0},
            version.mean_attack_per_type(team),
        )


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
