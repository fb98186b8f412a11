"""The job that reads what can be known of a student's tests without running them.

The request and the reply are JSON, as `backend/own_tests/outline.rs` has them.
"""

import ast
import json
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import magics
import parsing
import wire

Function = ast.FunctionDef | ast.AsyncFunctionDef
Definition = Function | ast.ClassDef
# pytest calls the functions of these names before tests.
SETUP_FUNCTIONS = {"setup_function", "setup_module"}


class TestFile:
    def __init__(self, cells: list[dict[str, str]], assigned: set[str], names_pytest: bool) -> None:
        """`assigned` has the names of the assignment's functions."""
        self.assigned = assigned
        # The last definition of each name, with its file.
        self.definitions: dict[str, tuple[str, Definition | parsing.Broken]] = {}
        self.replaced: list[dict[str, Any]] = []
        at_top_level: set[str] = set()
        for file, parsed in statements_of(cells):
            if isinstance(parsed, Definition):
                self.define(parsed.name, file, parsed)
            elif isinstance(parsed, ast.stmt):
                at_top_level |= names_in(parsed)
            elif parsed.defines:
                self.define(parsed.defines, file, parsed)
        self.tests = [name for name in self.definitions if self.is_test(name)]
        self.reachable = self.tests_used_by(at_top_level)
        # A `main` that leads to no test may well call pytest's.
        self.has_main = bool(self.reachable) or ("main" in self.definitions and not names_pytest)
        self.is_for_pytest = not self.has_main and (names_pytest or self.needs_pytest())

    def needs_pytest(self) -> bool:
        """Whether it has what only pytest can run, even without importing it."""
        trees = [tree for _, tree in self.definitions.values()]
        classes = [tree for tree in trees if isinstance(tree, ast.ClassDef)]
        bases = {name for class_ in classes for base in class_.bases for name in names_in(base)}
        has_plain_class = any(is_plain_test_class(c) and c.name not in bases for c in classes)
        takes_fixtures = bool(self.tests_with_parameters())
        return has_plain_class or takes_fixtures or bool(SETUP_FUNCTIONS & self.definitions.keys())

    def tests_with_parameters(self) -> list[str]:
        """One that another test uses is a helper, and is not among them."""
        helpers = {name for test in self.tests for name in self.names_used_by(test) - {test}}
        tests = [self.definitions[name][1] for name in self.tests if name not in helpers]
        return [test.name for test in tests if isinstance(test, Function) and needs_arguments(test)]

    def define(self, name: str, file: str, definition: Definition | parsing.Broken) -> None:
        if name in self.definitions and self.is_test(name):
            self.replaced.append(self.place_of(name))
        self.definitions[name] = (file, definition)

    def is_test(self, name: str) -> bool:
        is_class = isinstance(self.definitions[name][1], ast.ClassDef)
        return name.startswith("test") and name not in self.assigned and not is_class

    def place_of(self, name: str) -> dict[str, Any]:
        file, definition = self.definitions[name]
        line = definition.line if isinstance(definition, parsing.Broken) else definition.lineno
        return {"name": name, "file": file, "line": line}

    def names_used_by(self, name: str) -> set[str]:
        definition = self.definitions[name][1]
        return names_in(definition) if isinstance(definition, ast.AST) else set()

    def tests_used_by(self, names: Iterable[str]) -> list[str]:
        """The tests among these names, and those that their definitions lead to."""
        found, waiting = set(), list(names)
        while waiting:
            name = waiting.pop()
            if name in self.definitions and name not in found:
                found.add(name)
                waiting += self.names_used_by(name)
        return [name for name in self.tests if name in found]

    def returns_value(self, name: str) -> bool:
        definition = self.definitions[name][1]
        nodes = own_nodes(definition) if isinstance(definition, ast.AST) else ()
        return any(isinstance(node, ast.Return) and node.value for node in nodes)

    def is_group(self, name: str) -> bool:
        """Whether it only calls other tests, as a `test_all` does. It is then a part of `main`."""
        used = self.names_used_by(name) - {name}
        calls_tests = any(test in used and not self.returns_value(test) for test in self.tests)
        return self.has_main and calls_tests and not used & self.assigned

    def describe(self, name: str) -> dict[str, Any]:
        definition = self.definitions[name][1]
        return {
            "place": self.place_of(name),
            "is_reachable": name in self.reachable,
            "uses": self.tests_used_by(self.names_used_by(name) - {name}),
            "returns_value": self.returns_value(name),
            "needs_arguments": isinstance(definition, Function) and needs_arguments(definition),
        }


def statements_of(cells: list[dict[str, str]]) -> Iterator[tuple[str, ast.stmt | parsing.Broken]]:
    for cell in cells:
        is_whole_file = cell["file"].lower().endswith(".py")
        text = cell["text"] if is_whole_file else magics.as_python(cell["text"])[0]
        for parsed in parsing.parse(text):
            yield cell["file"], parsed


def names_in(tree: ast.AST) -> set[str]:
    nodes = list(ast.walk(tree))
    variables = {node.id for node in nodes if isinstance(node, ast.Name)}
    return variables | {node.attr for node in nodes if isinstance(node, ast.Attribute)}


def own_nodes(definition: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a definition, without those of the definitions inside it."""
    waiting = list(ast.iter_child_nodes(definition))
    while waiting:
        node = waiting.pop()
        yield node
        if not isinstance(node, Definition):
            waiting += ast.iter_child_nodes(node)


def is_plain_test_class(class_: ast.ClassDef) -> bool:
    is_unittest = any("TestCase" in names_in(base) for base in class_.bases)
    return class_.name.startswith("Test") and not is_unittest


def needs_arguments(function: Function) -> bool:
    """A decorator may fill parameters in."""
    parameters = function.args
    positional = len(parameters.posonlyargs) + len(parameters.args)
    lacks_default = positional > len(parameters.defaults) or None in parameters.kw_defaults
    return lacks_default and not function.decorator_list


def doctests_of(module: str, cells: list[dict[str, str]]) -> list[dict[str, Any]]:
    """Each docstring that has an example. Of two definitions with one name, the last counts."""
    docstrings: dict[str, tuple[str, ast.stmt]] = {}
    for position, (file, parsed) in enumerate(statements_of(cells)):
        if isinstance(parsed, ast.Expr) and position == 0:
            docstrings[module] = (file, parsed)
        elif isinstance(parsed, ast.stmt):
            docstrings.update((name, (file, first)) for name, first in first_statements(parsed))
    doctests = []
    for name, (file, first) in docstrings.items():
        match first:
            case ast.Expr(ast.Constant(str(text))) if has_example(text):
                place = {"name": name, "file": file, "line": first.lineno}
                doctests.append({"place": place, "module": module, "text": text})
    return doctests


def first_statements(tree: ast.AST, prefix: str = "") -> Iterator[tuple[str, ast.stmt]]:
    """The name and the first statement of each definition in which `doctest` would look."""
    if isinstance(tree, Definition):
        # A property keeps the docstring of its getter.
        if not any({"setter", "deleter"} & names_in(mark) for mark in tree.decorator_list):
            yield prefix + tree.name, tree.body[0]
        prefix += f"{tree.name}."
    if not isinstance(tree, Function | ast.expr):
        for inner in ast.iter_child_nodes(tree):
            yield from first_statements(inner, prefix)


def has_example(docstring: str) -> bool:
    return any(line.lstrip().startswith(">>>") for line in docstring.split("\n"))


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    file = TestFile(request["test_cells"], set(request["assigned"]), request["names_pytest"])
    documented = request["documented"].items()
    outline = {
        "has_main": file.has_main,
        "is_for_pytest": file.is_for_pytest,
        "functions": [file.describe(name) for name in file.tests if not file.is_group(name)],
        "replaced": file.replaced,
        "doctests": [found for name, cells in documented for found in doctests_of(name, cells)],
    }
    channel.send(json.dumps(outline, ensure_ascii=False).encode("utf-8", "replace"))
