"""My solutions to the processing assignment."""


def total(n):
    """Adds up the numbers from 0 to n. Returns None if n is negative."""
    if n < 0:
        return None
    result = 0
    for number in range(n + 1):
        result += number
    return result


def pair_up(identifiers, elements):
    """Returns the set of all (identifier, element) pairs."""
    pairs = set()
    for identifier in identifiers:
        for element in elements:
            pairs.add((identifier, element))
    return pairs


def text_normalize(text):
    """Keeps only the letters of text, and makes them lower case."""
    result = ""
    for character in text.lower():
        if "a" <= character <= "z":
            result += character
    return result


def average_tokens_per_line(file_name):
    """Returns the mean number of tokens on a line, or 0 with no tokens."""
    with open(file_name, encoding="utf-8") as file:
        lines = file.readlines()
    tokens = 0
    for line in lines:
        tokens += len(line.split())
    if tokens == 0:
        return 0
    return tokens / len(lines)


def reformat_date(date, current, target):
    """Rewrites a date from the current format in the target format."""
    parts = date.split("/")
    letters = current.split("/")
    result = []
    for letter in target.split("/"):
        result.append(parts[letters.index(letter)])
    return "/".join(result)


def five_number_summary(values):
    """Returns (min, Q1, median, Q3, max) of five or more sorted values."""
    lower_end = len(values) // 2
    upper_start = (len(values) + 1) // 2
    q1 = middle(values[:lower_end])
    q3 = middle(values[upper_start:])
    return (min(values), q1, middle(values), q3, max(values))


def middle(values):
    """Returns the median of a sorted list."""
    i = len(values) // 2
    if len(values) % 2 == 1:
        return values[i]
    return (values[i - 1] + values[i]) / 2


def num_outliers(values):
    """Returns how many of five or more sorted values are outliers."""
    summary = five_number_summary(values)
    q1 = summary[1]
    q3 = summary[3]
    count = 0
    for value in values:
        if value < q1 - 1.5 * (q3 - q1) or value > q3 + 1.5 * (q3 - q1):
            count += 1
    return count
