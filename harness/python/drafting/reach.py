"""Finds what some code takes from outside, itself or through the definitions that it names.

Definitions are matched by name alone. A wrong guess can only leave an exercise out of a draft.
"""

import ast
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from outlining import Definition, Function, own_nodes

FILE_MODULES = {"glob", "shutil", "sqlite3"}
FILE_FUNCTIONS = {
    *("open", "listdir", "scandir", "exists", "isfile", "iterdir", "glob"),
    *("read_text", "read_bytes", "write_text", "write_bytes"),
    *("read_csv", "read_json", "read_excel", "read_table", "to_csv", "loadtxt", "savefig"),
}


@dataclass
class Reached:
    # The plain names, the names after a dot, and each part of the imports that the names stand for.
    names: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    imported: set[str] = field(default_factory=set)
    has_set_display: bool = False

    def prints(self) -> bool:
        return "print" in self.names or "stdout" in self.attributes | self.imported

    def has_unsorted_set(self) -> bool:
        has_set = self.has_set_display or bool(self.names & {"set", "frozenset"})
        return has_set and "sorted" not in self.names and "sort" not in self.attributes

    def inputs(self) -> dict[str, bool]:
        of_libraries = self.attributes | self.imported
        has_files = of_libraries & FILE_FUNCTIONS or self.imported & FILE_MODULES
        has_clock = of_libraries & {"now", "today", "utcnow"} or "time" in self.imported
        has_random = of_libraries & {"random", "sample"} or self.imported & {"secrets", "uuid"}
        return {
            "files": "open" in self.names or bool(has_files),
            "stdin": "input" in self.names or bool(of_libraries & {"stdin", "fileinput"}),
            "arguments": bool(of_libraries & {"argv", "argparse"}),
            "clock": bool(has_clock),
            "random": bool(has_random),
        }


class Definitions:
    """What each name stands for in one file. A name that it lacks may be from any other."""

    def __init__(self, statements: list[ast.stmt], other_files: list[list[ast.stmt]]) -> None:
        self.own = by_name(statements)
        self.others = by_name([statement for file in other_files for statement in file])
        self.imports = imports_by_name(statements)
        self.others_imports = imports_by_name([s for file in other_files for s in file])

    def reached_by(self, code: Sequence[ast.AST]) -> Reached:
        reached = Reached()
        waiting, seen = list(code), set(code)
        while waiting:
            tree = waiting.pop()
            names = free_names(tree)
            attributes = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
            reached.names |= names
            reached.has_set_display |= any(
                isinstance(node, ast.Set | ast.SetComp) for node in ast.walk(tree)
            )
            # Any name may be from `from random import *`.
            reached.imported.update(self.imports.get("*", []))
            reached.attributes |= attributes
            found: list[ast.stmt] = []
            for name in names:
                imported = self.imports.get(name) or self.others_imports[name]
                reached.imported.update(imported)
                if imported:
                    found += [s for s in self.others[imported[-1]] if isinstance(s, Definition)]
                else:
                    found += self.own.get(name) or self.others[name]
            for name in attributes:
                found += self.own[f".{name}"] + self.others[f".{name}"]
                found += [s for s in self.others[name] if isinstance(s, Definition)]
            waiting += set(found) - seen
            seen.update(found)
        return reached


def free_names(tree: ast.AST) -> set[str]:
    """The names that it uses, without a function's parameters and local variables."""
    nodes = list(ast.walk(tree))
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    if not isinstance(tree, Function):
        return used
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)}
    shared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    return used - parameters - (assigned_names(tree) - shared)


def assigned_names(tree: ast.AST) -> set[str]:
    names = [node for node in own_nodes(tree) if isinstance(node, ast.Name)]
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


def changed_names(statement: ast.stmt) -> set[str]:
    """The names that it assigns, and those whose objects it may change, as `x.append(1)` does."""
    names = assigned_names(statement)
    for node in ast.walk(statement):
        match node:
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name)), arguments)):
                names.add(name)
                names.update(each.id for each in arguments if isinstance(each, ast.Name))
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                names.add(name)
    return names


def by_name(statements: list[ast.stmt]) -> dict[str, list[ast.stmt]]:
    """The statements that define or change each name. A method's name starts with a dot."""
    found: dict[str, list[ast.stmt]] = defaultdict(list)
    for statement in statements:
        names = {statement.name} if isinstance(statement, Definition) else changed_names(statement)
        for name in names:
            found[name].append(statement)
        if isinstance(statement, ast.ClassDef):
            for method in statement.body:
                if isinstance(method, Function):
                    found[f".{method.name}"].append(method)
    return found


def imports_by_name(statements: list[ast.stmt]) -> dict[str, list[str]]:
    """The parts of each import, by the name that it binds."""
    imports: dict[str, list[str]] = defaultdict(list)
    for node in (node for statement in statements for node in ast.walk(statement)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = (node.module or "").split(".") if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                parts = alias.name.split(".")
                imports[alias.asname or parts[0]] += start + parts
    return imports
