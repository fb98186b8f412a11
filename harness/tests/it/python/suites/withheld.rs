//! What a Python suite withholds stays out of reports, of more open tests' processes, and of the starter.

use std::process::Command;

use crate::support::*;

const SPEC: &str = "reference = 'reference'\nstarter = 'starter'\npython.file = 'hw.py'\n\
    [[suite]]\nfile = 'reference/test_hw.py'\n\
    tests = { test_large.visibility = 'hidden', 'Later.test_last'.visibility = 'secret', test_small.weight = 2 }\n\
    [[suite]]\nfile = 'more.txt'\nvisibility = 'hidden'\n";

const TESTS: &str = r#"import unittest
from hw import double
from test_tables import (
    SMALL,
    LARGE,
)
import test_zebra

# The zebra's own.
EXTRA = [7001]
EXTRA.append(7002)

class Doubling(unittest.TestCase):
    def setUp(self):
        self.small = SMALL

    def check_zebra(self, n):
        self.assertEqual(double(n), test_zebra.twice(n))

    # A zebra.
    @unittest.skipIf(False, "zebra")
    def test_large(self):
        for n in LARGE + EXTRA + [int(open("zebra.txt").read())]:
            self.check_zebra(n)
        # One more zebra.

    def test_small(self):
        self.assertEqual(double(self.small), int(open("four.txt").read()))

class Later(unittest.TestCase):
    def setUp(self):
        self.zebra = 7003

    def test_last(self):
        self.assertEqual(double(self.zebra), 14006)
"#;

/// Prints what it finds of the suite. Its own code is in the request too, so it spells backwards.
const SPY: &str = r#"
import os
def double(n):
    request = open(os.environ["MARKSHEET_REQUEST_FILE"], "rb").read()
    print(sorted(os.listdir()), b"llams_tset"[::-1] in request, b"arbez"[::-1] in request)
    return 0
"#;

fn course() -> Course {
    let course = Course::new(SPEC);
    let files = [
        ("hw.py", "def double(n):\n    return n + n\n"),
        ("test_hw.py", TESTS),
        ("test_tables.py", "SMALL = 2\nLARGE = [7004]\n"),
        ("test_zebra.py", "def twice(n):\n    return 2 * n\n"),
        ("four.txt", "4"),
        ("zebra.txt", "7005"),
    ];
    course.write_all("reference", &files).write("starter/hw.py", "def double(n):\n    pass\n");
    course.write("more.txt", "A zebra:\n\n>>> import hw\n>>> hw.double(7006)\n14012\n");
    course
}

#[test]
fn a_visible_test_finds_nothing_of_a_withheld_one() {
    let course = course();
    course.verify().exits(0);
    let ran = course.write("work/hw.py", SPY).mark(&[]);
    assert_has(&ran, &["['four.txt', 'hw.py'] True False"]);
    assert_lacks(&ran, &["zebra", "700"]);
    assert_has(course.mark(&["--reveal"]), &["'zebra.txt'] True True", "14008", "14012"]);

    course.write("class/ada/hw.py", "def double(n):\n    return 2 * n\n");
    course.write("class/bob/hw.py", "def double(n):\n    return n * n\n").grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"]), ["2", "0.5"]);
}

#[test]
fn students_get_the_visible_tests_and_nothing_else() {
    let course = course();
    course.publish("out").exits(0);
    for file in files_under(course.path("out")) {
        let text = std::fs::read_to_string(&file).unwrap();
        assert_lacks(format!("{} {text}", file.display()), &["zebra", "= 700", "[700", "n + n"]);
    }
    let published = course.read("out/test_hw.py");
    let line_of_test = |text: &str| text.lines().position(|line| line.contains("def test_small"));
    assert_eq!(line_of_test(&published), line_of_test(TESTS));
    assert_has(
        course.read("out/README.md"),
        &["has 1 test, which `python -m unittest test_hw.py` runs"],
    );

    course.write("out/hw.py", "def double(n):\n    return 2 * n\n");
    let mut unittest = Command::new("python3");
    unittest.args(["-m", "unittest", "test_hw.py"]).current_dir(course.path("out"));
    assert_has(Ran::of(&mut unittest).exits(0), &["Ran 1 test"]);
    let marked = course.run(&["mark", "out/marksheet.toml", "out", "--format=json"]);
    assert_eq!(marked.cases()[0]["verdict"], "pass", "{marked}");

    for (name, copy) in [("old.py", TESTS), ("notes.txt", &course.read("more.txt"))] {
        let refused = course.write(&format!("starter/{name}"), copy).publish("again");
        assert_ne!(refused.code, 0, "{refused}");
        assert_has(refused, &[name]);
    }
}

const WITH_PARAMETERS: &str = r#"import pytest
from hw import double

TABLE = []
for n in (7001, 7002):
    TABLE.append((n, 2 * n))

@pytest.mark.parametrize("n, expected", TABLE)
def test_large(n, expected):
    assert double(n) == expected

@pytest.mark.parametrize("n", [2])
def test_small(n):
    assert double(n) == 4

def main():
    test_small(2)
    test_large(7003,
               14006)

test_large(7004, 14008)
"#;

#[test]
fn the_parameters_of_a_hidden_test_are_in_no_name_loop_or_call() {
    let course = course();
    let (top, _) = SPEC.split_once("tests =").unwrap();
    course.write("spec.toml", format!("{top}tests.test_large.visibility = 'hidden'\n"));
    course.write("reference/test_hw.py", WITH_PARAMETERS).write("work/hw.py", "double = abs\n");
    let ran = course.mark(&[]);
    assert_has(&ran, &["test_large[#1]", "test_large[#2]", "test_small[2]"]);
    assert_lacks(&ran, &["[700"]);
    assert_has(course.mark(&["--reveal"]), &["test_large[7001-14002]"]);

    course.publish("out").exits(0);
    let published = course.read("out/test_hw.py");
    assert_has(&published, &["def main():\n    test_small(2)\n    pass\n"]);
    assert_lacks(&published, &["700", "test_large"]);
    assert_has(course.read("out/README.md"), &["pip install pytest"]);
}
