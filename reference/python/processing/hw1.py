"""Processing: functions that tidy text and describe lists of numbers."""


def total(n: int) -> int | None:
    """Returns the sum of 0 to `n` inclusive, or None if `n` is negative."""
    if n < 0:
        return None
    return n * (n + 1) // 2


def pair_up(identifiers: set[int], elements: set[str]) -> set[tuple[int, str]]:
    """Returns every identifier paired with every element."""
    return {
        (identifier, element)
        for identifier in identifiers
        for element in elements
    }


def text_normalize(text: str) -> str:
    """Returns the letters of `text`, in lower case."""
    return "".join(filter(str.isalpha, text)).lower()


def average_tokens_per_line(file_name: str) -> float:
    """Returns a file's tokens divided by its lines, or 0 if it is empty."""
    with open(file_name, encoding="utf-8") as file:
        counts = [len(line.split()) for line in file]
    if not counts:
        return 0.0
    return sum(counts) / len(counts)


def reformat_date(date: str, current: str, target: str) -> str:
    """Returns `date`, in the format `current`, in the format `target`."""
    fields = dict(zip(current.split("/"), date.split("/")))
    return "/".join(fields[letter] for letter in target.split("/"))


def five_number_summary(
    values: list[float],
) -> tuple[float, float, float, float, float]:
    """Returns the minimum, the three quartiles and the maximum.

    There must be five or more values, in ascending order.
    """
    half = len(values) // 2
    first = median(values[:half])
    third = median(values[-half:])
    return values[0], first, median(values), third, values[-1]


def median(values: list[float]) -> float:
    """Returns the median of values that are in ascending order."""
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def num_outliers(values: list[float]) -> int:
    """Counts the values over 1.5 interquartile ranges past a quartile."""
    _, first, _, third, _ = five_number_summary(values)
    reach = 1.5 * (third - first)
    return sum(not first - reach <= value <= third + reach for value in values)
