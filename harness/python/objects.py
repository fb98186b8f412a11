"""Takes the steps of a class's case, all on one object, and says what is wrong with the class.

A method is looked for only when its step comes, since an object may get one at any time.
"""

from __future__ import annotations

from types import MethodType

import values

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# The methods that an operator falls back on, where a class lacks the operator's own.
FALLBACKS = {
    "__str__": ["__repr__"],
    "__bool__": ["__len__"],
    "__iter__": ["__getitem__"],
    "__contains__": ["__iter__", "__getitem__"],
    "__int__": ["__index__"],
    "__float__": ["__index__"],
    "__ne__": ["__eq__"],
    "__lt__": ["__gt__"],
    "__gt__": ["__lt__"],
    "__le__": ["__ge__"],
    "__ge__": ["__le__"],
}


class Uncallable(BaseException):
    """Ends a call of something that is not there, or that cannot take the arguments."""

    def __init__(self, why: str, is_missing: bool = False) -> None:
        self.why = why
        self.is_missing = is_missing


class Case:
    """What the steps of one case share."""

    def __init__(self, files: set[str]) -> None:
        self.files = files
        self.value: Any = None


class Step:
    """One step, as a function of its arguments. `backend/methods.rs` describes `method`."""

    def __init__(self, case: Case, names: dict[str, Any], export: dict[str, Any]) -> None:
        """`names` is the namespace of the student's module."""
        self.case, self.names, self.method = case, names, export["method"]
        self.parameters = export["parameters"]
        self.name: str = self.method["name"]
        self.class_name: str = self.method["class"]
        self.class_ = names[self.class_name]
        self.subject = self.class_ if self.method["is_on_class"] else case.value

    def written_function(self) -> Any:
        """The function that the step runs first. An `__init__` may well have nothing to do."""
        member = getattr(self.class_, self.name, None)
        if isinstance(member, property):
            return member.fset if self.method["access"] == "write" else member.fget
        return None if self.method["access"] == "construct" else member

    def __call__(self, /, *positional: Any, **keywords: Any) -> object:
        arguments = list(map(self.as_argument, positional, self.parameters))
        by_name = {parameter["name"]: parameter for parameter in self.parameters}
        keywords = {name: self.as_argument(keywords[name], by_name[name]) for name in keywords}
        match self.method["access"]:
            case "construct":
                result = self.call(self.class_, arguments, keywords)
            case "read":
                result = self.read()
            case "write":
                setattr(self.subject, self.name, *arguments, *keywords.values())
                result = None
            case _:
                result = self.call(self.find_method(), arguments, keywords)
        if self.method["gives_value"]:
            self.keep(result)
        return result

    def as_argument(self, argument: Any, parameter: dict[str, Any]) -> object:
        return self.class_(*argument) if parameter["type"]["kind"] == "object" else argument

    def keep(self, result: object) -> None:
        if not values.is_a(result, self.class_):
            wanted = {"kind": "object", "name": self.class_name}
            raise Refused(result, values.describe_mismatch(result, wanted, ""))
        self.case.value = result

    def read(self) -> object:
        found = self.look_up()
        if isinstance(found, MethodType):
            raise Uncallable(
                f"`{self.name}` is read with no brackets, and yours is a method. "
                "Put `@property` above its `def`, or make it an attribute."
            )
        return found

    def find_method(self) -> Any:
        if self.method["operator"]:
            # Every class has `object`'s own `__str__` and `__eq__`.
            known = own_names(type(self.subject))
            for name in [self.name, *FALLBACKS.get(self.name, [])]:
                if name in known:
                    return getattr(self.subject, name)
            raise self.missing()
        found = self.look_up()
        if callable(found):
            return found
        if callable(getattr(self.class_, self.name, None)):
            raise Uncallable(
                f"The attribute `self.{self.name}` hides the method `{self.name}`. "
                f"Give the attribute another name, such as `self._{self.name}`."
            )
        raise Uncallable(
            f"`{self.name}` is called with brackets, so it must be a method. Yours is an "
            f"attribute or a property, of type `{type(found).__name__}`."
        )

    def look_up(self) -> object:
        try:
            return getattr(self.subject, self.name)
        except AttributeError:
            if hasattr(self.class_, self.name):
                raise  # It comes from within a property.
        raise self.missing()

    def missing(self) -> Uncallable:
        name, is_attribute = self.name, self.method["access"] == "read"
        others = own_names(self.class_) | set(getattr(self.subject, "__dict__", ()))
        if is_attribute and (misspelt := self.misspelt_init()):
            advice = misspelt
        elif not is_attribute and callable(self.names.get(name)):
            advice = f"Indent `def {name}`, so that it stands inside the class."
        elif near := nearest(name, others - set(self.method["listed"])):
            advice = f"Rename `{near}`, if that is the one."
        elif is_attribute:
            advice = f"Set it in `__init__`, as `self.{name} = ...`."
        else:
            advice = "Its `def` must be indented by one level, inside the class."
        kind = "attribute" if is_attribute else "method"
        return Uncallable(f"`{self.class_name}` has no {kind} `{name}`. {advice}", is_missing=True)

    def misspelt_init(self) -> str | None:
        if "__init__" in vars(self.class_):
            return None
        near = nearest("__init__", set(vars(self.class_)) - set(self.method["listed"]))
        if near is None:
            return None
        return f"Python never calls `{near}` to set an object up. Rename it `__init__`."

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> object:
        try:
            if self.method["operator"]:
                operands = [*arguments, *keywords.values()]
                return operate(self.method["operator"], self.subject, operands)
            return function(*arguments, **keywords)
        except TypeError as error:
            if not passes_through(error, self.case.files):
                self.check_parameters(function, arguments, keywords)
            raise

    def check_parameters(
        self, function: Any, arguments: list[Any], keywords: dict[str, Any]
    ) -> None:
        import inspect

        is_constructor = function is self.class_
        if is_constructor and function.__init__ is object.__init__:
            advice = self.misspelt_init() or "It must take the arguments that make an object."
            raise Uncallable(f"`{self.class_name}` has no `__init__`. {advice}", is_missing=True)
        written = function.__init__ if is_constructor else getattr(function, "__func__", function)
        if not inspect.isfunction(written):
            return
        signature = inspect.signature(written)
        takes_object = is_constructor or isinstance(function, MethodType)
        try:
            signature.bind(*([self.subject] if takes_object else []), *arguments, **keywords)
        except TypeError:
            found = list(signature.parameters)
            if takes_object and found[:1] not in (["self"], ["cls"]):
                why = "Python passes the object itself first, so add `self` as the first parameter."
            else:
                why = "Its parameters cannot take this call."
            raise Uncallable(
                f"{why}\nexpected  {self.method['text']}\n"
                f"found     def {self.name}({', '.join(found)})"
            ) from None

    def advice_on(self, error: BaseException) -> str | None:
        """Explains an exception that comes of a slip with `self`."""
        if not isinstance(error, AttributeError | NameError) or self.method["access"] == "write":
            return None
        name = getattr(error, "name", None)
        if name is None:
            return None
        if isinstance(error, NameError):
            if name == "self":
                return "It used `self` in a method that does not have it as its first parameter."
            if name in own_names(self.class_) or name in getattr(self.subject, "__dict__", ()):
                return f"`{name}` belongs to the object, so write `self.{name}`."
        elif values.is_a(error.obj, self.class_):
            advice = self.misspelt_init() or (
                f"Check the spelling, and that `__init__` sets `self.{name}`, with the `self.`."
            )
            return f"The object has no `{name}`. {advice}"
        return None


class Refused(BaseException):
    """Ends a step that should have returned an object of the class."""

    def __init__(self, result: object, why: str) -> None:
        self.shown = values.show(result)
        self.why = why


def operate(code: str, value: object, arguments: list[object]) -> object:
    """Runs an expression such as `len(value)`, or a statement such as an assignment to an item."""
    try:
        compiled = compile(code, "<step>", "eval")
    except SyntaxError:
        compiled = compile(code, "<step>", "exec")
    return eval(compiled, {"value": value, "arguments": arguments})


def own_names(class_: type) -> set[str]:
    """What a class and its bases define, apart from `object`."""
    return {name for base in class_.__mro__[:-1] for name in vars(base)}


def nearest(name: str, others: Iterable[str]) -> str | None:
    """The name that may be `name` misspelt. Underscores and capitals are the usual slips."""
    import difflib

    bare = {other.replace("_", "").lower(): other for other in sorted(others) if other != name}
    near = difflib.get_close_matches(name.replace("_", "").lower(), bare, n=1, cutoff=0.8)
    return bare[near[0]] if near else None


def passes_through(error: BaseException, files: set[str]) -> bool:
    """Whether its traceback has a frame in one of these files."""
    traceback = error.__traceback__
    while traceback is not None and traceback.tb_frame.f_code.co_filename not in files:
        traceback = traceback.tb_next
    return traceback is not None


def shared_state(class_: type) -> str | None:
    """Why two objects of a class may change each other, if there is a likely reason."""
    changeable = (list, dict, set)
    for base in class_.__mro__[:-1]:
        for name, value in vars(base).items():
            is_constant = name.isupper() or name.startswith("__") or name.endswith("_")
            if isinstance(value, changeable) and not is_constant:
                return (
                    f"`{name}` is set in the body of the class, so all its objects share one. "
                    f"To give each its own, set `self.{name}` in `__init__`."
                )
    defaults = getattr(getattr(class_, "__init__", None), "__defaults__", None) or ()
    if any(isinstance(default, changeable) for default in defaults):
        return (
            "A default value of `__init__` is made only once, so all the objects that use it share "
            "it. Use `None` as the default, and make a new one inside."
        )
    return None
