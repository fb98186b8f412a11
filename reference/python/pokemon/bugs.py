"""Faulty versions of the functions, each with one beginner's mistake.

A student's tests earn points for each one that they expose. The student sees
the names of the rest, so a name says what is wrong.
"""

import itertools

from hw2_manual import (
    Pokemon,
    count_types,
    filter_range,
    max_level,
    mean_attack_for_type,
    mean_attack_per_type,
    species_count,
)


def species_count_counts_every_row(data: list[Pokemon]) -> int:
    """Counts a name again each time that it occurs."""
    return len(data)


def species_count_merges_only_neighbouring_repeats(data: list[Pokemon]) -> int:
    """Removes repeats without sorting the names first."""
    return len(list(itertools.groupby(row["name"] for row in data)))


def species_count_skips_the_first_row(data: list[Pokemon]) -> int:
    """Takes the first row for the header, which is already gone."""
    return species_count(data[1:])


def max_level_keeps_the_last_of_a_tie(data: list[Pokemon]) -> tuple[str, int]:
    """Lets a later row with the same level win."""
    return max_level(data[::-1])


def max_level_compares_names_before_levels(
    data: list[Pokemon],
) -> tuple[str, int]:
    """Takes the greatest `(name, level)` pair."""
    return max((row["name"], row["level"]) for row in data)


def max_level_skips_the_last_row(data: list[Pokemon]) -> tuple[str, int]:
    """Starts from the first row, and ends its search one row early."""
    return max_level(data[:-1] or data)


def filter_range_includes_high(
    data: list[Pokemon], low: int, high: int
) -> list[str]:
    """Also lists the rows whose level equals `high`."""
    return filter_range(data, low, high + 1)


def filter_range_excludes_low(
    data: list[Pokemon], low: int, high: int
) -> list[str]:
    """Leaves out the rows whose level equals `low`."""
    return filter_range(data, low + 1, high)


def filter_range_sorts_the_names(
    data: list[Pokemon], low: int, high: int
) -> list[str]:
    """Lists the names in alphabetical order."""
    return sorted(filter_range(data, low, high))


def mean_attack_for_type_uses_integer_division(
    data: list[Pokemon], kind: str
) -> float | None:
    """Divides with `//`. Gives None for an absent type."""
    mean = mean_attack_for_type(data, kind)
    return None if mean is None else mean // 1


def mean_attack_for_type_gives_none_when_every_attack_is_zero(
    data: list[Pokemon], kind: str
) -> float | None:
    """Decides on None by the sum instead of the count."""
    return mean_attack_for_type(data, kind) or None


def mean_attack_for_type_gives_zero_for_an_absent_type(
    data: list[Pokemon], kind: str
) -> float | None:
    """Gives a mean of 0 where it should give None."""
    return mean_attack_for_type(data, kind) or 0.0


def count_types_starts_each_count_at_zero(
    data: list[Pokemon],
) -> dict[str, int]:
    """Does not count the row in which it first meets a type."""
    return {kind: count - 1 for kind, count in count_types(data).items()}


def count_types_stops_counting_at_two(data: list[Pokemon]) -> dict[str, int]:
    """Stores 2 for a type that it has met before, instead of adding 1."""
    return {kind: min(count, 2) for kind, count in count_types(data).items()}


def count_types_counts_a_repeated_name_once(
    data: list[Pokemon],
) -> dict[str, int]:
    """Counts the species of each type, not its rows."""
    species: dict[str, Pokemon] = {}
    for row in data:
        species.setdefault(row["name"], row)
    return count_types(list(species.values()))


def mean_attack_per_type_uses_integer_division(
    data: list[Pokemon],
) -> dict[str, float]:
    """Divides with `//`."""
    means = mean_attack_per_type(data)
    return {kind: mean // 1 for kind, mean in means.items()}


def mean_attack_per_type_averages_each_attack_with_the_mean_so_far(
    data: list[Pokemon],
) -> dict[str, float]:
    """Keeps no counts, and so gives later rows too much weight."""
    means: dict[str, float] = {}
    for row in data:
        so_far = means.get(row["type"], row["atk"])
        means[row["type"]] = (so_far + row["atk"]) / 2
    return means


def mean_attack_per_type_skips_attacks_of_zero(
    data: list[Pokemon],
) -> dict[str, float]:
    """Takes an attack of 0 for a missing value."""
    return mean_attack_per_type([row for row in data if row["atk"] != 0])
