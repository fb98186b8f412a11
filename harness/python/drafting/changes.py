"""Finds the names that a statement uses, and those that it assigns or whose objects it changes."""

import ast

from compiling import name_of
from outlining import Function, own_nodes

PRINTING_FUNCTIONS = {"print", "pprint", "display"}
MUTATING_METHODS = {"add", "append", "clear", "extend", "insert", "pop", "popleft", "remove"}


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
