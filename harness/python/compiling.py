"""The job that compiles a submission into the bundle that `loading` runs. It runs none of it.

The request is JSON, as `backend/bundle.rs` writes it. The replies are a summary in JSON, and then
the bundle.
"""

import __future__

import ast
import json
import marshal
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import magics
import parsing
import wire
from salvaging import without_broken_methods
from via_compiling import compile_via

ANNOTATIONS_AS_TEXT = __future__.annotations.compiler_flag
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
# Code that has none of these names, and no set literal, does the same under every hash seed.
HASHING_NAMES = {"set", "frozenset", "hash"}
DYNAMIC_IMPORTS = {"import_module", "__import__"}
SET_OPERATORS = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.Sub)


class Compiler:
    def __init__(self, sources: dict[str, Any]) -> None:
        """`sources` has every module that could be imported, by its name."""
        self.sources = sources
        self.modules: dict[str, Any] = {}
        self.errors: list[dict[str, Any]] = []
        self.passed_over: list[dict[str, Any]] = []
        self.stubs: set[tuple[str, int]] = set()
        self.statement_count = 0
        # The names that each module may import, and the modules whose own code may make a set.
        self.imports: dict[str, list[str]] = {}
        self.hashing_modules: set[str] = set()

    def add_module(self, name: str) -> None:
        """Compiles a module, the packages that it is in, and each module that it may import."""
        if name not in self.sources or name in self.modules:
            return
        source = self.sources[name]
        statements: list[dict[str, Any]] = []
        files = {cell["file"] for cell in source["cells"]}
        self.modules[name] = {**source, "cells": None, "files": files, "statements": statements}
        imported = self.imports[name] = [name.rpartition(".")[0]]
        package = name if source["is_package"] else imported[0]
        flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT if source["is_notebook"] else 0
        for cell in source["cells"]:
            text, run_lines = self.read_cell(cell, source["is_notebook"])
            # In Jupyter, a class that does not parse leaves an earlier one in force.
            earlier = {statement["defines"] for statement in statements}
            text = without_broken_methods(text, earlier, partial(self.add_error, cell["file"]))
            for parsed in parsing.parse(text):
                if isinstance(parsed, ast.stmt):
                    imported += imports_of(parsed, package)
                    if may_depend_on_hashes(parsed):
                        self.hashing_modules.add(name)
                    if statements and is_constant(parsed):
                        continue  # Compiled alone, a string would become the module's docstring.
                if asks_for_annotations_as_text(parsed):
                    flags |= ANNOTATIONS_AS_TEXT
                for piece in one_name_each(parsed):
                    statements += self.compile_statement(piece, cell["file"], flags)
                if isinstance(parsed, ast.ImportFrom) and parsed.lineno in run_lines:
                    statements[-1]["runs"] = parsed.module
        for other in imported:
            self.add_module(other)

    def uses_hashes(self, name: str) -> bool:
        """Whether a module may make a set, or any that it leads to may."""
        reached, pending = set(), [name]
        while pending:
            module = pending.pop()
            if module not in reached:
                reached.add(module)
                pending += self.imports.get(module, [])
        return not reached.isdisjoint(self.hashing_modules)

    def read_cell(self, cell: dict[str, str], is_notebook: bool) -> tuple[str, set[int]]:
        """Gives its text as plain Python, and the number of each line that was a `%run`."""
        if not is_notebook:
            return cell["text"], set()
        text, commands = magics.as_python(cell["text"])
        for command in commands.passed_over:
            self.passed_over.append({"file": cell["file"], "command": command})
        return text, commands.run_lines

    def add_error(self, file: str, broken: parsing.Broken) -> int:
        self.errors.append({"file": file, **vars(broken)})
        return len(self.errors) - 1

    def compile_statement(
        self, parsed: ast.stmt | parsing.Broken, file: str, flags: int = 0
    ) -> list[dict[str, Any]]:
        """Gives one statement of the bundle, or none."""
        if isinstance(parsed, parsing.Broken):
            number = self.add_error(file, parsed)
            return [{"error": number, "defines": parsed.defines}] if parsed.defines else []
        defines = parsed.name if isinstance(parsed, (*FUNCTIONS, ast.ClassDef)) else None
        try:
            if not flags & ANNOTATIONS_AS_TEXT:
                guard_annotations(parsed)
            code = compile(ast.Module([parsed], []), file, "exec", flags, dont_inherit=True)
        except parsing.PARSER_ERRORS as error:
            lines_before = 0 if isinstance(error, SyntaxError) else parsed.lineno - 1
            return self.compile_statement(parsing.broken_by(error, lines_before, defines), file)
        for each in parsed.body if isinstance(parsed, ast.ClassDef) else [parsed]:
            if isinstance(each, FUNCTIONS) and all(map(does_nothing, each.body)):
                first_line = each.decorator_list[0].lineno if each.decorator_list else each.lineno
                self.stubs.add((file, first_line))
        self.statement_count += 1
        place = [file, parsed.lineno]
        return [{"number": self.statement_count, "code": code, "place": place, "defines": defines}]


def asks_for_annotations_as_text(parsed: ast.stmt | parsing.Broken) -> bool:
    match parsed:
        case ast.ImportFrom("__future__", names):
            return any(alias.name == "annotations" for alias in names)
    return False


def guard_annotations(statement: ast.stmt) -> None:
    """Has `loading.evaluate_annotation` work each one out, so that a wrong one costs nothing."""
    for node in ast.walk(statement):
        if isinstance(node, ast.arg | ast.AnnAssign) and node.annotation:
            node.annotation = guarded(node.annotation)
        elif isinstance(node, FUNCTIONS) and node.returns:
            node.returns = guarded(node.returns)


def guarded(annotation: ast.expr) -> ast.expr:
    text = ast.Constant(ast.unparse(annotation))
    call = ast.Call(ast.Name("__evaluate_annotation__", ast.Load()), [text], [])
    return ast.fix_missing_locations(ast.copy_location(call, annotation))


def is_constant(statement: ast.stmt) -> bool:
    """Whether it is `...`, a docstring or some other literal."""
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def does_nothing(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Pass) or is_constant(statement)


def name_of(node: ast.AST) -> str | None:
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else None


def may_depend_on_hashes(statement: ast.stmt) -> bool:
    nodes = list(ast.walk(statement))
    names = set(map(name_of, nodes))
    if names & HASHING_NAMES or any(isinstance(node, (ast.Set, ast.SetComp)) for node in nodes):
        return True
    # An operator on the keys of a dictionary makes a set.
    return bool(names & {"keys", "items"}) and any(
        isinstance(node, SET_OPERATORS) for node in nodes
    )


def one_name_each(parsed: ast.stmt | parsing.Broken) -> list[ast.stmt | parsing.Broken]:
    """Splits `import a, b`, so that a module which is not there costs no other."""
    if not isinstance(parsed, ast.Import):
        return [parsed]
    return [ast.copy_location(ast.Import([alias]), parsed) for alias in parsed.names]


def imports_of(statement: ast.stmt, package: str) -> Iterator[str]:
    """Each name that may be a module which the statement imports, from within `package`."""
    is_dynamic = any(name_of(node) in DYNAMIC_IMPORTS for node in ast.walk(statement))
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and is_dynamic:
            yield node.value
        elif isinstance(node, ast.ImportFrom):
            start = package.rsplit(".", node.level - 1)[0] if node.level else ""
            module = ".".join(part for part in (start, node.module) if part)
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    channel.send("started")
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    compiler = Compiler(request["modules"])
    exports = {export["number"]: export for export in request["exports"]}
    for export in exports.values():
        compiler.add_module(export["module"])
        if "via" in export:
            export["via"] = compile_via(export["via"])
    for name in request["roots"]:
        compiler.add_module(name)
    sources = [request["modules"][name] for name in compiler.modules]
    bundle = {
        "modules": compiler.modules,
        "files": {cell["file"] for source in sources for cell in source["cells"]},
        "stubs": compiler.stubs,
        "errors": compiler.errors,
        "exports": exports,
        "records": request["records"],
        "home": request["home"],
    }
    summary = {
        "modules": list(compiler.modules),
        "errors": compiler.errors,
        "passed_over": compiler.passed_over,
        "may_make_a_set": bool(compiler.hashing_modules),
        "hashing_exports": [
            number for number, export in exports.items() if compiler.uses_hashes(export["module"])
        ],
    }
    channel.send(json.dumps(summary, ensure_ascii=False).encode("utf-8", "replace"))
    channel.send(marshal.dumps(bundle))
