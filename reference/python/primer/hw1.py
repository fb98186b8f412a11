"""Primer: practice with loops, strings, lists and files."""


def total(n: int) -> int | None:
    """Returns the sum of 0 to `n` inclusive, or None if `n` is negative."""
    if n < 0:
        return None
    return n * (n + 1) // 2


def is_relatively_prime(n: int, m: int) -> bool:
    """Returns whether no integer above 1 divides both `n` and `m`."""
    while m != 0:
        n, m = m, n % m
    return n == 1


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


def longest_word(file_name: str) -> str | None:
    """Returns the first longest word of a file, after its line number.

    Returns None if the file has no words.
    """
    longest = ""
    answer = None
    with open(file_name, encoding="utf-8") as file:
        for number, line in enumerate(file, start=1):
            for word in line.split():
                if len(word) > len(longest):
                    longest = word
                    answer = f"{number}: {word}"
    return answer


def get_average_in_range(
    values: list[float], low: float, high: float
) -> float:
    """Returns the mean of the values from `low` up to but not `high`.

    Returns 0 if there are no such values.
    """
    kept = [value for value in values if low <= value < high]
    if not kept:
        return 0.0
    return sum(kept) / len(kept)


def mode_digit(n: int) -> int:
    """Returns the most frequent digit of `n`, and the largest on a tie."""
    counts = [0] * 10
    rest = abs(n)
    while True:
        rest, digit = divmod(rest, 10)
        counts[digit] += 1
        if rest == 0:
            return max(range(10), key=lambda digit: (counts[digit], digit))
