"""Faulty versions of the functions, each with one beginner's mistake.

A student's tests earn points for each one that they expose. The student sees
the names of the rest, so a name says what is wrong.
"""

import itertools
import math

from hw1 import (
    get_average_in_range,
    longest_word,
    mode_digit,
    reformat_date,
    travel,
)


def is_relatively_prime_stops_before_the_smaller_number(
    n: int, m: int
) -> bool:
    """Forgets that a number is one of its own factors."""
    return no_common_factor_below(min(n, m), n, m)


def is_relatively_prime_stops_at_the_square_root(n: int, m: int) -> bool:
    """Searches only as far as a test for a prime would."""
    return no_common_factor_below(math.isqrt(min(n, m)) + 1, n, m)


def is_relatively_prime_only_checks_whether_one_divides_the_other(
    n: int, m: int
) -> bool:
    """Misses a shared factor that is smaller than both numbers."""
    return min(n, m) == 1 or max(n, m) % min(n, m) != 0


def no_common_factor_below(limit: int, n: int, m: int) -> bool:
    """Returns whether nothing in `range(2, limit)` divides `n` and `m`."""
    common = math.gcd(n, m)
    # The first test spares a long search on large primes.
    return common == 1 or all(common % factor for factor in range(2, limit))


def travel_ignores_lower_case(
    directions: str, start: tuple[int, int]
) -> tuple[int, int]:
    """Moves only for capital letters."""
    return travel("".join(filter(str.isupper, directions)), start)


def travel_goes_north_for_south(
    directions: str, start: tuple[int, int]
) -> tuple[int, int]:
    """Adds to y for `S`, as if that branch were a copy of the one for `N`."""
    return travel(directions.upper().replace("S", "N"), start)


def travel_stops_at_the_first_other_character(
    directions: str, start: tuple[int, int]
) -> tuple[int, int]:
    """Leaves the loop at a character that it should skip."""
    steps = itertools.takewhile(lambda step: step in "NESWnesw", directions)
    return travel("".join(steps), start)


def reformat_date_drops_leading_zeros(
    date: str, current: str, target: str
) -> str:
    """Reads each field as a number and writes it out again."""
    fields = [field.lstrip("0") or "0" for field in date.split("/")]
    return reformat_date("/".join(fields), current, target)


def reformat_date_assumes_month_day_year(
    date: str, current: str, target: str
) -> str:
    """Reads every date as `M/D/Y`, whatever `current` says."""
    # The extra slashes leave the fields that a short date lacks empty.
    return reformat_date(date + "//", "M/D/Y", target)


def reformat_date_keeps_the_original_order(
    date: str, current: str, target: str
) -> str:
    """Drops the right fields, but does not reorder the rest."""
    kept = [letter for letter in current.split("/") if letter in target]
    return reformat_date(date, current, "/".join(kept))


def longest_word_keeps_the_last_of_a_tie(file_name: str) -> str | None:
    """Lets a later word of the same length win. Gives None for no words."""
    return first_longest(numbered(read_lines(file_name))[::-1])


def longest_word_does_not_number_blank_lines(file_name: str) -> str | None:
    """Skips a blank line before counting it. Gives None for no words."""
    lines = [line for line in read_lines(file_name) if line.strip()]
    return first_longest(numbered(lines))


def longest_word_gives_text_for_a_file_without_words(
    file_name: str,
) -> str | None:
    """Formats its starting values where it should give None."""
    return longest_word(file_name) or "0: "


def first_longest(words: list[tuple[str, int]]) -> str | None:
    """Formats the first longest of the words, or gives None for no words."""
    if not words:
        return None
    word, number = max(words, key=lambda pair: len(pair[0]))
    return f"{number}: {word}"


def numbered(lines: list[str]) -> list[tuple[str, int]]:
    """Returns each word of `lines` with the number of its line, from 1."""
    return [
        (word, number)
        for number, line in enumerate(lines, start=1)
        for word in line.split()
    ]


def read_lines(file_name: str) -> list[str]:
    """Returns the lines of a file."""
    with open(file_name, encoding="utf-8") as file:
        return file.readlines()


def get_average_in_range_includes_high(
    values: list[float], low: float, high: float
) -> float:
    """Also averages the values that equal `high`."""
    return get_average_in_range(values, low, math.nextafter(high, math.inf))


def get_average_in_range_excludes_low(
    values: list[float], low: float, high: float
) -> float:
    """Leaves out the values that equal `low`."""
    return get_average_in_range(values, math.nextafter(low, high), high)


def get_average_in_range_divides_by_zero_when_nothing_is_in_range(
    values: list[float], low: float, high: float
) -> float:
    """Raises a ZeroDivisionError where it should give 0."""
    kept = [value for value in values if low <= value < high]
    return sum(kept) / len(kept)


def mode_digit_picks_the_smallest_on_a_tie(n: int) -> int:
    """Keeps the first of the most frequent digits on its way up from 0."""
    return int(max("0123456789", key=str(n).count))


def mode_digit_never_counts_zeros(n: int) -> int:
    """Looks for the winner among the digits from 1 to 9."""
    if n == 0:
        return 0
    return int(max("987654321", key=str(n).count))


def mode_digit_gives_zero_for_a_negative_number(n: int) -> int:
    """Loops while `n > 0`, and so finds no digits in a negative number."""
    return mode_digit(max(n, 0))
