"""The job that lists small changes to the reference: one comparison, operator or constant each.

The request and the reply are JSON, as `backend/mutants.rs` has them.
"""

import ast
import json
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import wire
from checking.sources import Cell, Source, is_main_guard, read_project

# What takes the place of each operator, by its text.
SWAPS = {
    "<": ["<=", ">"],
    "<=": ["<"],
    ">": [">=", "<"],
    ">=": [">"],
    "==": ["!="],
    "!=": ["=="],
    "in": ["not in"],
    "not in": ["in"],
    "is": ["is not"],
    "is not": ["is"],
    "and": ["or"],
    "or": ["and"],
    "+": ["-"],
    "-": ["+"],
    "*": ["+"],
    "/": ["*", "//"],
    "//": ["*"],
    "%": ["//"],
    "**": ["*"],
    "+=": ["-=", "="],
    "-=": ["+="],
    "*=": ["+="],
    "/=": ["*="],
    "//=": ["%="],
}
FUNCTION_SWAPS = {"min": "max", "max": "min", "all": "any", "any": "all"}
# Between two operands there is only their operator, with brackets, spaces and comments.
OPERATOR = re.compile(rb"#[^\n]*|(not\s+in|is\s+not|[^\s()\\#]+)")
# A change in these fields would change no answer.
IDLE_FIELDS = {"annotation", "returns", "decorator_list", "msg", "exc"}
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)

# The first byte and the last but one, and the text to put there.
Change = tuple[int, int, str]


@dataclass(eq=False)
class Statement:
    """One at the top level."""

    module: str
    cell: Cell
    tree: ast.stmt

    def defines(self) -> set[str]:
        """The names that it sets, or whose values it may change."""
        if isinstance(self.tree, DEFINITIONS):
            return {self.tree.name}
        names = set()
        for node in [] if is_main_guard(self.tree) else ast.walk(self.tree):
            match node:
                case (
                    ast.Name(name, ast.Store())
                    | ast.Subscript(ast.Name(name), _, ast.Store())
                    | ast.Attribute(ast.Name(name), _, ast.Store())
                    | ast.Expr(ast.Call(ast.Attribute(ast.Name(name))))
                    | ast.alias(asname=str(name))
                ):
                    names.add(name)
        return names

    def uses(self) -> set[str]:
        """The names that it takes from outside itself. An attribute may be one of a module."""
        nodes = list(ast.walk(self.tree))
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        if isinstance(self.tree, ast.FunctionDef):
            names -= {node.arg for node in nodes if isinstance(node, ast.arg)}
            names -= {node.id for node in nodes if is_assigned_name(node)}  # type: ignore[attr-defined]
            names.update(*(node.names for node in nodes if isinstance(node, ast.Global)))
        names |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        return names | {node.name for node in nodes if isinstance(node, ast.alias)}


def is_assigned_name(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)


def statements_of(source: Source) -> Iterator[Statement]:
    for cell in source.cells:
        trees = (tree for tree in cell.statements if isinstance(tree, ast.stmt))
        yield from (Statement(source.name, cell, tree) for tree in trees)


def reached(request: dict[str, Any], uses: Iterable[tuple[str, list[str]]]) -> set[tuple[str, int]]:
    """The cell and the line of each statement that these names of these modules lead to."""
    found: set[tuple[str, int]] = set()
    for module, names in uses:
        sources = read_project(request["modules"], [module], request["given"])
        others = {each for source in sources.values() for each in statements_of(source)}
        while names:
            defining = {statement for statement in others if statement.defines() & set(names)}
            others -= defining
            found.update(map(place_of, defining))
            names = [name for statement in defining for name in statement.uses()]
    return found


def place_of(statement: Statement) -> tuple[str, int]:
    return statement.cell.file, statement.tree.lineno


class Mutator:
    """Finds the changes in one cell. Python counts a column in bytes."""

    def __init__(self, code: str) -> None:
        self.code = code.encode()
        self.line_starts = [0, *(found.end() for found in re.finditer(b"\n", self.code))]

    def span(self, node: Any) -> tuple[int, int]:
        start = self.line_starts[node.lineno - 1] + node.col_offset
        return start, self.line_starts[node.end_lineno - 1] + node.end_col_offset

    def changes_within(self, node: ast.AST) -> Iterator[Change]:
        # Before Python 3.12, the parts of an f-string have no reliable places.
        if isinstance(node, ast.JoinedStr):
            return
        yield from self.changes_of(node)
        for field, value in ast.iter_fields(node):
            children = value if isinstance(value, list) else [value]
            is_idle = field in IDLE_FIELDS or (field == "test" and is_main_guard(node))
            for child in children:
                if isinstance(child, ast.AST) and not is_idle:
                    yield from self.changes_within(child)

    def changes_of(self, node: ast.AST) -> Iterator[Change]:
        match node:
            case ast.Compare(left, _, others):
                yield from self.swaps_between([left, *others])
            case ast.BoolOp(_, operands):
                yield from self.swaps_between(operands)
            case ast.BinOp(left, _, right) if not is_sequence(left) and not is_sequence(right):
                yield from self.swaps_between([left, right])
            case ast.AugAssign(target, _, value):
                changes = self.swaps_between([target, value])
                yield from (each for each in changes if each[2] == "=" or not is_sequence(value))
            case ast.UnaryOp(ast.Not()):
                start, _ = self.span(node)
                yield start, start + len("not"), ""
            case ast.Call(ast.Name(name) | ast.Attribute(_, name)) if name in FUNCTION_SWAPS:
                _, end = self.span(node.func)
                yield end - len(name), end, FUNCTION_SWAPS[name]
            case ast.Constant(constant):
                yield from ((*self.span(node), repr(other)) for other in neighbours(constant))

    def swaps_between(self, operands: list[ast.expr]) -> Iterator[Change]:
        for left, right in zip(operands, operands[1:], strict=False):
            for found in OPERATOR.finditer(self.code, self.span(left)[1], self.span(right)[0]):
                operator = " ".join((found[1] or b"").decode().split())
                yield from ((*found.span(), other) for other in SWAPS.get(operator, []))

    def describe(self, change: Change) -> dict[str, Any]:
        """A place counts from the end of its line, since IPython's syntax is cut from the start."""
        start, end, new = change
        line_end = (self.code + b"\n").index(b"\n", start)
        return {
            "line": self.code.count(b"\n", 0, start) + 1,
            "bytes_to_line_end": line_end - start,
            "old": self.code[start:end].decode(),
            "new": new,
        }


def is_sequence(node: ast.expr) -> bool:
    """Whether it is plainly text or a list, with which other arithmetic would only raise."""
    match node:
        case ast.Constant(str() | bytes()) | ast.JoinedStr() | ast.List() | ast.ListComp():
            return True
        case ast.BinOp(left, _, right):
            return is_sequence(left) or is_sequence(right)
    return False


def neighbours(constant: object) -> list[object]:
    match constant:
        case bool():
            return [not constant]
        case int():
            return [constant + 1, constant - 1] if constant else [1]
        case float():
            return [constant + 1]
    return []


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    assigned, searched = reached(request, request["assigned"]), reached(request, request["random"])
    reference_only = reached(request, request["reference_only"])
    roots = [module for module, _ in request["assigned"]] + request["whole"]
    mutants = []
    for source in read_project(request["modules"], roots, request["given"]).values():
        # Students cannot change a given file, so no case needs to catch a change to it.
        for statement in [] if source.is_given else statements_of(source):
            place = place_of(statement)
            is_test = any(name.lower().startswith("test") for name in statement.defines())
            is_run = request["has_program"] or not is_main_guard(statement.tree)
            is_in_whole = source.name in request["whole"] and is_run and not is_test
            if place in assigned or (is_in_whole and place not in reference_only):
                mutator = Mutator(statement.cell.code)
                common = {"file": statement.cell.file, "gets_random_inputs": place in searched}
                changes = sorted(mutator.changes_within(statement.tree), key=lambda each: each[0])
                mutants += [{**common, **mutator.describe(change)} for change in changes]
    channel.send(json.dumps(mutants))
