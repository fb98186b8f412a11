"""Random arguments that depend on each other, made from random bytes."""


def date_and_formats(data: bytes) -> tuple[str, str, str]:
    """Returns a date, its format, and a format with some of its letters."""
    current = some_of(["D", "M", "Y"], data[:4])
    target = some_of(current, data[4:8])
    starts = range(8, 8 + 5 * len(current), 5)
    fields = [digits(data[start:][:5]) for start in starts]
    return "/".join(fields), "/".join(current), "/".join(target)


def some_of(letters: list[str], data: bytes) -> list[str]:
    """Picks letters: the first byte says how many, and the others which."""
    left = list(letters)
    count = 1 + data[0] % len(left)
    return [left.pop(byte % len(left)) for byte in data[1:][:count]]


def digits(data: bytes) -> str:
    """Returns one to four digits, which may well start with a zero."""
    count = 1 + data[0] % 4
    return "".join("0123456789000"[byte % 13] for byte in data[1:][:count])
