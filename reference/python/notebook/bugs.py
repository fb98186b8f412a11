"""Faulty versions of the functions, each with one beginner's mistake.

A student's tests earn points for each one that they expose. The student sees
the names of the rest, so a name says what is wrong.
"""

import itertools
import math
import string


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


def longest_token_keeps_the_last_of_a_tie(file_name: str) -> tuple[str, int]:
    """Lets a later token of the same length win."""
    return first_longest(numbered(read_lines(file_name))[::-1])


def longest_token_does_not_number_blank_lines(
    file_name: str,
) -> tuple[str, int]:
    """Skips a blank line before counting it."""
    lines = [line for line in read_lines(file_name) if line.strip()]
    return first_longest(numbered(lines))


def longest_token_leaves_out_punctuation(file_name: str) -> tuple[str, int]:
    """Strips the punctuation from both ends of each token."""
    tokens = numbered(read_lines(file_name))
    return first_longest(
        [(token.strip(string.punctuation), number) for token, number in tokens]
    )


def first_longest(tokens: list[tuple[str, int]]) -> tuple[str, int]:
    """Returns the first longest of the tokens, with its line number."""
    return max(tokens, key=lambda pair: len(pair[0]), default=("", 0))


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


def most_frequent_picks_the_smallest_on_a_tie(values: list[int]) -> int:
    """Sorts the values, which loses the order of their first appearances."""
    return max(sorted(values), key=values.count)


def most_frequent_picks_the_first_to_reach_the_top_count(
    values: list[int],
) -> int:
    """Chooses its winner while it is still counting."""
    counts: dict[int, int] = {}
    best = values[0]
    for value in values:
        counts[value] = counts.get(value, 0) + 1
        if counts[value] > counts[best]:
            best = value
    return best


def most_frequent_counts_only_neighbouring_repeats(values: list[int]) -> int:
    """Finds the first longest run of equal values."""
    runs = [list(run) for _, run in itertools.groupby(values)]
    return max(runs, key=len)[0]


# A notebook cannot be imported, so these repeat two of its functions.


def travel(directions: str, start: tuple[int, int]) -> tuple[int, int]:
    """Returns where the compass letters in `directions` lead from `start`."""
    steps = directions.upper()
    x, y = start
    x += steps.count("E") - steps.count("W")
    y += steps.count("N") - steps.count("S")
    return x, y


def reformat_date(date: str, current: str, target: str) -> str:
    """Returns `date`, in the format `current`, in the format `target`."""
    fields = dict(zip(current.split("/"), date.split("/")))
    return "/".join(fields[letter] for letter in target.split("/"))
