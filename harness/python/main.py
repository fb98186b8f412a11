"""Does one job for the harness, in a confined process.

The request is a list in the format of `wire`: the name of the job's module, and then the arguments
of that module's `run`. Submitted code may run in this process, so the harness trusts no reply.

Where there is no case server, a case pays for each import. So the modules that `calling` needs use
little of the standard library.
"""

import os
import sys

import wire


def main() -> None:
    # The harness gives the folders of the allowed packages as arguments.
    sys.path.extend(sys.argv[1:])
    del sys.argv[1:]
    if library := os.environ.get("MARKSHEET_FORK_LIBRARY"):
        __import__("forking").serve(library)
    with open(os.environ["MARKSHEET_REQUEST_FILE"], "rb") as file:
        job_name, *arguments = wire.decode(file.read())
    job = __import__(job_name.decode())
    hide_own_modules()
    job.run(wire.Channel(), *arguments)
    # A normal exit would wait for the threads of submitted code, and would run its exit handlers.
    os._exit(0)


def hide_own_modules() -> None:
    """Frees the names of this folder's modules, which a student's files may have too."""
    for file in os.listdir(sys.path.pop(0)):
        sys.modules.pop(file.removesuffix(".pyc"), None)


if __name__ == "__main__":
    main()
