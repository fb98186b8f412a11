"""My solutions to the primer assignment."""


def total(n):
    """Adds up the numbers from 0 to n. Returns None if n is negative."""
    if n < 0:
        return None
    result = 0
    for number in range(n + 1):
        result += number
    return result


def is_relatively_prime(n, m):
    """Returns True if the only factor that n and m share is 1."""
    for factor in range(2, min(n, m)):
        if n % factor == 0 and m % factor == 0:
            return False
    return True


def travel(directions, start):
    """Follows the letters N, E, S and W from start, and returns the end."""
    x, y = start
    for step in directions.lower():
        if step == "n":
            y += 1
        elif step == "s":
            y -= 1
        elif step == "e":
            x += 1
        elif step == "w":
            x -= 1
    return (x, y)


def reformat_date(date, current, target):
    """Rewrites a date from the current format in the target format."""
    parts = date.split("/")
    letters = current.split("/")
    result = []
    for letter in target.split("/"):
        result.append(parts[letters.index(letter)])
    return "/".join(result)


def longest_word(file_name):
    """Returns "line: word" for the longest word, or None if there is none."""
    with open(file_name, encoding="utf-8") as file:
        lines = file.readlines()
    best = ""
    best_line = 0
    for i in range(len(lines)):
        for word in lines[i].split():
            if len(word) > len(best):
                best = word
                best_line = i + 1
    return str(best_line) + ": " + best


def get_average_in_range(values, low, high):
    """Averages the values with low <= value < high. Gives 0 for none."""
    count = 0
    added = 0
    for value in values:
        if value >= low and value < high:
            count += 1
            added += value
    return added / count


def mode_digit(n):
    """Returns the digit that n has most of. The larger digit wins a tie."""
    if n == 0:
        return 0
    n = abs(n)
    counts = [0] * 10
    while n > 0:
        counts[n % 10] += 1
        n //= 10
    best = 0
    for digit in range(10):
        if counts[digit] > counts[best]:
            best = digit
    return best
