"""Six questions about Pokemon, answered from a list of dictionaries."""

# One row of the table, by the names of its columns.
Pokemon = dict


def species_count(data: list[Pokemon]) -> int:
    """Returns the number of different names."""
    return len({row["name"] for row in data})


def max_level(data: list[Pokemon]) -> tuple[str, int]:
    """Returns the name and level of the first row with the highest level."""
    highest = max(data, key=lambda row: row["level"])
    return highest["name"], highest["level"]


def filter_range(data: list[Pokemon], low: int, high: int) -> list[str]:
    """Returns the names with a level from `low` up to but not `high`."""
    return [row["name"] for row in data if low <= row["level"] < high]


def mean_attack_for_type(data: list[Pokemon], kind: str) -> float | None:
    """Returns the mean attack of a type, or None if no row has that type."""
    return mean_attack_per_type(data).get(kind)


def count_types(data: list[Pokemon]) -> dict[str, int]:
    """Returns the number of rows of each type."""
    counts: dict[str, int] = {}
    for row in data:
        counts[row["type"]] = counts.get(row["type"], 0) + 1
    return counts


def mean_attack_per_type(data: list[Pokemon]) -> dict[str, float]:
    """Returns the mean attack of each type."""
    attacks: dict[str, list[int]] = {}
    for row in data:
        attacks.setdefault(row["type"], []).append(row["atk"])
    return {kind: sum(group) / len(group) for kind, group in attacks.items()}
