"""Compiles the spec's `helpers` and the body of each `via`. As a job, it only lists their errors.

The request and the reply are JSON, as `backend/via.rs` has them.
"""

import ast
import builtins
import dis
import json
import textwrap
import warnings
from collections.abc import Iterator
from types import CodeType
from typing import Any

import parsing
import wire

BUILT_IN = {*vars(builtins), "__annotations__", "__file__"}


def compile_via(via: dict[str, Any]) -> dict[str, Any]:
    """Gives what `via_calling` runs, and the names that it takes from elsewhere."""
    tree = ast.parse(textwrap.dedent(via["helpers"]))
    whole, body = compile(tree, "<helpers>", "exec", dont_inherit=True), compile_body(via)
    defined = names_in(whole, "STORE_NAME") | names_in(whole, "STORE_GLOBAL")
    used = (free_names(whole) | free_names(body)) - defined
    # Nothing tells which names a `*` brings in.
    has_star = any(isinstance(node, ast.alias) and node.name == "*" for node in ast.walk(tree))
    return {
        "helpers": whole,
        "body": body,
        "needs": [] if has_star else sorted(used - BUILT_IN),
        "builtins": sorted(used & BUILT_IN),
    }


def compile_body(via: dict[str, Any]) -> CodeType:
    """Gives code that defines the function `via`, which returns the body's last expression."""
    body = ast.parse(textwrap.dedent(via["body"])).body
    if not body:
        raise SyntaxError("this `via` is empty")
    last = body[-1]
    if isinstance(last, ast.Expr):
        body[-1] = ast.copy_location(ast.Return(last.value), last)
    nodes = [node for statement in body for node in ast.walk(statement)]
    if via["has_result"] and not any(isinstance(node, ast.Return) for node in nodes):
        place = ("<via>", last.lineno, last.col_offset + 1, "")
        raise SyntaxError("this is no expression, so the `via` has no result", place)
    tree: Any = ast.parse(f"def via({via['parameters']}): pass")
    tree.body[0].body = body
    code: CodeType = compile(tree, "<via>", "exec", dont_inherit=True)
    return code


def with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def names_in(code: CodeType, operation: str) -> set[str]:
    return {each.argval for each in dis.get_instructions(code) if each.opname == operation}


def free_names(code: CodeType) -> set[str]:
    """The names that the code looks up among its globals. A class's body has names of its own."""
    names: set[str] = set()
    for inner in with_inner(code):
        names |= names_in(inner, "LOAD_GLOBAL")
        names |= names_in(inner, "LOAD_NAME") - names_in(inner, "STORE_NAME")
    return {name for name in names if not name.startswith("__")}


def describe_error(error: BaseException, source: str) -> dict[str, Any]:
    """Gives the message, and the byte of `source` at which the error is."""
    broken = parsing.broken_by(error, 0, None)
    lines, dedented = source.split("\n"), textwrap.dedent(source).split("\n")
    at = min(broken.line, len(lines)) - 1
    column = max(broken.column - 1, 0) + len(lines[at]) - len(dedented[at])
    before = "\n".join([*lines[:at], lines[at][:column]])
    return {"message": broken.message, "at": len(before.encode())}


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    errors = []
    try:
        compile(textwrap.dedent(request["helpers"]), "<helpers>", "exec", dont_inherit=True)
    except parsing.PARSER_ERRORS as error:
        errors.append({"export": None, **describe_error(error, request["helpers"])})
    for number, via in request["vias"]:
        try:
            compile_body(via)
        except parsing.PARSER_ERRORS as error:
            errors.append({"export": number, **describe_error(error, via["body"])})
    channel.send(json.dumps(errors))
