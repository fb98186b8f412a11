"""The job that runs a student's file as a program, as `python file.py` would.

It replies only if something goes wrong, as `backend/program.rs` reads it: with the place at which
`input` first found nothing left, and with a reply of `calling`'s if the program failed.
"""

from __future__ import annotations

import builtins
import os
import sys

import wire
from calling import DEFECTS, describe_exception, is_deliberate
from loading import Importer, SetAsideReached

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any


class ProgramImporter(Importer):
    """Sets nothing aside but a function with a syntax error. Any other failure ends the program."""

    def run_statements(self, name: str, module: ModuleType) -> None:
        for number, error in enumerate(self.bundle["errors"]):
            if error["file"] in self.modules[name]["files"] and not error["defines"]:
                self.reached_error = number
                raise SetAsideReached
        super().run_statements(name, module)

    def run_statement(self, statement: dict[str, Any], module: ModuleType) -> None:
        if (error := super().run_statement(statement, module)) is not None:
            raise error

    def run_as_main(self, name: str) -> None:
        main = self.new_main()
        if not self.modules[name]["is_notebook"]:
            del vars(main)["display"], vars(main)["get_ipython"]
        sys.modules["__main__"] = main
        self.run_statements(name, main)


def replace_input(channel: wire.Channel, shows_prompts: bool) -> None:
    real_input = builtins.input
    has_run_out = False

    def input(prompt: object = "", /) -> str:
        nonlocal has_run_out
        try:
            return real_input(prompt if shows_prompts else "")
        except EOFError:
            if not has_run_out:
                has_run_out = True
                caller = sys._getframe(1)
                channel.send([caller.f_code.co_filename, caller.f_lineno])
            raise

    builtins.input = input


def report(channel: wire.Channel, error: BaseException, files: set[str]) -> None:
    """Replies with an exception that nothing caught, and prints it without marksheet's frames."""
    message, classes, frames = describe_exception(error, files)
    is_defect = isinstance(error, DEFECTS) and not is_deliberate(error, files)
    channel.send((wire.RAISED, [message, classes, frames, *(["defect"] if is_defect else [])]))
    if sys.excepthook is not sys.__excepthook__:
        sys.excepthook(type(error), error, error.__traceback__)
        return
    lines = ["Traceback (most recent call last):"]
    lines += [f'  File "{file}", line {line}, in {function}' for file, line, function in frames]
    lines.append(f"{classes[0]}: {message}" if message else classes[0])
    print(*lines, sep="\n", file=sys.stderr)


def run(
    channel: wire.Channel,
    bundle: bytes,
    module_name: bytes,
    command: list[bytes],
    variables: list[list[bytes]],
    shows_prompts: bool,
) -> None:
    importer = ProgramImporter(bundle, [])
    sys.argv[:] = [word.decode() for word in command]
    # They are set only now, since one such as `PYTHONPATH` would change how the interpreter starts.
    os.environ.update((name.decode(), value.decode()) for name, value in variables)
    replace_input(channel, shows_prompts)
    code: Any = 0
    try:
        importer.run_as_main(module_name.decode())
    except SystemExit as stop:
        code = stop.code
    except BaseException as error:
        code = 1
        if importer.reached_error is None:
            report(channel, error, importer.bundle["files"])
    # A bare `except` may have caught what a broken function raised.
    if importer.reached_error is not None:
        channel.send((wire.SET_ASIDE, [importer.reached_error]))
    # The interpreter's own exit waits for threads, runs `atexit`, and flushes files left open.
    sys.exit(code)
