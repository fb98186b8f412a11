"""Describes a project for the rules: its functions, what each does, and what it imports."""

import ast
from collections.abc import Iterator
from typing import Any

from checking.documentation import TEST_FRAMEWORKS
from checking.events import Scanner
from checking.names import Class, Function, Names, Path, Scope, functions_in
from checking.sources import Source, is_main_guard
from compiling import imports_of
from parsing import Broken

# These serve only to write the code, or to run its doctests.
ALWAYS_ALLOWED = {"__future__", "doctest"}


def describe(sources: dict[str, Source], request: dict[str, Any]) -> dict[str, Any]:
    scripts = [sources[name] for name in request["scripts"] if name in sources]
    scripts = [source for source in scripts if source.cells]
    for source in scripts:
        if request["scripts"][source.name] or source.is_notebook:
            open_main_guards(source)
    names = Names(sources)
    functions = [function for scope in names.modules.values() for function in functions_in(scope)]
    scanner = Scanner(names, functions)
    module_positions = {name: at for at, name in enumerate(sources)}
    modules = [
        {
            "name": source.name,
            "broken": [error.defines for _, error in source.errors() if error.defines],
            "has_class": has_class(names.modules[source.name]),
            "imports": list(imports_of_libraries(source, request)),
            "imported": [module_positions[name] for name in imported_modules(source, sources)],
        }
        for source in sources.values()
    ]
    described = [
        {
            "name": function.name,
            "module": module_positions[function.scope.source.name],
            "file": function.file,
            "line": function.node.lineno,
            "is_given": function.scope.source.is_given,
            "is_method": function.owner is not None,
            "events": scanner.scan(function),
        }
        for function in functions
    ]
    assigned = [find(names, scanner, **wanted) for wanted in request["assigned"]]
    starts = []
    for source in scripts:
        starts.append(len(described))
        scope, module = names.modules[source.name], module_positions[source.name]
        described += describe_top_level(scanner, scope, module, starts[-1])
    return {"modules": modules, "functions": described, "assigned": assigned, "scripts": starts}


def has_class(scope: Scope) -> bool:
    return any(isinstance(meaning, Class) for meaning in scope.bindings.values())


def open_main_guards(source: Source) -> None:
    """Puts the body of each `if __name__ == "__main__":` in its place, since it is run."""
    for cell in source.cells:
        opened: list[ast.stmt | Broken] = []
        for statement in cell.statements:
            if isinstance(statement, ast.If) and is_main_guard(statement):
                opened += statement.body
            else:
                opened.append(statement)
        cell.statements = opened


def describe_top_level(
    scanner: Scanner, scope: Scope, module: int, position: int
) -> list[dict[str, Any]]:
    """Describes each cell as a function. The first will be at `position`, and calls the others."""
    described: list[dict[str, Any]] = []
    for cell in scope.source.cells:
        code = [each for each in cell.statements if isinstance(each, ast.stmt)]
        code = [statement for statement in code if not is_main_guard(statement)]
        described.append(
            {
                "name": cell.file,
                "module": module,
                "file": cell.file,
                "line": 1,
                "is_given": scope.source.is_given,
                "is_method": False,
                "events": scanner.scan_code(code, scope),
            }
        )
    # A finding names the function that it starts from, which here is the whole file.
    described[0]["name"] = described[0]["file"].partition(", cell ")[0]
    for callee in range(position + 1, position + len(described)):
        call = {"callee": callee, "path": "", "is_sure": True, "may_call_anything": False}
        described[0]["events"].append(
            {"kind": "call", "line": 1, "is_in_loop": False, "call": call}
        )
    return described


def find(names: Names, scanner: Scanner, module: str, uses: list[str]) -> dict[str, Any]:
    """The functions and methods of these names, and whether one has no definition to be seen."""
    positions, is_unseen = [], False
    if scope := names.modules.get(module):
        for name in uses:
            meaning = names.look_up(name, scope)
            if isinstance(meaning, Function) and meaning in scanner.positions:
                positions.append(scanner.positions[meaning])
            elif isinstance(meaning, Class):
                methods = functions_in(meaning.members)
                positions += [scanner.positions[m] for m in methods if m in scanner.positions]
            elif name in scope.bindings or meaning != Path(name):
                is_unseen = True
    return {"functions": positions, "is_unseen": is_unseen and not positions}


def imported_modules(source: Source, sources: dict[str, Source]) -> list[str]:
    """The project's modules that are loaded with this one. A given file's are not the student's."""
    if source.is_given:
        return []
    names = {source.name.rpartition(".")[0]}
    for _, statement in source.statements():
        names.update(imports_of(statement, source.package))
    return sorted(names & sources.keys())


def imports_of_libraries(source: Source, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if source.is_given:
        return
    # The tests may be in the same file as the functions.
    exempt = ALWAYS_ALLOWED.union(TEST_FRAMEWORKS if source.name == request["tests"] else ())
    for file, statement in source.statements():
        for node in ast.walk(statement):
            for path, line in imported_by(node):
                top = path.partition(".")[0]
                if top not in exempt and top not in request["modules"]:
                    yield {"path": path, "file": file, "line": line}


def imported_by(node: ast.AST) -> list[tuple[str, int]]:
    match node:
        case ast.Import(aliases):
            return [(alias.name, node.lineno) for alias in aliases]
        case ast.ImportFrom(str(module), aliases, 0):
            return [(f"{module}.{a.name}".removesuffix(".*"), node.lineno) for a in aliases]
        case ast.Call(ast.Name("__import__"), [ast.Constant(str(module)), *_]):
            return [(module, node.lineno)]
    return []
