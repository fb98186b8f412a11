"""Finds what some code takes from outside, itself or through the definitions that it names.

Definitions are matched by name alone. A match too many only leaves something out of a draft. One
that is missed, as when a list is changed under a second name, may let a doubtful answer into it.
"""

import ast
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from compiling import name_of
from drafting.changes import changed_names, free_names, mutators_in, passed_names
from outlining import Definition, Function

FILE_MODULES = {"glob", "shutil", "sqlite3"}
FILE_FUNCTIONS = {
    *("open", "listdir", "scandir", "exists", "isfile", "iterdir", "glob"),
    *("read_text", "read_bytes", "write_text", "write_bytes"),
    *("read_csv", "read_json", "read_excel", "read_table", "to_csv", "loadtxt", "savefig"),
}
WRITING_FUNCTIONS = {"write", "writelines", "write_text", "write_bytes", "dump", "to_csv"}


@dataclass
class Reached:
    # The plain names, the names after a dot, and each part of the imports that the names stand for.
    names: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    imported: set[str] = field(default_factory=set)
    # The code itself, and each statement or method that it leads to.
    trees: list[ast.AST] = field(default_factory=list)

    def nodes(self) -> list[ast.AST]:
        return [node for tree in self.trees for node in ast.walk(tree)]

    def prints(self) -> bool:
        of_libraries = self.attributes | self.imported
        return "print" in self.names or bool(of_libraries & {"stdout", "pprint"})

    def writes(self) -> bool:
        return bool(self.attributes & WRITING_FUNCTIONS)

    def raises(self) -> bool:
        return any(isinstance(node, ast.Raise) for node in self.nodes())

    def picks_an_item(self) -> bool:
        """Whether it takes the first of some items, or the first of those that tie."""
        calls = [node for node in self.nodes() if isinstance(node, ast.Call)]
        has_ties = any(name_of(call.func) in ("min", "max") and call.keywords for call in calls)
        return has_ties or "next" in self.names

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
        self.statements = statements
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
            reached.trees.append(tree)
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

    def reached_by_variable(self, setters: Sequence[ast.stmt]) -> Reached:
        """Its value may also come of what is passed to a function that changes a global."""
        functions = [tree for tree in self.reached_by(setters).trees if isinstance(tree, Function)]
        changers = {each.name for each in functions if changed_names(each) & free_names(each)}
        callers = [statement for statement in self.statements if free_names(statement) & changers]
        return self.reached_by([*setters, *callers])


def by_name(statements: list[ast.stmt]) -> dict[str, list[ast.stmt]]:
    """The statements that define or change each name. A method's name starts with a dot."""
    found: dict[str, list[ast.stmt]] = defaultdict(list)
    mutators = mutators_in(statements)
    defined = {statement.name for statement in statements if isinstance(statement, Definition)}
    for statement in statements:
        # A function that is passed to another stays as it is.
        names = changed_names(statement) | (passed_names(statement, mutators) - defined)
        if isinstance(statement, Definition):
            names = ((names & free_names(statement)) - defined) | {statement.name}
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
