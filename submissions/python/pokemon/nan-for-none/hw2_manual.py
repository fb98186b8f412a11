"""My answers to the Pokemon questions, in plain Python."""


def species_count(data):
    """Counts the different species."""
    names = set()
    for pokemon in data:
        names.add(pokemon["name"])
    return len(names)


def max_level(data):
    """Returns (name, level) of the highest Pokemon, the first on a tie."""
    best = data[0]
    for pokemon in data:
        if pokemon["level"] > best["level"]:
            best = pokemon
    return (best["name"], best["level"])


def filter_range(data, low, high):
    """Lists the names of the Pokemon with low <= level < high."""
    names = []
    for pokemon in data:
        if pokemon["level"] >= low and pokemon["level"] < high:
            names.append(pokemon["name"])
    return names


def mean_attack_for_type(data, kind):
    """Averages the attacks of one type. Returns None for an absent type."""
    attacks = [pokemon["atk"] for pokemon in data if pokemon["type"] == kind]
    if len(attacks) == 0:
        return None
    return sum(attacks) / len(attacks)


def count_types(data):
    """Returns a dictionary of how many Pokemon have each type."""
    counts = {}
    for pokemon in data:
        if pokemon["type"] not in counts:
            counts[pokemon["type"]] = 0
        counts[pokemon["type"]] += 1
    return counts


def mean_attack_per_type(data):
    """Returns a dictionary of the average attack of each type."""
    means = {}
    for kind in count_types(data):
        means[kind] = mean_attack_for_type(data, kind)
    return means
