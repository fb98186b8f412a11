"""Runs one test of `unittest` or of `doctest`. Each is imported only for a test that needs it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import ModuleType
from typing import Any

from loading import Silence


class WrongOutputError(AssertionError):
    """An example in a docstring gave something else than it shows."""

    def __init__(self, expected: str, actual: str) -> None:
        self.expected, self.actual = expected, actual


class Outcome:
    """What came of one test. If it has neither passed nor an error, it was skipped."""

    def __init__(self, error: BaseException | None = None, has_passed: bool = False) -> None:
        self.error, self.has_passed = error, has_passed
        # The error of a test that is marked to fail.
        self.expected_error: BaseException | None = None
        # The parameters of the subtest that failed.
        self.subtest: str | None = None


def import_readline() -> None:
    """The debugger of `doctest` or pytest imports it, and it complains if there is no terminal."""
    with Silence(), suppress(ImportError):
        __import__("readline")


def methods_of(module: ModuleType) -> Iterator[tuple[str, object, bool]]:
    """Gives the name and function of each test of a `TestCase`, and whether it is skipped."""
    unittest = sys.modules.get("unittest")
    for class_name, class_ in list(vars(module).items()):
        if not isinstance(class_, type) or class_.__module__ != module.__name__:
            continue
        if unittest is None or not issubclass(class_, unittest.TestCase):
            continue
        for name in dir(class_):
            method = getattr(class_, name, None)
            if name.startswith("test") and callable(method):
                marks = [getattr(part, "__unittest_skip__", False) for part in (class_, method)]
                yield f"{class_name}.{name}", method, any(marks)


def place_of(function: Any, files: set[str]) -> tuple[str, int] | None:
    """Where a function is defined, if that is in one of these files."""
    code = getattr(getattr(function, "__wrapped__", function), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code and code.co_filename in files else None


def run_method(module: ModuleType, name: str, follows_others: bool) -> bool:
    """Runs a method of a `TestCase` with all its fixtures, and raises its first error.

    Gives false if it skipped itself, or failed as it is marked to.
    """
    names = [found for found, _, _ in methods_of(module)]
    earlier = names[: names.index(name)] if follows_others else []
    parts = (full_name.split(".") for full_name in [*earlier, name])
    outcome = run_cases([getattr(module, class_name)(method) for class_name, method in parts])
    if outcome.error is not None:
        raise outcome.error
    return outcome.has_passed


def run_cases(tests: list[Any]) -> Outcome:
    """Has `unittest` run these in turn, and gives what came of the last."""
    import unittest

    outcome = Outcome()

    def add(test: object, error: BaseException, subtest: str | None = None) -> None:
        if test not in tests[:-1] and outcome.error is None:
            outcome.error, outcome.subtest = error, subtest

    class Result(unittest.TestResult):
        def addSuccess(self, test: object) -> None:
            outcome.has_passed = test is tests[-1]

        def addError(self, test: object, err: Any) -> None:
            add(test, err[1])

        addFailure = addError

        def addSubTest(self, test: Any, subtest: Any, err: Any) -> None:
            if err is not None:
                add(test, err[1], subtest.id().removeprefix(test.id()).strip())

        def addExpectedFailure(self, test: object, err: Any) -> None:
            if test is tests[-1]:
                outcome.expected_error = err[1]

        def addUnexpectedSuccess(self, test: object) -> None:
            add(test, AssertionError("it is marked `expectedFailure`, and it passed"))

    unittest.TestSuite(tests).run(Result())
    return outcome


def run_docstring(
    module: ModuleType, text: str, is_replay: bool
) -> tuple[int, BaseException] | None:
    """Gives the first example that fails, as its line within the docstring and its error."""
    import ast

    def is_equal_literal(want: str, got: str) -> bool:
        # A table's answer may have `0.0` for `0`, or the keys in another order.
        try:
            return is_replay and bool(ast.literal_eval(want) == ast.literal_eval(got))
        except (SyntaxError, TypeError, ValueError):
            return False

    return run_examples(text, vars(module), is_equal_literal)


def run_examples(
    text: str, names: dict[str, Any], also_accepts: Callable[[str, str], bool]
) -> tuple[int, BaseException] | None:
    """`also_accepts` is asked about each output that `doctest` refuses."""
    import_readline()
    import doctest

    class Checker(doctest.OutputChecker):
        def check_output(self, want: str, got: str, optionflags: int) -> bool:
            return super().check_output(want, got, optionflags) or also_accepts(want, got)

    try:
        test = doctest.DocTestParser().get_doctest(text, names, "this test", None, 0)
    except ValueError as error:
        return 0, error
    try:
        doctest.DebugRunner(Checker(), verbose=False).run(test)
    except doctest.DocTestFailure as failure:
        return failure.example.lineno, WrongOutputError(failure.example.want, failure.got)
    except doctest.UnexpectedException as failure:
        return failure.example.lineno, failure.exc_info[1]
    return None
