"""Rewrites IPython's syntax in a notebook's cell as plain Python. Every line keeps its number."""

import ast
import re
import textwrap

from parsing import PARSER_ERRORS

CELL_MAGIC = re.compile(r"\s*(%%\w+).*")
# The body of a cell that starts with one of these is ordinary Python.
WRAPPERS = ("%%time", "%%capture")
TIMED = re.compile(r"(\s*(?:\w+\s*=\s*)?)%time\s+(.*)")
ASSIGNED = re.compile(r"(\s*\w+\s*=\s*)([!%][A-Za-z].*)")
ALONE = re.compile(r"(\s*)(%[A-Za-z].*|![^=].*|\?{1,2}[\w.]+|[\w.]+\?{1,2}|pip install .*)\s*")


def as_python(cell: str) -> tuple[str, list[str]]:
    """Also gives each command that was passed over."""
    # A cell that parses stays whole, since one of its lines may start with `% 2`.
    try:
        ast.parse(cell)
        return cell, []
    except PARSER_ERRORS:
        pass
    if magic := CELL_MAGIC.match(cell):
        if magic[1] not in WRAPPERS:
            return "", [magic[1]]
        return as_python("\n" * magic[0].count("\n") + cell[magic.end() :])
    lines, passed_over = [], []
    for line in textwrap.dedent(cell).split("\n"):
        if timed := TIMED.fullmatch(line):
            line = timed[1] + timed[2]
        elif assigned := ASSIGNED.fullmatch(line):
            line = assigned[1] + "[]"
            passed_over.append(assigned[2].split()[0])
        elif alone := ALONE.fullmatch(line):
            line = alone[1] + "pass"
            passed_over.append(alone[2].split()[0])
        lines.append(line)
    return "\n".join(lines), passed_over
