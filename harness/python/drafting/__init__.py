"""The job that outlines a solution or a starter for `init --from`. It runs none of the code.

The request has the cells of each file, by its path. The reply has each file's outline, as
`authoring/draft/outline.rs` reads it. Both are JSON.
"""

import ast
import json
import warnings
from typing import Any

import outlining
import parsing
import wire
from compiling import does_nothing, name_of
from drafting import examples, signatures, variables
from drafting.changes import MUTATING_METHODS, assigned_names, free_names
from drafting.reach import Definitions
from drafting.set_order import has_unsorted_set, sorts
from outlining import Definition, Function

TEST_TOOLS = {"doctest", "pytest", "unittest"}


class File:
    def __init__(self, cells: list[dict[str, str]]) -> None:
        self.cells = cells
        self.statements: list[ast.stmt] = []
        self.errors: list[str] = []
        for place, parsed in outlining.statements_of(cells):
            if isinstance(parsed, parsing.Broken):
                self.errors.append(f"{place}, line {parsed.line}: {parsed.message}")
            else:
                self.statements.append(parsed)
        self.nodes = [node for statement in self.statements for node in ast.walk(statement)]
        # The last definition of a name is the one that counts.
        self.definitions = {s.name: s for s in self.statements if isinstance(s, Definition)}
        self.types = signatures.Types(self.statements)
        self.methods = signatures.methods_by_class(self.statements)

    def outline(self, everything: Definitions) -> dict[str, Any]:
        definitions = self.definitions.values()
        tests = [definition.name for definition in definitions if is_test(definition)]
        public = [d for d in definitions if self.is_public(d.name) and d.name not in tests]
        classes = [d for d in public if isinstance(d, ast.ClassDef)]
        top_level = [s for s in self.statements if not isinstance(s, Definition)]
        names = {name for node in self.nodes if (name := name_in(node))}
        names.update(method.name for methods in self.methods.values() for method in methods)
        return {
            "errors": self.errors,
            "imports": sorted({module for node in self.nodes for module in imports_in(node)}),
            "names": sorted(names),
            "outside_names": sorted(self.outside_names()),
            "tests": tests,
            "test_names": [name for each in definitions for name in test_names(each)],
            "has_assertions": any(isinstance(statement, ast.Assert) for statement in top_level),
            "is_left_to_fill": self.is_left_to_fill(),
            "functions": [self.function(f, everything) for f in public if isinstance(f, Function)],
            "classes": [self.class_(c, everything) for c in classes if not self.types.has(c.name)],
            "variables": variables.outline(self.statements, self.types, everything),
            "doctests": [
                {"name": doctest["place"]["name"], "text": doctest["text"]}
                for doctest in outlining.doctests_of("", self.cells)
            ],
            "script": script([s for s in top_level if not imports_in(s)], everything),
        }

    def outside_names(self) -> set[str]:
        """The names that it may take from another file, so none of its own variables."""
        names: set[str] = set()
        for statement in self.statements:
            names |= free_names(statement)
        names -= {name for s in self.statements for name, _ in variables.assignments_of(s)}
        for node in self.nodes:
            match node:
                case ast.alias(name):
                    names.add(name)
                case ast.Attribute(owner, name) if name_of(owner) != "self":
                    names.add(name)
        return names

    def is_public(self, name: str) -> bool:
        for statement in self.statements:
            match statement:
                case ast.Assign([ast.Name("__all__")], ast.List(names) | ast.Tuple(names)):
                    return any(isinstance(n, ast.Constant) and n.value == name for n in names)
        return not name.startswith("_") and name != "main"

    def is_left_to_fill(self) -> bool:
        """Whether it has a stub, or nothing at all that other code could use."""
        has_stub = any(isinstance(node, Function) and is_stub(node) for node in self.nodes)
        return has_stub or all(does_nothing(s) or imports_in(s) for s in self.statements)

    def function(self, function: Function, everything: Definitions) -> dict[str, Any]:
        reached = everything.reached_by([function])
        calls = examples.calls_in(function, reached.prints())
        signature = signatures.Signature(function, self.types)
        loose = signatures.Signature(function, None)
        return {
            **self.header(function, everything, [function]),
            "types": self.types.declarations_for(function),
            "ranges": examples.ranges(signature, calls),
            "shown_calls": examples.sources_in(function),
            "examples": [
                {
                    "signature": each.text(),
                    "has_own_types": each is signature,
                    "cases": [call.as_case(each) for call in calls],
                }
                for each in (signature, loose)
                if calls
            ],
        }

    def header(
        self, function: Function, everything: Definitions, group: list[Function]
    ) -> dict[str, Any]:
        """`group` is the functions whose sets it may see: itself, or all methods of its class."""
        may_follow_a_set = has_unsorted_set(everything.reached_by(group).trees)
        signature = signatures.Signature(function, self.types)
        reached = everything.reached_by([function])
        return {
            "name": function.name,
            "signature": signature.text(),
            "is_annotated": signature.is_annotated(),
            "doc": examples.prose_of(function),
            "inputs": reached.inputs(),
            "has_unsorted_set": may_follow_a_set and not sorts(function),
            "picks_an_item": reached.picks_an_item(),
            "prints": reached.prints(),
            "raises": reached.raises(),
            "returns_value": signatures.returns_value(function),
        }

    def class_(self, class_: ast.ClassDef, everything: Definitions) -> dict[str, Any]:
        methods = self.methods[class_.name]
        public = [m for m in methods if m.name.endswith("__") or not m.name.startswith("_")]
        attributes = sorted(assigned_names(class_))
        return {
            "name": class_.name,
            "methods": [
                {**self.header(method, everything, methods), "is_mutating": is_mutating(method)}
                for method in public
            ],
            "attributes": [name for name in attributes if not name.startswith("_")],
        }


def script(top_level: list[ast.stmt], everything: Definitions) -> dict[str, Any] | None:
    """Gives `None` if the file is only meant to be imported."""
    reached = everything.reached_by(top_level)
    has_guard = any(isinstance(s, ast.If) and "__name__" in free_names(s.test) for s in top_level)
    has_entry_point = (has_guard or "main" in reached.names) and not reached.imported & TEST_TOOLS
    if not (has_entry_point or reached.prints() or reached.writes() or reached.inputs()["stdin"]):
        return None
    may_follow_a_set = has_unsorted_set(reached.trees) and not any(map(sorts, top_level))
    return {"inputs": reached.inputs(), "has_unsorted_set": may_follow_a_set}


def is_test(definition: Definition) -> bool:
    if isinstance(definition, Function):
        return definition.name.startswith("test")
    inherits_tests = any((name_of(base) or "").endswith("TestCase") for base in definition.bases)
    has_tests = any(isinstance(node, Function) and is_test(node) for node in definition.body)
    return inherits_tests or (has_tests and "Test" in definition.name)


def test_names(definition: Definition) -> list[str]:
    """The tests that are written in it, as a suite names them."""
    if not is_test(definition):
        return []
    if isinstance(definition, Function):
        return [definition.name]
    methods = [node for node in definition.body if isinstance(node, Function) and is_test(node)]
    return [f"{definition.name}.{method.name}" for method in methods]


def is_mutating(method: Function) -> bool:
    for node in ast.walk(method):
        match node:
            case ast.Attribute(part, _, ast.Store()) | ast.Subscript(
                part, _, ast.Store() | ast.Del()
            ):
                if "self" in outlining.names_in(part):
                    return True
            case ast.Call(ast.Attribute(part, name)) if name in MUTATING_METHODS:
                if "self" in outlining.names_in(part):
                    return True
    return False


def is_stub(function: Function) -> bool:
    def is_placeholder(statement: ast.stmt) -> bool:
        is_raise = isinstance(statement, ast.Raise)
        return does_nothing(statement) or (
            is_raise and "NotImplementedError" in outlining.names_in(statement)
        )

    return all(map(is_placeholder, function.body))


def imports_in(node: ast.AST) -> list[str]:
    """The first name of each module that this statement imports."""
    match node:
        case ast.Import(names):
            return [alias.name.partition(".")[0] for alias in names]
        case ast.ImportFrom(str(module), _, 0):
            return [module.partition(".")[0]]
    return []


def name_in(node: ast.AST) -> str | None:
    """The name that a node uses, defines or imports."""
    return node.name if isinstance(node, Definition | ast.alias) else name_of(node)


def run(channel: wire.Channel, encoded_request: bytes) -> None:
    warnings.simplefilter("ignore")
    files = {path: File(cells) for path, cells in json.loads(encoded_request).items()}
    outlines = {}
    for path, file in files.items():
        others = [other.statements for other in files.values() if other is not file]
        outlines[path] = file.outline(Definitions(file.statements, others))
    channel.send(json.dumps(outlines, ensure_ascii=False).encode("utf-8", "replace"))
