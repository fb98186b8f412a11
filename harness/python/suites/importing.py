"""Loads the modules of a suite beside those of a student. Neither come from the disk.

Where both have a module of one name, each side imports its own. To the student's importer, the
suite's modules are one more library.
"""

from __future__ import annotations

import builtins
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from loading import Importer, Silence, flush_output

# The test tools look for these names in a module, so `from hw import *` must not bring them.
HOOKS = {
    "load_tests",
    "pytest_generate_tests",
    "pytestmark",
    "setUpModule",
    "setup_function",
    "setup_module",
    "tearDownModule",
    "teardown_function",
    "teardown_module",
}


class StudentsImporter(Importer):
    def __init__(self, bundle: bytes, skipped: list[int], plan: dict[str, Any]) -> None:
        super().__init__(bundle, skipped)
        self.suite_modules: set[str] = set()
        # The libraries whose names a module of the student's has too.
        self.libraries: list[str] = plan["libraries"]
        # The files that the spec names, each by the name with which a suite imports it.
        self.assigned: dict[str, str] = plan["assigned"]
        for imported_as, name in self.assigned.items():
            self.modules[imported_as] = self.modules.get(name) or empty_module(name)
            parts = imported_as.split(".")
            for package in (".".join(parts[:count]) for count in range(1, len(parts))):
                self.modules.setdefault(package, {**empty_module(""), "is_package": True})
        for name in plan["replaced"]:
            self.modules.pop(name, None)
        # A suite may put the case's folder on `sys.path`, where the student's files are too.
        sys.meta_path.remove(self)
        sys.meta_path.insert(0, self)

    def is_library(self, top_name: str) -> bool:
        return top_name in self.suite_modules or top_name in self.libraries

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name in self.modules and self.is_library(name.partition(".")[0]):
            return None
        return super().find_spec(name, path, target)

    def import_for(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if not globals or not isinstance(globals.get("__loader__"), SuiteLoader):
            return super().import_for(name, globals, locals, fromlist, level)
        if level == 0 and name in self.assigned:
            name = self.name_to_import(name)
        module = self.library_import(name, globals, locals, fromlist, level)
        if name.partition(".")[0] == "numpy":
            self.library_import("numpy.random")
        self.adapter.adapt_imported()
        return module

    def exec_module(self, module: ModuleType) -> None:
        """A suite may import a module at any time, even while a test runs."""
        name = self.name_in_bundle(module.__name__)
        if self.modules[name]["is_notebook"]:
            vars(module).update(vars(self.new_main()), __spec__=module.__spec__)
            sys.modules["__main__"] = module
        before = self.is_loading, self.reached_error, os.getcwd()
        self.is_loading = True
        flush_output()
        with Silence():
            self.run_statements(name, module)
        self.is_loading, self.reached_error, folder = before
        os.chdir(folder)

    def name_of(self, module: object) -> str | None:
        """The name by which the suite imports a module, if that is the student's."""
        spec = vars(module).get("__spec__") if isinstance(module, ModuleType) else None
        return self.name_in_bundle(spec.name) if spec and spec.loader is self else None

    def get_source(self, name: str) -> str | None:
        """`inspect.getsource` asks for this."""
        with suppress(KeyError, OSError), open(self.modules[name]["path"]) as file:
            return file.read()
        return None

    def get_code(self, name: str) -> Any:
        """`runpy.run_module` asks for this."""
        path = self.modules[self.name_in_bundle(name)]["path"]
        return compile(self.get_source(name) or "", path, "exec", dont_inherit=True)


class Failure:
    """A statement at the top level of the suite that raised an exception."""

    def __init__(self, statement: dict[str, Any], error: BaseException) -> None:
        self.error = error
        self.defines: str | None = statement["defines"]
        self.names: tuple[str, ...] = statement["code"].co_names
        # What it tried to use: a function with a syntax error, and a name that is not there.
        self.reached_error: int | None = None
        self.reached_missing: tuple[str, str] | None = None


class SuiteLoader:
    """A finder and a loader for the suite's modules."""

    def __init__(self, students: StudentsImporter, bundle: dict[str, Any]) -> None:
        self.students = students
        self.files: set[str] = bundle["files"]
        # The suite may lie inside a package of the student's.
        self.modules: dict[str, Any] = {
            name: module
            for name, module in bundle["modules"].items()
            if module["path"] or name not in students.modules
        }
        students.suite_modules = set(self.modules)
        self.failures: list[Failure] = []
        # The module and the name of each thing that is not there, and of the last one used.
        self.missing: list[tuple[str, str]] = []
        self.reached_missing: tuple[str, str] | None = None
        vars(builtins)["__may_be_missing__"] = self.may_be_missing
        sys.meta_path.insert(0, self)

    def load(self, name: str) -> ModuleType:
        with Silence():
            self.students.library_import(name)
        return sys.modules[name]

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self.modules:
            return None
        return ModuleSpec(name, self, is_package=self.modules[name]["is_package"])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leaves it to `importlib` to make the module."""

    def exec_module(self, module: ModuleType) -> None:
        source = self.modules[module.__name__]
        module.__file__ = os.path.abspath(source["path"])
        for statement in source["statements"]:
            before = dict(vars(module)) if statement["imports_all"] else None
            self.forget_what_was_reached()
            try:
                exec(statement["code"], vars(module))
            except BaseException as error:
                failure = Failure(statement, error)
                failure.reached_error = self.students.reached_error
                failure.reached_missing = self.reached_missing
                self.failures.append(failure)
            if before is not None and self.imports_from_student(statement):
                self.keep_own_names(vars(module), before)

    def forget_what_was_reached(self) -> None:
        self.students.reached_error = self.reached_missing = None

    def imports_from_student(self, statement: dict[str, Any]) -> bool:
        names = statement["code"].co_names
        return any(name in self.students.modules and name not in self.modules for name in names)

    def keep_own_names(self, names: dict[str, Any], before: dict[str, Any]) -> None:
        """Undoes what `from hw import *` did to the suite's modules, helpers and hooks."""
        for name in list(names):
            old = before.get(name)
            code = getattr(old, "__code__", None)
            if isinstance(old, ModuleType) or (code and code.co_filename in self.files):
                names[name] = old
            elif name in HOOKS and name not in before:
                del names[name]

    @contextmanager
    def may_be_missing(self, name: str, alias: str) -> Iterator[None]:
        """Stands around `from hw import name as alias`."""
        names = sys._getframe(2).f_globals
        try:
            yield
        except ImportError as error:
            module = self.students.name_of(sys.modules.get(error.name or ""))
            if module is None:
                raise
            if not isinstance(names["__builtins__"], MissingNames):
                names["__builtins__"] = MissingNames(self)
            self.missing.append((module, name))
            names["__builtins__"].missing[alias] = self.missing[-1]


class MissingNames(dict[str, object]):
    """Stands for a module's built-in names, and so hears of each use of a name that is not there.

    A test cannot then pass by catching the `NameError`, or by finding the built-in `sum`.
    """

    def __init__(self, loader: SuiteLoader) -> None:
        # The interpreter takes this one straight from the dictionary.
        super().__init__(__import__=builtins.__import__)
        self.loader = loader
        self.missing: dict[str, tuple[str, str]] = {}

    def __missing__(self, name: str) -> object:
        if name in self.missing:
            self.loader.reached_missing = self.missing[name]
            raise KeyError(name)
        return vars(builtins)[name]


def empty_module(path: str) -> dict[str, Any]:
    return {"path": path, "is_notebook": False, "is_package": False, "statements": []}
