"""Startup: three small functions on numbers and text.

Name: Reference solution
Section: Course staff
"""


def funky_sum(a: float, b: float, mix: float) -> float:
    """Returns the point that lies the fraction `mix` from `a` to `b`.

    A `mix` below 0 counts as 0, and one above 1 counts as 1.
    """
    weight = min(max(mix, 0), 1)
    return (1 - weight) * a + weight * b


def total(n: int) -> int | None:
    """Returns the sum of 0 to `n` inclusive, or None if `n` is negative."""
    if n < 0:
        return None
    return n * (n + 1) // 2


def swip_swap(source: str, c1: str, c2: str) -> str:
    """Returns `source` with every `c1` and `c2` turned into the other."""
    swapped = ""
    for character in source:
        if character == c1:
            swapped += c2
        elif character == c2:
            swapped += c1
        else:
            swapped += character
    return swapped
