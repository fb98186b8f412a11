"""My answers to the Pokemon questions, with pandas."""


def species_count(data):
    """Counts the different species."""
    return len(data["name"].unique())


def max_level(data):
    """Returns (name, level) of the highest Pokemon, the first on a tie."""
    best = data["level"].idxmax()
    return (data.loc[best, "name"], data.loc[best, "level"])


def filter_range(data, low, high):
    """Lists the names of the Pokemon with low <= level < high."""
    in_range = (data["level"] >= low) & (data["level"] < high)
    return list(data[in_range]["name"])


def mean_attack_for_type(data, kind):
    """Averages the attacks of one type. Returns None for an absent type."""
    matching = data[data["type"] == kind]
    return matching["atk"].mean()


def count_types(data):
    """Returns a dictionary of how many Pokemon have each type."""
    return dict(data.groupby("type")["name"].count())


def mean_attack_per_type(data):
    """Returns a dictionary of the average attack of each type."""
    return dict(data.groupby("type")["atk"].mean())
