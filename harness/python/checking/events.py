"""Lists what one function does that a rule could be about."""

import ast
from collections.abc import Iterable
from typing import Any, NamedTuple

from checking.names import Class, Function, Meaning, Names, Path, Scope, Unseen, parameters_of

# What each of these builtins and library functions makes.
MAKERS = {
    **dict.fromkeys(["list", "sorted", "bytearray", "collections.deque", "array.array"], "list"),
    **dict.fromkeys(["str.split", "str.rsplit", "str.splitlines"], "list"),
    **dict.fromkeys(["dict", "dict.fromkeys", "collections.Counter"], "dict"),
    **dict.fromkeys(["collections.defaultdict", "collections.OrderedDict"], "dict"),
    **dict.fromkeys(["set", "frozenset"], "set"),
    **dict.fromkeys(["str", "repr", "ascii", "format", "bin", "oct", "hex", "chr"], "str"),
    **dict.fromkeys(["str.format", "str.join"], "str"),
}
# The same for methods, whatever they are called on.
MAKING_METHODS = {
    **dict.fromkeys(["split", "rsplit", "splitlines", "readlines", "tolist"], "list"),
    **dict.fromkeys(["__str__", "__repr__"], "str"),
}
DISPLAYS: dict[type, str] = {
    ast.List: "list",
    ast.ListComp: "list",
    ast.Dict: "dict",
    ast.DictComp: "dict",
    ast.Set: "set",
    ast.SetComp: "set",
    ast.JoinedStr: "str",
}


class Context(NamedTuple):
    scope: Scope
    is_in_loop: bool = False
    # A message for a person may use strings and collections.
    is_message: bool = False


class Scanner:
    """Keeps its own stack, since a long expression is deeper than Python's."""

    def __init__(self, names: Names, functions: list[Function]) -> None:
        self.names = names
        self.positions = {function: at for at, function in enumerate(functions)}
        self.methods = {function.name for function in functions if function.owner}
        self.definitions = {function.node for function in functions}
        self.events: list[dict[str, Any]] = []
        self.pending: list[tuple[ast.AST, Context]] = []

    def scan(self, function: Function) -> list[dict[str, Any]]:
        body = function.node.body
        return self.scan_code(body if isinstance(body, list) else [body], function.scope)

    def scan_code(self, code: Iterable[ast.AST], scope: Scope) -> list[dict[str, Any]]:
        self.events = []
        self.push(code, Context(scope))
        while self.pending:
            self.visit(*self.pending.pop())
        return sorted(self.events, key=lambda event: event["line"])

    def push(self, nodes: Iterable[ast.AST | None], context: Context) -> None:
        self.pending += [(node, context) for node in nodes if node]

    def add(self, kind: str | None, node: Any, context: Context, **call: object) -> None:
        if kind is None or (context.is_message and kind in DISPLAYS.values()):
            return
        event = {"kind": kind, "line": node.lineno, "is_in_loop": context.is_in_loop}
        self.events.append({**event, "call": call or None})

    def visit(self, node: ast.AST, context: Context) -> None:
        if not isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            self.add(DISPLAYS.get(type(node)), node, context)
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                pass  # Its functions are scanned on their own.
            case ast.Lambda():
                if node not in self.definitions:
                    self.push([node.body], with_variables(context, parameters_of(node)))
            case ast.For() | ast.AsyncFor():
                self.add("loop", node, context)
                self.push([node.iter, *node.orelse], context)
                self.push(node.body, context._replace(is_in_loop=True))
            case ast.While():
                self.add("loop", node, context)
                self.push(node.orelse, context)
                self.push([node.test, *node.body], context._replace(is_in_loop=True))
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                self.add("comprehension", node, context)
                targets = (part for clause in node.generators for part in ast.walk(clause.target))
                variables = [target.id for target in targets if isinstance(target, ast.Name)]
                self.push(ast.iter_child_nodes(node), with_variables(context, variables))
            case ast.comprehension():
                for condition in node.ifs:
                    self.add("branch", condition, context)
                self.push([node.iter, *node.ifs], context)
            case ast.If() | ast.IfExp():
                self.add("branch", node, context)
                self.push(ast.iter_child_nodes(node), context)
            case ast.Match():
                for case in node.cases[1:]:
                    self.add("branch", case.pattern, context)
                self.push([node.subject, *node.cases], context)
            case ast.match_case():
                self.push([node.guard, *node.body], context)
            case ast.FormattedValue():
                self.push([node.value], context)
            case ast.AnnAssign():
                self.push([node.target, node.value], context)
            case ast.Raise():
                self.push([node.exc], context._replace(is_message=True))
            case ast.Assert():
                self.push([node.test], context)
                self.push([node.msg], context._replace(is_message=True))
            case ast.Compare():
                # `type(n) == str` makes no string.
                operands = [node.left, *node.comparators]
                self.push((part for part in operands if not is_only_names(part)), context)
            case ast.BinOp(ast.Constant(str()), ast.Mod()):
                self.add("str", node, context)
                self.push([node.right], context)
            case ast.Call():
                self.visit_call(node, context)
            case ast.Name(ctx=ast.Load()) | ast.Attribute(ctx=ast.Load()):
                meaning = self.names.resolve(node, context.scope)
                if isinstance(meaning, Function | Path | Unseen):
                    self.add_call(meaning, node, context)
                self.push_receiver(node, context)
            case ast.Attribute():
                self.push_receiver(node, context)
            case _:
                self.push(ast.iter_child_nodes(node), context)

    def push_receiver(self, node: ast.expr, context: Context) -> None:
        """`total.calls` does not call `total`, and `str.upper` does not call `str`."""
        while isinstance(node, ast.Attribute):
            node = node.value
        if not isinstance(node, ast.Name):
            self.push([node], context)

    def visit_call(self, call: ast.Call, context: Context) -> None:
        meaning = self.names.resolve(call.func, context.scope)
        self.add_call(meaning, call.func, context)
        self.push_receiver(call.func, context)
        arguments = [*call.args, *call.keywords]
        if meaning in (Path("isinstance"), Path("issubclass")):
            arguments = arguments[:1]
        elif meaning == Path("print"):
            # An f-string that is only printed is a message.
            parts = (a.values if isinstance(a, ast.JoinedStr) else [a] for a in call.args)
            arguments = [part for argument in parts for part in argument]
        self.push(arguments, context)

    def add_call(self, meaning: Meaning, node: ast.expr, context: Context) -> None:
        written = node.attr if isinstance(node, ast.Attribute) else getattr(node, "id", "")
        if isinstance(meaning, Class):
            meaning = self.names.member(meaning, "__init__")
        callee, path, is_sure, may_call_anything = None, written, True, False
        match meaning:
            case Function():
                callee = self.positions.get(meaning)
                path = f"{meaning.scope.source.name}.{written}"
            case Path(name):
                path = name.removeprefix("builtins.")
                self.add(MAKERS.get(path), node, context)
            case None if isinstance(node, ast.Attribute) and written not in self.methods:
                self.add(MAKING_METHODS.get(written), node, context)
            case _:
                is_sure = False
                may_call_anything = isinstance(meaning, Unseen) or written in self.methods
        self.add(
            "call",
            node,
            context,
            callee=callee,
            path=path,
            is_sure=is_sure,
            may_call_anything=may_call_anything,
        )


def with_variables(context: Context, variables: list[str]) -> Context:
    scope = Scope(context.scope.source, context.scope, dict.fromkeys(variables))
    return context._replace(scope=scope)


def is_only_names(node: ast.expr) -> bool:
    parts = node.elts if isinstance(node, ast.Tuple) else [node]
    return all(isinstance(part, ast.Name) for part in parts)
