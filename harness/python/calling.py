"""The job that calls a student's functions, and replies with how each call ended."""

from __future__ import annotations

import os
import sys
from time import process_time

import objects
import values
import wire
from loading import Importer, flush_output
from via_calling import Via

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

    Reply = tuple[int, list[Any]]

# A traceback keeps this many of its outermost frames, and as many of its innermost.
KEPT_FRAMES = 3
# How an argument is passed, as `spec/arguments.rs` numbers it. Any other is left out.
BY_POSITION = 0
BY_KEYWORD = 1
# When Python raises one of these, the code is broken, and has not turned an input down.
DEFECTS = (NameError, ImportError, RecursionError)


class Call:
    """The arguments of one call. An argument that it leaves out stands here as its default."""

    def __init__(
        self, export: dict[str, Any], plain: list[Any], passing: list[int], records: values.Records
    ) -> None:
        self.records = records
        self.given = [
            (parameter, values.build(value, parameter["type"], records))
            for parameter, value in zip(export["parameters"], plain, strict=True)
        ]
        self.positional: list[object] = []
        self.keywords: dict[str, object] = {}
        for (parameter, argument), way in zip(self.given, passing, strict=True):
            if way == BY_POSITION:
                self.positional.append(argument)
            elif way == BY_KEYWORD:
                self.keywords[parameter["name"]] = argument
        self.watched = self.given if export["unchanged"] else []
        self.before = [wire.encode(self.read(*pair)) for pair in self.watched]

    def read(self, parameter: dict[str, Any], argument: object) -> object:
        """Gives an option, which is empty if the argument no longer has the parameter's type."""
        try:
            return (1, [values.Reader(self.records, sys.maxsize).read(argument, parameter["type"])])
        except (values.WrongTypeError, RecursionError):
            return (0, [])

    def after(self) -> list[object]:
        return [self.read(*pair) if pair[0]["is_compared"] else (0, []) for pair in self.given]

    def forbidden_change(self) -> str | None:
        for (parameter, argument), old in zip(self.watched, self.before, strict=True):
            if wire.encode(self.read(parameter, argument)) != old:
                name, shown = parameter["name"], values.show(argument)
                return f"It changed its argument `{name}` to {shown}. Work on a copy."
        return None

    def misfit(self, function: Any) -> str | None:
        """Why the function's parameters cannot take these arguments, if they cannot."""
        import inspect

        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):
            return None
        try:
            signature.bind(*self.positional, **self.keywords)
        except TypeError:
            return (
                "Its parameters cannot take this call. Give them the defaults that the assignment "
                "shows, and its names for those that are passed by keyword."
            )
        return None


class Stopwatch:
    """Adds up the CPU time of the calls alone. The process's own limit also covers loading."""

    def __init__(self, seconds: float) -> None:
        self.seconds_left = seconds

    def time(self, function: Any, call: Call) -> object:
        started = process_time()
        try:
            return function(*call.positional, **call.keywords)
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
    """Each step is an export's number, its arguments, and how each of those is passed.

    `limit` is the bytes of all replies.
    """
    importer = Importer(bundle, skipped)
    stopwatch = Stopwatch(seconds)
    modules: dict[str, ModuleType] = {}
    case = objects.Case(importer.bundle["files"])
    for number, arguments, passing in steps:
        export = importer.bundle["exports"][number]
        if export["module"] not in modules:
            modules[export["module"]] = load_keeping(files, importer, export["module"])
        call = Call(export, arguments, passing, importer.bundle["records"])
        reply = reply_to(importer, modules[export["module"]], export, call, limit, stopwatch, case)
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


def reply_to(
    importer: Importer,
    module: ModuleType,
    export: dict[str, Any],
    call: Call,
    limit: int,
    stopwatch: Stopwatch,
    case: objects.Case,
) -> Reply:
    function: Any = None
    try:
        if "method" in export:
            function = objects.Step(case, vars(module), export)
            written = function.written_function()
        elif "via" in export:
            function = Via(importer, module, export)
            written = function.written_function()
        else:
            function = written = getattr(module, export["name"])
        if importer.is_stub(written):
            code = written.__code__
            place = [code.co_filename, code.co_firstlineno, code.co_name]
            return (wire.RAISED, ["", ["NotImplementedError"], [place]])
        reply = returned(stopwatch.time(function, call), export["returns"], call, limit)
    except values.TooLargeError:
        reply = (wire.TOO_LARGE, [])
    except objects.Uncallable as error:
        reply = (wire.UNCALLABLE, [error.is_missing, error.why])
    except objects.Refused as error:
        reply = (wire.REFUSED, [error.shown, error.why])
    except BaseException as error:
        reply = raised(error, function, call, importer.bundle["files"])
    # A bare `except` may have caught what the broken function raised.
    if importer.reached_error is not None:
        return (wire.SET_ASIDE, [importer.reached_error])
    return reply


def returned(result: object, type_: values.Type, call: Call, limit: int) -> Reply:
    reader = values.Reader(call.records, limit)
    try:
        # What a function returns does not matter if the signature asks for nothing.
        plain = [] if type_["kind"] == "None" else reader.read(result, type_)
    except values.WrongTypeError as error:
        return (wire.REFUSED, [values.show(result), str(error)])
    if change := call.forbidden_change():
        return (wire.REFUSED, [values.show(result), change])
    return (wire.RETURNED, [plain, *call.after()])


def raised(error: BaseException, function: Any, call: Call, files: set[str]) -> Reply:
    """The reply ends with an objection if no case may take this exception for the right one."""
    message, classes, frames = describe_exception(error, files)
    if isinstance(error, DEFECTS) and not is_deliberate(error, files):
        classes = [base.__name__ for base in type(error).__mro__ if issubclass(base, DEFECTS)]
    objection = call.forbidden_change()
    if isinstance(function, objects.Step):
        objection = objection or function.advice_on(error)
    elif type(error) is TypeError and not frames:
        objection = objection or call.misfit(function)
    return (wire.RAISED, [message, classes, frames, *([objection] if objection else [])])


def is_deliberate(error: BaseException, files: set[str]) -> bool:
    """Whether it started at a `raise` statement in one of these files."""
    import opcode

    innermost = error.__traceback__
    while innermost is not None and innermost.tb_next is not None:
        innermost = innermost.tb_next
    if innermost is None or innermost.tb_frame.f_code.co_filename not in files:
        return False
    return innermost.tb_frame.f_code.co_code[innermost.tb_lasti] == opcode.opmap["RAISE_VARARGS"]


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
