"""Turns the harness's values into Python objects and back, by the types of a signature.

A type is a dictionary, as `backend/type_description.rs` writes it. An object is read through its
base type's own methods, so a subclass cannot pass itself off as the answer.
"""

from __future__ import annotations

import operator
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sized
    from typing import Any

    Type = dict[str, Any]
    # The name and the type of each field, for each TypedDict by its name.
    Records = dict[str, list[tuple[str, Type]]]

MOST_SHOWN = 2000
# How deep the parts of a value may be within `Any`. One that holds itself passes any limit.
MOST_DEPTH = 100

ANY: Type = {"kind": "Any", "name": "Any", "parts": []}
# The classes that an `Any` may have, with their types, in the order of `value/any.rs`.
SHAPES: list[tuple[tuple[type, ...], Type]] = [
    (classes, {"kind": kind, "name": kind, "parts": [ANY, ANY]})
    for classes, kind in [
        ((type(None),), "None"),
        ((bool,), "bool"),
        ((int,), "int"),
        ((float,), "float"),
        ((str,), "str"),
        ((bytes,), "bytes"),
        ((list,), "list"),
        ((tuple,), "open tuple"),
        ((set, frozenset), "set"),
        ((dict,), "dict"),
    ]
]

# Advice on a value of the wrong type, by the kind that is wanted and the class that was found.
ADVICE = {
    ("bool", "int"): "`1` and `0` are numbers. Use `True` or `False`.",
    ("bool", "str"): "Write `True` and `False` without quotes.",
    ("int", "bool"): "`True` and `False` do not count as numbers here.",
    ("int", "str"): "Use the number itself, and not its text.",
    ("float", "str"): "Use the number itself, and not its text.",
    ("list", "tuple"): "A list has square brackets, and `list(...)` makes one.",
    ("list", "Series"): "`list(...)` makes a list of a Series.",
    ("list", "ndarray"): "`.tolist()` makes a list of an array.",
    ("list", "generator"): "`list(...)` makes a list of what a generator yields.",
    ("tuple", "list"): "A tuple has round brackets, and `tuple(...)` makes one.",
    ("tuple", "Series"): "`tuple(...)` makes a tuple of a Series.",
    ("set", "list"): "`set(...)` makes a set of a list.",
    ("set", "dict"): "`{}` is an empty dictionary. An empty set is `set()`.",
    ("dict", "Series"): "`dict(...)` makes a dictionary of a Series.",
    ("ndarray", "list"): "`np.array(...)` makes an array of a list.",
    ("ndarray", "Series"): "`.to_numpy()` makes an array of a Series.",
    ("Series", "DataFrame"): "`table['a']` is a Series, and `table[['a']]` is a DataFrame.",
    ("DataFrame", "Series"): "`table['a']` is a Series, and `table[['a']]` is a DataFrame.",
}


class WrongTypeError(Exception):
    """The message says which part of a value is not of the signature's type."""


class TooLargeError(Exception):
    pass


def build(value: Any, type_: Type, records: Records) -> object:
    """Makes the argument that a decoded value stands for."""
    parts = type_["parts"]
    match type_["kind"]:
        case "None":
            return None
        case "str":
            return value.decode("utf-8", "surrogatepass")
        case "optional":
            return build(value[1][0], parts[0], records) if value[1] else None
        case "Any":
            return build(value[1][0], SHAPES[value[0]][1], records) if value[1] else None
        case "tuple":
            return tuple(
                build(item, part, records) for item, part in zip(value, parts, strict=True)
            )
        case "list" | "Sequence" | "Iterable":
            return [build(item, parts[0], records) for item in value]
        case "open tuple":
            return tuple(build(item, parts[0], records) for item in value)
        case "set":
            return {frozen(build(item, parts[0], records)) for item in value}
        case "dict":
            return {
                frozen(build(key, parts[0], records)): build(item, parts[1], records)
                for key, item in value
            }
        case "record":
            fields = zip(records[type_["name"]], value[1], strict=True)
            return {name: build(item, part, records) for (name, part), item in fields}
        case "object":
            return [build(item, part, records) for item, part in zip(value[1], parts, strict=True)]
        case "DataFrame":
            rows = [build(row, parts[0], records) for row in value]
            columns = [name for name, _ in records[parts[0]["name"]]]
            return __import__("pandas").DataFrame(rows, columns=columns)
        case "ndarray":
            items = [build(item, parts[0], records) for item in value]
            return __import__("numpy").array(items, dtype=dtype_for(items, parts[0]))
        case "Series":
            items = [build(item, parts[0], records) for item in value]
            return __import__("pandas").Series(items, dtype=dtype_for(items, parts[0]))
        case "labelled Series":
            entries: Any = build(value, {**type_, "kind": "dict"}, records)
            return __import__("pandas").Series(entries, dtype=dtype_for(entries, parts[1]))
    return value


def dtype_for(items: Sized, type_: Type) -> type | None:
    """numpy and pandas work the type out from the items, if there are any."""
    return None if items else {"int": int, "bool": bool, "str": str}.get(type_["kind"], float)


def frozen(key: object) -> object:
    """A set within a key, or within another set, has to be a `frozenset`."""
    if isinstance(key, tuple):
        return tuple(map(frozen, key))
    return frozenset(key) if isinstance(key, set) else key


class Reader:
    """Reads objects as values that `wire` can encode, up to a number of parts in all."""

    def __init__(self, records: Records, most_parts: int) -> None:
        self.records = records
        self.parts_left = most_parts
        self.depth = 0

    def read(self, found: Any, type_: Type, place: str = "") -> object:
        """`place` leads from the whole value to this part, as in `[2]['name']`."""
        self.parts_left -= 1
        if self.parts_left < 0:
            raise TooLargeError
        if is_of_library(found, "numpy", "generic"):
            found = sys.modules["numpy"].generic.item(found)
        kind, parts = type_["kind"], type_["parts"]
        match kind:
            case "None" if found is None:
                return []
            case "Any":
                return self.read_any(found, place)
            case "optional" if found is None:
                return (0, [])
            case "optional" if not is_nan(found) or parts[0]["kind"] in ("int", "float"):
                return (1, [self.read(found, parts[0], place)])
            case "bool" if is_a(found, bool):
                return found
            case "int" | "float" if is_a(found, int) and not is_a(found, bool):
                return int.__int__(found)
            case "int" | "float" if is_a(found, float):
                return float.__float__(found)
            case "str" if is_a(found, str):
                return str.encode(found, "utf-8", "surrogatepass")
            case "bytes" if is_a(found, bytes):
                return bytes(bytes.__iter__(found))
            case "list" | "Sequence" if is_a(found, list):
                return self.read_each(list.__iter__(found), parts[0], place)
            case "open tuple" | "Sequence" if is_a(found, tuple):
                return self.read_each(tuple.__iter__(found), parts[0], place)
            case "Sequence" if is_a(found, range):
                return self.read_each(found, parts[0], place)
            case "Iterable" if is_iterable(found):
                return self.read_each(found, parts[0], place)
            case "tuple" if is_a(found, tuple) and tuple.__len__(found) == len(parts):
                items = enumerate(tuple.__iter__(found))
                return [self.read(item, parts[at], f"{place}[{at}]") for at, item in items]
            case "set" if is_a(found, set) or is_a(found, frozenset):
                base: Any = set if is_a(found, set) else frozenset
                return [self.read(item, parts[0], " in the set") for item in base.__iter__(found)]
            case "dict" if is_a(found, dict):
                return [self.read_entry(key, item, parts, place) for key, item in dict.items(found)]
            case "record" if is_a(found, dict):
                return self.read_record(found, type_, place)
            case "DataFrame" if is_of_library(found, "pandas", "DataFrame"):
                return self.read_each(
                    rows_of(found, self.records[parts[0]["name"]]), parts[0], place
                )
            case "ndarray" if is_of_library(found, "numpy", "ndarray"):
                return self.read_array(found, type_, place)
            case "Series" if is_of_library(found, "pandas", "Series"):
                return self.read_each(cells_of(found, parts[0]), parts[0], place)
            case "labelled Series" if is_of_library(found, "pandas", "Series"):
                if not found.index.is_unique:
                    raise WrongTypeError(f"{subject(place)} has the same label twice.")
                pairs = zip(found.index, cells_of(found, parts[1]), strict=False)
                return [self.read_entry(label, item, parts, place) for label, item in pairs]
        raise WrongTypeError(describe_mismatch(found, type_, place))

    def read_array(self, found: object, type_: Type, place: str) -> object:
        array = sys.modules["numpy"].asarray(found)
        wanted = type_["name"].count("ndarray")
        if array.ndim != wanted:
            dimensions = "1 dimension" if wanted == 1 else f"{wanted} dimensions"
            raise WrongTypeError(
                f"{subject(place)} has the shape {array.shape}, and should have {dimensions}."
            )
        if array.size > self.parts_left:
            raise TooLargeError
        return self.read_each(array.tolist() if wanted == 1 else array, type_["parts"][0], place)

    def read_any(self, found: object, place: str) -> object:
        if found is None:
            return (0, [])
        if self.depth == MOST_DEPTH:
            raise WrongTypeError(f"The result holds itself, or is over {MOST_DEPTH} levels deep.")
        for shape, (classes, type_) in enumerate(SHAPES):
            if issubclass(type(found), classes):
                self.depth += 1
                try:
                    return (shape, [self.read(found, type_, place)])
                finally:
                    self.depth -= 1
        raise WrongTypeError(
            f"{subject(place)} is of type `{type(found).__name__}`, and should be `None`, a bool, "
            "a number, a string, bytes, a list, a tuple, a set or a dictionary."
        )

    def read_each(self, items: Iterable[object], type_: Type, place: str) -> list[object]:
        if operator.length_hint(items) > self.parts_left:
            raise TooLargeError
        return [self.read(item, type_, f"{place}[{at}]") for at, item in enumerate(items)]

    def read_entry(self, key: object, item: object, parts: list[Type], place: str) -> object:
        plain_key = self.read(key, parts[0], " among the keys")
        return [plain_key, self.read(item, parts[1], f"{place}[{show(key)}]")]

    def read_record(self, found: dict[object, object], type_: Type, place: str) -> object:
        fields = self.records[type_["name"]]
        entries = {
            str.__str__(key): item for key, item in dict.items(found) if isinstance(key, str)
        }
        names = [name for name, _ in fields]
        if len(entries) != dict.__len__(found) or sorted(entries) != sorted(names):
            keys = show(list(dict.keys(found)))
            raise WrongTypeError(f"{subject(place)} has the keys {keys}, and should have {names}.")
        return (0, [self.read(entries[name], part, f"{place}[{name!r}]") for name, part in fields])


def rows_of(frame: Any, fields: list[tuple[str, Type]]) -> list[dict[str, object]]:
    """A DataFrame holds a missing value as NaN, whatever the type of its column."""
    pandas = sys.modules["pandas"]
    rows: list[dict[str, object]] = pandas.DataFrame.to_dict(frame, "records")
    optional = [name for name, type_ in fields if type_["kind"] == "optional"]
    for row in rows:
        for name in optional:
            if is_nan(row.get(name)):
                row[name] = None
    return rows


def cells_of(series: Any, type_: Type) -> list[object]:
    """pandas has several ways to hold a missing value. Each is `None`, or for a float it is NaN."""
    pandas = sys.modules["pandas"]
    missing = float("nan") if type_["kind"] == "float" else None
    cells = zip(pandas.Series.tolist(series), pandas.isna(series), strict=False)
    return [missing if is_missing else cell for cell, is_missing in cells]


def is_a(found: object, base: type) -> bool:
    """Unlike `isinstance`, this does not believe an object's `__class__`."""
    return issubclass(type(found), base)


def is_of_library(found: object, library: str, name: str) -> bool:
    base = getattr(sys.modules.get(library), name, None)
    return isinstance(base, type) and is_a(found, base)


def is_nan(found: object) -> bool:
    return isinstance(found, float) and float.__repr__(found) == "nan"


def is_iterable(found: object) -> bool:
    return hasattr(type(found), "__iter__") and not is_a(found, str) and not is_a(found, bytes)


def subject(place: str) -> str:
    if not place:
        return "The result"
    if place[0] not in " [":
        return f"`{place}`"  # It starts with a variable's name.
    return f"An item{place}" if place.startswith(" ") else f"The result's {place}"


def describe_mismatch(found: Any, type_: Type, place: str) -> str:
    kind, class_name = type_["kind"].rpartition(" ")[2], type(found).__name__
    if kind == "tuple" and is_a(found, tuple):
        return (
            f"{subject(place)} has {tuple.__len__(found)} items, and should be `{type_['name']}`."
        )
    what = "`None`" if found is None else f"of type `{class_name}`"
    advice = ADVICE.get((kind, class_name), "")
    if kind == "optional" and is_nan(found):
        advice = "NaN is a float, and is not `None`."
    return f"{subject(place)} is {what}, and should be `{type_['name']}`. {advice}".rstrip()


def show(found: object) -> str:
    """The start of an object's `repr`, without the address that differs from run to run."""
    try:
        text = str.__str__(repr(found))[:MOST_SHOWN]
    except Exception:
        return f"<{type(found).__name__} object>"
    before, has_address, _ = text.partition(" at 0x")
    return before + ">" if has_address and "<" in before else text
