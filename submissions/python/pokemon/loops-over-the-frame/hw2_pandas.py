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
    rows = zip(data["name"], data["level"])
    return [name for name, level in rows if low <= level < high]


def mean_attack_for_type(data, kind):
    """Averages the attacks of one type. Returns None for an absent type."""
    matching = data[data["type"] == kind]
    if len(matching) == 0:
        return None
    return matching["atk"].mean()


def count_types(data):
    """Returns a dictionary of how many Pokemon have each type."""
    counts = {}
    for kind in data["type"]:
        counts[kind] = counts.get(kind, 0) + 1
    return counts


def mean_attack_per_type(data):
    """Returns a dictionary of the average attack of each type."""
    return dict(data.groupby("type")["atk"].mean())
