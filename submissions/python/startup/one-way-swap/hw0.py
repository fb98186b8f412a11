"""My solutions to the startup assignment.

Name: Sample submission
Section: AA
"""


def funky_sum(a, b, mix):
    """Blends a and b. A mix of 0 or less gives a, and 1 or more gives b."""
    if mix <= 0:
        return a
    elif mix >= 1:
        return b
    else:
        return a + (b - a) * mix


def total(n):
    """Adds up the numbers from 0 to n. Returns None if n is negative."""
    if n < 0:
        return None
    result = 0
    for number in range(n + 1):
        result += number
    return result


def swip_swap(source, c1, c2):
    """Returns source with c1 in place of c2, and c2 in place of c1."""
    result = ""
    for i in range(len(source)):
        letter = source[i]
        if letter == c1:
            letter = c2
        result = result + letter
    return result
