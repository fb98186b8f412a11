"""Has unittest, pytest or doctest find the tests of a suite, and run one of them."""

from __future__ import annotations

import functools
import inspect
import re
import unittest
from collections.abc import Callable, Iterator
from types import CoroutineType, GeneratorType, ModuleType
from typing import Any, NamedTuple

from testing import frameworks
from testing.frameworks import Outcome
from testing.with_pytest import NotRunError, Pytest, is_skipped, name_of

# As in `np.float64(0.5)` and `np.True_`.
NUMPY_SCALAR = re.compile(r"\bnp\.(?:(?:u?int\d+|float\d+|str_)\(([^()]*)\)|(True|False)_)")


class Found(NamedTuple):
    name: str
    function: object
    is_skipped: bool
    run: Callable[[], Outcome]


def unittest_tests(module: ModuleType, wanted: str) -> Iterator[Found]:
    """Gives only the `wanted` test if it is an ordinary method, since that is much quicker."""
    loader = unittest.TestLoader()
    class_name, _, method_name = wanted.partition(".")
    owner = vars(module).get(class_name)
    is_method = isinstance(owner, type) and issubclass(owner, unittest.TestCase)
    if owner and is_method and hasattr(owner, method_name) and "load_tests" not in vars(module):
        cases = [owner(method_name)]
    else:
        cases = list(cases_in(loader.loadTestsFromModule(module)))
    if loader.errors:
        raise RuntimeError(loader.errors[0])
    for case in cases:
        name = case.id().removeprefix(f"{type(case).__module__}.")
        method = getattr(case, case._testMethodName)
        marks = [getattr(part, "__unittest_skip__", False) for part in (case, method)]
        yield Found(name, method, any(marks), functools.partial(frameworks.run_cases, [case]))


def cases_in(suite: Any) -> Iterator[unittest.TestCase]:
    for test in suite:
        if isinstance(test, unittest.TestSuite):
            yield from cases_in(test)
        else:
            yield test


def run_skipped_tests_too() -> None:
    """Call it before the suite is loaded, since unittest's decorators replace a test."""

    def skip(*arguments: Any, **keywords: Any) -> Any:
        is_bare_decorator = len(arguments) == 1 and inspect.isfunction(arguments[0])
        return arguments[0] if is_bare_decorator else lambda test: test

    vars(unittest).update(skip=skip, skipIf=skip, skipUnless=skip)


def plain_tests(module: ModuleType) -> Iterator[Found]:
    """A function that needs arguments is a helper. In a file with none such, they are fixtures."""
    for name, function in list(vars(module).items()):
        if name.startswith("test") and inspect.isfunction(function) and takes_nothing(function):
            is_marked = getattr(function, "__unittest_skip__", False)
            yield Found(name, function, is_marked, functools.partial(run_function, function))


def takes_nothing(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function, follow_wrapped=False).bind()
    except TypeError:
        return False
    return True


def run_function(function: Callable[[], object]) -> Outcome:
    try:
        result = function()
    except unittest.SkipTest:
        return Outcome()
    if isinstance(result, CoroutineType | GeneratorType):
        return Outcome(NotRunError("a test with `async` or `yield` is not supported"))
    if result is False:
        return Outcome(AssertionError("The test returned `False`."))
    return Outcome(has_passed=True)


class ExampleOutcome(Outcome):
    """The outcome of a doctest that failed, with the line of the example in its text, from 0."""

    def __init__(self, line: int, error: BaseException) -> None:
        super().__init__(error)
        self.line = line


def run_doctest(text: str, names: dict[str, Any]) -> Outcome:
    failure = frameworks.run_examples(text, dict(names), is_same_but_for_numpy)
    return ExampleOutcome(*failure) if failure else Outcome(has_passed=True)


def is_same_but_for_numpy(want: str, got: str) -> bool:
    plain = [NUMPY_SCALAR.sub(lambda found: found[1] or found[2], text) for text in (want, got)]
    return plain[0] == plain[1]


class SuitePytest(Pytest):
    """Chooses a test once pytest has collected them, and tells a skip from an expected failure."""

    def __init__(self, runs_skipped: bool) -> None:
        super().__init__()
        self.runs_skipped = runs_skipped
        self.reports: list[Any] = []
        self.raised: list[BaseException] = []

    def collect_and_run(
        self, module: ModuleType, choose: Callable[[list[Found]], Found | None]
    ) -> Outcome:
        """`choose` gets every test, and gives the one to run, if any."""
        self.choose = choose
        self.run_session(module, range(0))
        raised = self.raised[0] if self.raised else None
        failed = [report for report in self.reports if report.failed]
        if failed:
            outcome = Outcome(raised or AssertionError(str(failed[0].longrepr)))
            parameters = getattr(getattr(failed[0], "context", None), "kwargs", {})
            outcome.subtest = ", ".join(f"{key}={value}" for key, value in parameters.items())
            return outcome
        if not any(report.when == "teardown" for report in self.reports):
            return Outcome(NotRunError("pytest stopped before the end of this test"))
        skipped = [report for report in self.reports if report.skipped]
        outcome = Outcome(has_passed=not skipped)
        # A call of `pytest.xfail` is a skip, since the student's code could make it.
        is_call = isinstance(raised, self.pytest.xfail.Exception)
        if skipped and all(hasattr(report, "wasxfail") for report in skipped) and not is_call:
            outcome.expected_error = raised
        return outcome

    # pytest calls the remaining methods, which it knows by their names.

    def pytest_collection(self, session: Any) -> bool:
        super().pytest_collection(session)
        config = session.config
        config.hook.pytest_collection_modifyitems(session=session, config=config, items=self.items)
        found = [Found(name_of(it), it.function, is_skipped(it), Outcome) for it in self.items]
        chosen = self.choose(found)
        session.items = [self.items[found.index(chosen)]] if chosen else []
        if chosen and self.runs_skipped:
            for node in session.items[0].listchain():
                marks = node.own_markers
                marks[:] = [mark for mark in marks if mark.name not in ("skip", "skipif")]
        return True

    def pytest_runtest_makereport(self, call: Any) -> None:
        if call.excinfo is None:
            return
        error = call.excinfo.value
        if isinstance(error, self.pytest.FixtureLookupError):
            error = NotRunError(f"the suite has no fixture `{error.argname}`")
        self.raised.append(error)

    def pytest_exception_interact(self, node: Any, call: Any) -> None:
        if not isinstance(node, self.pytest.Item):
            self.definition_errors.append(call.excinfo.value)

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.reports.append(report)
