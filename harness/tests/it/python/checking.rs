//! `check` in Python: flake8, docstrings, the main pattern and the rules.

use serde_json::json;

use crate::support::*;

const PYTHON: &str = "title = 'Check'\n[python]\nfile = 'hw.py'\ntests = 'hw_test.py'\n";
const FUNCTION: &str = "[[function]]\nsignature = 'def f(n: int) -> int | None'\n\
                        cases = [{ args = [1], expect = 1 }]\n";
const CLEAN: &str = "'''Work.'''\n\n\ndef f(n):\n    '''Gives n, or None.'''\n    return n\n";

/// `keys` follow the function, so they may be its own or may open a table.
fn course(keys: &str, source: &str) -> Course {
    let course = Course::new(&format!("{PYTHON}{FUNCTION}{keys}"));
    course.write("work/hw.py", source);
    course
}

fn notebook(keys: &str, cells: &[&str]) -> Course {
    let course = Course::new(&format!("{PYTHON}{FUNCTION}{keys}").replace("hw.py", "hw.ipynb"));
    let cells: Vec<_> =
        cells.iter().map(|cell| json!({ "cell_type": "code", "source": cell })).collect();
    course.write("work/hw.ipynb", json!({ "cells": cells }).to_string());
    course
}

#[test]
fn flake8_has_the_settings_of_the_spec_and_none_of_the_students() {
    let keys = "[style]\nflake8 = { max_line_length = 30 }\nwarn = ['W504']\nallow = ['E225']";
    let source = format!(
        "{CLEAN}\n\n# flake8: noqa\nimport os  # noqa\nx=(1 +\n   2)\ny = 'a line that is rather long'  # noqa\n"
    );
    let course = course(keys, &source);
    course.write("work/setup.cfg", "[flake8]\nignore = E,F,W\n");
    course.write("work/old.py", "import os\n");
    assert_eq!(course.check().exits(1).findings(), "F401:10 E402:10 W504:11 E501:13");
}

#[test]
fn a_setting_that_flake8_refuses_is_not_the_students_fault() {
    let ran = course("[style]\nflake8 = { widest = 3 }", CLEAN).check();
    assert_has(&ran, &["flake8 refuses its settings", "--widest"]);
    assert!(ran.code > 1, "{ran}");
}

#[test]
fn a_syntax_error_is_one_finding() {
    let keys = "forbid = ['loops']\nrequire_calls = ['abs']\n[style]\n[rules]\npoints = 1";
    let ran = course(keys, "'''Work.'''\nimport os\ndef f(n)\n    return abs(n)\n").check();
    assert_eq!(ran.findings(), "E999:3");
}

#[test]
fn docstrings_headers_and_tests_are_checked() {
    let keys = "[style]\nflake8 = false\ntest_names = true\nheader_fields = ['Name', 'Section']";
    let source = "'''\nName: <you>\n'''\ndef f(n):\n    'Gives n.'\ndef g():\n    pass\n";
    let course = course(keys, source);
    course.write("work/hw_test.py", "def test_1():\n    'Tests.'\ntest_1()\n");
    let ran = course.check();
    let mut findings: Vec<_> = ran.findings().split(' ').map(str::to_owned).collect();
    findings.sort();
    assert_eq!(
        findings.join(" "),
        "doc-comment:6 doc-none:4 header-field:1 header:1 main-pattern:3 placeholder:2 test-name:1"
    );
    assert_has(ran, &["does not open with a docstring", "no line `Section: ...`"]);
}

#[test]
fn a_notebook_is_checked_by_cell_and_has_variables_for_a_header() {
    let keys = "[style]\nheader_fields = ['name']\nsources = 2";
    let function = "def f(n):\n    'Gives n, or None.'\n    return n";
    let shown = "%matplotlib inline\nimport asyncio\ndisplay(await asyncio.sleep(0));";
    notebook(keys, &["name = 'Ada'\nsources = ['a', 'b']", function, shown]).check().exits(0);

    let ran = notebook(keys, &[function, "\nname = ''\nsources = ['a',...]"]).check();
    assert_has(ran.findings(), &["E231:3", "placeholder:2", "header-sources:3"]);
    assert!(ran.array("findings").iter().all(|found| found["file"] == "hw.ipynb, cell 2"));
}

#[test]
fn each_rule_has_its_meaning_in_python() {
    let all = "forbid = ['nested-loops', 'recursion', 'collections', 'strings', 'comprehensions']\n\
               ban_calls = ['math.gcd', 'max']\nrequire_calls = ['abs']\nmax_branches = 1";
    let innocent = "def f(n):\n    return [n]\ndef f(n: list[str]):\n    max = (abs(n), 'a')\n    \
                    for f in max:\n        f()\n    if isinstance(n, str):\n        \
                    raise ValueError(f'{n}')\n    print(f'{n}')\n";
    course(all, innocent).check().exits(0);

    let guilty = "from math import gcd as g\ndef f(n):\n    while n:\n        helper(n)\n\
                  def helper(n):\n    for _ in n.split():\n        f(g(n, 2))\n    \
                  return sum(1 for _ in map(str, n) if n) if n else 0\n";
    assert_has(
        course(all, guilty).check().findings(),
        &[
            "nested-loops:4",
            "recursion:4",
            "collections:6",
            "banned-call:7",
            "strings:8",
            "comprehensions:8",
            "max-branches:8",
            "required-call:2",
        ],
    );
    let words = forbidden_words("unsafe");
    let findings = course(&format!("forbid = {words:?}"), guilty).check().array("findings");
    for word in words {
        assert!(findings.iter().any(|finding| finding["rule"] == *word), "nothing breaks {word}");
    }
}

#[test]
fn imports_are_limited_everywhere_or_in_one_module_but_never_in_tests() {
    for (keys, findings) in [
        ("[rules]\nimports = []", "imports:1 imports:2 imports:1"),
        ("[rules.modules.hw]\nimports = ['math']", "imports:2 imports:1"),
    ] {
        let course =
            course(keys, &format!("import math, helper, doctest\nfrom os import path\n{CLEAN}"));
        course.write("work/helper.py", "import re\n").write("work/hw_test.py", "import sys\n");
        assert_eq!(course.check().findings(), findings);
    }
}

#[test]
fn a_rules_finding_quotes_the_line_of_a_cell() {
    let ran =
        notebook("forbid = ['loops']", &["", "def f(n):\n    while n:\n        n -= 1"]).check();
    assert_eq!(ran.array("findings")[0]["source"], "while n:");
}

#[test]
fn a_file_that_holds_its_own_tests_keeps_to_the_rules_too() {
    let spec = format!("{PYTHON}{FUNCTION}[rules]\nimports = []").replace("hw_test.py", "hw.py");
    let course = Course::new(&spec);
    course.write("work/hw.py", format!("import unittest\nimport os\n{CLEAN}"));
    assert_eq!(course.check().findings(), "imports:2");
}

#[test]
fn a_rule_of_the_other_language_is_an_error() {
    assert_has(
        course("forbid = ['unsafe']", CLEAN).check(),
        &["Python assignment has no `unsafe`"],
    );
    let spec = "title = 'Rust'\n[[function]]\nsignature = 'fn double(n: i64) -> i64'\n\
                cases = [{ args = [1], expect = 2 }]\nforbid = ['comprehensions']";
    assert_has(Course::with(spec, DOUBLE).check(), &["Rust assignment has no `comprehensions`"]);
}
