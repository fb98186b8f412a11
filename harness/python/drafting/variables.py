"""Outlines the variables that a file or a notebook sets at its top level."""

import ast
from collections import defaultdict
from typing import Any

from drafting.changes import changed_names, free_names
from drafting.reach import Definitions
from drafting.set_order import has_unsorted_set, sorts
from drafting.signatures import Types
from outlining import Definition, own_nodes


def outline(statements: list[ast.stmt], types: Types, everything: Definitions) -> list[Any]:
    code = [statement for statement in statements if not isinstance(statement, Definition)]
    nodes = [node for statement in code for node in (statement, *own_nodes(statement))]
    values: dict[str, list[ast.expr]] = defaultdict(list)
    annotations: dict[str, str] = {}
    for node in nodes:
        for name, value in assignments_of(node):
            values[name].append(value)
            if isinstance(node, ast.AnnAssign):
                annotations[name] = ast.unparse(types.plain(node.annotation))
    outside_blocks = {name for statement in code for name, _ in assignments_of(statement)}
    changed = [(statement, changed_names(statement)) for statement in code]
    outlines = []
    for name, assigned in values.items():
        if name.startswith("_"):
            continue
        setters = [statement for statement, names in changed if name in names]
        users = [statement for statement in statements if uses(statement, name)]
        is_written_out = len(setters) == 1 and all(map(is_literal, assigned))
        is_blank = all(ast.unparse(value) in ("...", "None") for value in assigned)
        reached = everything.reached_by_variable(setters)
        outlines.append(
            {
                "name": name,
                "annotation": annotations.get(name),
                "code": "\n".join(map(ast.unparse, setters)),
                "is_placeholder": len(setters) == 1 and is_blank,
                "is_in_a_block": name not in outside_blocks,
                "is_input": is_written_out and any(user not in setters for user in users),
                "is_written_text": is_written_out and any(map(has_words, assigned)),
                "inputs": reached.inputs(),
                "has_unsorted_set": has_unsorted_set(reached.trees)
                and not any(map(sorts, setters)),
            }
        )
    return outlines


def assignments_of(node: ast.AST) -> list[tuple[str, ast.expr]]:
    """Each name that this node assigns, with the expression that its value comes from."""
    match node:
        case ast.Assign(targets, value):
            return [pair for target in targets for pair in paired(target, value)]
        case ast.AnnAssign(target, _, ast.expr() as value):
            return paired(target, value)
    return []


def paired(target: ast.expr, value: ast.expr) -> list[tuple[str, ast.expr]]:
    match target, value:
        case ast.Name(name), _:
            return [(name, value)]
        case ast.Starred(inner), _:
            return paired(inner, value)
        case ast.Tuple(targets), ast.Tuple(values) if len(targets) == len(values):
            return [pair for pairs in map(paired, targets, values) for pair in pairs]
        case ast.Tuple(targets) | ast.List(targets), _:
            return [pair for part in targets for pair in paired(part, value)]
    return []


def uses(statement: ast.stmt, name: str) -> bool:
    """To show a value or to check it is no use of it."""
    return not isinstance(statement, ast.Expr | ast.Assert) and name in free_names(statement)


def is_literal(value: ast.expr) -> bool:
    """Whether it is made of literals alone, perhaps by a call such as `np.array([1, 2])`."""
    if isinstance(value, ast.Call) and isinstance(value.func, ast.Attribute):
        return value.func.attr == "array" and all(map(is_literal, value.args))
    return not any(isinstance(node, ast.Name | ast.BinOp) for node in ast.walk(value))


def has_words(value: ast.expr) -> bool:
    """Whether it has text that is longer than the letter of a multiple-choice answer."""
    constants = [node.value for node in ast.walk(value) if isinstance(node, ast.Constant)]
    return any(isinstance(constant, str) and len(constant) > 1 for constant in constants)
