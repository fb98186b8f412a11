"""The job that compiles an instructor's suite, once for a whole class. It runs none of it.

Assertions and imports are rewritten to call `suites.assertions` and `suites.importing`. The request
is JSON, as `backend/suites/code.rs` writes it. The replies are a summary in JSON, then a bundle.
"""

import ast
import doctest
import json
import marshal
import warnings
from typing import Any

import outlining
import parsing
import wire
from compiling import Compiler, name_of

OPERATORS = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Is: "is",
    ast.IsNot: "is not",
    ast.In: "in",
    ast.NotIn: "not in",
}
USE_EQUALITY = (ast.Eq, ast.NotEq, ast.In, ast.NotIn)
# Words in a name that say which side of an assertion it is.
EXPECTED_NAMES = ("expect", "want", "correct", "answer")
ACTUAL_NAMES = ("actual", "got", "result", "output", "received")
GIVEN_ARGUMENTS = (
    "`{}` gets its arguments from code that is not run, since each test is called by itself. "
    "Make them inside the test, or call it from a `test*` function that has no parameters. "
    "If `main` calls it, you can rename that to `test_main`, which is then one test."
)


class SuiteCompiler(Compiler):
    def compile_statement(
        self, parsed: ast.stmt | parsing.Broken, file: str, flags: int = 0
    ) -> list[dict[str, Any]]:
        if isinstance(parsed, parsing.Broken):
            return super().compile_statement(parsed, file, flags)
        if runs_tests(parsed):
            return []
        statements = []
        for piece in with_separate_imports(parsed):
            rewritten = ast.fix_missing_locations(Assertions().visit(piece))
            statements += super().compile_statement(rewritten, file, flags)
        for statement in statements:
            statement["imports_all"] = imports_all(parsed)
        return statements


class Assertions(ast.NodeTransformer):
    """Has each assertion and each `==` show its values to marksheet."""

    def visit_Assert(self, node: ast.Assert) -> ast.stmt:
        match node.test:
            case ast.Compare(left, [operator], [right]):
                sign = ast.Constant(OPERATORS[type(operator)])
                side = ast.Constant(expected_side(left, right))
                failure = hook("compare", sign, side, self.visit(left), self.visit(right))
            case _:
                failure = hook("require", self.visit(node.test))
        # Python evaluates the message only if the assertion fails.
        failed = ast.NamedExpr(ast.Name("__failure__", ast.Store()), failure)
        message = [node.msg] if node.msg else []
        error = hook("with_message", ast.Name("__failure__", ast.Load()), *message)
        return ast.copy_location(ast.If(failed, [ast.Raise(error)], []), node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = name_of(node.func) or ""
        side = expected_side(*node.args[:2]) if len(node.args) > 1 else None
        self.generic_visit(node)
        if not name.startswith("assert"):
            return node
        call = hook("call", node.func, ast.Constant(name), ast.Constant(side), *node.args)
        call.keywords = node.keywords
        return ast.copy_location(call, node)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if any(isinstance(operator, USE_EQUALITY) for operator in node.ops):
            node.left = hook("checked", node.left)
            node.comparators = [hook("checked", operand) for operand in node.comparators]
        return node


def hook(method: str, *arguments: ast.expr) -> ast.Call:
    function = ast.Attribute(ast.Name("__assertions__", ast.Load()), method, ast.Load())
    return ast.Call(function, list(arguments), [])


def expected_side(left: ast.expr, right: ast.expr) -> str | None:
    """Courses write the expected value on either side."""
    scores = how_expected(left), how_expected(right)
    if scores[0] == scores[1]:
        return None
    return "left" if scores[0] > scores[1] else "right"


def how_expected(side: ast.expr) -> int:
    names = " ".join(outlining.names_in(side) - {"pytest", "approx", "set", "self"}).lower()
    if not names:
        return 2
    if any(word in names for word in EXPECTED_NAMES):
        return 1
    has_call = any(isinstance(node, ast.Call) for node in ast.walk(side))
    return -1 if has_call or any(word in names for word in ACTUAL_NAMES) else 0


def runs_tests(statement: ast.stmt) -> bool:
    """Whether it is a call such as `unittest.main()` or `test_sum()`. Tests are run one by one."""
    match statement:
        case ast.Expr(ast.Call(ast.Name(name), [], [])):
            return name == "main" or name.startswith("test")
        case ast.Expr(ast.Call(ast.Attribute(ast.Name("unittest" | "pytest" | "doctest"), name))):
            return name in ("main", "testmod")
    return False


def imports_all(statement: ast.stmt) -> bool:
    imports = (node for node in ast.walk(statement) if isinstance(node, ast.ImportFrom))
    return any(node.names[0].name == "*" for node in imports)


def with_separate_imports(statement: ast.stmt) -> list[ast.stmt]:
    """Splits `from hw import a, b`, so that a name which is not there costs no other."""
    if isinstance(statement, ast.Try) and not any(map(has_fallback, statement.handlers)):
        statement.body = [piece for old in statement.body for piece in with_separate_imports(old)]
    if not isinstance(statement, ast.ImportFrom):
        return [statement]
    if statement.module == "__future__" or imports_all(statement):
        return [statement]
    pieces: list[ast.stmt] = []
    for alias in statement.names:
        names: list[ast.expr] = [ast.Constant(alias.name), ast.Constant(alias.asname or alias.name)]
        guard = ast.Call(ast.Name("__may_be_missing__", ast.Load()), names, [])
        one_name = ast.ImportFrom(statement.module, [alias], statement.level)
        pieces.append(ast.copy_location(ast.With([ast.withitem(guard)], [one_name]), statement))
    return pieces


def has_fallback(handler: ast.ExceptHandler) -> bool:
    """Whether it may define what could not be imported, and does not just complain."""
    only_prints = all(isinstance(part, ast.Pass | ast.Expr) for part in handler.body)
    return not only_prints and not isinstance(handler.body[-1], ast.Raise)


def needs_pytest(root: outlining.TestFile, modules: dict[str, Any]) -> bool:
    """A class with bases may be a `TestCase` through another module of the suite."""
    texts = [cell["text"] for module in modules.values() for cell in module["cells"]]
    classes = [tree for _, tree in root.definitions.values() if isinstance(tree, ast.ClassDef)]
    has_bases = all(class_.bases for class_ in classes if class_.name.startswith("Test"))
    is_unittest = has_bases and not root.tests and any("TestCase" in text for text in texts)
    return root.needs_pytest() and not is_unittest


def tests_given_arguments(root: outlining.TestFile, modules: dict[str, Any]) -> list[str]:
    """The tests whose parameters are no fixtures, but are filled in by a `main` or the like."""
    texts = [cell["text"] for module in modules.values() for cell in module["cells"]]
    if any("pytest" in text for text in texts):
        return []
    return [name for name in root.tests_with_parameters() if name in root.reachable]


def doctests_in(name: str, cells: list[dict[str, str]], is_code: bool) -> list[dict[str, Any]]:
    """Names each as `doctest` does. A file of text is one test."""
    if not is_code:
        return [{"name": name, "place": [cells[0]["file"], 1], "text": cells[0]["text"]}]
    doctests = []
    for found in outlining.doctests_of("", cells):
        place = found["place"]
        full_name = f"{name}.{place['name']}".removesuffix(".")
        doctests.append(
            {"name": full_name, "place": [place["file"], place["line"]], "text": found["text"]}
        )
    return doctests


def read_examples(test: dict[str, Any], errors: list[dict[str, Any]]) -> None:
    """Notes whether all of them are skipped."""
    try:
        examples = doctest.DocTestParser().get_examples(test["text"], test["name"])
    except ValueError as error:
        errors.append({"file": test["place"][0], "line": test["place"][1], "message": str(error)})
        examples = []
    test["has_examples"] = bool(examples)
    test["is_skipped"] = all(example.options.get(doctest.SKIP) for example in examples)


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    modules, root = request["modules"], request["root"]
    compiler = SuiteCompiler(modules)
    for name in modules:
        compiler.add_module(name)
    errors = compiler.errors
    if request["is_code"] and root not in modules:
        parsed = outlining.statements_of(request["cells"])
        errors += [{"file": f, **vars(p)} for f, p in parsed if isinstance(p, parsing.Broken)]
    doctests = doctests_in(request["title"], request["cells"], request["is_code"])
    for test in doctests:
        read_examples(test, errors)
    outline = outlining.TestFile(request["cells"] if root in modules else [], set(), False)
    for name in tests_given_arguments(outline, modules):
        errors.append({**outline.place_of(name), "message": GIVEN_ARGUMENTS.format(name)})
    bundle = {
        "modules": compiler.modules,
        "files": {cell["file"] for module in modules.values() for cell in module["cells"]},
        "doctests": [test for test in doctests if test["has_examples"]],
    }
    summary = {"errors": errors, "needs_pytest": needs_pytest(outline, modules)}
    channel.send(json.dumps(summary, ensure_ascii=False).encode("utf-8", "replace"))
    channel.send(marshal.dumps(bundle))
