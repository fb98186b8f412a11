"""The job that calls a student's functions, and replies with how each call ended."""

from __future__ import annotations

import sys

import values
import wire
from loading import Importer, flush_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

    Reply = tuple[int, list[Any]]

# A traceback keeps this many of its outermost frames, and as many of its innermost.
KEPT_FRAMES = 3


def run(
    channel: wire.Channel, bundle: bytes, skipped: list[int], limit: int, steps: list[Any]
) -> None:
    """Each step is an export's number and its arguments. `limit` is the bytes of all replies."""
    importer = Importer(bundle, skipped)
    modules: dict[str, ModuleType] = {}
    for number, arguments in steps:
        export = importer.bundle["exports"][number]
        if export["module"] not in modules:
            modules[export["module"]] = importer.load(export["module"])
        reply = call(importer, modules[export["module"]], export, arguments, limit)
        flush_output()
        encoded = wire.encode(reply)
        limit -= len(encoded)
        if limit < 0 or reply[0] == wire.TOO_LARGE:
            channel.send((wire.TOO_LARGE, []))
            return
        channel.send_encoded(encoded)
        if reply[0] == wire.SET_ASIDE:
            return


def call(
    importer: Importer, module: ModuleType, export: dict[str, Any], plain: list[Any], limit: int
) -> Reply:
    records = importer.bundle["records"]
    parameters = zip(plain, export["parameters"], strict=True)
    arguments = [values.build(value, parameter["type"], records) for value, parameter in parameters]
    try:
        function = getattr(module, export["name"])
        if place := place_of_stub(importer, function):
            return (wire.RAISED, ["", ["NotImplementedError"], [place]])
        reply = call_and_read(function, export, arguments, values.Reader(records, limit))
    except values.TooLargeError:
        reply = (wire.TOO_LARGE, [])
    except BaseException as error:
        reply = (wire.RAISED, describe_exception(error, importer.bundle["files"]))
    # A bare `except` may have caught what the broken function raised.
    if importer.reached_error is not None:
        return (wire.SET_ASIDE, [importer.reached_error])
    return reply


def call_and_read(
    function: Any, export: dict[str, Any], arguments: list[object], reader: values.Reader
) -> Reply:
    given = list(zip(export["parameters"], arguments, strict=True))
    watched = given if export["unchanged"] else []
    before = [read_argument(reader.records, parameter, argument) for parameter, argument in watched]
    result = function(*arguments)
    try:
        # What a function returns does not matter if the signature asks for nothing.
        plain = (
            [] if export["returns"]["kind"] == "None" else reader.read(result, export["returns"])
        )
    except values.WrongTypeError as error:
        return (wire.REFUSED, [values.show(result), str(error)])
    for (parameter, argument), old in zip(watched, before, strict=True):
        if wire.encode(read_argument(reader.records, parameter, argument)) != wire.encode(old):
            why = f"It changed its argument `{parameter['name']}` to {values.show(argument)}."
            return (wire.REFUSED, [values.show(result), why + " Work on a copy."])
    after = [
        read_argument(reader.records, parameter, argument) if parameter["is_compared"] else (0, [])
        for parameter, argument in given
    ]
    return (wire.RETURNED, [plain, *after])


def read_argument(records: values.Records, parameter: dict[str, Any], argument: object) -> object:
    """Gives an option, which is empty if the argument no longer has the parameter's type."""
    try:
        return (1, [values.Reader(records, sys.maxsize).read(argument, parameter["type"])])
    except values.WrongTypeError:
        return (0, [])


def place_of_stub(importer: Importer, function: object) -> list[object] | None:
    """Gives a function's file, line and name if its body is only `...` or `pass`."""
    code = getattr(function, "__code__", None)
    if code is None or (code.co_filename, code.co_firstlineno) not in importer.bundle["stubs"]:
        return None
    return [code.co_filename, code.co_firstlineno, code.co_name]


def describe_exception(error: BaseException, files: set[str]) -> list[Any]:
    """Gives the message, the names of the class and its bases, and the frames in these files."""
    frames = []
    traceback = error.__traceback__
    while traceback is not None:
        code = traceback.tb_frame.f_code
        frame = [code.co_filename, traceback.tb_lineno or code.co_firstlineno, code.co_name]
        if code.co_filename in files and frame not in frames:
            frames.append(frame)
        traceback = traceback.tb_next
    del frames[KEPT_FRAMES:-KEPT_FRAMES]
    try:
        message = str(error)[: values.MOST_SHOWN]
    except Exception:
        message = ""
    return [message, [base.__name__ for base in type(error).__mro__], frames]
