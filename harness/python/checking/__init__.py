"""The job that reads a submission for its style or for its rules. It runs none of it.

The request and the reply are JSON, as `backend/check` writes and reads them.
"""

import json
import warnings

import wire
from checking import documentation, graph, linting
from checking.sources import read_project


def run(channel: wire.Channel, task: bytes, encoded_request: bytes) -> None:
    channel.send("started")
    warnings.simplefilter("ignore")
    request = json.loads(encoded_request)
    sources = read_project(request["modules"], request["roots"], request["given"])
    if task == b"rules":
        reply = graph.describe(sources, request)
    else:
        written = [source for source in sources.values() if source.cells and not source.is_given]
        reply = documentation.check(written, request)
        if request["flake8"] is not None:
            reply["lints"] = linting.check(written, request["flake8"])
    channel.send(json.dumps(reply, ensure_ascii=False).encode("utf-8", "replace"))
