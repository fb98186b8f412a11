"""The job that runs one of a student's own tests, or surveys which ones their file reaches.

The test file runs as `__main__` for each test, since `main` may work out a test's arguments. Each
`test*` function is behind a gate, which lets only the chosen one through. A file for pytest is
imported instead, and has no gates. The plan is JSON, as `backend/own_tests/process.rs` writes it.
"""

from __future__ import annotations

import functools
import itertools
import json
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from types import CoroutineType, GeneratorType, ModuleType
from typing import Any, NoReturn

import values
import wire
from calling import describe_exception
from loading import Importer, Silence
from testing import frameworks
from testing.recording import Events, Recorder
from testing.with_pytest import NotRunError, Pytest


class TestImporter(Importer):
    """Tests are run one by one, so the test file's own `unittest.main()` must do nothing."""

    def import_for(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        module = super().import_for(name, globals, locals, fromlist, level)
        if name.partition(".")[0] in ("unittest", "pytest") and name in sys.modules:
            framework = sys.modules[name.partition(".")[0]]
            if globals and globals.get("__loader__") is self:
                vars(framework)["main"] = lambda *arguments, **keywords: None
        return module


class Runner:
    def __init__(
        self, events: Events, importer: Importer, plan: dict[str, Any], table: list[Any]
    ) -> None:
        self.events, self.importer, self.plan = events, importer, plan
        self.target: dict[str, Any] = plan["target"]
        self.recorder = Recorder(events, importer, plan, table)
        self.pytest = Pytest() if plan["is_for_pytest"] else None
        self.silence = ExitStack()
        self.gates: dict[str, Callable[..., object]] = {}
        self.is_in_test = False
        self.calls_in_tests = 0
        self.times_passed = 0
        # The first thing that went wrong outside the tests.
        self.main_error: BaseException | None = None

    def run(self) -> NoReturn:
        kind, pytest = self.target["kind"], self.pytest
        if kind == "Doctest":
            self.run_doctest(self.load_assigned_modules(None)[self.target["module"]])
        self.load_assigned_modules(self.plan["test_module"])
        if pytest and "conftest" in self.importer.modules:
            pytest.plugins.append(self.importer.load("conftest"))
        if kind != "Main":
            self.silence.enter_context(Silence())
        module = self.run_file(self.plan["test_module"])
        follows_others = self.plan["follows_others"]
        if kind == "Survey":
            self.survey(module)
        elif kind == "Method":
            name = self.target["name"]
            self.run_unless_skipped(lambda: frameworks.run_method(module, name, follows_others))
        elif kind == "Function" and self.times_passed == 0:
            # There is no `main`, or it has failed before it came to this test.
            name = self.target["name"]
            if name not in self.gates or self.target["needs_arguments"]:
                self.fail(self.main_error or RuntimeError("`main` did not call it"), is_early=True)
            if follows_others and not self.target["times"]:
                for earlier in itertools.takewhile(lambda other: other != name, self.gates):
                    self.gates[earlier]()
            self.gates[name]()
        elif kind == "Collected" and pytest:
            position = self.target["position"]
            self.run_unless_skipped(lambda: pytest.run(module, position, follows_others))
        elif kind == "Main" and pytest:
            self.run_test(lambda: list(pytest.collect(module)))
        self.events.end_with("Passed")

    def survey(self, module: ModuleType) -> NoReturn:
        found = self.pytest.collect(module) if self.pytest else frameworks.methods_of(module)
        try:
            for name, function, is_skipped in found:
                place = frameworks.place_of(function, self.importer.bundle["files"])
                self.events.send("Found", name=name, place=place, is_skipped=is_skipped)
        except BaseException as error:
            self.main_error = error
        makes_calls = self.recorder.call_count > self.calls_in_tests
        has_failed = self.main_error is not None
        self.events.end_with("Surveyed", makes_calls=makes_calls, has_failed=has_failed)

    def load_assigned_modules(self, test_module: str | None) -> dict[str, ModuleType]:
        """Loads them before the tests do, so that any form of `import` finds the stand-ins."""
        names = [export["module"] for export in self.recorder.exports]
        if self.target["kind"] == "Doctest":
            names.append(self.target["module"])
        modules = {}
        for name in dict.fromkeys(names):
            absent = {"path": name, "is_notebook": False, "is_package": False, "statements": []}
            parts = name.split(".")
            for count in range(1, len(parts)):
                package = {**absent, "is_package": True}
                self.importer.modules.setdefault(".".join(parts[:count]), package)
            self.importer.modules.setdefault(name, absent)
            if name != test_module:
                modules[name] = self.importer.load(name)
        for name, module in modules.items():
            self.recorder.install(name, module)
        return modules

    def run_file(self, name: str) -> ModuleType:
        source = self.importer.modules[name]
        run_name = self.importer.name_to_import(name) if self.pytest else "__main__"
        module = sys.modules[run_name] = ModuleType(run_name)
        vars(module).update(__loader__=self.importer, __file__=os.path.abspath(source["path"]))
        sys.argv[:] = [source["path"]]
        for statement in source["statements"]:
            defined, error = statement["defines"], None
            if "error" in statement:
                setattr(module, defined, self.importer.stand_in_for(statement["error"]))
            else:
                error = self.importer.run_statement(statement, module)
            if error is None and defined in self.plan["tests"]:
                self.gates[defined] = self.gate_for(defined, getattr(module, defined))
                setattr(module, defined, self.gates[defined])
            # The tests may be in the same file as the functions.
            self.recorder.install(name, module)
            if isinstance(error, SystemExit) and not error.code:
                break
            if error is not None and self.target["kind"] == "Main":
                self.fail(error)
            self.main_error = self.main_error or error
        return module

    def gate_for(self, name: str, test: Callable[..., object]) -> Callable[..., object]:
        @functools.wraps(test)
        def gate(*arguments: object, **keywords: object) -> object:
            call = functools.partial(test, *arguments, **keywords)
            if self.is_in_test:
                return call()
            if self.target["kind"] == "Survey":
                self.events.send("Reached", name=name)
            if self.target["kind"] == "Function" and self.target["name"] == name:
                return self.run_test(call)
            return self.run_aside(call) if name in self.plan["also_run"] else None

        return gate

    def run_test(self, call: Callable[[], object]) -> object:
        """`main` may call a test several times, and it passes if it passes each time."""
        self.silence.close()
        self.importer.reached_error = self.recorder.last_result = None
        self.is_in_test = True
        try:
            result = call()
        except BaseException as error:
            self.fail(error, is_early=isinstance(error, NotRunError))
        if isinstance(result, CoroutineType | GeneratorType):
            self.fail(TypeError("a test with `async` or `yield` is not supported"), is_early=True)
        self.is_in_test = False
        self.times_passed += 1
        if self.times_passed == self.target.get("times"):
            self.events.end_with("Passed")
        self.silence.enter_context(Silence())
        return result

    def run_unless_skipped(self, call: Callable[[], bool]) -> None:
        """`call` gives false for a test that skipped itself, or failed as it is marked to."""
        if not self.run_test(call):
            self.events.end_with("Skipped")

    def run_aside(self, call: Callable[[], object]) -> object:
        """Runs another test for what it returns or leaves behind. Its failure is its own."""
        self.is_in_test, calls_before = True, self.recorder.call_count
        try:
            with Silence():
                return call()
        except BaseException:
            return None
        finally:
            self.is_in_test = False
            self.calls_in_tests += self.recorder.call_count - calls_before

    def run_doctest(self, module: ModuleType) -> NoReturn:
        failure = frameworks.run_docstring(module, self.target["text"], self.plan["is_replay"])
        if failure is None:
            self.events.end_with("Passed")
        line, error = failure
        if isinstance(error, frameworks.WrongOutputError) and self.importer.reached_error is None:
            expected, actual = (
                text[: values.MOST_SHOWN] for text in (error.expected, error.actual)
            )
            self.events.end_with("Differed", example=line, expected=expected, actual=actual)
        self.fail(error, example=line)

    def fail(
        self, error: BaseException, is_early: bool = False, example: int | None = None
    ) -> NoReturn:
        """`is_early` says that the error came before the test, which did not run."""
        if self.importer.reached_error is not None:
            self.events.end_with("SetAside", error=self.importer.reached_error)
        # A name that a failed import left undefined. The error of a missing function has no `name`.
        if isinstance(error, NameError) and error.name and isinstance(self.main_error, ImportError):
            error, is_early = self.main_error, True
        message, classes, frames = describe_exception(error, self.importer.bundle["files"])
        details = {"message": message, "classes": classes, "frames": frames}
        details["last_result"] = self.recorder.show_last_result()
        self.events.end_with("Raised", **details, is_early=is_early, example=example)


def run(
    channel: wire.Channel, bundle: bytes, skipped: list[int], plan: bytes, table: list[Any]
) -> None:
    events = Events(channel)
    runner = Runner(events, TestImporter(bundle, skipped), json.loads(plan), table)
    events.send("Started")
    runner.run()
