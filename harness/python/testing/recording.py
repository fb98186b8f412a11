"""Stands in for the assigned functions, to record a test's calls and to answer them from a table.

Each reply is an event in JSON, as `backend/own_tests/process.rs` reads it.
"""

from __future__ import annotations

import ast
import builtins
import functools
import json
import os
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NoReturn

import values
import wire
from loading import Importer, flush_output
from testing.arguments import Arguments

# The variants of an answer, as `runtime/wire.rs` defines them.
RAISES = 1
UNKNOWN = 2
RETURNS_AFTER_OWN = 3

Export = dict[str, Any]
Function = Callable[..., Any]


class Events:
    def __init__(self, channel: wire.Channel) -> None:
        self.channel = channel

    def send(self, event: str, **fields: object) -> None:
        text = json.dumps({event: fields}, ensure_ascii=False)
        self.channel.send(text.encode("utf-8", "replace"))

    def end_with(self, event: str, **fields: object) -> NoReturn:
        """Ends the process, which no `except` of a test can prevent."""
        flush_output()
        self.send(event, **fields)
        os._exit(0)


class Recorder:
    def __init__(
        self, events: Events, importer: Importer, plan: dict[str, Any], table: list[Any]
    ) -> None:
        self.events = events
        self.plan = plan
        self.records = importer.bundle["records"]
        exports = importer.bundle["exports"]
        self.exports = [{**exports[entry["number"]], **entry} for entry in plan["recorded"]]
        self.answers: dict[tuple[int, bytes], list[bytes]] = {}
        for number, arguments, answer in table:
            self.answers.setdefault((number, arguments), []).append(answer)
        # For each export, its module's namespace, its name, the student's function and ours.
        self.installed: dict[int, tuple[dict[str, Any], str, Function, Function]] = {}
        self.bypassed: set[int] = set()
        self.call_count = 0
        self.is_in_students_function = False
        # The name of the function that was called last, and what it returned.
        self.last_result: tuple[str, object] | None = None

    def install(self, module_name: str, module: ModuleType) -> None:
        """Replaces the module's assigned functions. One that is missing gets a stand-in too."""
        namespace = vars(module)
        for export in self.exports:
            if export["module"] != module_name:
                continue
            name, number = export["name"], export["number"]
            function = namespace.get(name, missing_function(export))
            if number not in self.installed or function is not self.installed[number][3]:
                namespace[name] = self.stand_in_for(export, function, namespace)
                self.installed[number] = (namespace, name, function, namespace[name])

    def stand_in_for(
        self, export: Export, function: Function, namespace: dict[str, Any]
    ) -> Function:
        @functools.wraps(function)
        def stand_in(*arguments: object, **keywords: object) -> object:
            if self.is_in_students_function:
                return function(*arguments, **keywords)
            self.call_count += 1
            self.last_result = None
            given = Arguments(arguments, keywords)
            if not given.match(export["parameters"], function):
                self.bypass(export)
                result = self.call_students(function, *arguments, **keywords)
            else:
                result = self.answer(export, function, given, namespace)
            if export["returns"]["kind"] != "None" and not self.plan["is_replay"]:
                self.last_result = (export["name"], result)
            return result

        return stand_in

    def show_last_result(self) -> tuple[str, str] | None:
        """A bare `assert` says nothing of the value that it found."""
        if self.last_result is None:
            return None
        name, result = self.last_result
        return name, values.show(result)

    def call_students(self, function: Function, /, *arguments: object, **keywords: object) -> Any:
        """Takes the stand-ins out meanwhile, so that a recursion may go as deep as usual."""
        # A test may have put a mock in the place of a stand-in.
        swapped = [entry for entry in self.installed.values() if entry[0].get(entry[1]) is entry[3]]
        for namespace, name, students, _ in swapped:
            namespace[name] = students
        self.is_in_students_function = True
        try:
            return function(*arguments, **keywords)
        finally:
            self.is_in_students_function = False
            for namespace, name, _, stand_in in swapped:
                namespace[name] = stand_in

    def bypass(self, export: Export) -> None:
        if export["number"] not in self.bypassed:
            self.bypassed.add(export["number"])
            self.events.send("Bypassed", function=export["number"])

    def answer(
        self, export: Export, function: Function, arguments: Arguments, namespace: dict[str, Any]
    ) -> object:
        encoded = self.record(export, arguments)
        if encoded is None:
            self.bypass(export)
        if encoded is None or not self.plan["is_replay"]:
            return self.call_students(function, *arguments.positional, **arguments.keywords)
        waiting = self.answers.get((export["number"], encoded))
        if not waiting:
            self.events.end_with("Unanswered")
        kind, fields = wire.decode(waiting.pop(0))
        if kind == UNKNOWN:
            self.bypass(export)
            return self.call_students(function, *arguments.positional, **arguments.keywords)
        if kind == RAISES:
            raise make_exception(fields, namespace)
        *after, plain = fields
        result = values.build(plain, export["returns"], self.records)
        if kind == RETURNS_AFTER_OWN:
            students = self.call_students(function, *arguments.positional, **arguments.keywords)
            # It may be an int for a float, or a dictionary in another order.
            if self.are_equal(students, result, export["returns"]):
                result = students
        mutable = [at for at, each in enumerate(export["parameters"]) if each["is_compared"]]
        for at, plain in zip(mutable, after, strict=True):
            type_ = export["parameters"][at]["type"]
            new = values.build(plain, type_, self.records)
            if at in arguments and not self.are_equal(arguments[at], new, type_):
                overwrite(arguments[at], new)
        return result

    def record(self, export: Export, arguments: Arguments) -> bytes | None:
        """Gives `None` for a call that is past a limit, or is not of the signature's types."""
        if self.call_count > self.plan["most_calls"]:
            return None
        most_bytes = self.plan["most_bytes"]
        reader, encoded = values.Reader(self.records, most_bytes), b""
        try:
            for at in range(len(export["parameters"])):
                encoded += wire.encode(self.read_argument(reader, export, arguments, at))
        except (values.WrongTypeError, values.TooLargeError):
            return None
        if len(encoded) > most_bytes:
            return None
        self.events.send("Called", function=export["number"])
        self.events.channel.send(encoded)
        return encoded

    def read_argument(
        self, reader: values.Reader, export: Export, arguments: Arguments, at: int
    ) -> object:
        """One that may be left out is an option. A file is read even if its name is left out."""
        type_, default = export["parameters"][at]["type"], export["parameters"][at]["default"]
        if export["names_a_file"][at]:
            name = arguments[at] if at in arguments else ast.literal_eval(default)
            plain = read_file(name, self.plan["most_bytes"])
        elif at in arguments:
            # Reading an iterator uses it up.
            if type_["kind"] == "Iterable" and isinstance(arguments[at], Iterator):
                arguments[at] = list(arguments[at])
            plain = reader.read(arguments[at], type_)
        else:
            return (0, [])
        return plain if default is None else (1, [plain])

    def are_equal(self, found: object, built: object, type_: dict[str, Any]) -> bool:
        """Reads `found` first, so that the student's `==` is never called."""
        if type_["kind"] == "None":
            return found is None
        reader = values.Reader(self.records, self.plan["most_bytes"])
        try:
            plain = reader.read(found, type_)
            if type_["kind"] in ("dict", "set"):
                return values.build(plain, type_, self.records) == built
            return plain == reader.read(built, type_)
        except (values.WrongTypeError, values.TooLargeError):
            return False


def missing_function(export: Export) -> Function:
    def missing(*arguments: object, **keywords: object) -> NoReturn:
        raise NameError(f"`{export['module']}` has no function `{export['name']}`")

    return missing


def read_file(name: object, most_bytes: int) -> object:
    """Gives a result: the file's contents, or else its name."""
    if not isinstance(name, str | os.PathLike):
        raise values.WrongTypeError
    try:
        with open(name, "rb") as file:
            return (0, [file.read(most_bytes + 1)])
    except (OSError, ValueError):
        return (1, [os.fspath(name)])


def make_exception(fields: list[Any], namespace: dict[str, Any]) -> BaseException:
    """Makes one of the nearest class that the student's module or Python itself has."""
    names, message = fields
    for name in map(bytes.decode, names):
        found = namespace.get(name, getattr(builtins, name, None))
        if isinstance(found, type) and issubclass(found, BaseException):
            return found.__new__(found, message.decode())
    return Exception(message.decode())


def overwrite(old: Any, new: Any) -> None:
    """Changes an argument in place, as the function that answered did."""
    if isinstance(old, list):
        old[:] = new
    elif isinstance(old, dict | set):
        old.clear()
        old.update(new)
    elif isinstance(old, tuple):
        for old_item, new_item in zip(old, new, strict=False):
            overwrite(old_item, new_item)
    elif values.is_of_library(old, "pandas", "DataFrame"):
        old.__init__(new)
