"""Makes disguised copies of Python solutions, with CPython's own parser.

Usage: disguise.py OUT SEED SOLUTION

For each disguise it writes OUT/DISGUISE/copy. The same seed gives the same copies.
"""

import ast
import io
import json
import random
import sys
import tokenize
from pathlib import Path

Files = dict[str, ast.Module]

GIVEN = "cse163_utils.py"
# `@` stands for a new name, and `#` for a number.
DEAD_STATEMENTS = [
    "@ = #",
    "_ = # * #",
    "@: list[int] = [0] * #",
    "@ = #; @ += #",
    "@ = []\nfor @_i in range(#): @.append(@_i)",
    "if False: print(#)",
    "while 1 > 2: break",
    "while True: break",
    "for _ in range(0): print(#)",
    "try: pass\nexcept ValueError: pass",
    "assert 1 == 1",
    "len('#')",
    # `similar` does not know that this one is dead.
    "@ = #\nif @ < 0: raise ValueError('never')",
]
DEAD_FUNCTION = """
def @(text, limit):
    width = #
    for part in text.split("/")[#:]:
        if len(part) % # == 1:
            width += limit // #
    return width
"""


def fill(template: str) -> str:
    named = template.replace("@", f"n{random.randrange(1_000_000)}")
    return "".join(str(random.randrange(2, 100)) if c == "#" else c for c in named)


def read(folder: Path) -> Files:
    """A notebook is read as a script."""
    files = {}
    for path in sorted(folder.iterdir()):
        if path.suffix == ".ipynb":
            cells = json.loads(path.read_text())["cells"]
            code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
            files[path.stem] = ast.parse("\n".join(code))
        elif path.suffix == ".py" and path.name not in (GIVEN, "bugs.py", "inputs.py"):
            files[path.stem] = ast.parse(path.read_text())
    return files


def nodes(files: Files) -> list[ast.AST]:
    return [node for tree in files.values() for node in ast.walk(tree)]


def functions(files: Files) -> list[ast.FunctionDef]:
    return [node for node in nodes(files) if isinstance(node, ast.FunctionDef)]


def add_dead_code(files: Files) -> None:
    """Puts it before half of the statements, and adds functions that nothing calls."""
    for node in nodes(files):
        if isinstance(node, ast.Module | ast.FunctionDef | ast.For | ast.While | ast.If | ast.With):
            statements, node.body = node.body, []
            for statement in statements:
                if random.random() < 0.5:
                    node.body += ast.parse(fill(random.choice(DEAD_STATEMENTS))).body
                node.body.append(statement)
    for tree in files.values():
        for _ in range(3):
            tree.body += ast.parse(fill(DEAD_FUNCTION)).body


def rename(files: Files) -> None:
    new = {node.name: fill("test_@" if "test" in node.name else "@") for node in functions(files)}
    for node in nodes(files):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            new[node.id] = fill("@")
        elif isinstance(node, ast.arg):
            new[node.arg] = fill("@")
    for node in nodes(files):
        if isinstance(node, ast.Name):
            node.id = new.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = new[node.arg]
        elif isinstance(node, ast.FunctionDef):
            node.name = new[node.name]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in files:
            node.attr = new.get(node.attr, node.attr)


def reorder(files: Files) -> None:
    for tree in files.values():
        tree.body.sort(key=lambda node: random.random() if isinstance(node, ast.FunctionDef) else 1)


def move(files: Files) -> None:
    more = ast.parse("")
    for tree in files.values():
        moved = [node for node in tree.body if isinstance(node, ast.FunctionDef)][::2]
        more.body += [node for node in tree.body if isinstance(node, ast.Import)] + moved
        kept = [node for node in tree.body if node not in moved]
        tree.body = ast.parse("from more import *").body + kept
    files["more"] = more


def wrap(files: Files) -> None:
    for function in functions(files):
        inner = ast.parse("def inner(): pass\nreturn inner()").body
        assert isinstance(inner[0], ast.FunctionDef)
        inner[0].body = [ast.If(ast.Constant(True), function.body, [])]
        function.body = inner


def change_documentation(files: Files) -> None:
    for function in functions(files):
        if ast.get_docstring(function) is not None:
            del function.body[0]
        function.body.insert(0, ast.Expr(ast.Constant("My own work.\n\nIt's (mostly) right.")))
        function.returns = ast.Name("object")
        for argument in function.args.args:
            argument.annotation = None if argument.annotation else ast.Name("int")


def change_layout(source: str) -> str:
    lines = []
    for line in source.splitlines():
        indent, code = "\t" * ((len(line) - len(line.lstrip())) // 4), line.lstrip()
        keyword, _, rest = code.partition(" ")
        if keyword in ("if", "elif", "while"):
            code = f"{keyword} (\n{rest[:-1]}  # checked\n):"
        elif keyword == "return" and rest:
            code = f"return \\\n  ({rest})"
        lines.append(f"{indent}{code}" + random.choice(["", "\n", "  # my own idea"]))
    return "\n".join(lines) + "\n"


def break_syntax(source: str) -> str:
    tokens = list(tokenize.generate_tokens(io.StringIO(source).readline))
    lines = [list(line) for line in source.splitlines(keepends=True)]
    for ending in (":", ")", "'", '"""'):
        ends = [token.end for token in tokens if token.string.endswith(ending)]
        if ends:
            row, column = random.choice(ends)
            lines[row - 1][column - 1] = ""
    return "".join("".join(line) for line in lines)


def as_notebook(source: str) -> str:
    """Starts a new cell after each blank line, and before each statement at the top level."""
    cells: list[object] = [{"cell_type": "code", "source": "%matplotlib inline\n!pip list"}]
    for code in source.replace("\ndef ", "\n\ndef ").split("\n\n"):
        output = {"output_type": "stream", "text": fill(DEAD_FUNCTION)}
        cells.append({"cell_type": "markdown", "source": fill(DEAD_FUNCTION)})
        cells.append({"cell_type": "code", "source": code, "outputs": [output]})
    return json.dumps({"cells": cells, "metadata": {"note": fill("@")}, "nbformat": 4})


OF_TREES = {
    "dead-code": add_dead_code,
    "renamed": rename,
    "reordered": reorder,
    "moved": move,
    "wrapped": wrap,
    "reformatted": change_documentation,
}
OF_TEXT = {"reformatted": change_layout, "syntax-errors": break_syntax, "notebook": as_notebook}


def write_copy(solution: Path, disguises: set[str], folder: Path) -> None:
    files = read(solution)
    for name, change_trees in OF_TREES.items():
        if name in disguises:
            change_trees(files)
    folder.mkdir(parents=True)
    for stem, tree in files.items():
        source = ast.unparse(tree)
        for name, change_text in OF_TEXT.items():
            if name in disguises:
                source = change_text(source)
        (folder / (stem + (".ipynb" if "notebook" in disguises else ".py"))).write_text(source)


def main(out: str, seed: str, solution: str) -> None:
    random.seed(seed)
    disguises = [*OF_TREES, "syntax-errors", "notebook"]
    for name in disguises:
        write_copy(Path(solution), {name}, Path(out, name, "copy"))
    write_copy(Path(solution), set(disguises) - {"wrapped"}, Path(out, "combined", "copy"))


if __name__ == "__main__":
    main(*sys.argv[1:])
