"""Outlines the variables that a file or a notebook sets at its top level."""

import ast
from typing import Any

from drafting.reach import Definitions, changed_names, free_names
from drafting.signatures import Types
from outlining import Definition


def outline(statements: list[ast.stmt], types: Types, everything: Definitions) -> list[Any]:
    values: dict[str, ast.expr] = {}
    annotations: dict[str, str] = {}
    for statement in statements:
        match statement:
            case ast.Assign(targets, value):
                values.update((name, value) for target in targets for name in names_of(target))
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                values[name] = value
                annotations[name] = ast.unparse(types.plain(annotation))
    code = [statement for statement in statements if not isinstance(statement, Definition)]
    changed = [(statement, changed_names(statement)) for statement in code]
    outlines = []
    for name, value in values.items():
        if name.startswith("_"):
            continue
        setters = [statement for statement, names in changed if name in names]
        users = [statement for statement in statements if uses(statement, name)]
        is_written_out = len(setters) == 1 and is_literal(value)
        outlines.append(
            {
                "name": name,
                "annotation": annotations.get(name),
                "code": "\n".join(map(ast.unparse, setters)),
                "is_placeholder": len(setters) == 1 and ast.unparse(value) in ("...", "None"),
                "is_input": is_written_out and any(user not in setters for user in users),
                "is_written_text": is_written_out and has_words(value),
                "inputs": everything.reached_by(setters).inputs(),
            }
        )
    return outlines


def names_of(target: ast.expr) -> list[str]:
    if isinstance(target, ast.Tuple | ast.List):
        return [name for part in target.elts for name in names_of(part)]
    return [target.id] if isinstance(target, ast.Name) else []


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
