"""Replaces each method that has a syntax error, so that the rest of its class can be used."""

import re
from collections.abc import Callable, Container

import parsing

CLASS = re.compile(r"^class\s+(\w+)", re.MULTILINE)
METHOD = re.compile(r"([ \t]+)(?:async\s+)?def\s+(\w+)")
DECORATOR = re.compile(r"[ \t]+@")

# Takes note of an error, and gives the number by which a call can report it.
Record = Callable[[parsing.Broken], int]


def without_broken_methods(text: str, passed_over: Container[str], record: Record) -> str:
    """Every line keeps its number. The classes that are named in `passed_over` stay as they are."""
    if not CLASS.search(text) or error_in(text) is None:
        return text
    pieces, lines_before = [], 0
    for piece in parsing.split(text):
        name = CLASS.search(piece)
        is_broken = name and name[1] not in passed_over and error_in(piece) is not None
        pieces.append(salvage_class(piece, lines_before, record) if is_broken else piece)
        lines_before += piece.count("\n")
    return "".join(pieces)


def error_in(code: str) -> BaseException | None:
    """This compiles, since the parser alone accepts a `break` outside any loop."""
    try:
        compile(code, "<class>", "exec", dont_inherit=True)
    except parsing.PARSER_ERRORS as error:
        return error
    return None


def salvage_class(source: str, lines_before: int, record: Record) -> str:
    """Gives the class unchanged if some error is outside its methods."""
    lines = source.split("\n")[:-1]
    definitions = {at: found for at, line in enumerate(lines) if (found := METHOD.match(line))}
    if not definitions:
        return source
    indent = min(definitions.items())[1][1]
    # One that is indented much further is a function within a method.
    methods = [at for at, found in definitions.items() if len(found[1]) < 2 * len(indent)]
    starts = [first_decorator(lines, at) for at in methods]
    errors: dict[int, parsing.Broken] = {}
    for start, at, end in zip(starts, methods, [*starts[1:], len(lines)], strict=True):
        alone = ["class Alone:", f"{indent}pass", *lines[start:end], ""]
        if error := error_in("\n".join(alone)):
            errors[at] = parsing.broken_by(error, lines_before + start - 2, definitions[at][2])
            lines[start:at] = [indent + line.lstrip() for line in lines[start:at]]
            lines[at:end] = [stand_in(indent, definitions[at][2], 0)] + [""] * (end - at - 1)
    if error_in("\n".join(lines)) is not None:
        return source
    for at, broken in errors.items():
        lines[at] = stand_in(indent, definitions[at][2], record(broken))
    return "\n".join(lines) + "\n"


def first_decorator(lines: list[str], definition: int) -> int:
    start = definition
    while DECORATOR.match(lines[start - 1]):
        start -= 1
    return start


def stand_in(indent: str, name: str, error: int) -> str:
    """`loading` defines the function that this calls."""
    return f"{indent}def {name}(*arguments, **keywords): __stand_in_for__({error})()"
