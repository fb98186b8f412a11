"""The job that lists the tests of an instructor's suite, or runs one of them.

The plan and the replies are JSON, as `backend/suites/process.rs` has them.
"""

from __future__ import annotations

import functools
import json
import marshal
import sys
import unittest
from types import ModuleType
from typing import Any

import wire
from loading import flush_output
from suites import explaining, tools
from suites.assertions import Assertions
from suites.explaining import Ending
from suites.importing import StudentsImporter, SuiteLoader
from suites.tools import Found
from testing.frameworks import Outcome, place_of

ENCODER = json.JSONEncoder(ensure_ascii=False)


class Runner:
    def __init__(self, students: StudentsImporter, suite: bytes, plan: dict[str, Any]) -> None:
        bundle = marshal.loads(suite)
        self.students, self.plan = students, plan
        self.doctests: dict[str, Any] = {test["name"]: test for test in bundle["doctests"]}
        self.loader = SuiteLoader(students, bundle)
        self.assertions = Assertions(bundle["files"], students.bundle["files"], plan["uses_any"])
        self.assertions.watch_expected_exceptions(unittest.case._AssertRaisesContext, "expected")
        self.pytest = tools.SuitePytest(plan["run_ignored"]) if plan["uses_pytest"] else None
        if self.pytest and hasattr(self.pytest.pytest, "RaisesExc"):
            context = self.pytest.pytest.RaisesExc
            self.assertions.watch_expected_exceptions(context, "expected_exceptions")
        if plan["run_ignored"]:
            tools.run_skipped_tests_too()
        self.found: list[Found] = []
        self.chosen: Found | None = None

    def run(self) -> Outcome | None:
        """Finds the tests, and runs the one that the plan names if that is among them."""
        module = None
        if self.plan["root"] is not None:
            conftests = [self.loader.load(name) for name in self.plan["conftests"]]
            module = self.loader.load(self.plan["root"])
            if self.pytest:
                self.pytest.plugins += conftests
                outcome = self.pytest.collect_and_run(module, self.choose)
                if self.found:
                    return outcome
            else:
                wanted = self.plan["test"]["name"] if self.plan["test"] else ""
                self.choose([*tools.unittest_tests(module, wanted), *tools.plain_tests(module)])
        if not self.found:
            self.choose([self.doctest(module, test) for test in self.doctests.values()])
        return self.chosen.run() if self.chosen else None

    def doctest(self, module: ModuleType | None, test: dict[str, Any]) -> Found:
        run = functools.partial(self.run_doctest, module, test["text"])
        return Found(test["name"], None, test["is_skipped"], run)

    def run_doctest(self, module: ModuleType | None, text: str) -> Outcome:
        # What a module prints as it is loaded must not count as an example's output.
        for name in self.plan["imported"]:
            self.students.library_import(self.students.name_to_import(name))
        if self.plan["documented"] is not None:
            module = sys.modules[self.students.name_to_import(self.plan["documented"])]
        names = vars(module) if module else {"__name__": "__main__", "__loader__": self.loader}
        if self.plan["run_ignored"]:
            text = text.replace("+SKIP", "-SKIP")
        return tools.run_doctest(text, names)

    def choose(self, found: list[Found]) -> Found | None:
        """`from hw import *` may have brought tests of the student's, which are left out."""
        students_files = self.students.bundle["files"]
        self.found = [test for test in found if not place_of(test.function, students_files)]
        self.loader.forget_what_was_reached()
        self.assertions.objection = None
        wanted = self.plan["test"]
        if wanted is None:
            return None
        self.chosen = next((test for test in self.found if test.name == wanted["name"]), None)
        # pytest names parameters by their values, which may be the student's.
        prefix = wanted["name"].partition("[")[0] + "["
        variants = [test for test in self.found if test.name.startswith(prefix)]
        if self.chosen is None and len(variants) == wanted["variants"] > 0:
            self.chosen = variants[wanted["position"]]
        return self.chosen

    def place_of(self, test: Found) -> tuple[str, int] | None:
        if test.function is None:
            return tuple(self.doctests[test.name]["place"])
        return place_of(test.function, self.loader.files)

    def listing(self, outcome: Outcome | None) -> Ending:
        if self.loader.failures:
            return explaining.ending_of_failure(self.loader, self.loader.failures[0])
        if self.pytest and self.pytest.definition_errors:
            return explaining.ending_of_error(self.loader, self.pytest.definition_errors[0])
        if outcome and outcome.error and not self.found:
            return explaining.ending_of_error(self.loader, outcome.error)
        tests = [
            {"name": test.name, "place": self.place_of(test), "is_skipped": test.is_skipped}
            for test in self.found
        ]
        return "Listed", {"tests": tests, "missing": self.loader.missing}

    def ending(self, outcome: Outcome | None) -> Ending:
        if self.chosen is None:
            return self.why_absent(outcome)
        assert outcome is not None
        # A bare `except` may have caught what a broken or a missing function raised.
        if self.students.reached_error is not None:
            return "SetAside", {"error": self.students.reached_error}
        if missing := self.loader.reached_missing:
            return "Missing", {"module": missing[0], "name": missing[1]}
        error = self.assertions.objection or outcome.error
        expected = outcome.expected_error
        if error is None and expected is not None and self.assertions.is_defect(expected):
            error = expected
        if error is not None:
            return explaining.ending_of_error(self.loader, error)
        return ("Passed", {}) if outcome.has_passed or expected is not None else ("Skipped", {})

    def why_absent(self, outcome: Outcome | None) -> Ending:
        """The test's own definition may have failed, or its class's."""
        owner = self.plan["test"]["name"].partition("[")[0].partition(".")[0]
        failure = explaining.failure_to_define(self.loader, owner)
        if failure := failure or next(iter(self.loader.failures), None):
            return explaining.ending_of_failure(self.loader, failure)
        if self.pytest and self.pytest.definition_errors:
            return explaining.ending_of_error(self.loader, self.pytest.definition_errors[0])
        if outcome and outcome.error and not self.found:
            return explaining.ending_of_error(self.loader, outcome.error)
        return "Absent", {}

    def context(self, outcome: Outcome | None) -> dict[str, Any]:
        """What a report needs to show where a test failed."""
        place = self.place_of(self.chosen) if self.chosen else None
        if place and isinstance(outcome, tools.ExampleOutcome):
            place = (place[0], place[1] + outcome.line)
        definitions = list(explaining.definitions(self.loader))
        return {"place": place, "subtest": outcome and outcome.subtest, "definitions": definitions}


def run(
    channel: wire.Channel, bundle: bytes, skipped: list[int], suite: bytes, encoded_plan: bytes
) -> None:
    plan = json.loads(encoded_plan)
    runner = Runner(StudentsImporter(bundle, skipped, plan), suite, plan)
    channel.send("started")
    try:
        outcome = runner.run()
    except BaseException as error:
        outcome = Outcome(error)
    kind, fields = runner.listing(outcome) if plan["test"] is None else runner.ending(outcome)
    context = {} if kind in ("Passed", "Listed") else runner.context(outcome)
    flush_output()
    channel.send(ENCODER.encode({"ending": {kind: fields}, **context}).encode("utf-8", "replace"))
