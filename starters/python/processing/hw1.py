"""Processing: functions that tidy text and describe lists of numbers.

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


def pair_up(identifiers, elements):
    """
    Returns the set of all `(identifier, element)` pairs: each of the
    `identifiers` paired with each of the `elements`. The two sets can have
    different sizes, and either can be empty.
    """
    # TODO: this runs, but it is wrong. Run its test, then fix it.
    return set(zip(identifiers, elements))


def text_normalize(text):
    """
    Returns the letters of `text`, in their original order and in lower case.
    Everything else is left out, including digits, punctuation and whitespace.
    `text` holds only ASCII characters, so the letters are `a` to `z` and `A`
    to `Z`.
    """
    ...


def average_tokens_per_line(file_name):
    """
    Returns the number of tokens in the named text file divided by its number
    of lines, without rounding, or 0 if the file has no tokens. The file always
    exists.

    A token is a run of characters with no whitespace in it. Blank lines count
    as lines. A line break at the very end of the file does not start another
    line, and a last line without one still counts.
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


def five_number_summary(values):
    """
    Returns the minimum, the first quartile, the median, the third quartile and
    the maximum of `values`, in that order. There are always five or more
    values, already sorted from smallest to largest.

    The median of a list is its middle value, or the mean of its two middle
    values if its length is even. The first quartile is the median of the lower
    half of `values`, and the third quartile is the median of the upper half.
    If the number of values is odd, the middle one belongs to neither half.
    """
    ...


def num_outliers(values):
    """
    Returns how many of the `values` are outliers. There are always five or
    more values, already sorted from smallest to largest.

    The interquartile range is the third quartile minus the first. A value is
    an outlier if it is more than 1.5 interquartile ranges below the first
    quartile, or more than 1.5 interquartile ranges above the third. A value at
    exactly that distance is not an outlier. An outlier that occurs several
    times counts each time.

    Get the quartiles by calling your `five_number_summary`.
    """
    ...
