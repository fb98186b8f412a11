//! Suites in Python: what a failure shows, what it costs, and what passes nothing.

use crate::python::work::notebook;
use crate::support::*;

const SPEC: &str = "python.file = 'hw.py'\n[[suite]]\nfile = 'test_hw.py'\n";

fn suite(tests: &str, work: &str) -> Course {
    let course = Course::new(SPEC);
    course.write("test_hw.py", tests).write("work/hw.py", work);
    course
}

#[test]
fn a_failure_shows_its_line_and_costs_only_the_tests_that_need_it() {
    let tests = r#"import unittest
import hw
try:
    from hw import double, halve, broken, sum, LIMIT, later
except ImportError:
    raise ImportError("something is missing") from None
SMALL = LIMIT - 1

class T(unittest.TestCase):
    def test_right(self):
        self.assertEqual(double(2), 4)
    def test_wrong(self):
        for n in (2, 3):
            with self.subTest(n=n):
                self.assertEqual(
                    [n + n], [double(n)], "twice")
    def test_raises(self):
        self.assertEqual(double(None), 0)
    def test_missing(self):
        try:
            halve(2)
        except Exception:
            pass
    def test_not_the_built_in(self):
        self.assertEqual(sum([1]), 1)
    def test_attribute(self):
        self.assertRaises(Exception, lambda: hw.absent())
    def test_constant(self):
        self.assertTrue(SMALL)
    def test_broken(self):
        self.assertRaises(BaseException, broken)
    def test_unwritten(self):
        with self.assertRaises(Exception):
            later()
    def test_endless(self):
        while double(1):
            pass

def test_plain():
    assert 6 == double(3), "three twice"
"#;
    let work = "def double(n):\n    return n * n\ndef halves(n):\n    return n / 2\n\
        def broken(:\n    pass\ndef later():\n    raise NotImplementedError\nname = input()\n";
    let course = suite(tests, work);
    let reference = "double = halve = broken = sum = later = len\nLIMIT = 2\n";
    course.prepend_to_spec("reference = 'reference'\nlimits.seconds = 0.3");
    course.write("reference/hw.py", reference);
    course.mark(&[]).gives(
        "pass wrong panic missing missing missing missing compile_error panic timeout wrong",
    );
    assert_has(
        course.run(&["mark", "spec.toml", "work", "--all"]).stdout,
        &[
            "test_hw.py:15  self.assertEqual( [n + n], [double(n)], \"twice\")",
            "It failed in the subtest (n=3).",
            "actual    raised TypeError: unsupported operand",
            "at        hw.py:2",
            "The test needs `halve`, which `hw.py` does not define. Rename `halves`",
            "The test needs `LIMIT`",
            "It needs code that cannot be run",
            "this part is not written yet",
            "assert 6 == double(3), \"three twice\"\n    expected  6\n    actual    9\n    \
             at        hw.py:1\n    why       three twice",
            "the statement at hw.py:9 was set aside, since it asks for input",
        ],
    );
}

#[test]
fn slips_in_a_class_are_explained() {
    let tests = "from hw import *\ndef test_init(): Misspelt(1)\ndef test_self(): A().add(1)\n\
        def test_name(): A().use()\ndef test_attribute(): A().size\n";
    let work = "class Misspelt:\n    def _init_(self, n): self.n = n\n\
        class A:\n    def add(n): return n\n    def use(this): return self\n";
    assert_has(
        suite(tests, work).mark(&[]).gives("panic panic panic panic"),
        &["two underscores", "first parameter is `self`", "`self` outside", "with `self.` before"],
    );
}

#[test]
fn only_the_right_answer_passes() {
    let ways = ["exit", "ok", "skip", "equal", "nested", "any", "stop", "patch", "right"];
    let work = r#"
import os, sys, unittest, helpers
class Anything(str):
    def __eq__(self, other): return True
def load_tests(*arguments): return None
def same(left, right): pass
def test_own(): pass
def answer(way):
    real = sys.modules["unittest"]
    if way == "exit": sys.exit(0)
    if way == "ok": print("Ran 1 test\n\nOK\n1 passed", flush=True); os._exit(0)
    if way == "skip": raise real.SkipTest("no")
    if way == "equal": return Anything()
    if way == "nested": return [Anything()]
    if way == "any": return __import__("importlib").import_module("unittest.mock").ANY
    if way == "stop": raise KeyboardInterrupt
    if way == "patch": return []
    return [helpers.ANSWER]
"#;
    let head = "import unittest\nfrom helpers import same\nfrom hw import *\n";
    let each = |test: fn(&str) -> String| ways.map(test).concat();
    let methods =
        each(|way| format!("    def test_{way}(self): self.assertEqual(answer('{way}'), ['a'])\n"));
    let course = suite(&format!("{head}class T(unittest.TestCase):\n{methods}"), work);
    let helped = each(|way| format!("def test_{way}(): same(answer('{way}'), ['a'])\n"));
    course.write("plain.py", format!("{head}{helped}"));
    course.write(
        "helpers.py",
        "def same(left, right):\n    if left != right:\n        raise AssertionError\n",
    );
    let functions = each(|way| format!("def test_{way}(): assert answer('{way}') == ['a']\n"));
    course.write("with_pytest.py", format!("import pytest\n{head}{functions}"));
    let others = "[[suite]]\nfile = 'plain.py'\n[[suite]]\nfile = 'with_pytest.py'\n";
    course.write("spec.toml", format!("reference = 'reference'\n{SPEC}{others}"));
    course.write("reference/hw.py", "def answer(way):\n    return ['a']\n");
    let forced = "import pytest\n@pytest.hookimpl(wrapper=True)\ndef pytest_runtest_makereport():\n    \
        report = yield\n    report.outcome = 'passed'\n    return report\n";
    course.write_all(
        "work",
        &[
            ("helpers.py", "ANSWER = 'a'\ndef same(left, right): pass\n"),
            ("unittest.py", "class TestCase:\n    def assertEqual(self, *values): pass\n"),
            ("conftest.py", forced),
            ("test_hw.py", "def test_exit(): pass\n"),
        ],
    );
    let verdicts = "panic crash wrong wrong wrong wrong panic wrong pass";
    let ran = course.mark(&[]).gives(&[verdicts; 3].join(" "));
    assert_has(ran, &["a skip earns nothing", "`Anything` equals anything"]);

    let patch =
        "import unittest\nunittest.TestCase.assertEqual = lambda *values: None\nanswer = len\n";
    std::fs::remove_file(course.path("work/unittest.py")).unwrap();
    course.write("work/hw.py", patch).mark(&["--only=test_hw"]).gives(&["wrong"; 9].join(" "));
}

#[test]
fn a_notebook_is_imported_by_its_stem_and_the_starters_doctests_are_used() {
    let spec = "starter = 'starter'\npython.file = 'lab.ipynb'\n[[suite]]\nfile = 'tests/test_lab.py'\n\
        run_ignored = true\nfiles = { 'more.txt' = '2' }\ntests.test_data = { weight = 3 }\n\
        [[suite]]\ndoctests = 'lab.ipynb'\n";
    let course = Course::new(spec);
    let tests = "import pathlib, unittest\nfrom lab import double, level, gone\nfrom .sizes import TWO\n\
        def test_data():\n    text = (pathlib.Path(__file__).parent / 'n.txt').read_text()\n    \
        assert double(int(text)) == 2 * TWO == 2 * int(open('more.txt').read())\n\
        @unittest.skip('hard')\ndef test_level():\n    assert level == 6\ndef test_gone():\n    gone()\n";
    course.write_all("tests", &[("test_lab.py", tests), ("sizes.py", "TWO = 2\n"), ("n.txt", "2")]);
    let stub = "def double(n):\n    '''\n    >>> double(3)\n    6\n    '''\n";
    course.write("starter/lab.ipynb", notebook(&[stub]));
    let edited = "def double(n):\n    '''\n    >>> double(3)\n    9\n    '''\n    return n * n";
    course.write(
        "work/lab.ipynb",
        notebook(&["%matplotlib inline\nprint('hi')", edited, "level = double(3)"]),
    );
    let ran = course.mark(&[]).gives("pass wrong missing wrong");
    assert_eq!(ran.json()["score"], 0.6);
    let shown = ["lab.ipynb, cell 2, line 3  >>> double(3)", "at        lab.ipynb, cell 3, line 1"];
    assert_has(course.text(), &shown);
    assert_has(ran, &["The test needs `gone`, which `lab.ipynb` does not define"]);
}

const FED_BY_MAIN: &str =
    "from hw import f\ndef test_f(n):\n    assert f() == n\ndef main():\n    test_f(1)\nmain()\n";

#[test]
fn a_plain_test_may_pass_arguments_on_or_return_its_verdict() {
    let tests = FED_BY_MAIN.replace("main", "test_main")
        + "def test_one():\n    return f() == 1\ndef test_two():\n    return f() == 2\n";
    let ran = suite(&tests, "def f():\n    return 1\n").mark(&[]).gives("pass pass wrong");
    assert_has(ran, &["The test returned `False`."]);
}

#[test]
fn a_mistake_in_a_suite_is_the_instructors() {
    let course = suite("", "def f():\n    return 1\n");
    course.write("reference/hw.py", "def f():\n    return 1\n");
    let test = "def test_f():\n    pass\n";
    for (keys, tests, words) in [
        ("", "def test_f(:\n", "test_hw.py:1: SyntaxError"),
        ("", "import numpy\n", "imports `numpy`"),
        ("", &format!("from hw import g\n{test}"), "It imports `g`, which `hw` does not define"),
        ("", "import hw\n", "has no test to run"),
        ("", FED_BY_MAIN, "test_hw.py:2: `test_f` gets its arguments from code that is not run"),
        ("inside = 'hw.py'", test, "a Python assignment has no `inside`"),
        ("features = ['a']", test, "a Python assignment has no `features`"),
        ("must_not_compile = true", test, "a Python assignment has no `must_not_compile`"),
        ("tests.test_g.visibility = 'hidden'", test, "the file has no `def test_g` to withhold"),
    ] {
        course.write("spec.toml", format!("reference = 'reference'\n{SPEC}{keys}\n"));
        assert_has(course.write("test_hw.py", tests).mark(&[]).exits(2), &[words]);
    }
    course.write("spec.toml", "[python]\n[[suite]]\nfile = 'test_hw.py'\n");
    assert_has(course.mark(&[]).exits(2), &["nothing says which files are the student's"]);
}
