"""Matches the arguments of a test's call with the parameters of the spec's signature."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


class Arguments:
    """Once matched, it is indexed by the positions of the spec's parameters."""

    def __init__(self, positional: tuple[object, ...], keywords: dict[str, object]) -> None:
        self.positional = list(positional)
        self.keywords = dict(keywords)
        self.keyword_at: dict[int, str] = {}

    def __contains__(self, at: int) -> bool:
        return at < len(self.positional) or at in self.keyword_at

    def __getitem__(self, at: int) -> Any:
        return self.keywords[self.keyword_at[at]] if at in self.keyword_at else self.positional[at]

    def __setitem__(self, at: int, argument: object) -> None:
        if at in self.keyword_at:
            self.keywords[self.keyword_at[at]] = argument
        else:
            self.positional[at] = argument

    def match(self, parameters: list[dict[str, Any]], function: Callable[..., Any]) -> bool:
        """Whether each argument has a parameter, and each parameter an argument or a default."""
        if len(self.positional) >= len(parameters):
            return len(self.positional) == len(parameters) and not self.keywords
        # The student chooses the names of the required parameters, and may give them defaults.
        students = positional_parameters(function)
        required = [
            (at, students[at])
            for at, parameter in enumerate(parameters[: len(students)])
            if parameter["default"] is None and not parameter["is_keyword_only"]
        ]
        positions = {each.name: at for at, each in enumerate(students[: len(parameters)])}
        positions |= {parameter["name"]: at for at, parameter in enumerate(parameters)}
        positions |= {each.name: at for at, each in required}
        for keyword in self.keywords:
            if keyword not in positions or positions[keyword] in self:
                return False
            self.keyword_at[positions[keyword]] = keyword
        for at, each in required:
            if at not in self and each.default is not each.empty:
                self.keyword_at[at], self.keywords[each.name] = each.name, each.default
        return all(at in self or each["default"] is not None for at, each in enumerate(parameters))


def positional_parameters(function: Callable[..., Any]) -> list[Any]:
    import inspect

    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
