"""Works out what a name stands for, as far as that can be done without running anything."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field

import parsing
from checking.sources import Definition, Source, is_main_guard

# How many names may lead to one another, which ends a circle of imports.
MOST_STEPS = 20


@dataclass(eq=False)
class Scope:
    """A module, a class, a function or a comprehension."""

    source: Source
    parent: Scope | None
    bindings: dict[str, Meaning] = field(default_factory=dict)
    # The modules of each `from ... import *`.
    starred: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Function:
    name: str
    file: str
    node: Definition | ast.Lambda
    scope: Scope
    owner: Class | None


@dataclass(eq=False)
class Class:
    members: Scope


@dataclass
class Instance:
    of: Class


@dataclass
class Path:
    """A module or something in one, by its dotted name. A builtin has its name alone."""

    name: str


@dataclass
class Alias:
    """A name that was set to another, as by `walk = travel`."""

    value: ast.expr
    scope: Scope


class Unseen:
    """A definition that has a syntax error."""


# `None` is a value of which nothing is known.
Meaning = Function | Class | Instance | Path | Alias | Unseen | None


class Names:
    def __init__(self, sources: dict[str, Source]) -> None:
        self.modules = {name: Scope(source, None) for name, source in sources.items()}
        for scope in self.modules.values():
            for cell in scope.source.cells:
                for statement in cell.statements:
                    if isinstance(statement, parsing.Broken):
                        if statement.defines:
                            scope.bindings[statement.defines] = Unseen()
                    elif scope.source.is_notebook or not is_main_guard(statement):
                        # At the top level, the last definition wins.
                        scope.bindings.update(bindings_of(statement, scope, cell.file))

    def resolve(self, node: ast.expr, scope: Scope, steps: int = 0) -> Meaning:
        if steps > MOST_STEPS:
            return None
        match node:
            case ast.Name(name):
                return self.look_up(name, scope, steps)
            case ast.Attribute(value, name):
                return self.member(self.resolve(value, scope, steps + 1), name, steps)
            case ast.Call(func=callee):
                made = self.resolve(callee, scope, steps + 1)
                return Instance(made) if isinstance(made, Class) else None
            case ast.Constant(str()) | ast.JoinedStr():
                return Path("str")
        return None

    def look_up(self, name: str, scope: Scope, steps: int = 0) -> Meaning:
        while name not in scope.bindings and scope.parent:
            scope = scope.parent
        if name in scope.bindings:
            return self.follow(scope.bindings[name], steps)
        for module in scope.starred:
            if module in self.modules and name in self.modules[module].bindings:
                return self.follow(self.modules[module].bindings[name], steps)
        return Path(name)

    def follow(self, meaning: Meaning, steps: int) -> Meaning:
        if steps > MOST_STEPS:
            return None
        if isinstance(meaning, Alias):
            return self.resolve(meaning.value, meaning.scope, steps + 1)
        if isinstance(meaning, Path) and meaning.name not in self.modules:
            module, _, name = meaning.name.rpartition(".")
            if module in self.modules:
                return self.look_up(name, self.modules[module], steps + 1)
        return meaning

    def member(self, owner: Meaning, name: str, steps: int = 0) -> Meaning:
        match owner:
            case Path(path):
                return self.follow(Path(f"{path}.{name}"), steps + 1)
            case Class(members) | Instance(Class(members)):
                return self.follow(members.bindings.get(name), steps + 1)
        return None


def bindings_of(
    code: ast.AST, scope: Scope, file: str, owner: Class | None = None
) -> dict[str, Meaning]:
    """The names that some code binds. Nothing is known of one that it binds in two ways."""
    bindings: dict[str, Meaning] = {}
    for name, meaning in each_binding(code, scope, file, owner):
        bindings[name] = meaning if bindings.get(name, meaning) == meaning else None
    return bindings


def each_binding(
    code: ast.AST, scope: Scope, file: str, owner: Class | None
) -> Iterator[tuple[str, Meaning]]:
    pending = [code]
    while pending:
        match node := pending.pop():
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                yield name + accessor_of(node), define(name, node, scope, file, owner)
            case ast.Assign([ast.Name(name)], ast.Lambda() as function):
                yield name, define(name, function, scope, file, owner)
            case ast.Assign([ast.Name(name)], ast.Name() | ast.Attribute() | ast.Call() as value):
                yield name, Alias(value, scope)
                pending.append(value)
            case ast.ClassDef(name):
                # A method does not see the names of its class, so its parent is `scope`.
                made = Class(Scope(scope.source, None))
                for statement in node.body:
                    made.members.bindings.update(bindings_of(statement, scope, file, made))
                yield name, made
            case ast.Import(aliases):
                for alias in aliases:
                    top = alias.name.partition(".")[0]
                    yield alias.asname or top, Path(alias.name if alias.asname else top)
            case ast.ImportFrom(names=aliases):
                module = module_of(node, scope.source)
                for alias in aliases:
                    if alias.name == "*":
                        scope.starred.append(module)
                    else:
                        path = f"{module}.{alias.name}".lstrip(".")
                        yield alias.asname or alias.name, Path(path)
            case ast.Name(name, ast.Store()):
                yield name, None
            case (
                ast.Lambda() | ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp()
            ):
                pass
            case _:
                if isinstance(node, ast.ExceptHandler | ast.MatchAs | ast.MatchStar) and node.name:
                    yield node.name, None
                pending.extend(ast.iter_child_nodes(node))


def accessor_of(definition: Definition) -> str:
    """Sets a property's setter or deleter apart, since it does not replace the getter."""
    for decorator in definition.decorator_list:
        if isinstance(decorator, ast.Attribute) and decorator.attr in ("setter", "deleter"):
            return "." + decorator.attr
    return ""


def define(
    name: str, node: Definition | ast.Lambda, parent: Scope, file: str, owner: Class | None
) -> Function:
    scope = Scope(parent.source, parent)
    body = node.body if isinstance(node, ast.Lambda) else ast.Module(node.body, [])
    scope.bindings = bindings_of(body, scope, file)
    parameters = parameters_of(node)
    scope.bindings.update(dict.fromkeys(parameters))
    if owner and parameters[:1] in (["self"], ["cls"]):
        scope.bindings[parameters[0]] = Instance(owner)
    return Function(name, file, node, scope, owner)


def parameters_of(node: Definition | ast.Lambda) -> list[str]:
    return [child.arg for child in ast.iter_child_nodes(node.args) if isinstance(child, ast.arg)]


def module_of(statement: ast.ImportFrom, source: Source) -> str:
    start = source.package.rsplit(".", statement.level - 1)[0] if statement.level else ""
    return ".".join(part for part in (start, statement.module) if part)


def functions_in(scope: Scope) -> Iterator[Function]:
    """Each function and method that a scope defines, at any depth."""
    for meaning in scope.bindings.values():
        if isinstance(meaning, Function):
            yield meaning
            yield from functions_in(meaning.scope)
        elif isinstance(meaning, Class):
            yield from functions_in(meaning.members)
