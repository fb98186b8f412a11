"""The job that loads one module, to learn which statements fail and which functions it defines.

Each reply is an event in JSON, as `backend/trial.rs` reads it. If the process never ends or ends
too soon, the last `Running` event names the statement to blame.
"""

from __future__ import annotations

import inspect
import json
import sys
from types import ModuleType
from typing import Any

import wire
from calling import describe_exception
from loading import Importer
from objects import shared_state


class ReportingImporter(Importer):
    def __init__(self, channel: wire.Channel, bundle: bytes, skipped: list[int]) -> None:
        super().__init__(bundle, skipped)
        self.channel = channel
        # The statements that are running. All but the last are imports.
        self.running: list[dict[str, Any]] = []

    def send(self, event: str, **fields: object) -> None:
        self.channel.send(
            json.dumps({event: fields}, ensure_ascii=False).encode("utf-8", "replace")
        )

    def send_running(self) -> None:
        statement = self.running[-1]
        self.send("Running", number=statement["number"], place=statement["place"])

    def run_statement(self, statement: dict[str, Any], module: ModuleType) -> BaseException | None:
        self.running.append(statement)
        self.send_running()
        error = super().run_statement(statement, module)
        self.running.pop()
        if error is not None:
            message, classes, _ = describe_exception(error, set())
            place, defines = statement["place"], statement["defines"]
            self.send("Failed", place=place, defines=defines, exception=classes[0], message=message)
        if self.running:
            self.send_running()
        return error


def run(channel: wire.Channel, bundle: bytes, skipped: list[int], module_name: bytes) -> None:
    importer = ReportingImporter(channel, bundle, skipped)
    importer.send("Started")
    module = importer.load(module_name.decode())
    exports = {}
    for number, export in importer.bundle["exports"].items():
        if export["module"] != module_name.decode() or "method" in export:
            continue
        if "via" in export:
            exports[number] = {"via": describe_via(module, export["via"])}
        elif export["name"] in vars(module):
            describe = describe_class if "is_class" in export else describe_export
            exports[number] = describe(module, export, importer.bundle["files"])
    names = [name for name, value in vars(module).items() if callable(value)]
    importer.send("Loaded", exports=exports, names=names)


def names_of(signature: inspect.Signature) -> list[str]:
    """The parameters as a `def` line has them, without annotations and defaults."""
    bare = [inspect.Parameter(each.name, each.kind) for each in signature.parameters.values()]
    return str(inspect.Signature(bare))[1:-1].split(", ")


def describe_via(module: ModuleType, via: dict[str, Any]) -> dict[str, list[str]]:
    names = vars(module)

    def home_of(name: str) -> object:
        is_definition = inspect.isclass(names.get(name)) or inspect.isroutine(names.get(name))
        return getattr(names[name], "__module__", None) if is_definition else None

    return {
        "absent": [name for name in via["needs"] if name not in names],
        "imported": [
            name
            for name in via["needs"]
            if inspect.ismodule(names.get(name)) or home_of(name) in sys.stdlib_module_names
        ],
        "shadowed": [name for name in via["builtins"] if home_of(name) == module.__name__],
    }


def describe_class(module: ModuleType, export: dict[str, Any], files: set[str]) -> dict[str, Any]:
    class_ = vars(module)[export["name"]]
    if inspect.isfunction(class_) and hasattr(class_, "syntax_error"):
        return {"syntax_error": class_.syntax_error}
    if not inspect.isclass(class_):
        return {"other_type": type(class_).__name__}
    return {"shared_state": shared_state(class_)}


def describe_export(module: ModuleType, export: dict[str, Any], files: set[str]) -> dict[str, Any]:
    function = vars(module)[export["name"]]
    if not callable(function):
        return {"other_type": type(function).__name__}
    if inspect.isfunction(function) and hasattr(function, "syntax_error"):
        return {"syntax_error": function.syntax_error}
    description: dict[str, Any] = {}
    try:
        code = getattr(inspect.unwrap(function), "__code__", None)
        if code is not None and code.co_filename in files:
            description["place"] = [code.co_filename, code.co_firstlineno]
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return description  # Some built-in functions have no signature, so only a call can tell.
    # A missing default, or a name that a case uses as a keyword, costs only the cases that need it.
    positional = [each["name"] for each in export["parameters"] if not each["is_keyword_only"]]
    keywords = {each["name"]: None for each in export["parameters"] if each["is_keyword_only"]}
    try:
        signature.bind(*positional, **keywords)
    except TypeError:
        description["unfit_parameters"] = names_of(signature)
    return description
