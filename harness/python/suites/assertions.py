"""What a suite's assertions call, once `rewriting` has been through them.

A failed assertion keeps its two values, and no comparison trusts an object that equals anything.
"""

from __future__ import annotations

import builtins
import itertools
import operator
import sys
from collections.abc import Callable
from typing import Any

import values
from calling import DEFECTS, is_deliberate

OPERATORS: dict[str, Callable[[Any, Any], object]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "is": operator.is_,
    "is not": operator.is_not,
    "in": lambda item, container: item in container,
    "not in": lambda item, container: item not in container,
}
# What these methods of unittest say of a failure is no more than the two values.
EXACT = {"assertIs"} | {
    f"assert{kind}Equal" for kind in ("", "List", "Tuple", "Set", "Dict", "MultiLine")
}
PLAIN_TYPES = {type(None), bool, int, float, str, bytes}
# How many parts of one value are searched for an object that equals anything.
MOST_PARTS = 100


class Assertions:
    def __init__(self, suite_files: set[str], students_files: set[str], uses_any: bool) -> None:
        """`uses_any` says that the suite itself compares with `mock.ANY`."""
        self.suite_files, self.students_files = suite_files, students_files
        self.uses_any = uses_any
        # An error that fails the test even if the test catches it.
        self.objection: AssertionError | None = None
        vars(builtins)["__assertions__"] = self

    def compare(self, sign: str, side: str | None, left: Any, right: Any) -> AssertionError | None:
        """Gives the error of `assert left sign right`. `side` is that of the expected value."""
        if not sign.startswith("is"):
            self.checked(left)
            self.checked(right)
        if OPERATORS[sign](left, right):
            return None
        if sign in ("==", "is"):
            return with_values(AssertionError(), side, left, right, "")
        return with_note(f"This is false: {values.show(left)} {sign} {values.show(right)}")

    def require(self, condition: object) -> AssertionError | None:
        return None if condition else with_note(f"The condition is {values.show(condition)}.")

    def with_message(self, error: AssertionError, *message: object) -> AssertionError:
        error.args = message
        vars(error)["note"] = "\n".join([*map(str, message), vars(error)["note"]])
        return error

    def call(
        self, function: Any, name: str, side: str | None, /, *arguments: Any, **keywords: Any
    ) -> Any:
        """Calls a function whose name starts with `assert`."""
        is_of_unittest = hasattr(getattr(function, "__self__", None), "failureException")
        if is_of_unittest and file_of(function) in self.students_files:
            self.refuse(f"Your code has replaced `{name}`, so the test cannot be trusted.")
        if name not in ("assertIs", "assertIsNot", "assertIsInstance"):
            for argument in arguments[:2]:
                self.checked(argument)
        try:
            return function(*arguments, **keywords)
        except AssertionError as error:
            if len(arguments) >= 2 and asks_for_equality(name):
                own_words = keywords.get("msg", arguments[2] if arguments[2:] else None) or ""
                note = own_words if is_of_unittest and name in EXACT else error
                with_values(error, side, arguments[0], arguments[1], str(note))
            raise

    def checked(self, value: Any) -> Any:
        """Gives the value back, unless it equals anything or holds something that does."""
        if type(value) in PLAIN_TYPES:
            return value
        parts = [value]
        for part in parts:
            if type(part) in PLAIN_TYPES:
                continue
            if self.equals_anything(part):
                kind = type(part).__name__
                self.refuse(f"An object of type `{kind}` equals anything, so it is no answer.")
            parts += itertools.islice(parts_of(part), max(0, MOST_PARTS - len(parts)))
        return value

    def equals_anything(self, value: object) -> bool:
        is_allowed = self.uses_any and type(value).__module__ == "unittest.mock"
        method: Any = type(value).__eq__
        is_built_in = type(method) is type(object.__eq__)
        if is_built_in or is_allowed or file_of(method) in self.suite_files:
            return False
        try:
            answer = value == object()
            return type(answer) in PLAIN_TYPES and bool(answer)
        except Exception:
            return False  # Many a right `__eq__` expects one of its own kind.

    def refuse(self, why: str) -> None:
        self.objection = with_note(why)
        raise self.objection

    def is_defect(self, error: BaseException) -> bool:
        """Whether it shows that code is broken or not written, and has not turned an input down."""
        if isinstance(error, AttributeError):
            return type(error.obj) is type(sys)
        if isinstance(error, DEFECTS):
            return not is_deliberate(error, self.students_files | self.suite_files)
        return isinstance(error, NotImplementedError)

    def watch_expected_exceptions(self, context_class: Any, attribute: str) -> None:
        """Keeps `assertRaises(Exception)` and its like from being met by a defect.

        The `attribute` of such a context has the class that it expects, or several.
        """
        leave = context_class.__exit__

        def leave_unless_defect(context: Any, kind: Any, error: Any, traceback: Any) -> Any:
            expected = getattr(context, attribute, ())
            classes = expected if isinstance(expected, tuple) else (expected,)
            is_wide = all(each in (BaseException, Exception, RuntimeError) for each in classes)
            if is_wide and error is not None and self.is_defect(error):
                return False
            return leave(context, kind, error, traceback)

        context_class.__exit__ = leave_unless_defect


def asks_for_equality(name: str) -> bool:
    is_inequality = any(word in name.lower() for word in ("not", "less", "greater"))
    return name == "assertIs" or ("equal" in name.lower() and not is_inequality)


def with_note(note: str) -> AssertionError:
    error = AssertionError()
    vars(error)["note"] = note
    return error


def with_values(
    error: AssertionError, side: str | None, left: object, right: object, note: str
) -> AssertionError:
    expected, actual = (left, right) if side == "left" else (right, left)
    shown = {"expected": values.show(expected), "actual": values.show(actual)}
    vars(error).update(note=note, compared={**shown, "is_guess": side is None})
    return error


def file_of(function: object) -> str | None:
    code = getattr(function, "__code__", None)
    return code.co_filename if code else None


def parts_of(value: Any) -> Any:
    """Reads a container by its base type's own methods, so that none of the student's code runs."""
    if issubclass(type(value), dict):
        return itertools.chain.from_iterable(dict.items(value))
    for base in (list, tuple, set, frozenset):
        if issubclass(type(value), base):
            return base.__iter__(value)
    return ()
