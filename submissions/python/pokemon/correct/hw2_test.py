"""My tests of both versions. Run them with `python hw2_test.py`."""

import pandas as pd

import hw2_manual
import hw2_pandas
from cse163_utils import assert_equals, parse

SMALL_FILE = "/home/pokemon_test.csv"
TEAM_FILE = "/home/my_pokemon.csv"


def test_species_count(version, small, team):
    """Tests one version of species_count on both files."""
    assert_equals(3, version.species_count(small))
    assert_equals(3, version.species_count(team))
    assert_equals(2, version.species_count(team[:2]))


def test_max_level(version, small, team):
    """Tests one version of max_level on both files."""
    assert_equals(("Lapras", 72), version.max_level(small))
    assert_equals(("Gengar", 44), version.max_level(team))
    assert_equals(("Gengar", 44), version.max_level(team[:2]))


def test_filter_range(version, small, team):
    """Tests one version of filter_range on both files."""
    assert_equals(
        ["Arcanine", "Arcanine", "Starmie"],
        version.filter_range(small, 35, 72),
    )
    assert_equals(
        ["Gastly", "Gengar", "Magikarp", "Gastly"],
        version.filter_range(team, 3, 45),
    )
    assert_equals([], version.filter_range(team, 19, 44))


def test_mean_attack_for_type(version, small, team):
    """Tests one version of mean_attack_for_type on both files."""
    assert_equals(47.5, version.mean_attack_for_type(small, "fire"))
    assert_equals(50, version.mean_attack_for_type(team, "ghost"))
    assert_equals(0, version.mean_attack_for_type(team, "water"))
    assert_equals(None, version.mean_attack_for_type(team, "ice"))


def test_count_types(version, small, team):
    """Tests one version of count_types on both files."""
    assert_equals({"fire": 2, "water": 2}, version.count_types(small))
    assert_equals({"ghost": 3, "water": 1}, version.count_types(team))


def test_mean_attack_per_type(version, small, team):
    """Tests one version of mean_attack_per_type on both files."""
    assert_equals(
        {"fire": 47.5, "water": 140.5}, version.mean_attack_per_type(small)
    )
    assert_equals(
        {"ghost": 50, "water": 0}, version.mean_attack_per_type(team)
    )


def main():
    """Runs every test."""
    for version, read in [(hw2_manual, parse), (hw2_pandas, pd.read_csv)]:
        small = read(SMALL_FILE)
        team = read(TEAM_FILE)
        test_species_count(version, small, team)
        test_max_level(version, small, team)
        test_filter_range(version, small, team)
        test_mean_attack_for_type(version, small, team)
        test_count_types(version, small, team)
        test_mean_attack_per_type(version, small, team)
    print("All tests passed.")


if __name__ == "__main__":
    main()
