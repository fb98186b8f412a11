"""Finds what some code takes from outside, itself or through the definitions that it names.

Definitions are matched by name alone. A match too many only leaves something out of a draft. One
that is missed, as when a list is changed under a second name, may let a doubtful answer into it.
"""

import ast
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from compiling import name_of
from outlining import Definition, Function, own_nodes

FILE_MODULES = {"glob", "shutil", "sqlite3"}
FILE_FUNCTIONS = {
    *("open", "listdir", "scandir", "exists", "isfile", "iterdir", "glob"),
    *("read_text", "read_bytes", "write_text", "write_bytes"),
    *("read_csv", "read_json", "read_excel", "read_table", "to_csv", "loadtxt", "savefig"),
}
WRITING_FUNCTIONS = {"write", "writelines", "write_text", "write_bytes", "dump", "to_csv"}
PRINTING_FUNCTIONS = {"print", "pprint", "display"}
MUTATING_METHODS = {"add", "append", "clear", "extend", "insert", "pop", "popleft", "remove"}
SET_TYPES = {"set", "frozenset", "Set", "FrozenSet"}
# Without a `key`, these give one answer for every order of their items.
ORDERLESS_FUNCTIONS = {"len", "sum", "min", "max", "any", "all"}
ORDERLESS_METHODS = {"add", "clear", "discard", "remove", "update", "issubset", "issuperset"}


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

    def has_unsorted_set(self) -> bool:
        """Whether code that sorts nothing uses a set in some way that may show its order."""
        holders = {name for node in self.nodes() for name in names_given_a_set(node)}
        nodes = [node for tree in self.trees if not sorts(tree) for node in ast.walk(tree)]
        harmless = {part for node in nodes for part in orderless_parts(node)}
        return any(
            is_new_set(node) or name_of(node) in holders | SET_TYPES
            for node in nodes
            if node not in harmless
        )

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


def free_names(tree: ast.AST) -> set[str]:
    """The names that it uses, without a function's parameters and local variables."""
    if isinstance(tree, ast.ClassDef):
        return {name for part in ast.iter_child_nodes(tree) for name in free_names(part)}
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
    """The names that it assigns, and those whose objects it may change."""
    return assigned_names(statement) | mutated_names(statement)


def mutated_names(statement: ast.stmt) -> set[str]:
    """The names whose objects it may change, as `x.append(1)` and `x.rows[0] = 1` do."""
    changed: list[ast.expr] = []
    for node in ast.walk(statement):
        match node:
            case ast.Expr(ast.Call(ast.Attribute(owner), arguments)):
                changed += [owner, *(each for each in arguments if isinstance(each, ast.Name))]
            case ast.Call(ast.Attribute(owner, method)) if method in MUTATING_METHODS:
                changed.append(owner)
            case ast.Subscript() | ast.Attribute() if not isinstance(node.ctx, ast.Load):
                changed.append(node)
    return root_names(changed)


def passed_names(statement: ast.stmt, mutators: set[str]) -> set[str]:
    """The names that it passes to one of the `mutators`, or to a call whose result it ignores."""
    passed: list[ast.expr] = []
    for node in ast.walk(statement):
        match node:
            case ast.Expr(ast.Call() as call) if name_of(call.func) not in PRINTING_FUNCTIONS:
                passed += call.args
            case ast.Call(function, arguments, keywords) if name_of(function) in mutators:
                passed += [*arguments, *(keyword.value for keyword in keywords)]
    return root_names(passed)


def root_names(expressions: list[ast.expr]) -> set[str]:
    """The name with which each starts, as `seen` for `seen["a"].rows`."""
    names = set()
    for expression in expressions:
        while isinstance(expression, ast.Attribute | ast.Subscript):
            expression = expression.value
        if isinstance(expression, ast.Name):
            names.add(expression.id)
    return names


def mutators_in(statements: list[ast.stmt]) -> set[str]:
    """The functions and methods that change some object, which may be an argument."""
    functions = [node for s in statements for node in ast.walk(s) if isinstance(node, Function)]
    mutators: set[str] = set()
    while True:
        found = {f.name for f in functions if mutated_names(f) or passed_names(f, mutators)}
        if found == mutators:
            return mutators
        mutators = found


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


def sorts(tree: ast.AST) -> bool:
    return any(name_of(node) in ("sorted", "sort") for node in ast.walk(tree))


def is_new_set(node: ast.AST | None) -> bool:
    match node:
        case ast.Call(function):
            return name_of(function) in SET_TYPES
        case ast.BinOp(left, _, right):
            return is_new_set(left) or is_new_set(right)
    return isinstance(node, ast.Set | ast.SetComp)


def names_given_a_set(node: ast.AST) -> list[str]:
    """The variables or attributes to which this statement assigns a new set."""
    targets: list[ast.expr] = []
    if isinstance(node, ast.Assign | ast.AnnAssign) and is_new_set(node.value):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
    return [name for target in targets if (name := name_of(target))]


def orderless_parts(node: ast.AST) -> list[ast.AST]:
    """The nodes inside this one where a set may stand without showing its order."""
    match node:
        case ast.Compare():
            return list(ast.walk(node))
        case ast.Call(ast.Name(name), _, []) if name in ORDERLESS_FUNCTIONS:
            return list(ast.walk(node))
        case ast.Attribute(owner, method) if method in ORDERLESS_METHODS:
            return [owner]
    return list(ast.walk(node)) if names_given_a_set(node) else []
