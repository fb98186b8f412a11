"""Finds code whose answer may follow the order of a set.

A set of numbers has one order under every hash seed, so no trial shows this.
"""

import ast

from compiling import name_of

SET_TYPES = {"set", "frozenset", "Set", "FrozenSet"}
# Without a `key`, these give one answer for every order of their items.
ORDERLESS_FUNCTIONS = {"len", "sum", "min", "max", "any", "all"}
ORDERLESS_METHODS = {"add", "clear", "discard", "remove", "update", "issubset", "issuperset"}


def has_unsorted_set(trees: list[ast.AST]) -> bool:
    """Whether code that sorts nothing uses a set in some way that may show its order."""
    all_nodes = [node for tree in trees for node in ast.walk(tree)]
    holders = {name for node in all_nodes for name in names_given_a_set(node)}
    nodes = [node for tree in trees if not sorts(tree) for node in ast.walk(tree)]
    harmless = {part for node in nodes for part in orderless_parts(node)}
    return any(
        is_new_set(node) or name_of(node) in holders | SET_TYPES
        for node in nodes
        if node not in harmless
    )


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
