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
    for name in COMMON_JOBS + os.environ["MARKSHEET_PRELOAD"].split():
        importlib.import_module(name)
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

    entries = [entry.split(b"=", 1) for entry in itertools.takewhile(bool, variables)]
    os.environb.clear()
    os.environb.update(entries)
    if "tempfile" in sys.modules:
        # It may have remembered the server's temporary folder.
        vars(sys.modules["tempfile"])["tempdir"] = None
