"""Primer: practice with loops, strings, lists and files.

Do not import anything in this file.
"""


def total(n):
    """
    Returns the sum of the integers from 0 up to and including `n`, or `None`
    if `n` is negative. `n` is never more than 1,000,000.
    """
    if n < 0:
        return None
    return sum(range(n + 1))


def is_relatively_prime(n, m):
    """
    Returns whether `n` and `m` are relatively prime, which means that no
    integer greater than 1 divides both of them. Both numbers are at least 1,
    and either may be the larger.

    Use one loop at most, and no collections.
    """
    ...


def travel(directions, start):
    """
    Returns the `(x, y)` position at which a walk on a grid ends. The walk
    begins at `start` and takes one step for each compass letter in
    `directions`: `N` adds 1 to y, `S` takes 1 from y, `E` adds 1 to x and `W`
    takes 1 from x. The letters can be upper or lower case. Every other
    character is ignored, and the grid has no edges.
    """
    ...


def reformat_date(date, current, target):
    """
    Returns `date`, which is written in the format `current`, rewritten in the
    format `target`.

    A format is one, two or three of the letters `D` (day), `M` (month) and `Y`
    (year) with slashes between them, and a date has a run of digits in place
    of each letter. The result has the fields that `target` names, in that
    order, with slashes between them. Copy each field exactly as it is written:
    it can have any number of digits, and need not make sense on a calendar.

    You can rely on the input: `date` has a field for each letter of `current`,
    no format repeats a letter, and `target` uses only letters that are in
    `current`.
    """
    ...


def longest_word(file_name):
    """
    Returns the longest word in the named text file, after its line number, a
    colon and a space, as in `"3: Merrily,"`. Returns `None` if the file has no
    words. The file always exists.

    A word is a run of characters with no whitespace in it, so punctuation is
    part of the word that it touches. Length is counted in characters, as `len`
    counts it. If several words are longest, choose the first in the file.
    Lines are numbered from 1, and blank lines have numbers too.
    """
    ...


def get_average_in_range(values, low, high):
    """
    Returns the mean of those `values` that are at least `low` and less than
    `high`, or 0 if there are no such values. Do not round the result. The
    values can be in any order, and one that occurs several times counts each
    time. `low` is never greater than `high`.
    """
    ...


def mode_digit(n):
    """
    Returns the digit that occurs most often when `n` is written in decimal. If
    several digits occur equally often, returns the largest of them. The sign
    is ignored, and the number 0 has one digit. `n` can be any integer at all.

    Do not use strings, nested loops or recursion, and do not write a separate
    branch for each digit. Remember that `% 10` and `// 10` take a number
    apart.
    """
    ...
