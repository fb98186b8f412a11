"""Makes this interpreter a case server, so that a case need not wait for Python to start.

`servers/fork_library.rs` forks and confines. Until then this process is not confined, so it imports
only marksheet's own modules and the packages that the spec allows. If anything here fails, the
harness starts an interpreter for each case instead.
"""

import ctypes
import gc
import importlib
import itertools
import os
import sys

# These jobs run for every submission.
COMMON_JOBS = ["calling", "compiling", "trial"]


def serve(library: str) -> None:
    """Returns only in a forked child, once that is confined."""
    for module in COMMON_JOBS + os.environ["MARKSHEET_PRELOAD"].split():
        importlib.import_module(module)
    if len(os.listdir("/proc/self/task")) > 1:
        sys.exit("a package has started a thread, so this process cannot be forked")
    # Unlike `CDLL`, this holds the interpreter's lock during a call.
    fork_cases = ctypes.PyDLL(library).marksheet_fork_cases
    fork_cases.restype = ctypes.POINTER(ctypes.c_char_p)
    before_fork = ctypes.pythonapi.PyOS_BeforeFork
    after_fork = ctypes.pythonapi.PyOS_AfterFork_Child
    # A collection in a child would otherwise touch, and so copy, every page of the heap.
    gc.freeze()

    before_fork()
    variables = fork_cases()
    after_fork()

    wanted = dict(entry.split(b"=", 1) for entry in itertools.takewhile(bool, variables))
    # `clear` and `update` would touch, and so copy, many more of the server's pages.
    for name in list(os.environb):
        if name not in wanted:
            del os.environb[name]
    for name, value in wanted.items():
        os.environb[name] = value
    if "tempfile" in sys.modules:
        # It may have remembered the server's temporary folder.
        vars(sys.modules["tempfile"])["tempdir"] = None
