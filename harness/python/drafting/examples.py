"""Turns the examples of a function's docstring into the cases of a spec."""

import ast
import doctest
import json
import re
from dataclasses import dataclass
from typing import Any

from compiling import name_of
from drafting.signatures import ANY, Signature, Types, returns_value
from outlining import Function

# Where no example shows how large a number may be. A recursive answer has room for this many calls.
LARGEST_BY_DEFAULT = 100
# The random numbers reach at least this, however small the examples are.
LARGEST_AT_LEAST = 20
TAGS = ("tuple", "set", "bytes", "str", "dict")


@dataclass
class Call:
    """An example that calls the function on literals."""

    source: str
    arguments: list[Any]
    keywords: dict[str, Any]
    result: Any = None
    printed: str | None = None
    # The last line of the traceback that it expects.
    raised: str | None = None

    def values(self, signature: Signature) -> dict[str, Any]:
        return {**dict(zip(signature.parameters, self.arguments, strict=False)), **self.keywords}

    def as_case(self, signature: Signature) -> dict[str, Any]:
        """Gives the example's source, and the keys of its case."""
        written = {
            name: toml(value, signature.parameters.get(name, ANY), signature.types)
            for name, value in self.values(signature).items()
        }
        positional = [text for name, text in written.items() if name not in self.keywords]
        keys = [f"args = [{', '.join(positional)}]"]
        if self.keywords:
            keys.append(f"kwargs = {table({name: written[name] for name in self.keywords})}")
        if self.raised is not None:
            path, _, message = self.raised.strip().partition(": ")
            exception = {"type": quoted(path.rpartition(".")[2]), "message": quoted(message)}
            keys.append(f"raises = {table(exception) if message else exception['type']}")
        elif self.printed is not None:
            keys.append(f"stdout = {quoted(self.printed)}")
        else:
            keys.append(f"expect = {toml(self.result, signature.returns, signature.types)}")
        return {"source": self.source, "keys": keys, "raises": self.raised is not None}


def calls_in(function: Function, prints: bool) -> list[Call]:
    """Gives none unless every example is such a call, since one may depend on those before it."""
    has_result = returns_value(function)
    # Nothing in an example tells what was printed from what was returned.
    if prints and has_result:
        return []
    try:
        examples = doctest.DocTestParser().get_examples(ast.get_docstring(function) or "")
        return [as_call(example, function, has_result) for example in examples]
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return []


def sources_in(function: Function) -> list[str]:
    try:
        examples = doctest.DocTestParser().get_examples(ast.get_docstring(function) or "")
        return [ast.unparse(ast.parse(example.source)) for example in examples]
    except (ValueError, SyntaxError):
        return []


def as_call(example: doctest.Example, function: Function, has_result: bool) -> Call:
    """Raises `ValueError` or `SyntaxError` if it is no plain call."""
    node = ast.parse(example.source, mode="eval").body
    if not isinstance(node, ast.Call) or ast.unparse(node.func) != function.name or example.options:
        raise ValueError("it is no plain call")
    if len(node.args) > len(function.args.posonlyargs + function.args.args):
        raise ValueError("it has more arguments than there are parameters")
    keywords = {str(keyword.arg): literal(keyword.value) for keyword in node.keywords}
    call = Call(ast.unparse(node), [literal(argument) for argument in node.args], keywords)
    if example.exc_msg is not None:
        call.raised = example.exc_msg
    elif not has_result:
        call.printed = example.want.replace(doctest.BLANKLINE_MARKER, "")
    elif example.want:
        call.result = literal(ast.parse(example.want.strip(), mode="eval").body)
    return call


def literal(node: ast.expr) -> Any:
    for part in ast.walk(node):
        if isinstance(part, ast.Constant) and (part.value is ... or type(part.value) is complex):
            raise ValueError("a spec has no such value")
    return ast.literal_eval(node)


def prose_of(function: Function) -> str:
    """Its docstring up to the first example."""
    return re.split(r"(?m)^\s*>>>", ast.get_docstring(function) or "")[0].strip()


def ranges(signature: Signature, calls: list[Call]) -> list[str]:
    """The random inputs of each `int`, which unlike an unsigned type does not say what is valid."""
    entries = []
    for name, type_ in signature.parameters.items():
        if name_of(type_) != "int":
            continue
        values = [call.values(signature).get(name) for call in calls if call.raised is None]
        numbers = [value for value in values if isinstance(value, int)]
        largest = max([LARGEST_AT_LEAST, *map(abs, numbers)]) if numbers else LARGEST_BY_DEFAULT
        smallest = min([1, *numbers]) if numbers else 0
        if smallest < 0 or minds_the_sign(signature.function, name):
            smallest = -largest
        entries.append(f"{key(name)} = {{ min = {smallest}, max = {largest} }}")
    return entries


def minds_the_sign(function: Function, parameter: str) -> bool:
    for node in ast.walk(function):
        match node:
            case ast.Compare(ast.Name(name), [ast.Lt() | ast.GtE()], [ast.Constant(0)]):
                if name == parameter:
                    return True
            case ast.Call(ast.Name("abs"), [ast.Name(name)]) if name == parameter:
                return True
    return False


def toml(value: Any, type_: ast.expr, types: Types | None) -> str:
    """A value as a spec writes it for this type. Only under `Any` does it need a tag."""
    if isinstance(type_, ast.BinOp):
        type_ = type_.right if isinstance(type_.left, ast.Constant) else type_.left
    is_any = name_of(type_) == "Any"
    inner: list[ast.expr] = [ANY]
    if isinstance(type_, ast.Subscript):
        parts = type_.slice.elts if isinstance(type_.slice, ast.Tuple) else [type_.slice]
        inner = [part for part in parts if ast.unparse(part) != "..."] or inner

    def tagged(tag: str, text: str) -> str:
        return table({tag: text}) if is_any else text

    def items(values: Any) -> str:
        each = (toml(item, inner[at % len(inner)], types) for at, item in enumerate(values))
        return f"[{', '.join(each)}]"

    match value:
        case None:
            return '"None"'
        case bool():
            return str(value).lower()
        case "None":
            return tagged("str", '"None"')
        case str():
            return quoted(value)
        case bytes():
            return tagged("bytes", str(list(value)))
        case list():
            return items(value)
        case tuple():
            return tagged("tuple", items(value))
        case set():
            return tagged("set", items(sorted(value, key=repr)))
        case dict() if all(isinstance(k, str) and k not in (*TAGS, "None") for k in value):
            record = name_of(type_) or ""
            fields = types.fields_of(record) if types and types.has(record) else {}
            return table({k: toml(v, fields.get(k, inner[-1]), types) for k, v in value.items()})
        case dict():
            return tagged("dict", f"[{', '.join(map(items, value.items()))}]")
    return repr(value)


def table(entries: dict[str, str]) -> str:
    pairs = ", ".join(f"{key(name)} = {text}" for name, text in entries.items())
    return f"{{ {pairs} }}" if pairs else "{}"


def key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def quoted(text: str) -> str:
    """A string of JSON is one of TOML, which also refuses a bare DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
