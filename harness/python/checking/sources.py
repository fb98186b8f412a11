"""The modules that are checked, parsed as far as they can be."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import magics
import parsing
from compiling import imports_of

Definition = ast.FunctionDef | ast.AsyncFunctionDef
Finding = dict[str, Any]


@dataclass
class Cell:
    """A whole file, or one cell of a notebook."""

    file: str
    written: str
    # The same lines, with IPython's commands rewritten.
    code: str
    statements: list[ast.stmt | parsing.Broken]


@dataclass
class Source:
    name: str
    is_notebook: bool
    is_package: bool
    is_given: bool
    cells: list[Cell]

    @property
    def package(self) -> str:
        return self.name if self.is_package else self.name.rpartition(".")[0]

    def statements(self) -> Iterator[tuple[str, ast.stmt]]:
        """Each statement at the top level that parses, after its file or cell."""
        for cell in self.cells:
            yield from ((cell.file, s) for s in cell.statements if isinstance(s, ast.stmt))

    def errors(self) -> list[tuple[str, parsing.Broken]]:
        return [
            (cell.file, statement)
            for cell in self.cells
            for statement in cell.statements
            if isinstance(statement, parsing.Broken)
        ]


def read_project(modules: dict[str, Any], roots: list[str], given: list[str]) -> dict[str, Source]:
    """Reads the roots and all that they import. A stray copy beside them is left out."""
    sources: dict[str, Source] = {}
    paths = set()
    pending = list(roots)
    for name in pending:
        module = modules.get(name)
        # A file that is marked under another name is among the modules twice.
        if module is None or name in sources or (module["cells"] and module["path"] in paths):
            continue
        paths.add(module["path"])
        cells = [read_cell(cell, module["is_notebook"]) for cell in module["cells"]]
        is_given = any(cell.file in given for cell in cells)
        source = Source(name, module["is_notebook"], module["is_package"], is_given, cells)
        sources[name] = source
        pending.append(name.rpartition(".")[0])
        for _, statement in source.statements():
            pending.extend(imports_of(statement, source.package))
    return sources


def read_cell(cell: dict[str, str], is_notebook: bool) -> Cell:
    code = magics.as_python(cell["text"])[0] if is_notebook else cell["text"]
    return Cell(cell["file"], cell["text"], code, parsing.parse(code))


def is_main_guard(statement: ast.AST) -> bool:
    """Whether it is `if __name__ == "__main__":`, either way round."""
    match statement:
        case ast.If(test=ast.Compare(left=left, ops=[ast.Eq()], comparators=[right])):
            match left, right:
                case (ast.Name("__name__"), ast.Constant("__main__")):
                    return True
                case (ast.Constant("__main__"), ast.Name("__name__")):
                    return True
    return False


def finding(rule: str, file: str, line: int, message: str, why: str) -> Finding:
    return {"rule": rule, "file": file, "line": line, "message": message, "why": why}
