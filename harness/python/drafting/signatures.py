"""Writes the signature of each function and method. The harness decides if a spec allows it."""

import ast
from typing import cast

from compiling import name_of
from outlining import Function, names_in, own_nodes

ANY = ast.Name("Any")
# The spellings of `typing` that a spec has under another name.
OLD_NAMES = {"List": "list", "Dict": "dict", "Set": "set", "Tuple": "tuple"}
MOST_ALIASES = 20
RECEIVERS = ("self", "cls")
# These say how a method is called. Any other decorator is the solution's own affair.
DECORATORS = ("property", "staticmethod", "classmethod")


class Types:
    """The aliases and the `TypedDict`s of a file."""

    def __init__(self, statements: list[ast.stmt]) -> None:
        self.aliases: dict[str, ast.expr] = {}
        self.records: dict[str, ast.ClassDef] = {}
        for statement in statements:
            match statement:
                case ast.ClassDef(name, [base], []) if name_of(base) == "TypedDict":
                    self.records[name] = statement
                case ast.Assign([ast.Name(name)], ast.Subscript() | ast.BinOp() as value):
                    self.aliases[name] = value

    def has(self, name: str) -> bool:
        return name in self.records

    def plain(self, annotation: ast.expr, depth: int = 0) -> ast.expr:
        """The same type with no alias, no quotes, no module's name and no `Optional`."""
        match annotation:
            case ast.Constant(str(text)) if depth < MOST_ALIASES:
                try:
                    return self.plain(ast.parse(text, mode="eval").body, depth + 1)
                except SyntaxError:
                    return annotation
            case ast.Name(name) if name in self.aliases and depth < MOST_ALIASES:
                return self.plain(self.aliases[name], depth + 1)
            case ast.Name(name) | ast.Attribute(ast.Name("typing" | "t" | "abc"), name):
                return ast.Name(OLD_NAMES.get(name, name))
            case ast.Subscript(outer, inner) if name_of(outer) == "Optional":
                return ast.BinOp(self.plain(inner, depth), ast.BitOr(), ast.Constant(None))
            case ast.Subscript(outer, ast.Tuple([one, other])) if name_of(outer) == "Union":
                return self.plain(ast.BinOp(one, ast.BitOr(), other), depth)
            case ast.Subscript(outer, inner):
                return ast.Subscript(self.plain(outer, depth), self.plain(inner, depth))
            case ast.Tuple(parts):
                return ast.Tuple([self.plain(part, depth) for part in parts])
            case ast.BinOp(left, operator, right):
                return ast.BinOp(self.plain(left, depth), operator, self.plain(right, depth))
        return annotation

    def fields_of(self, record: str) -> dict[str, ast.expr]:
        fields = [node for node in self.records[record].body if isinstance(node, ast.AnnAssign)]
        return {ast.unparse(field.target): self.plain(field.annotation) for field in fields}

    def declarations_for(self, function: Function) -> list[str]:
        """The source of each `TypedDict` that the function's signature leads to."""
        signature = Signature(function, self)
        waiting = [*signature.parameters.values(), signature.returns]
        declarations: dict[str, str] = {}
        while waiting:
            for name in sorted(names_in(waiting.pop()) & self.records.keys() - declarations.keys()):
                fields = self.fields_of(name)
                lines = [f"    {field}: {ast.unparse(type_)}\n" for field, type_ in fields.items()]
                declarations[name] = f"class {name}(TypedDict):\n{''.join(lines)}"
                waiting += fields.values()
        return list(declarations.values())


class Signature:
    def __init__(self, function: Function, types: Types | None) -> None:
        """A missing annotation becomes `Any`. With no `types`, every annotation does."""
        self.function = function
        self.types = types
        arguments = function.args
        named = arguments.posonlyargs + arguments.args + arguments.kwonlyargs
        self.parameters = {each.arg: self.type_of(each.annotation) for each in named}
        has_result = returns_value(function)
        self.returns = self.type_of(function.returns) if has_result else ast.Constant(None)

    def type_of(self, annotation: ast.expr | None) -> ast.expr:
        return self.types.plain(annotation) if self.types and annotation else ANY

    def is_annotated(self) -> bool:
        types = [type_ for name, type_ in self.parameters.items() if name not in RECEIVERS]
        is_method = len(types) < len(self.parameters)
        has_any = bool(types or self.function.returns) or is_method
        return has_any and ANY not in [*types, self.returns]

    def text(self) -> str:
        arguments = self.function.args
        positional = arguments.posonlyargs + arguments.args
        no_defaults = [None] * (len(positional) - len(arguments.defaults))
        parts = list(map(self.declare, positional, [*no_defaults, *arguments.defaults]))
        if arguments.vararg or arguments.kwonlyargs:
            parts.append(f"*{arguments.vararg.arg if arguments.vararg else ''}")
        parts += map(self.declare, arguments.kwonlyargs, arguments.kw_defaults)
        if arguments.kwarg:
            parts.append(f"**{arguments.kwarg.arg}")
        keyword = "async def" if isinstance(self.function, ast.AsyncFunctionDef) else "def"
        for decorator in map(ast.unparse, self.function.decorator_list):
            if decorator in DECORATORS or decorator.endswith(".setter"):
                keyword = f"@{decorator}\n{keyword}"
        return f"{keyword} {self.function.name}({', '.join(parts)}) -> {ast.unparse(self.returns)}"

    def declare(self, parameter: ast.arg, default: ast.expr | None) -> str:
        if parameter.arg in RECEIVERS:
            return parameter.arg
        declared = f"{parameter.arg}: {ast.unparse(self.parameters[parameter.arg])}"
        return f"{declared} = {ast.unparse(default)}" if default else declared


def returns_value(function: Function) -> bool:
    nodes = own_nodes(function)
    return any(
        isinstance(node, ast.Yield | ast.YieldFrom) or (isinstance(node, ast.Return) and node.value)
        for node in nodes
    )


def methods_by_class(statements: list[ast.stmt]) -> dict[str, list[Function]]:
    """The methods of each class, with those that it inherits from the classes above it."""
    found: dict[str, list[Function]] = {}
    for class_ in (statement for statement in statements if isinstance(statement, ast.ClassDef)):
        methods = [node for node in class_.body if isinstance(node, Function)]
        bases = [found.get(ast.unparse(base), []) for base in class_.bases]
        if is_dataclass(class_):
            # Its constructor replaces a base's, and takes the base's fields before its own.
            bases = [[method for method in base if method.name != "__init__"] for base in bases]
            if not bases:
                bases = [[constructor_of_dataclass(class_)]]
        for base in bases:
            names = {method.name for method in methods}
            methods = [method for method in base if method.name not in names] + methods
        found[class_.name] = methods
    return found


def is_dataclass(class_: ast.ClassDef) -> bool:
    return any("dataclass" in names_in(decorator) for decorator in class_.decorator_list)


def constructor_of_dataclass(class_: ast.ClassDef) -> Function:
    """It takes the fields up to the first that is set by a call, such as `field(init=False)`."""
    constructor = cast(Function, ast.parse("def __init__(self): pass").body[0])
    for node in class_.body:
        match node:
            case ast.AnnAssign(value=ast.Call()):
                break
            case ast.AnnAssign(ast.Name(name), type_, default) if "ClassVar" not in names_in(type_):
                constructor.args.args.append(ast.arg(name, type_))
                constructor.args.defaults += [default] if default else []
    return constructor
