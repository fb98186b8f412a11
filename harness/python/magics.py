"""Rewrites IPython's syntax in a notebook's cell as plain Python. Every line keeps its number."""

import re
import textwrap
from dataclasses import dataclass, field

from parsing import Broken, parse

# A round rewrites one line of each statement, so this bounds the commands within one statement.
MOST_ROUNDS = 50
CELL_MAGIC = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*(%%\w+)(.*)")
# The body of a cell that starts with one of these is ordinary Python.
WRAPPERS = ("%%time", "%%capture", "%%prun")
WRITERS = ("%%writefile", "%%file")
WRITTEN_FILE = re.compile(r"\s+(-a\s+|--append\s+)?['\"]?([^'\"]+)['\"]?")
TIMED = re.compile(r"(\s*(?:\w+\s*=\s*)?)%time\s+(.*)")
RUN = re.compile(r"(\s*)%run\s+['\"]?(?:\./)?((?:[^\W\d]\w*/)*[^\W\d]\w*)(?:\.py)?['\"]?\s*")
ASSIGNED = re.compile(r"(\s*\w+\s*=\s*)([!%][A-Za-z].*)")
ALONE = re.compile(r"(\s*)(%[A-Za-z].*|![^=].*|\?{1,2}[\w.]+|[\w.]+\?{1,2}|pip install .*)\s*")
# Commands that only show something, set Jupyter up or install a package. They get no note.
HARMLESS = re.compile(
    r"(%%?(timeit|html|HTML|markdown|latex|svg|javascript|js)"
    r"|%(matplotlib|config|load_ext|reload_ext|autoreload|precision|whos?|history|xmode)"
    r"|[%!](ls|pwd|cat|head|tail|echo|wc|conda|mamba)"
    r"|([%!]|!\S+ -m )?pip3?)\b|\?|[\w.]+\?"
)


@dataclass
class Commands:
    """What became of the commands of one cell."""

    # The first word of each that was left out, if other code may have needed it.
    passed_over: list[str] = field(default_factory=list)
    # The number of each line that was a `%run`, and is now an `import`.
    run_lines: set[int] = field(default_factory=set)

    def pass_over(self, command: str) -> None:
        if not HARMLESS.match(command):
            self.passed_over.append(command.split()[0])


def as_python(cell: str) -> tuple[str, Commands]:
    commands = Commands()
    while magic := CELL_MAGIC.match(cell):
        lines_before, body = "\n" * magic[0].count("\n"), cell[magic.end() :]
        if magic[1] in WRITERS and (file := WRITTEN_FILE.fullmatch(magic[2].rstrip())):
            return lines_before + as_writing(file[2], "a" if file[1] else "w", body[1:]), commands
        if magic[1] not in WRAPPERS:
            commands.pass_over(magic[1])
            return "", commands
        cell = lines_before + body
    if not broken_lines(cell):
        return cell, commands
    lines = textwrap.dedent(cell).split("\n")
    # Only a line at which Python stops is rewritten, since another may be inside a string.
    for _ in range(MOST_ROUNDS):
        before = list(lines)
        for at in broken_lines("\n".join(lines)):
            if at < len(lines):
                rewrite(lines, at, commands)
        if lines == before:
            break
    return "\n".join(lines), commands


def as_writing(file: str, mode: str, text: str) -> str:
    """A file of Python is not written, since `backend/modules.rs` has made it a module."""
    if file.endswith(".py"):
        return ""
    text = text.removesuffix("\n") + "\n"
    return f"open({file!r}, {mode!r}, encoding='utf-8').write({text!r})"


def broken_lines(cell: str) -> list[int]:
    """The position of each line that has a syntax error."""
    return [broken.line - 1 for broken in parse(cell) if isinstance(broken, Broken)]


def rewrite(lines: list[str], at: int, commands: Commands) -> None:
    """Rewrites the line at this position, if it is a command."""
    if timed := TIMED.fullmatch(lines[at]):
        lines[at] = timed[1] + timed[2]
    elif run := RUN.fullmatch(lines[at]):
        commands.run_lines.add(at + 1)
        lines[at] = f"{run[1]}from {run[2].replace('/', '.')} import *"
    elif assigned := ASSIGNED.fullmatch(lines[at]):
        commands.passed_over.append(assigned[2].split()[0])
        replace_command(lines, at, assigned[1] + "[]")
    elif alone := ALONE.fullmatch(lines[at]):
        commands.pass_over(alone[2])
        replace_command(lines, at, alone[1] + "pass")


def replace_command(lines: list[str], at: int, code: str) -> None:
    """A backslash continues a command. The lines that it takes in become comments."""
    last = at
    while lines[last].endswith("\\") and last + 1 < len(lines):
        last += 1
    lines[at : last + 1] = [code] + ["#"] * (last - at)
