"""Runs one test of `unittest` or of `doctest`. Each is imported only for a test that needs it."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any


class WrongOutputError(AssertionError):
    """An example in a docstring gave something else than it shows."""

    def __init__(self, expected: str, actual: str) -> None:
        self.expected, self.actual = expected, actual


def methods_of(module: ModuleType) -> Iterator[dict[str, Any]]:
    """Describes each test that is a method of one of the module's own classes."""
    unittest = sys.modules.get("unittest")
    for class_name, class_ in list(vars(module).items()):
        if not isinstance(class_, type) or class_.__module__ != module.__name__:
            continue
        is_unittest = unittest is not None and issubclass(class_, unittest.TestCase)
        if not is_unittest and not class_name.startswith("Test"):
            continue
        for name in dir(class_):
            method: Any = getattr(class_, name, None)
            if not name.startswith("test") or not callable(method):
                continue
            is_skipped = any(getattr(part, "__unittest_skip__", False) for part in (class_, method))
            code = getattr(getattr(method, "__wrapped__", method), "__code__", None)
            yield {
                "name": f"{class_name}.{name}",
                "line": code.co_firstlineno if code else 1,
                "is_skipped": is_skipped,
                "is_unittest": is_unittest,
            }


def run_method(module: ModuleType, name: str) -> None:
    """Runs a method of a `TestCase` with all its fixtures, and raises its first error."""
    import unittest

    errors: list[BaseException] = []

    class Result(unittest.TestResult):
        def addError(self, test: object, err: Any) -> None:
            errors.append(err[1])

        addFailure = addError

        def addSubTest(self, test: object, subtest: object, err: Any) -> None:
            if err is not None:
                errors.append(err[1])

        def addUnexpectedSuccess(self, test: object) -> None:
            errors.append(AssertionError("it is marked `expectedFailure`, and it passed"))

    class_name, _, method = name.partition(".")
    unittest.TestSuite([getattr(module, class_name)(method)]).run(Result())
    if errors:
        raise errors[0]


def run_docstring(
    module: ModuleType, text: str, is_replay: bool
) -> tuple[int, BaseException] | None:
    """Gives the first example that fails, as its line within the docstring and its error."""
    import ast
    import doctest

    class Checker(doctest.OutputChecker):
        def check_output(self, want: str, got: str, optionflags: int) -> bool:
            if super().check_output(want, got, optionflags):
                return True
            # A table's answer may have `0.0` for `0`, or the keys in another order.
            try:
                return is_replay and bool(ast.literal_eval(want) == ast.literal_eval(got))
            except (SyntaxError, TypeError, ValueError):
                return False

    try:
        test = doctest.DocTestParser().get_doctest(text, vars(module), "the docstring", None, 0)
    except ValueError as error:
        return 0, error
    try:
        doctest.DebugRunner(Checker(), verbose=False).run(test)
    except doctest.DocTestFailure as failure:
        return failure.example.lineno, WrongOutputError(failure.example.want, failure.got)
    except doctest.UnexpectedException as failure:
        return failure.example.lineno, failure.exc_info[1]
    return None
