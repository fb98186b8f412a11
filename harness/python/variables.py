"""The job that loads a module once, as `trial` does, and then reads all its assigned variables.

After the events of `trial`, each reply is an export's number with a reply as `calling` gives it. In
place of that there may be the number of a skipped statement, which the variable needed.
"""

from __future__ import annotations

import dis
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import values
import wire
from calling import describe_exception
from loading import SetAsideReached
from trial import ReportingImporter

# The most numbers, strings and other parts that one variable may hold.
MOST_PARTS = 2_000_000


class RecordingImporter(ReportingImporter):
    """Remembers why each statement that failed did so."""

    def __init__(self, channel: wire.Channel, bundle: bytes, skipped: list[int]) -> None:
        super().__init__(channel, bundle, skipped)
        # By the statement's number: its exception, and the last syntax error that was reached.
        self.failures: dict[int, tuple[BaseException, int | None]] = {}

    def run_statement(self, statement: dict[str, Any], module: ModuleType) -> BaseException | None:
        error = super().run_statement(statement, module)
        if error is not None:
            self.failures[statement["number"]] = (error, self.reached_error)
        return error


class Variables:
    """The variables of a module that has been loaded."""

    def __init__(self, importer: RecordingImporter, module_name: str) -> None:
        self.importer = importer
        self.bundle = importer.bundle
        self.values = vars(importer.load(module_name))
        self.module = importer.modules[module_name]

    def is_set(self, name: str) -> bool:
        return self.values.get(name, ...) is not ...

    def read(self, name: str, type_: values.Type) -> object:
        if not self.is_set(name):
            return self.find_cause(name, [name]) or self.why_unset(name)
        value = self.values[name]
        try:
            reader = values.Reader(self.bundle["records"], MOST_PARTS)
            return (wire.RETURNED, [reader.read(value, type_, name)])
        except values.WrongTypeError as error:
            return (wire.REFUSED, [values.show(value), str(error)])
        except values.TooLargeError:
            return (wire.TOO_LARGE, [])
        except BaseException as error:
            return self.raised(error, f"Reading the items of `{name}` raised an exception.")

    def find_cause(self, name: str, chain: list[str]) -> object:
        """The first failure that left a variable unset, if there was one.

        `chain` leads to it from the assigned variable, each name needing the next.
        """
        for number, error in enumerate(self.bundle["errors"]):
            if error["assigns"] == name and error["file"] in self.module["files"]:
                return (wire.SET_ASIDE, [number])
        for statement in reversed(self.statements_that_set(name)):
            if statement["number"] in self.importer.skipped:
                return statement["number"]
            if statement["number"] in self.importer.failures:
                return self.explain_failure(statement, chain)
        return None

    def explain_failure(self, statement: dict[str, Any], chain: list[str]) -> object:
        error, syntax_error = self.importer.failures[statement["number"]]
        if isinstance(error, SetAsideReached):
            return (wire.SET_ASIDE, [syntax_error])
        needed = [name for name in statement["code"].co_names if self.values.get(name) is ...]
        if isinstance(error, NameError) and isinstance(error.name, str):
            needed.insert(0, error.name)
        for name in needed:
            if name not in chain and not self.is_set(name):
                if cause := self.find_cause(name, [*chain, name]):
                    return cause
                if name in self.values:
                    why = f"`{chain[0]}` needs `{name}`, which is still `...`. Start with that."
                    return (wire.NOT_LOADED, [why])
        why = f"The statement that sets `{chain[0]}` raised an exception."
        if len(chain) > 1:
            needs = f"`{chain[0]}` needs `{chain[-1]}`"
            why = f"{needs}, and the statement that sets that raised an exception."
        return self.raised(error, why + self.advice_on_order(statement, error))

    def advice_on_order(self, statement: dict[str, Any], error: BaseException) -> str:
        """A notebook may have worked for its author, who ran its cells in another order."""
        if not (self.module["is_notebook"] and isinstance(error, NameError) and error.name):
            return ""
        setters = self.statements_that_set(error.name)
        if not setters or setters[0]["number"] <= statement["number"]:
            return ""
        return f" Cells are run in order from the top, and `{error.name}` is set only further down."

    def why_unset(self, name: str) -> object:
        if name in self.values:
            return (wire.RAISED, ["", ["NotImplementedError"], []])
        missing = f"There is no variable `{name}` once `{self.module['path']}` has run."
        if self.statements_that_set(name):
            advice = "The line that sets it is in a block that did not run, or it was deleted."
            if not self.module["is_notebook"]:
                advice += " Code under `if __name__ == '__main__':` is not run."
        elif near := self.nearest_to(name):
            advice = f"Rename `{near}`, if that is the one."
        else:
            advice = "Set it at the top level, and not inside a function."
        return (wire.NOT_LOADED, [f"{missing} {advice}"])

    def nearest_to(self, name: str) -> str | None:
        import difflib

        assigned = {export["name"] for export in self.bundle["exports"].values()}
        others = {str(other).lower(): other for other in self.values if other not in assigned}
        near = difflib.get_close_matches(name.lower(), others, 1, 0.8)
        return others[near[0]] if near else None

    def statements_that_set(self, name: str) -> list[dict[str, Any]]:
        compiled = [each for each in self.module["statements"] if "code" in each]
        return [each for each in compiled if sets(each["code"], name)]

    def raised(self, error: BaseException, why: str) -> object:
        return (wire.RAISED, [*describe_exception(error, self.bundle["files"]), why])


def sets(code: Any, name: str) -> bool:
    return name in code.co_names and any(
        each.opname in ("STORE_NAME", "STORE_GLOBAL") and each.argval == name
        for each in dis.get_instructions(code)
    )


def run(channel: wire.Channel, bundle: bytes, skipped: list[int], module_name: bytes) -> None:
    importer = RecordingImporter(channel, bundle, skipped)
    importer.send("Started")
    variables = Variables(importer, module_name.decode())
    importer.send("Loaded", exports={}, names=[])
    exports = [
        export
        for export in importer.bundle["exports"].values()
        if export.get("is_variable") and export["module"] == module_name.decode()
    ]
    # A generator may never end, which must not cost the other variables.
    exports.sort(key=lambda export: isinstance(variables.values.get(export["name"]), Iterator))
    for export in exports:
        reply = variables.read(export["name"], export["returns"])
        channel.send(wire.encode([export["number"], reply]))
