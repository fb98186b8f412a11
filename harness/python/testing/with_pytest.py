"""Has the real pytest collect and run the tests of a module that is loaded already.

pytest reads no file here, so no settings and no plugins are found on the disk.
"""

from __future__ import annotations

import importlib
import os
from collections.abc import Generator, Iterator
from types import ModuleType
from typing import Any

from testing.frameworks import import_readline

OPTIONS = [
    f"-c{os.devnull}",
    "--rootdir=.",
    "--noconftest",
    "--assert=plain",
    "--capture=no",
]
# These would write files, print a report of their own, or look for other kinds of tests.
UNUSED_PLUGINS = ["cacheprovider", "doctest", "faulthandler", "junitxml", "pastebin", "terminal"]
NO_FIXTURE = "Write a fixture of that name, or a `main` that calls the test with its arguments."


class NotRunError(Exception):
    """pytest could not start a test."""


class Pytest:
    """Runs pytest, once in a process. It is also the plugin that steers that run."""

    def __init__(self) -> None:
        """Make it before any submitted code runs, which may replace `pytest.main`."""
        import_readline()
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        self.pytest: Any = importlib.import_module("pytest")
        self.main = self.pytest.main
        # The decorator cannot stand on the method, since pytest is not always installed.
        self.pytest.hookimpl(wrapper=True)(Pytest.pytest_pycollect_makeitem)
        # The student's own fixtures and hooks.
        self.plugins: list[ModuleType] = []
        self.items: list[Any] = []
        self.errors: list[BaseException] = []
        # These are of the tests that could not be collected.
        self.definition_errors: list[BaseException] = []
        self.was_skipped = False
        self.has_finished = False

    def collect(self, module: ModuleType) -> Iterator[tuple[str, object, bool]]:
        """Gives each test's name and function, and whether it is skipped. Then raises any error."""
        self.run_session(module, range(0))
        for item in self.items:
            yield name_of(item), item.function, is_skipped(item)
        if self.definition_errors:
            raise self.definition_errors[0]

    def run(self, module: ModuleType, position: int, follows_others: bool) -> bool:
        """Runs one of the collected tests with all its fixtures, and raises its first error.

        Gives false if it skipped itself, or failed as it is marked to.
        """
        self.run_session(module, range(0 if follows_others else position, position + 1))
        if not self.has_finished:
            raise NotRunError("pytest stopped before the end of this test")
        return not self.was_skipped

    def run_session(self, module: ModuleType, chosen: range) -> None:
        self.module, self.chosen = module, chosen
        unused = [f"-pno:{name}" for name in UNUSED_PLUGINS]
        self.main([*OPTIONS, *unused], plugins=[self, *self.plugins])
        if self.errors:
            raise self.errors[0]

    def is_target(self, node: Any) -> bool:
        return self.chosen.stop <= len(self.items) and node is self.items[self.chosen.stop - 1]

    # pytest calls the remaining methods, which it knows by their names.

    def pytest_collection(self, session: Any) -> bool:
        path = session.path / os.path.basename(self.module.__file__ or "")
        node = self.pytest.Module.from_parent(session, path=path)
        node.obj = self.module
        self.items = list(session.genitems(node))
        session.items = self.items[self.chosen.start : self.chosen.stop]
        return True

    def pytest_pycollect_makeitem(self) -> Generator[None, object, object]:
        """A mistake in one test's marks would otherwise stop every test."""
        try:
            return (yield)
        except BaseException as error:
            self.definition_errors.append(error)
            return []

    def pytest_exception_interact(self, node: Any, call: Any) -> None:
        if isinstance(node, self.pytest.Item) and not self.is_target(node):
            return
        error = call.excinfo.value
        if isinstance(error, self.pytest.FixtureLookupError):
            error = NotRunError(f"nothing gives it `{error.argname}`. {NO_FIXTURE}")
        self.errors.append(error)

    def pytest_runtest_logreport(self, report: Any) -> None:
        # A strict `xfail` that passes fails with no exception.
        is_of_target = report.nodeid == self.items[self.chosen[-1]].nodeid
        if is_of_target and report.failed and isinstance(report.longrepr, str):
            self.errors.append(AssertionError(report.longrepr))
        if is_of_target and report.when != "teardown":
            self.was_skipped = report.skipped
        self.has_finished = is_of_target and report.when == "teardown"

    def pytest_internalerror(self, excinfo: Any) -> bool:
        self.errors.append(NotRunError(f"pytest failed: {excinfo.exconly()}"))
        return True


def name_of(item: Any) -> str:
    """Its node's id, without the file and with a dot after each class."""
    path, bracket, parameters = item.nodeid.partition("::")[2].partition("[")
    return f"{path.replace('::', '.')}{bracket}{parameters}"


def is_skipped(item: Any) -> bool:
    """pytest itself works out a condition that is a string, when it comes to the test."""
    conditions = [condition for mark in item.iter_markers("skipif") for condition in mark.args]
    if any(condition and not isinstance(condition, str) for condition in conditions):
        return True
    is_unittest_skip = any(hasattr(part, "__unittest_skip__") for part in (item.cls, item.function))
    return is_unittest_skip or item.get_closest_marker("skip") is not None
