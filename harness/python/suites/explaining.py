"""Describes how a suite's test failed, as `backend/suites/process.rs` reads it."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from typing import Any

import values
from calling import describe_exception
from suites.importing import Failure, SuiteLoader
from testing.frameworks import WrongOutputError, place_of

# The name of a kind of ending, and its fields.
Ending = tuple[str, dict[str, Any]]
TRACEBACK = "Traceback (most recent call last):\n"


def ending_of_error(loader: SuiteLoader, error: BaseException) -> Ending:
    if isinstance(error, NameError) and (cause := failure_to_define(loader, error.name)):
        return ending_of_failure(loader, cause)
    if missing := what_is_missing(loader, error):
        return "Missing", {"module": missing[0], "name": missing[1]}
    if isinstance(error, WrongOutputError):
        shown = {"expected": error.expected, "actual": without_frames(error.actual)}
        fields = {key: text.rstrip("\n")[: values.MOST_SHOWN] for key, text in shown.items()}
        return "Differed", {"compared": {**fields, "is_guess": False}}
    files = loader.files | loader.students.bundle["files"]
    message, classes, frames = describe_exception(error, files)
    return "Raised", {
        "message": str(vars(error).get("note", message))[: values.MOST_SHOWN],
        "classes": classes,
        "frames": frames,
        "compared": vars(error).get("compared") if "note" in vars(error) else None,
    }


def ending_of_failure(loader: SuiteLoader, failure: Failure) -> Ending:
    """For a test that needs what a statement at the top of the suite would have defined."""
    if failure.reached_error is not None:
        return "SetAside", {"error": failure.reached_error}
    if failure.reached_missing is not None:
        return "Missing", {"module": failure.reached_missing[0], "name": failure.reached_missing[1]}
    # Its own cause can only be an earlier statement.
    del loader.failures[loader.failures.index(failure) :]
    return ending_of_error(loader, failure.error)


def failure_to_define(loader: SuiteLoader, name: str | None) -> Failure | None:
    def defines(failure: Failure) -> bool:
        return name == failure.defines or (failure.defines is None and name in failure.names)

    return next(filter(defines, loader.failures), None) if name else None


def what_is_missing(loader: SuiteLoader, error: BaseException) -> tuple[str, str | None] | None:
    """The module and the name that the suite asked for in vain. It may lack the whole module."""
    _, _, frames = describe_exception(error, loader.students.bundle["files"])
    if frames:
        return None
    if isinstance(error, ModuleNotFoundError) and error.name:
        return error.name, None
    name_of = loader.students.name_of
    if isinstance(error, AttributeError) and (module := name_of(error.obj)):
        return module, error.name
    if isinstance(error, ImportError) and (module := name_of(sys.modules.get(error.name or ""))):
        return module, str(error).partition("'")[2].partition("'")[0]
    if isinstance(error, NameError) and error.name:
        return "", error.name
    return None


def without_frames(output: str) -> str:
    """A traceback as one writes it in a doctest, with no frames."""
    before, has_traceback, rest = output.partition(TRACEBACK)
    lines = [line for line in rest.splitlines() if not line.startswith(" ")]
    return f"{before}{TRACEBACK}" + "\n".join(lines) if has_traceback else output


def definitions(loader: SuiteLoader) -> Iterator[dict[str, Any]]:
    """Each function and method of the student's, so that a report can point to the one tested."""
    students = loader.students
    modules = [module for module in list(sys.modules.values()) if students.name_of(module)]
    classes = [each for module in modules for each in vars(module).values() if type(each) is type]
    owners: list[object] = [*modules, *classes]
    for owner in owners:
        for name, function in vars(owner).items():
            if inspect.isfunction(function):
                if place := place_of(function, students.bundle["files"]):
                    yield {"name": name, "place": place, "is_stub": students.is_stub(function)}
