//! Holds the names and the outcomes of a suite's tests to those of the real unittest, pytest and doctest.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

const REFERENCE: &str = r#"
"""Sums.

>>> total([1, 2])
3
"""
def total(numbers):
    """
    >>> total([])
    0
    """
    return sum(numbers)

def mean(numbers):
    """
    >>> mean([1, 2])
    1.5
    >>> mean([])
    Traceback (most recent call last):
    ValueError: no numbers
    """
    if not numbers:
        raise ValueError("no numbers")
    return total(numbers) / len(numbers)

def later():
    """
    >>> later()  # doctest: +SKIP
    1
    """

class Tally:
    """
    >>> Tally()  # doctest: +ELLIPSIS
    <hw.Tally object at ...>
    """
    @property
    def count(self):
        """
        >>> Tally().count
        0
        """
        return 0
    @count.setter
    def count(self, value):
        pass
    class Inner:
        def half(self):
            """
            >>> mean([0, 1])
            0.5
            """
"#;

const UNITTEST: &str = r#"
import inspect, os, sys, unittest
from unittest import mock
sys.path.insert(0, os.path.dirname(__file__))
import hw
from hw import mean, total

def setUpModule():
    global READY
    READY = True

class Shared:
    def test_inherited(self):
        self.assertEqual(self.function([4, 5]), self.answer)

class TestTotal(Shared, unittest.TestCase):
    function, answer = staticmethod(total), 9
    @classmethod
    def setUpClass(cls):
        cls.numbers = [1, 2, 3]
    def setUp(self):
        self.result = total(self.numbers)
    def test_fixtures(self):
        self.assertTrue(READY)
        self.assertEqual(6, self.result)
    def test_source(self):
        self.assertIn("sum(", inspect.getsource(total))
    @unittest.skip("later")
    def test_skipped(self):
        self.fail()
    def test_skips_itself(self):
        self.skipTest("later")

class MeanTests(Shared, unittest.TestCase):
    function, answer = staticmethod(mean), 4.5
    def test_subtests(self):
        for n in (2, 3, 4):
            with self.subTest(n=n):
                self.assertAlmostEqual(mean([0, n]), n / 2)
    def test_empty(self):
        with self.assertRaisesRegex(ValueError, "no numbers"):
            mean([])
    @mock.patch("hw.total", return_value=8)
    def test_patched(self, fake):
        self.assertEqual(hw.mean([0, 0]), 4)
        fake.assert_called_once_with(mock.ANY)
    @unittest.expectedFailure
    def test_rounds_down(self):
        self.assertEqual(mean([1, 2]), 1)
    @unittest.expectedFailure
    def test_is_negative(self):
        self.assertLess(mean([2]), 0)

class BrokenFixture(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        assert mean([1, 2]) == 1.5
    def test_after_it(self):
        pass

class Teardown(unittest.TestCase):
    def tearDown(self):
        self.assertEqual(mean([1, 2]), 1.5)
    def test_before_it(self):
        pass

class Waiting(unittest.IsolatedAsyncioTestCase):
    async def test_async(self):
        self.assertEqual(mean([1, 2]), 1.5)

if __name__ == "__main__":
    unittest.main()
"#;

const CONFTEST: &str = r#"
import pytest

@pytest.fixture(params=[[2, 4], [1, 2]], ids=["even", "odd"])
def pair(request):
    yield request.param

def pytest_collection_modifyitems(items):
    for item in items:
        if "slow" in item.name:
            item.add_marker(pytest.mark.skip)
"#;

const PYTEST: &str = r#"
import unittest, pytest
import hw
from hw import *

def test_fixture(pair):
    assert mean(pair) == pytest.approx(sum(pair) / 2)

@pytest.mark.parametrize("numbers, expected", [([2], 2), ([1, 2], 1.5), pytest.param([], 0, marks=pytest.mark.skip)])
def test_parameters(numbers, expected):
    assert mean(numbers) == expected, "not the mean"

def test_built_in_fixtures(tmp_path, capsys, monkeypatch):
    (tmp_path / "a.txt").write_text("3")
    monkeypatch.setattr(hw, "total", lambda numbers: int((tmp_path / "a.txt").read_text()))
    print(hw.mean([0]) == 3)
    assert capsys.readouterr().out == "True\n"

def test_subtests(subtests):
    for n in (2, 3):
        with subtests.test(n=n):
            assert mean([0, n]) == n / 2

def test_slow():
    assert False

@pytest.mark.xfail
def test_known_fault():
    assert mean([1, 2]) == 1

@pytest.mark.xfail(strict=True)
def test_strict():
    assert mean([1, 2]) == 1

class TestGroup:
    def setup_method(self):
        self.empty = []
    def test_raises(self):
        with pytest.raises(ValueError, match="no numbers"):
            mean(self.empty)

class TestOuter:
    class TestInner:
        @pytest.mark.parametrize("text", ["a.b", "c::d"])
        def test_odd_names(self, text):
            assert total([len(text)]) > 2

class Old(unittest.TestCase):
    def test_method(self):
        self.assertEqual(mean([1, 2]), 1.5)
"#;

const PLAIN: &str = "from hw import mean\n\ndef test_whole():\n    assert mean([2]) == 2\n\n\
    def test_half():\n    assert mean([1, 2]) == 1.5\n\ntest_whole()\n";
const PROSE: &str = "It's the mean.\n\n>>> from hw import mean\n>>> mean([1, 2])\n1.5\n";
const DOCSTRINGS: &str = "import hw\n\ndef whole():\n    '''\n    >>> hw.total([2])\n    2\n    '''\n\n\
    def half():\n    '''\n    >>> hw.mean([1, 2])\n    1.5\n    '''\n";

/// Prints `pass` or `fail`, and the name, for each test that the real tool does not skip.
const REAL_TOOLS: &str = r#"
import doctest, importlib, sys, unittest
tool, name = sys.argv[1:]
def show(passed, name):
    print("\n@@", "pass" if passed else "fail", name, file=sys.__stdout__)
if tool == "unittest":
    for suite in unittest.defaultTestLoader.loadTestsFromName(name):
        for test in list(suite):
            result = unittest.TestSuite([test]).run(unittest.TestResult())
            if not result.skipped:
                show(result.wasSuccessful(), test.id().partition(".")[2])
elif tool == "pytest":
    import pytest
    outcomes = {}
    class Plugin:
        def pytest_runtest_logreport(self, report):
            outcome = "passed" if hasattr(report, "wasxfail") else report.outcome
            outcomes.setdefault(report.nodeid, set()).add(outcome)
    pytest.main(["-q", name + ".py"], plugins=[Plugin()])
    for node, seen in outcomes.items():
        path, bracket, parameters = node.partition("::")[2].partition("[")
        if "skipped" not in seen:
            show("failed" not in seen, path.replace("::", ".") + bracket + parameters)
elif name.endswith(".txt"):
    show(not doctest.testfile(name, module_relative=False).failed, name)
else:
    for test in doctest.DocTestFinder().find(importlib.import_module(name)):
        if any(not example.options.get(doctest.SKIP) for example in test.examples):
            show(not doctest.DocTestRunner().run(test).failed, test.name)
"#;

/// The folder into which marksheet has installed pytest.
fn folder_of_pytest() -> PathBuf {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    let mut entries = walkdir::WalkDir::new(cache).max_depth(7).into_iter().flatten();
    let package = entries.find(|entry| entry.file_name() == "_pytest").unwrap();
    package.path().parent().unwrap().to_owned()
}

#[test]
fn names_and_outcomes_are_those_of_the_real_tools() {
    let suites = [
        ("unittest", "test_unit", "file = 'unit/test_unit.py'"),
        ("pytest", "test_py", "file = 'py/test_py.py'"),
        ("pytest", "test_plain", "file = 'plain/test_plain.py'"),
        ("doctest", "prose.txt", "file = 'prose.txt'"),
        ("doctest", "examples", "file = 'examples.py'"),
        ("doctest", "hw", "doctests = 'hw.py'"),
    ];
    let tables: String = suites.iter().map(|(.., key)| format!("[[suite]]\n{key}\n")).collect();
    let course = Course::new(&format!(
        "reference = 'reference'\nstarter = 'starter'\npython.file = 'hw.py'\n{tables}"
    ));
    let files = [
        ("unit/test_unit.py", UNITTEST),
        ("py/test_py.py", PYTEST),
        ("py/conftest.py", CONFTEST),
        ("plain/test_plain.py", PLAIN),
        ("prose.txt", PROSE),
        ("examples.py", DOCSTRINGS),
    ];
    let wrong = REFERENCE.replace(") / len", ") // len").replace("(\"no numbers\")", "(\"none\")");
    course.write("reference/hw.py", REFERENCE).write("starter/hw.py", &wrong);
    for (path, text) in files {
        course.write(path, text).write(&format!("real/{}", path.rsplit('/').next().unwrap()), text);
    }
    for (work, failures) in [(REFERENCE, 0), (&wrong, 18)] {
        course.write("work/hw.py", work).write("real/hw.py", work);
        let marked = course.mark(&[]);
        let mut failed = 0;
        for ((tool, name, _), suite) in suites.iter().zip(marked.array("functions")) {
            let mut real = Command::new("python3");
            real.args(["-B", "-c", REAL_TOOLS, tool, name]).current_dir(course.path("real"));
            let real = Ran::of(real.env("PYTHONPATH", folder_of_pytest())).exits(0);
            let lines =
                real.stdout.lines().filter_map(|line| line.strip_prefix("@@ ")?.split_once(' '));
            let theirs: BTreeMap<_, _> =
                lines.map(|(outcome, name)| (name, outcome == "pass")).collect();
            let cases = suite["cases"].as_array().unwrap().iter();
            let ours: BTreeMap<_, _> = cases
                .map(|case| (case["name"].as_str().unwrap(), case["verdict"] == "pass"))
                .collect();
            assert_eq!(ours, theirs, "{name}: {suite:#}");
            failed += ours.values().filter(|has_passed| !**has_passed).count();
        }
        assert_eq!(failed, failures);
    }
}
