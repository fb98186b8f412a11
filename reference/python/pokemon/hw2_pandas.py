"""Six questions about Pokemon, answered from a DataFrame with no loops."""

import pandas as pd


def species_count(data: pd.DataFrame) -> int:
    """Returns the number of different names."""
    return data["name"].nunique()


def max_level(data: pd.DataFrame) -> tuple[str, int]:
    """Returns the name and level of the first row with the highest level."""
    highest = data.iloc[data["level"].argmax()]
    return highest["name"], int(highest["level"])


def filter_range(data: pd.DataFrame, low: int, high: int) -> list[str]:
    """Returns the names with a level from `low` up to but not `high`."""
    in_range = data["level"].between(low, high, inclusive="left")
    return data.loc[in_range, "name"].tolist()


def mean_attack_for_type(data: pd.DataFrame, kind: str) -> float | None:
    """Returns the mean attack of a type, or None if no row has that type."""
    attacks = data.loc[data["type"] == kind, "atk"]
    if attacks.empty:
        return None
    return float(attacks.mean())


def count_types(data: pd.DataFrame) -> dict[str, int]:
    """Returns the number of rows of each type."""
    return data["type"].value_counts().to_dict()


def mean_attack_per_type(data: pd.DataFrame) -> dict[str, float]:
    """Returns the mean attack of each type."""
    return data.groupby("type")["atk"].mean().to_dict()
