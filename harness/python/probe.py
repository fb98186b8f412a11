"""Prints the facts of this interpreter as JSON. An interpreter that is too old must run it too."""

import json
import os
import sys

# A virtual environment's own files are not readable in the sandbox, so its base is what runs.
executable = os.path.realpath(getattr(sys, "_base_executable", sys.executable))
# The `lib` of an installation has the interpreter's shared libraries, and those of its modules.
folders = [*sys.path, os.path.join(sys.base_prefix, "lib")]
facts = {
    "executable": executable,
    "version": sys.version_info[:3],
    "folders": folders,
    "standard_modules": sorted(getattr(sys, "stdlib_module_names", [])),
}
print(json.dumps(facts))
