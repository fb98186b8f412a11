"""Faulty versions of the functions, each with one beginner's mistake.

A student's tests earn points for each one that they expose. The student sees
the names of the rest, so a name says what is wrong.
"""

from hw0 import funky_sum, swip_swap, total


def funky_sum_swaps_the_weights(a: float, b: float, mix: float) -> float:
    """Gives `a` the weight that belongs to `b`."""
    return funky_sum(b, a, mix)


def funky_sum_does_not_clamp_the_mix(a: float, b: float, mix: float) -> float:
    """Runs past both ends when `mix` is outside 0 to 1."""
    return (1 - mix) * a + mix * b


def funky_sum_assumes_a_is_below_b(a: float, b: float, mix: float) -> float:
    """Clamps the result instead of `mix`, with `a` as the lower limit."""
    return min(max((1 - mix) * a + mix * b, a), b)


def total_leaves_out_n(n: int) -> int | None:
    """Adds up `range(n)`, and gives None for a negative `n`."""
    return None if n < 0 else n * (n - 1) // 2


def total_gives_none_for_zero(n: int) -> int | None:
    """Gives None for 0 as well as for a negative `n`."""
    return None if n <= 0 else total(n)


def total_gives_zero_for_a_negative_n(n: int) -> int | None:
    """Never gives None: a loop that does not run leaves the sum at 0."""
    return total(max(n, 0))


def swip_swap_swaps_only_one_way(source: str, c1: str, c2: str) -> str:
    """Turns `c1` into `c2`, and leaves `c2` as it is."""
    return source.replace(c1, c2)


def swip_swap_treats_upper_and_lower_case_alike(
    source: str, c1: str, c2: str
) -> str:
    """Also swaps a letter that differs from `c1` or `c2` only in case."""
    swaps = {c2.lower(): c1, c1.lower(): c2}
    return "".join(swaps.get(letter.lower(), letter) for letter in source)


def swip_swap_doubles_a_character_swapped_with_itself(
    source: str, c1: str, c2: str
) -> str:
    """Has two separate `if`s, which both add when `c1` equals `c2`."""
    if c1 == c2:
        return source.replace(c1, c1 + c2)
    return swip_swap(source, c1, c2)
