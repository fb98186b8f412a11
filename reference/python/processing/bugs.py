"""Faulty versions of the functions, each with one beginner's mistake.

A student's tests earn points for each one that they expose. The student sees
the names of the rest, so a name says what is wrong.
"""

from hw1 import (
    average_tokens_per_line,
    five_number_summary,
    median,
    pair_up,
    reformat_date,
    text_normalize,
)


def pair_up_pairs_each_item_only_once(
    identifiers: set[int], elements: set[str]
) -> set[tuple[int, str]]:
    """Walks through the two sets side by side."""
    # Sorting gives the same answer under every hash seed.
    return set(zip(sorted(identifiers), sorted(elements)))


def pair_up_drops_identifiers_that_outnumber_the_elements(
    identifiers: set[int], elements: set[str]
) -> set[tuple[int, str]]:
    """Runs both of its loops as far as the number of elements."""
    count = len(elements)
    return pair_up(set(sorted(identifiers)[:count]), elements)


def text_normalize_keeps_digits(text: str) -> str:
    """Keeps whatever is alphanumeric."""
    return "".join(filter(str.isalnum, text)).lower()


def text_normalize_keeps_symbols_such_as_the_underscore(text: str) -> str:
    """Keeps everything from `A` to `z`, though six symbols lie between."""
    return "".join(letter for letter in text if "A" <= letter <= "z").lower()


def text_normalize_drops_the_letter_z(text: str) -> str:
    """Compares with a range that stops short of the last letter."""
    return text_normalize(text).replace("z", "")


def average_tokens_per_line_uses_integer_division(file_name: str) -> float:
    """Divides with `//`."""
    return average_tokens_per_line(file_name) // 1


def average_tokens_per_line_does_not_count_blank_lines(
    file_name: str,
) -> float:
    """Divides by the number of lines that have a token."""
    counts = [len(line.split()) for line in read_lines(file_name)]
    return sum(counts) / max(len(counts) - counts.count(0), 1)


def average_tokens_per_line_divides_by_zero_for_an_empty_file(
    file_name: str,
) -> float:
    """Raises a ZeroDivisionError where it should give 0."""
    counts = [len(line.split()) for line in read_lines(file_name)]
    return sum(counts) / len(counts)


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


def five_number_summary_puts_the_middle_value_in_both_halves(
    values: list[float],
) -> tuple[float, float, float, float, float]:
    """Counts the middle value of an odd list towards both quartiles."""
    half = (len(values) + 1) // 2
    first = median(values[:half])
    third = median(values[-half:])
    return values[0], first, median(values), third, values[-1]


def five_number_summary_does_not_average_the_two_middle_values(
    values: list[float],
) -> tuple[float, float, float, float, float]:
    """Takes the later of the two middle values as an even list's median."""
    least, first, _, third, most = five_number_summary(values)
    return least, first, values[len(values) // 2], third, most


def five_number_summary_never_gives_a_negative_maximum(
    values: list[float],
) -> tuple[float, float, float, float, float]:
    """Starts its search for the maximum at 0."""
    least, first, middle, third, most = five_number_summary(values)
    return least, first, middle, third, max(most, 0)


def num_outliers_counts_values_exactly_at_a_limit(values: list[float]) -> int:
    """Compares with `<=` and `>=`."""
    low, high = limits(values)
    return sum(value <= low or value >= high for value in values)


def num_outliers_misses_low_outliers(values: list[float]) -> int:
    """Looks only above the third quartile."""
    _, high = limits(values)
    return sum(value > high for value in values)


def num_outliers_counts_a_repeated_outlier_once(values: list[float]) -> int:
    """Counts the different values among the outliers."""
    low, high = limits(values)
    return len({value for value in values if value < low or value > high})


def limits(values: list[float]) -> tuple[float, float]:
    """Returns the lowest and highest values that would not be outliers."""
    _, first, _, third, _ = five_number_summary(values)
    reach = 1.5 * (third - first)
    return first - reach, third + reach
