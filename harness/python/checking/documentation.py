"""Docstrings, the names of tests and the main pattern. Code that does not parse is passed over."""

import ast
from collections.abc import Iterator
from typing import Any

import parsing
from checking.sources import Definition, Finding, Source, finding, is_main_guard

WHY_DOCSTRING = "A caller should learn what a function does without reading its body."
WHY_NONE = "A caller has to know when there is no answer."
WHY_NAME = "When a test fails, its name should say where to look."
WHY_MAIN = "With the main pattern, running the file runs its tests, and importing it runs nothing."
GUARD = '`if __name__ == "__main__":`'
TEST_FRAMEWORKS = ("unittest", "pytest")


def check(sources: list[Source], request: dict[str, Any]) -> dict[str, Any]:
    """The harness judges the headers and the variables, which are only read here."""
    findings: list[Finding] = []
    for source in sources:
        if request["doc_comments"]:
            findings += check_docstrings(source, request["may_return_none"].get(source.name, []))
        if source.name != request["tests"]:
            continue
        if request["test_names"]:
            findings += check_test_names(source, tested_names(sources, request))
        if request["main_pattern"] and not source.is_notebook and not source.errors():
            findings += check_main_pattern(source)
    headers = [read_header(source) for source in sources if not source.is_notebook]
    notebooks = [s for s in sources if s.is_notebook and s.name == request["main"]]
    return {
        "findings": findings,
        "headers": [header for header in headers if header],
        "notebook": read_variables(notebooks[0]) if notebooks else None,
    }


def functions_of(source: Source) -> list[tuple[str, str, Definition]]:
    """The last definition of each function and method, after its file and its class's name."""
    found: dict[tuple[str, str], tuple[str, str, Definition]] = {}
    for file, statement in source.statements():
        owner, members = "", [statement]
        if isinstance(statement, ast.ClassDef):
            owner, members = statement.name, statement.body
        for member in members:
            if isinstance(member, Definition):
                # A property's setter has the name of its getter, which documents both.
                key = (owner, member.name)
                if not (owner and member.decorator_list and key in found):
                    found[key] = (file, owner, member)
    return list(found.values())


def check_docstrings(source: Source, may_return_none: list[str]) -> Iterator[Finding]:
    for file, owner, function in functions_of(source):
        name, line = function.name, function.lineno
        if name == "main" or (name.startswith("__") and name.endswith("__")):
            continue
        docstring = (ast.get_docstring(function) or "").strip()
        if not any(character.isalnum() for character in docstring):
            message = f"`{name}` has no docstring under its `def` line"
            yield finding("doc-comment", file, line, message, WHY_DOCSTRING)
        elif docstring.startswith("TODO"):
            message = f"the docstring of `{name}` is not filled in"
            yield finding("placeholder", file, line, message, WHY_DOCSTRING)
        elif not owner and name in may_return_none and "none" not in docstring.lower():
            message = f"the docstring of `{name}` does not say when it returns `None`"
            yield finding("doc-none", file, line, message, WHY_NONE)


def plain(name: str) -> str:
    """Makes `TestModeDigit` and `test_mode_digit` alike."""
    return name.replace("_", "").lower()


def tested_names(sources: list[Source], request: dict[str, Any]) -> set[str]:
    names = set(request["assigned"])
    for source in sources:
        if source.name != request["tests"]:
            for _, owner, function in functions_of(source):
                names |= {owner, function.name}
            names |= {error.defines or "" for _, error in source.errors()}
    return {plain(name) for name in names} - {""}


def check_test_names(source: Source, tested: set[str]) -> Iterator[Finding]:
    for file, owner, function in functions_of(source):
        if not function.name.startswith("test"):
            continue
        around = plain(f"{source.name} {owner} {function.name}")
        if not any(name in around for name in tested):
            message = f"the name `{function.name}` does not say which function it tests"
            yield finding("test-name", file, function.lineno, message, WHY_NAME)


def check_main_pattern(source: Source) -> Iterator[Finding]:
    statements = [statement for _, statement in source.statements()]
    defined = {s.name for s in statements if isinstance(s, Definition)}
    file = source.cells[0].file
    for statement in statements:
        match statement:
            case ast.Expr(ast.Call(func=ast.Name(name))) if name in defined:
                where = f"under {GUARD}" if name == "main" else "in `main`"
                message = f"`{name}` is called at the top level; call it {where}"
                yield finding("main-pattern", file, statement.lineno, message, WHY_MAIN)
                return
    if any(map(imports_test_framework, statements)):
        return
    if "main" not in defined:
        message = f"the file has no `main`; call each test in one, and call it under {GUARD}"
        yield finding("main-pattern", file, 1, message, WHY_MAIN)
        return
    guarded = (node for s in statements if is_main_guard(s) for node in ast.walk(s))
    if not any(isinstance(node, ast.Name) and node.id == "main" for node in guarded):
        message = f"nothing calls `main`; end the file with {GUARD}, and `main()` under it"
        yield finding("main-pattern", file, statements[-1].lineno, message, WHY_MAIN)


def imports_test_framework(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Import):
        return any(alias.name in TEST_FRAMEWORKS for alias in statement.names)
    return isinstance(statement, ast.ImportFrom) and statement.module in TEST_FRAMEWORKS


def read_header(source: Source) -> dict[str, Any] | None:
    """The comments and the docstring that open a file, unless a syntax error may hide them."""
    cell = source.cells[0]
    if source.is_package and not cell.code.strip():
        return None
    lines = []
    for number, line in enumerate(cell.code.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("#"):
            break
        lines.append((number, line.strip().lstrip("#").strip()))
    docstring = ""
    match cell.statements:
        case [parsing.Broken(defines=None), *_]:
            return None
        case [ast.Expr(ast.Constant(str(docstring))) as first, *_]:
            numbered = enumerate(docstring.split("\n"), start=first.lineno)
            lines += [(number, line.strip()) for number, line in numbered]
    return {"file": cell.file, "lines": lines, "is_documentation": bool(docstring.strip())}


def read_variables(source: Source) -> dict[str, Any]:
    """What each name at the top level was last set to. Its `values` are `None` if not known."""
    variables = {}
    for file, statement in source.statements():
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                variables[name] = {"file": file, "line": statement.lineno, "values": texts(value)}
            case ast.Expr(ast.Call(func=ast.Attribute(ast.Name(name)))) if name in variables:
                variables[name]["values"] = None
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                pass
            case _:
                for node in ast.walk(statement):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                        variables[node.id] = {"file": file, "line": node.lineno, "values": None}
    may_hide_more = any(error.defines is None for _, error in source.errors())
    return {"variables": variables, "may_hide_more": may_hide_more}


def texts(value: ast.expr | None) -> list[str] | None:
    """The text of a literal, or of each item of a literal list."""
    items = value.elts if isinstance(value, ast.List | ast.Tuple | ast.Set) else [value]
    literals = [item.value for item in items if isinstance(item, ast.Constant)]
    if len(literals) < len(items):
        return None
    return ["" if literal in (None, ...) else str(literal) for literal in literals]
