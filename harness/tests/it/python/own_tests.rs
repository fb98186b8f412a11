//! A student's own tests in Python.

use std::process::Command;

use crate::support::*;

const SPEC: &str = "reference = 'model'
python = { file = 'hw.py', tests = 'hw_test.py', home = '/home' }
tests = { points = 2, bug_points = 2, examples = 'all', new_calls = 1, forbid_files = ['big.csv'] }
[[function]]
signature = 'def total(n: int) -> int'
bugs = ['bugs.squares']
cases = [{ args = [3], expect = 6 }, { args = [-1], raises = 'ValueError', visibility = 'hidden' }]";
const RIGHT: &str = "def total(n):
    if n < 0:
        raise ValueError('negative')
    return n and n + total(n - 1)
";
const WRONG: &str = "def total(n):\n    return 7\n";
const MAIN: &str = "\nif __name__ == '__main__':\n    main()\n";

fn tested(source: &str, tests: &str) -> Course {
    let course = Course::new(SPEC);
    course
        .write("model/hw.py", RIGHT)
        .write("model/bugs.py", "def squares(n):\n    return 6 if n == 3 else n * n\n")
        .write("work/hw.py", source)
        .write("work/hw_test.py", tests);
    course
}

/// The scores for tests and for bugs.
fn scores(ran: &Ran) -> [f64; 2] {
    [0, 1].map(|position| ran.json()["sections"][position]["score"].as_f64().unwrap())
}

/// Each test of `marksheet run` as `name:verdict`.
fn outcomes(course: &Course) -> String {
    let tests = course.run(&["run", "spec.toml", "work", "--format=json"]).array("tests");
    let describe = |test: &serde_json::Value| {
        format!("{}:{}", test["name"].as_str().unwrap(), test["verdict"].as_str().unwrap())
    };
    tests.iter().map(describe).collect::<Vec<_>>().join(" ")
}

#[test]
fn run_goes_on_past_the_failure_at_which_python_stops() {
    let tests = "import hw
def test_first():
    print('checking')
    assert hw.total(3) == 5
def test_each(n, expected):
    assert hw.total(n) == expected
def test_forgotten():
    assert False
def test_all():
    test_first()
    test_each(1, 1)
    test_each(int(open('/home/n.txt').read()), 3)
def main():
    test_all()";
    let course = tested(RIGHT, &format!("{tests}{MAIN}"));
    course.write("work/n.txt", "2");
    assert_eq!(outcomes(&course), "test_first:panic test_each:pass");

    let ours = course.run(&["run", "spec.toml", "work"]).exits(1);
    let python =
        Ran::of(Command::new("python3").arg("hw_test.py").current_dir(course.path("work")));
    for ran in [&ours, &python] {
        assert_has(
            ran,
            &["checking", "in test_first", "assert hw.total(3) == 5", "AssertionError"],
        );
    }
    assert_has(&ours, &["`test_forgotten` is never called", "1 of 2 tests passed"]);
    assert_has(&ours, &["The last call of `total` returned 6"]);
    assert_lacks(&ours, &["testing.py", "panic"]);
}

#[test]
fn tests_earn_the_same_whether_or_not_the_function_works() {
    let tests = "from hw import total as t
seen = []
def test_values():
    assert t(3) == 6
    seen.append(t(n=4))
def test_what_was_seen():
    assert [t(4)] == seen == [10]
def test_negative():
    try:
        t(-2)
    except ValueError:
        return
    assert False
def main():
    assert t(1) == 1
    test_values()
    test_what_was_seen()
    test_negative()";
    for source in [RIGHT, WRONG] {
        let ran = tested(source, &format!("{tests}{MAIN}")).mark(&[]);
        assert_eq!((scores(&ran), ran.findings()), ([2.0, 2.0], String::new()), "{ran}");
    }
}

#[test]
fn a_recursive_call_is_not_the_tests_and_a_wrong_test_is_found() {
    let tests = "import hw
def test_example():
    assert hw.total(3) == 6
def test_wrong():
    assert hw.total(3) == 7, 'big.csv'";
    let ran = tested(RIGHT, tests).mark(&[]);
    assert_eq!(ran.findings(), "test-coverage:1 forbidden-file:5 invalid-test:4 missed-bug:1");
}

#[test]
fn unittest_and_plain_functions_need_no_main() {
    let tests = "import unittest
from hw import *
class Totals(unittest.TestCase):
    def setUp(self):
        self.n = 3
    def test_right(self):
        self.assertEqual(total(self.n), 6)
    def test_wrong(self):
        with self.subTest():
            self.assertEqual(total(2), 4)
    @unittest.skip('later')
    def test_skipped(self):
        self.fail()
    def test_skipped_later(self):
        self.skipTest('no time')
    @unittest.expectedFailure
    def test_skipped_in_effect(self):
        self.fail()
seen = []
def test_plain():
    seen.append(total(900))
def test_after_another():
    assert seen
unittest.main()";
    let outcomes = outcomes(&tested(RIGHT, tests));
    assert_has(&outcomes, &["test_plain:pass", "test_after_another:pass"]);
    assert_has(&outcomes, &["Totals.test_right:pass Totals.test_wrong:panic"]);
    assert_lacks(&outcomes, &["test_skipped", "__main__"]);
}

#[test]
fn a_file_for_pytest_is_run_by_pytest_with_none_of_the_students_settings() {
    let tests = "import pytest
from hw import total
@pytest.mark.parametrize('n, expected', [(3, 6), (2, 4)])
def test_each(n, expected):
    assert total(n) == pytest.approx(expected)
@pytest.mark.skip
def test_skipped():
    assert False
@pytest.mark.xfail
def test_known_to_fail():
    assert False
@pytest.mark.parametrize('a, b', [1])
def test_badly_marked(a, b):
    pass
def test_no_fixture(m):
    pass
class TestFixtures:
    def test_both(self, four, tmp_path):
        (tmp_path / 'n').write_text(str(total(four)))
if __name__ == '__main__':
    raise SystemExit(pytest.main() or 1)";
    let course = tested(RIGHT, tests);
    course
        .write("work/conftest.py", "import pytest\n@pytest.fixture\ndef four():\n    return 4")
        .write("work/pytest.ini", "[pytest]\naddopts = --collect-only");
    assert_eq!(
        outcomes(&course),
        "test_each[3-6]:pass test_each[2-4]:panic test_no_fixture:panic \
         TestFixtures.test_both:pass __main__:panic"
    );
}

#[test]
fn pytests_tests_are_replayed() {
    let tests = "import hw, pytest
def test_total():
    assert hw.total(3) == pytest.approx(6)
    with pytest.raises(ValueError):
        hw.total(-2)";
    let ran = tested(WRONG, tests).mark(&[]);
    assert_eq!((scores(&ran), ran.findings()), ([2.0, 2.0], String::new()), "{ran}");
}

#[test]
fn a_failed_install_of_pytest_is_not_the_students_fault() {
    let course = tested(RIGHT, "class TestNothing:\n    def test_it(self):\n        pass");
    // No packages can be kept where a file has the name of their folder.
    course.write("cache/builds/python", "");
    let mut command = course.command(&["run", "spec.toml", "work"]);
    let ran = Ran::of(command.env("MARKSHEET_CACHE", course.path("cache")));
    assert_has(ran.exits(3), &["cannot keep packages"]);
}

#[test]
fn the_doctests_of_a_notebook_are_replayed() {
    let cell = "def total(n):\n    '''\n    >>> total(3)\n    6\n    >>> total(4)\n    10\n    '''\n    return 6";
    let notebook = |source: &str| {
        serde_json::json!({ "cells": [{ "cell_type": "code", "source": source }] }).to_string()
    };
    let spec = SPEC.replace("'hw.py', tests = 'hw_test.py'", "'hw.ipynb'");
    let course = Course::new(&spec.replace("new_calls = 1", "new_calls = 1, doctests = true"));
    course
        .write("model/hw.ipynb", notebook(RIGHT))
        .write("model/bugs.py", "def squares(n):\n    return n * n\n")
        .write("work/hw.ipynb", notebook(cell));
    assert_eq!(scores(&course.mark(&[])), [2.0, 2.0]);
    let ran = course.run(&["run", "spec.toml", "work"]).exits(1);
    assert_has(&ran, &["total(4)", "expected  10", "actual    6", "hw.ipynb, cell 1, line 5"]);
}

#[test]
fn a_missing_or_broken_test_file_is_a_finding() {
    let tests = "import hw
def test_good():
    assert hw.total(3) + hw.total(4) == 16
def test_broken():
    assert hw.total(3) = 6";
    let course = tested(RIGHT, tests);
    assert_eq!(course.mark(&[]).findings(), "invalid-test:5");

    std::fs::remove_file(course.path("work/hw_test.py")).unwrap();
    assert_has(course.mark(&[]), &["`hw_test.py` was not handed in"]);
    let ran = course.run(&["run", "spec.toml", "work"]).exits(0);
    assert_has(&ran, &["`hw_test.py` was not handed in", "Put `test_` functions"]);
}

#[test]
fn a_failed_import_is_reported_once() {
    let tests = "from hw import total
from absent import check
def test_one():
    check(total(1))
def test_two():
    check(total(2))
def test_three():
    assert total(3) == 6";
    let course = tested(RIGHT, tests);
    let ran = course.run(&["run", "spec.toml", "work"]).exits(1).to_string();
    assert_has(&ran, &["PASS  test_three", "needs an import that failed", "1 of 4 tests passed"]);
    assert_eq!(ran.matches("No module named 'absent'").count(), 1, "{ran}");
    assert_eq!(course.mark(&[]).findings().matches("failing-test").count(), 1);
}

#[test]
fn run_explains_a_printed_answer_and_a_misspelt_function() {
    let tests = "import hw\ndef test_total():\n    assert hw.total(3) == 6\n";
    let run = |source| tested(source, tests).run(&["run", "spec.toml", "work"]).exits(1);
    assert_has(run("def total(n):\n    print(6)\n"), &["To print an answer is not to return it."]);
    assert_has(run("def Total(n):\n    return 6\n"), &["no function `total`", "and capitals"]);
}
