"""Helpers for your tests. This file is given: you need not change it."""

import csv
import math

TOLERANCE = 0.001


def assert_equals(expected, received):
    """Raises an AssertionError unless `received` matches `expected`.

    Floats may differ by 0.001, inside a collection too. An int matches an
    equal float, but otherwise the two must be the same kind of value: 1 is
    not True, and a list is not a tuple.
    """
    if not _matches(expected, received):
        raise AssertionError(
            f"Expected {expected!r}, but received {received!r}"
        )


def parse(file_name):
    """Returns the rows of a CSV file as a list of dictionaries.

    The first line gives the keys. A column that holds only numbers is read
    as ints or floats, and any other as strings.
    """
    with open(file_name, encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file, restval="")
        columns = reader.fieldnames or []
        rows = list(reader)
    for column in columns:
        values = _read_column([row[column] for row in rows])
        for row, value in zip(rows, values):
            row[column] = value
    return rows


def _read_column(cells):
    """Returns the cells as ints, or else as floats, or else as they are."""
    for number_type in (int, float):
        try:
            return [number_type(cell) for cell in cells]
        except ValueError:
            continue
    return cells


def _matches(expected, received):
    """Returns whether two values are of the same kind and agree."""
    expected = _without_numpy(expected)
    received = _without_numpy(received)

    def both_are(kind):
        """Returns whether both values are instances of `kind`."""
        return isinstance(expected, kind) and isinstance(received, kind)

    if isinstance(expected, bool) or isinstance(received, bool):
        return expected is received
    for kind in (int, str, bytes):
        if both_are(kind):
            # A subclass could have an == that is always true.
            return kind.__eq__(expected, received)
    if both_are((int, float)):
        if math.isnan(expected) and math.isnan(received):
            return True
        return math.isclose(expected, received, abs_tol=TOLERANCE)
    if both_are(list) or both_are(tuple):
        if len(expected) != len(received):
            return False
        return all(map(_matches, expected, received))
    if both_are((set, frozenset)):
        return _matches_in_any_order(expected, received)
    if both_are(dict):
        return _matches_in_any_order(expected.items(), received.items())
    return type(expected) is type(received) and expected == received


def _matches_in_any_order(expected, received):
    """Returns whether every item on each side has a match on the other."""
    return (
        len(expected) == len(received)
        and all(any(_matches(a, b) for b in received) for a in expected)
        and all(any(_matches(a, b) for a in expected) for b in received)
    )


def _without_numpy(value):
    """Returns a numpy scalar as a plain value, and anything else as it is."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", 1) == 0:
        return value.item()
    return value
