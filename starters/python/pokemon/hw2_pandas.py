"""Six questions about Pokemon, answered with pandas.

`data` is a DataFrame, and is never empty. Use no loop or comprehension.
"""


def species_count(data):
    """
    Returns the number of species in `data`, which is the number of different
    values of `name`.
    """
    ...


def max_level(data):
    """
    Returns the `name` and `level` of the Pokemon with the highest level. If
    several share that level, choose the one that comes first in `data`.
    """
    ...


def filter_range(data, low, high):
    """
    Returns the `name` of each Pokemon whose `level` is at least `low` and less
    than `high`, in the order in which they stand in `data`. A name is listed
    once for each row that qualifies, and the list is empty if no row does.
    """
    ...


def mean_attack_for_type(data, kind):
    """
    Returns the mean `atk` of the Pokemon whose type is exactly `kind`, without
    rounding, or `None` if `data` has no Pokemon of that type. An attack can be
    0.
    """
    ...


def count_types(data):
    """
    Returns a dictionary from each type in `data` to the number of rows that
    have that type. Rows with the same name all count. A type that no row has
    is not a key.
    """
    ...


def mean_attack_per_type(data):
    """
    Returns a dictionary from each type in `data` to the mean `atk` of the
    Pokemon of that type, without rounding. An attack can be 0. A type that no
    row has is not a key.
    """
    ...
