"""Runs the top level of a student's modules, one statement at a time.

The modules come from a bundle that `compiling` made, and never from the disk. They are not on
`sys.path`, so a student's `json.py` is what their own code imports, and no library ever sees it.
"""

from __future__ import annotations

import builtins
import io
import marshal
import os
import site
import sys
import time
from importlib.machinery import ModuleSpec, PathFinder

from adapting import Adapter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from collections.abc import Callable
    from types import CodeType, ModuleType
    from typing import Any

# A student's module that has the name of a library is kept under this prefix.
OWN_PREFIX = "own_"
# Python has these before it looks in a program's folder.
NEVER_SHADOWED = {"abc", "codecs", "io", "itertools", "os", "stat", "sys", "time"}
# Room for the frames of this runtime, so that they do not count against the student's recursion.
OWN_FRAMES = 20
# The flag of code that has `await` at its top level.
CO_COROUTINE = 0x80
COMPILED_ANNOTATIONS: dict[str, CodeType] = {}


class SetAsideReached(BaseException):
    """Ends a call that has reached a function with a syntax error."""


class Importer:
    """A finder and a loader, as `importlib` defines them, for the modules of a bundle."""

    def __init__(self, bundle: bytes, skipped: list[int]) -> None:
        """`skipped` has the numbers of the statements that would never end, or end the process."""
        self.bundle: dict[str, Any] = marshal.loads(bundle)
        self.modules: dict[str, Any] = self.bundle["modules"]
        self.skipped = set(skipped)
        # The number of the syntax error whose function was called last, if one was.
        self.reached_error: int | None = None
        self.adapter = Adapter()
        self.event_loop: AbstractEventLoop | None = None
        # The student's code may add to `sys.path`, which must not make its folders libraries.
        self.library_path = list(sys.path)
        self.library_import: Callable[..., ModuleType] = builtins.__import__
        builtins.__import__ = self.import_for
        vars(builtins)["__evaluate_annotation__"] = evaluate_annotation
        vars(builtins)["__stand_in_for__"] = self.stand_in_for
        sys.meta_path.append(self)
        sys.setrecursionlimit(sys.getrecursionlimit() + OWN_FRAMES)
        self.is_loading = False
        self.real_sleep = time.sleep
        time.sleep = self.sleep  # type: ignore[assignment]
        site.setquit()
        site.sethelper()
        if self.bundle["home"]:
            map_home(self.bundle["home"])

    def load(self, name: str) -> ModuleType:
        """Imports a module with the standard streams shut. A notebook runs as `__main__`."""
        self.is_loading = True
        with Silence():
            if self.modules[name]["is_notebook"]:
                module = sys.modules["__main__"] = self.new_main()
                self.run_statements(name, module)
            else:
                imported_name = self.name_to_import(name)
                self.library_import(imported_name)
                module = sys.modules[imported_name]
        self.is_loading = False
        self.reached_error = None
        return module

    def new_main(self) -> ModuleType:
        module = type(sys)("__main__")
        vars(module).update(__loader__=self, display=print, get_ipython=lambda: None)
        return module

    def sleep(self, seconds: float) -> None:
        """A pause at the top level is left out, since every case would have to wait for it."""
        if not self.is_loading:
            self.real_sleep(seconds)

    def import_for(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """Takes the place of `__import__`, whose parameters it has."""
        is_from_student = globals and isinstance(globals.get("__loader__"), Importer)
        if level > 0 or not is_from_student:
            return self.library_import(name, globals, locals, fromlist, level)
        top_name = name.partition(".")[0]
        if self.is_students(top_name):
            return self.library_import(self.name_to_import(name), globals, locals, fromlist)
        module = self.library_import(name, globals, locals, fromlist)
        if top_name == "numpy":
            self.library_import("numpy.random")  # numpy would import it only when it is used.
        self.adapter.adapt_imported()
        return module

    def is_students(self, top_name: str) -> bool:
        """A folder with no `__init__.py` gives way to a library of its name, as in Python."""
        if top_name not in self.modules or top_name in NEVER_SHADOWED:
            return False
        return bool(self.modules[top_name]["path"]) or not self.is_library(top_name)

    def is_library(self, top_name: str) -> bool:
        if top_name in sys.stdlib_module_names:
            return True
        return PathFinder.find_spec(top_name, self.library_path) is not None

    def name_to_import(self, name: str) -> str:
        return OWN_PREFIX + name if self.is_library(name.partition(".")[0]) else name

    def name_in_bundle(self, name: str) -> str:
        return name if name in self.modules else name.removeprefix(OWN_PREFIX)

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        found = self.modules.get(self.name_in_bundle(name))
        if found is None:
            return None
        return ModuleSpec(name, self, is_package=found["is_package"])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leaves it to `importlib` to make the module."""

    def exec_module(self, module: ModuleType) -> None:
        self.run_statements(self.name_in_bundle(module.__name__), module)

    def run_statements(self, name: str, module: ModuleType) -> None:
        module.__file__ = os.path.abspath(self.modules[name]["path"])
        for statement in self.modules[name]["statements"]:
            if "error" in statement:
                # In Jupyter, a cell that does not parse leaves an earlier definition in force.
                earlier = vars(module).get(statement["defines"])
                if (
                    not self.modules[name]["is_notebook"]
                    or earlier is None
                    or self.is_stub(earlier)
                ):
                    setattr(module, statement["defines"], self.stand_in_for(statement["error"]))
            elif statement["number"] not in self.skipped:
                self.run_statement(statement, module)

    def run_statement(self, statement: dict[str, Any], module: ModuleType) -> BaseException | None:
        """Gives what the statement raised. That costs only the code that needs the statement."""
        try:
            if statement.get("runs") in self.modules:
                self.run_as_script(statement["runs"], module)
            elif statement["code"].co_flags & CO_COROUTINE:
                self.event_loop = self.event_loop or loop_without_pauses()
                self.event_loop.run_until_complete(eval(statement["code"], vars(module)))
            else:
                exec(statement["code"], vars(module))
        except BaseException as error:
            return error
        return None

    def run_as_script(self, name: str, notebook: ModuleType) -> None:
        """Does what `%run` does: runs a file as `__main__`, and gives the notebook its names."""
        script = self.new_main()
        self.run_statements(name, script)
        defined = vars(script).items()
        vars(notebook).update((key, value) for key, value in defined if not key.startswith("__"))

    def is_stub(self, function: object) -> bool:
        """Whether its body is only `...` or `pass`."""
        code = getattr(function, "__code__", None)
        return code is not None and (code.co_filename, code.co_firstlineno) in self.bundle["stubs"]

    def stand_in_for(self, error: int) -> Callable[..., None]:
        def broken_function(*arguments: object, **keywords: object) -> None:
            self.reached_error = error
            raise SetAsideReached

        broken_function.syntax_error = error  # type: ignore[attr-defined]
        return broken_function


def evaluate_annotation(text: str) -> object:
    """Gives the value of an annotation where it stands, or its text if it has none."""
    frame = sys._getframe(1)
    try:
        if text not in COMPILED_ANNOTATIONS:
            COMPILED_ANNOTATIONS[text] = compile(text, "<annotation>", "eval")
        return eval(COMPILED_ANNOTATIONS[text], frame.f_globals, frame.f_locals)
    except Exception:
        return text


def loop_without_pauses() -> AbstractEventLoop:
    """An event loop that moves its clock on where it would wait, as `time.sleep` is skipped."""
    import asyncio
    import selectors

    class Selector(selectors.SelectSelector):
        skipped_seconds = 0.0

        def select(self, timeout: float | None = None) -> Any:
            ready = super().select(None if timeout is None else 0)
            if timeout and not ready:
                self.skipped_seconds += timeout
            return ready

    class Loop(asyncio.SelectorEventLoop):
        def time(self) -> float:
            return super().time() + selector.skipped_seconds

    selector = Selector()
    loop = Loop(selector)
    asyncio.set_event_loop(loop)
    return loop


class Silence:
    """Points the descriptors of the standard streams at the null device for a while.

    `sys.stdin` and `sys.stdout` stay the same objects, since a module may keep them for later.
    """

    def __enter__(self) -> None:
        self.saved = [os.dup(descriptor) for descriptor in range(3)]
        null = os.open(os.devnull, os.O_RDWR)
        for descriptor in range(3):
            os.dup2(null, descriptor)
        os.close(null)

    def __exit__(self, *exception: object) -> None:
        flush_output()
        for descriptor, saved in enumerate(self.saved):
            os.dup2(saved, descriptor)
            os.close(saved)
        # `exit()` closes standard input before it raises.
        if sys.stdin is None or getattr(sys.stdin, "closed", False):
            sys.stdin = open(0, encoding="utf-8", closefd=False)


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__):
        try:
            if stream is not None:
                stream.flush()
        except (AttributeError, OSError, ValueError):
            pass  # Submitted code has closed the stream, or has replaced it.


def map_home(home: str) -> None:
    """Has a path under `home` mean the case's folder. This is a convenience, and no guard."""
    builtins.open = io.open = WithMappedPath(io.open, home)
    os.path.exists = WithMappedPath(os.path.exists, home)  # type: ignore[assignment]
    os.path.isfile = WithMappedPath(os.path.isfile, home)  # type: ignore[assignment]


class WithMappedPath:
    """Wraps a function that takes a path first. A closure would become a method in a class."""

    def __init__(self, function: Callable[..., Any], home: str) -> None:
        self.function = function
        self.prefix = home + "/"
        self.folder = os.getcwd()
        # The interpreter, its packages and the case's own folder may well lie under `home` too.
        self.real_folders = (os.path.dirname(self.folder), *sys.path)

    def __call__(self, file: Any, *arguments: Any, **keywords: Any) -> Any:
        path = os.fspath(file) if isinstance(file, os.PathLike) else file
        is_under_home = isinstance(path, str) and path.startswith(self.prefix)
        if is_under_home and not path.startswith(self.real_folders):
            file = os.path.join(self.folder, path.removeprefix(self.prefix))
        return self.function(file, *arguments, **keywords)
