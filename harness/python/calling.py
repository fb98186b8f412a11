"""The job that calls a student's functions, and replies with how each call ended."""

from __future__ import annotations

import os
import sys
from time import process_time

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


class Stopwatch:
    """Adds up the CPU time of the calls alone. The process's own limit also covers loading."""

    def __init__(self, seconds: float) -> None:
        self.seconds_left = seconds

    def time(self, function: Any, arguments: list[object]) -> object:
        started = process_time()
        try:
            return function(*arguments)
        finally:
            self.seconds_left -= process_time() - started


def run(
    channel: wire.Channel,
    bundle: bytes,
    skipped: list[int],
    limit: int,
    seconds: float,
    files: list[bytes],
    steps: list[Any],
) -> None:
    """Each step is an export's number and its arguments. `limit` is the bytes of all replies."""
    importer = Importer(bundle, skipped)
    stopwatch = Stopwatch(seconds)
    modules: dict[str, ModuleType] = {}
    for number, arguments in steps:
        export = importer.bundle["exports"][number]
        if export["module"] not in modules:
            modules[export["module"]] = load_keeping(files, importer, export["module"])
        reply = call(importer, modules[export["module"]], export, arguments, limit, stopwatch)
        flush_output()
        if stopwatch.seconds_left < 0:
            channel.send((wire.OUT_OF_TIME, []))
            return
        encoded = wire.encode(reply)
        limit -= len(encoded)
        if limit < 0 or reply[0] == wire.TOO_LARGE:
            channel.send((wire.TOO_LARGE, []))
            return
        channel.send_encoded(encoded)
        if reply[0] == wire.SET_ASIDE:
            return


def load_keeping(files: list[bytes], importer: Importer, name: str) -> ModuleType:
    """Loads a module, and then puts the case's files back, in case its top level wrote to one."""
    contents = {}
    for path in map(os.path.abspath, files):
        with open(path, "rb") as given:
            contents[path] = given.read()
    folder = os.getcwd()
    module = importer.load(name)
    os.chdir(folder)
    for path, original in contents.items():
        if not holds(path, original):
            with open(path, "wb") as changed:
                changed.write(original)
    return module


def holds(path: bytes, contents: bytes) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read() == contents
    except OSError:
        return False


def call(
    importer: Importer,
    module: ModuleType,
    export: dict[str, Any],
    plain: list[Any],
    limit: int,
    stopwatch: Stopwatch,
) -> Reply:
    records = importer.bundle["records"]
    parameters = zip(plain, export["parameters"], strict=True)
    arguments = [values.build(value, parameter["type"], records) for value, parameter in parameters]
    try:
        function = getattr(module, export["name"])
        if importer.is_stub(function):
            code = function.__code__
            place = [code.co_filename, code.co_firstlineno, code.co_name]
            return (wire.RAISED, ["", ["NotImplementedError"], [place]])
        reply = call_and_read(function, export, arguments, values.Reader(records, limit), stopwatch)
    except values.TooLargeError:
        reply = (wire.TOO_LARGE, [])
    except BaseException as error:
        reply = (wire.RAISED, describe_exception(error, importer.bundle["files"]))
    # A bare `except` may have caught what the broken function raised.
    if importer.reached_error is not None:
        return (wire.SET_ASIDE, [importer.reached_error])
    return reply


def call_and_read(
    function: Any,
    export: dict[str, Any],
    arguments: list[object],
    reader: values.Reader,
    stopwatch: Stopwatch,
) -> Reply:
    given = list(zip(export["parameters"], arguments, strict=True))
    watched = given if export["unchanged"] else []
    before = [read_argument(reader.records, parameter, argument) for parameter, argument in watched]
    result = stopwatch.time(function, arguments)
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
