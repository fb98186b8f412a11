"""Runs a `via`. A name in it is one of the helpers, or else Python's own, or else the student's."""

from __future__ import annotations

import builtins
import sys

from objects import Uncallable, passes_through

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

    from loading import Importer

MODULE_NAME = "__helpers__"
# Pieces of what Python says of a call that does not fit a function's parameters.
MISFITS = ("positional argument", "keyword argument", "keyword-only argument", "takes no arguments")


class OuterNames(dict[str, object]):
    """Takes the place of the builtins, and has the student's names behind them.

    Those are looked up at each use, since the student's functions may change them.
    """

    def __init__(self, students: dict[str, object]) -> None:
        super().__init__(vars(builtins))
        self.students = students

    def __missing__(self, name: str) -> object:
        return self.students[name]


class Via:
    """The body of a `via`, as a function of its arguments."""

    def __init__(self, importer: Importer, module: ModuleType, export: dict[str, Any]) -> None:
        self.importer, self.students, self.via = importer, vars(module), export["via"]

    def written_function(self) -> Any:
        """One of the student's functions that it needs and that is not written, if there is one."""
        needed = (self.students.get(name) for name in self.via["needs"])
        return next(filter(self.importer.is_stub, needed), None)

    def __call__(self, /, *positional: object, **keywords: object) -> object:
        # A dataclass looks for its module.
        module = sys.modules[MODULE_NAME] = type(sys)(MODULE_NAME)
        names = vars(module)
        # With this loader, an `import` finds the student's modules.
        names.update(__builtins__=OuterNames(self.students), __loader__=self.importer)
        defined: dict[str, Any] = {}
        try:
            exec(self.via["helpers"], names)
            exec(self.via["body"], names, defined)
            return defined["via"](*positional, **keywords)
        except TypeError as error:
            is_misfit = any(piece in str(error) for piece in MISFITS)
            if is_misfit and not passes_through(error, self.importer.bundle["files"]):
                raise Uncallable(f"Your parameters cannot take this call: {error}.") from None
            raise
