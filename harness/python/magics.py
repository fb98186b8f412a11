"""Rewrites IPython's syntax in a notebook's cell as plain Python. Every line keeps its number."""

import re
import textwrap

from parsing import Broken, parse

# A round rewrites one line of each statement, so this bounds the commands within one statement.
MOST_ROUNDS = 50
CELL_MAGIC = re.compile(r"\s*(%%\w+).*")
# The body of a cell that starts with one of these is ordinary Python.
WRAPPERS = ("%%time", "%%capture")
TIMED = re.compile(r"(\s*(?:\w+\s*=\s*)?)%time\s+(.*)")
ASSIGNED = re.compile(r"(\s*\w+\s*=\s*)([!%][A-Za-z].*)")
ALONE = re.compile(r"(\s*)(%[A-Za-z].*|![^=].*|\?{1,2}[\w.]+|[\w.]+\?{1,2}|pip install .*)\s*")


def as_python(cell: str) -> tuple[str, list[str]]:
    """Also gives each command that was passed over."""
    if magic := CELL_MAGIC.match(cell):
        if magic[1] not in WRAPPERS:
            return "", [magic[1]]
        return as_python("\n" * magic[0].count("\n") + cell[magic.end() :])
    if not broken_lines(cell):
        return cell, []
    lines = textwrap.dedent(cell).split("\n")
    passed_over: list[str] = []
    # Only a line at which Python stops is rewritten, since another may be inside a string.
    for _ in range(MOST_ROUNDS):
        before = list(lines)
        for at in broken_lines("\n".join(lines)):
            if at < len(lines):
                lines[at] = rewritten(lines[at], passed_over)
        if lines == before:
            break
    return "\n".join(lines), passed_over


def broken_lines(cell: str) -> list[int]:
    """The position of each line that has a syntax error."""
    return [broken.line - 1 for broken in parse(cell) if isinstance(broken, Broken)]


def rewritten(line: str, passed_over: list[str]) -> str:
    if timed := TIMED.fullmatch(line):
        return timed[1] + timed[2]
    if assigned := ASSIGNED.fullmatch(line):
        passed_over.append(assigned[2].split()[0])
        return assigned[1] + "[]"
    if alone := ALONE.fullmatch(line):
        passed_over.append(alone[2].split()[0])
        return alone[1] + "pass"
    return line
