"""Parses a file or a notebook's cell with Python's own parser, and goes on past a syntax error."""

from __future__ import annotations

import ast
import re
from dataclasses import dataclass

# A line that can only start a new statement at the top level, unless a string or a bracket is open.
STARTS_STATEMENT = re.compile(r"(?!(else|elif|except|finally)\b)[^\s#)\]}]")
DEFINITION = re.compile(r"^(?:async\s+)?(?:def|class)\s+(\w+)", re.MULTILINE)
ASSIGNMENT = re.compile(r"(\w+)\s*(?::[^=\n]+)?=(?!=)")
# What Python says of code that more lines might complete.
UNFINISHED = re.compile("unterminated triple-quoted|never closed|unexpected EOF")
# How many pieces one statement may span, in a file that does not parse.
MOST_PIECES = 200
# Code that is nested too deeply, or holds a null byte, gives one of the last three.
PARSER_ERRORS = (SyntaxError, ValueError, RecursionError, MemoryError)


@dataclass
class Broken:
    """Lines at the top level that do not parse."""

    message: str
    line: int
    # This counts from 1, and is 0 if it is not known.
    column: int
    # The function or the class that the lines were meant to define.
    defines: str | None
    # The variable that they were meant to set.
    assigns: str | None = None


def parse(source: str) -> list[ast.stmt | Broken]:
    try:
        return list(ast.parse(source).body)
    except PARSER_ERRORS:
        pass
    parsed: list[ast.stmt | Broken] = []
    pieces = split(source)
    at, lines_before = 0, 0
    while at < len(pieces):
        statements, count = parse_start(pieces[at : at + MOST_PIECES], lines_before)
        parsed += statements
        lines_before += sum(piece.count("\n") for piece in pieces[at : at + count])
        at += count
    return parsed


def split(source: str) -> list[str]:
    """Cuts source before each line that is not indented. A decorator stays with its function."""
    pieces: list[list[str]] = [[]]
    follows_decorator = False
    for line in source.split("\n"):
        if STARTS_STATEMENT.match(line):
            if not follows_decorator:
                pieces.append([])
            follows_decorator = line.startswith("@")
        pieces[-1].append(line + "\n")
    return ["".join(lines) for lines in pieces]


def parse_start(pieces: list[str], lines_before: int) -> tuple[list[ast.stmt | Broken], int]:
    """Parses the first piece, with as many others as it needs. Also gives how many it took."""
    errors: list[BaseException] = []
    for count in range(1, len(pieces) + 1):
        try:
            tree = ast.parse("".join(pieces[:count]))
            return list(ast.increment_lineno(tree, lines_before).body), count
        except PARSER_ERRORS as error:
            errors.append(error)
            if not UNFINISHED.search(str(error)):
                break
    name = DEFINITION.search(pieces[0])
    broken = broken_by(errors[0], lines_before, name[1] if name else None)
    if assignment := ASSIGNMENT.match(pieces[0]):
        broken.assigns = assignment[1]
    return [broken], 1


def broken_by(error: BaseException, lines_before: int, defines: str | None) -> Broken:
    """`lines_before` is the number of lines above the code that gave the error."""
    if isinstance(error, ValueError):
        return Broken(f"SyntaxError: {error}", lines_before + 1, 0, defines)
    if not isinstance(error, SyntaxError):
        return Broken("SyntaxError: this is nested too deeply", lines_before + 1, 0, defines)
    message = re.sub(r"(?<=line )\d+", lambda line: str(int(line[0]) + lines_before), error.msg)
    line = lines_before + (error.lineno or 1)
    return Broken(f"{type(error).__name__}: {message}", line, error.offset or 0, defines)
