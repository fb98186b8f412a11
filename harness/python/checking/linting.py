"""Runs flake8 on copies of the student's files. A notebook's cells are joined into one file."""

import importlib
import os
import re
from typing import Any, NamedTuple

from checking.sources import Finding, Source, finding

WHY_LAYOUT = "Code that is laid out in the usual way is easier for others to read."
WHY_MISTAKE = "This is often a mistake, or is left over from an earlier attempt."
WHY_SYNTAX = "The rest of a file's style can be checked only once Python can read it."
# These come after the spec's settings, so that they win.
FIXED_OPTIONS = ["--isolated", "--disable-noqa", "--jobs=1", "--exclude="]
# A cell may start with imports, may use the names that `%run` defines, and may use `await`.
FINE_IN_A_NOTEBOOK = ("E402", "F404", "F405", "F704")
# flake8 does not read what a top-level `await` waits for, and would call its imports unused. So the
# copy of a notebook has operators of the same width in its place.
AWAIT = re.compile(r"\bawait (?=[\w(])")
NAMES_IN_A_NOTEBOOK = ("'display'", "'get_ipython'")


class Origin(NamedTuple):
    """Where a line of a copy is from."""

    file: str
    line: int
    # The codes that say nothing of the student's own line start with one of these.
    overlooked: tuple[str, ...] = ()


def check(sources: list[Source], options: list[str]) -> list[Finding]:
    findings = []
    copies: dict[str, tuple[Source, list[Origin]]] = {}
    for source in sources:
        # As in flake8 itself, a syntax error is all that is said of a file.
        if errors := source.errors():
            file, error = errors[0]
            findings.append(finding("E999", file, error.line, error.message, WHY_SYNTAX))
            continue
        text, origins = join_cells(source) if source.is_notebook else whole_file(source)
        copies[write_copy(source, text)] = (source, origins)
    for path, violations in run_flake8(list(copies), options).items():
        source, origins = copies[path]
        if violations is None:
            message = "this file is nested too deeply for flake8 to read"
            findings.append(finding("E999", source.cells[0].file, 1, message, WHY_SYNTAX))
        for violation in violations or []:
            code, text = violation.code, violation.text
            origin = origins[max(min(violation.line_number, len(origins)), 1) - 1]
            if code.startswith(origin.overlooked):
                continue
            if source.is_notebook and code == "F821" and text.endswith(NAMES_IN_A_NOTEBOOK):
                continue
            if source.is_notebook:
                # That would be a line of the copy.
                text = text.partition(" from line ")[0]
            why = WHY_LAYOUT if code[0] in "EW" else WHY_MISTAKE
            findings.append(finding(code, origin.file, origin.line, text, why))
    return findings


def whole_file(source: Source) -> tuple[str, list[Origin]]:
    cell = source.cells[0]
    return cell.code, [Origin(cell.file, line + 1) for line in range(cell.code.count("\n") + 1)]


def join_cells(source: Source) -> tuple[str, list[Origin]]:
    """Puts two blank lines between cells, in place of any that they start or end with."""
    lines: list[str] = []
    origins: list[Origin] = []
    for cell in source.cells:
        code, written = cell.code.split("\n"), cell.written.split("\n")
        filled = [at for at, line in enumerate(code) if line.strip()]
        if not filled:
            continue
        if lines:
            lines += ["", ""]
            origins += [Origin(cell.file, 1, ("",))] * 2
        for at in range(filled[0], filled[-1] + 1):
            overlooked: tuple[str, ...] = FINE_IN_A_NOTEBOOK
            if code[at].strip() != written[at].strip():
                overlooked = ("",)
            elif at == filled[-1]:
                overlooked += ("E703",)  # A semicolon there hides the cell's output.
            lines.append(AWAIT.sub("~" * len("await "), code[at]))
            origins.append(Origin(cell.file, at + 1, overlooked))
    return "".join(line + "\n" for line in lines), origins


def write_copy(source: Source, text: str) -> str:
    """The copy has the name that the spec knows, so that `per-file-ignores` finds it."""
    if source.is_notebook:
        name = source.name.replace(" ", ".")
    else:
        name = source.name.replace(".", "/") + ("/__init__.py" if source.is_package else ".py")
    path = os.path.join(".", name)
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(text)
    return path


def run_flake8(paths: list[str], options: list[str]) -> dict[str, list[Any] | None]:
    """Gives the violations in each file, or `None` if it is too deep for flake8."""
    # The folder of packages is on the path only once the job has started.
    application = importlib.import_module("flake8.main.application").Application()
    plugin_failed = importlib.import_module("flake8.exceptions").PluginExecutionFailed
    application.initialize([*options, *FIXED_OPTIONS])
    results: dict[str, list[Any] | None] = {}
    for path in paths:
        violations: list[Any] = []
        application.formatter.handle = violations.append
        application.options.filenames = [path]
        manager = application.file_checker_manager
        try:
            manager.start()
            manager.run()
        except (RecursionError, plugin_failed) as error:
            if not isinstance(getattr(error, "original_exception", error), RecursionError):
                raise
            results[path] = None
            continue
        manager.report()
        results[path] = violations
    return results
