//! `grade`, its pages and the report formats, for work in Python.

use serde_json::json;

use crate::support::*;

const SPEC: &str = "title = 'Lab'
python.file = 'hw1.py'
[[function]]
signature = 'def double(n: int) -> int'
cases = [{ args = [2], expect = 4 }, { args = [-5], expect = -10 }]
";
const RIGHT: &[u8] = b"def double(n):\n    return n * 2\n";
const SQUARE: &[u8] = b"def double(n):\n    return n * n\n";
const RAISES: &[u8] = b"def double(n):\n    return n // 0\n";
const BROKEN: &[u8] = b"def double(n)\n    return n * 2\n";
const TESTS: &[u8] = b"import hw1\nassert hw1.double(1) == 2\n";

/// Its second cell has the code, and a saved output.
fn notebook(code: &[u8]) -> Vec<u8> {
    let code = String::from_utf8_lossy(code);
    let cells = json!([
        { "cell_type": "markdown", "source": ["# Lab"] },
        { "cell_type": "code", "source": code, "outputs": [{ "text": "SAVED".repeat(60_000) }] },
    ]);
    json!({ "nbformat": 4, "cells": cells }).to_string().into_bytes()
}

fn scores(spec: &str, files: &[(&str, &[u8])]) -> Vec<String> {
    let course = Course::new(spec);
    course.write("class", zip(files)).grade(&[]).exits(0);
    course.grades(&["student", "score"])
}

#[track_caller]
fn assert_has_no_word_of_rust(text: &str) {
    // Fields and verdicts have the same names in every language.
    let text = text.to_lowercase().replace("compile_error", "").replace("\"panic\"", "");
    assert_lacks(text, &["crate", "cargo", "panic", "compil", "hashmap"]);
}

#[test]
fn every_format_speaks_of_exceptions_and_syntax_errors() {
    let course = Course::new(SPEC);
    course.write("work/hw1.py", [RAISES, b"def other(:\n    pass\n"].concat());
    for format in FORMATS {
        let ran = course.run(&["mark", "spec.toml", "work", "--format", format]);
        assert_has_no_word_of_rust(&ran.stdout);
        if format == "json" {
            assert_eq!(ran.gives("panic panic").json()["vocabulary"], "interpreted");
        } else {
            assert_has(ran.stdout, &["exception", "syntax error"]);
        }
    }
    let failed = course.run(&["mark", "spec.toml", "absent", "--format=junit"]).exits(2);
    assert_has(&failed, &["is marked"]);
    assert_has_no_word_of_rust(&failed.to_string());
}

#[test]
fn a_subfolder_finds_the_spec_and_a_stored_report_keeps_its_words() {
    let course = Course::empty();
    course.write("marksheet.toml", SPEC).write("hw1.py", BROKEN).write("data/in.txt", "");
    let run = |arguments| Ran::of(&mut marksheet(&course.path("data"), arguments));
    for ran in [run(&["mark"][..]).exits(1), run(&["history", "--show=1"]).exits(0)] {
        assert_has(&ran.stdout, &["Fix first: the code as handed in has a syntax error"]);
        assert_has_no_word_of_rust(&ran.stdout);
    }
}

#[test]
fn an_answer_that_depends_on_a_sets_order_is_told_so() {
    let course = Course::new(
        "python.file = 'hw1.py'\n[[function]]\nsignature = 'def first(text: str) -> str'\n\
         cases = [{ args = ['ab'], expect = 'a' }, { args = ['cd'], expect = 'c' }, \
         { args = ['xy'], expect = 'x' }]",
    );
    course
        .write("work/hw1.py", "from letters import *\ndef first(text): return distinct(text)[0]")
        .write("work/letters.py", "def distinct(text): return list(set(text))");
    assert_has(course.mark(&[]), &["depends on a set's order"]);
}

#[test]
fn each_module_has_its_own_hash_seeds_and_statements_set_aside() {
    let course = Course::new(
        "reference = 'work'
        python = { file = 'a.py', tests = 'a_test.py' }
        tests = { points = 1, new_calls = 1 }
        [[function]]
        signature = 'def double(n: int) -> int'
        modules = ['a', 'b']
        cases = [{ args = [1], expect = 2 }]",
    );
    let test = "import a, b\ndef test_double():\n    assert a.double(2) + b.double(2) == 8\n";
    course
        .write("work/a.py", "def double(n): return 2 * sum({n})")
        .write("work/b.py", "import os\nos._exit(0)\ndef double(n): return 2 * n")
        .write("work/a_test.py", test);
    let ran = course.mark(&["-vv"]).gives("pass pass");
    assert_eq!(ran.json()["score"], ran.json()["max_score"], "{ran}");
    assert_lacks(&ran.stdout, &["were not judged"]);
    let runs = |name| {
        ran.stderr.lines().filter(|line| line.contains(name) && line.contains("ended with")).count()
    };
    assert_eq!([runs("a.double"), runs("b.double")], [4, 1], "{ran}");
}

#[test]
fn a_folder_of_students_is_graded_and_shown_in_pythons_words() {
    let course = Course::new(SPEC);
    let other_work = "x = 1\n".repeat(43_690);
    let files = [
        ("ana/hw1.py", RIGHT),
        ("ana/data.zip", b"damaged"),
        ("__pycache__/bo.pyc", b""),
        ("bo.zip", &zip(&[("lab/hw1.py", BROKEN), ("lab/hw1_test.py", TESTS)])),
        ("cy.ipynb", &notebook(RAISES)),
        ("di/home/course/hw1/hw1.py", SQUARE),
        ("di/home/course/hw1/__pycache__/hw1.pyc", b""),
        ("di/home/course/hw0/hw0.py", other_work.as_bytes()),
        ("di/home/.ipynb_checkpoints/hw1.py", RIGHT),
        ("di/home/venv/lib/hw1.py", RIGHT),
    ];
    let ran = course.write_all("class", &files).grade(&[]).exits(0);
    assert_eq!(
        course.grades(&["student", "score", "status"]),
        ["ana|1|graded", "bo|0|does not compile", "cy|0|graded", "di|0.5|graded"]
    );
    assert_has(&ran.stdout, &["3 graded, 1 syntax error"]);
    assert_has(course.read("out/index.html"), &["1 student raises: <code>ZeroDivisionError"]);
    let keyword = "<span class=\"keyword\">def</span>";
    assert_has(course.read("out/students/di.html"), &[keyword]);
    let page = course.read("out/students/cy.html");
    assert_has(&page, &[keyword, "<a href=\"#f1-2\"", ">cy.ipynb, cell 2, line 2</a>"]);
    assert_has(&page, &["cy.ipynb, cell 1 (text)", "># Lab</pre>"]);
    assert_lacks(&page, &["cell_type", "SAVED"]);
    for page in ["index", "students/bo", "students/cy", "feedback/bo", "feedback/cy"] {
        assert_has_no_word_of_rust(&course.read(&format!("out/{page}.html")));
    }

    let one = course.run(&["grade", "spec.toml", "class/ana", "--out=other"]).exits(2);
    assert_has(one, &["is one submission, not a class"]);
    let github = course.run(&["mark", "spec.toml", "class/cy.ipynb", "--format=github"]);
    assert_has(github, &["::error file=class/cy.ipynb,title=double (class/cy.ipynb%2C cell 2"]);
}

#[test]
fn canvas_uploads_get_their_names_back() {
    let files = [
        ("ana_101_9001_hw1.py", SQUARE),
        ("ana_101_9002_hw1-1.py", RIGHT),
        ("ana_101_9003_hw1_test-1.py", TESTS),
        ("bo_102_9004_first.zip", &zip(&[("hw1.py", RIGHT)])),
        ("bo_102_9005_final.zip", &zip(&[("hw1.py", SQUARE)])),
    ];
    assert_eq!(scores(SPEC, &files), ["ana|1", "bo|0.5"]);

    let course = Course::new(&SPEC.replace("hw1.py", "lab-1.ipynb"));
    let files = [
        ("cy_103_9006_lab-1.ipynb", notebook(SQUARE)),
        ("cy_103_9007_lab-1-1.ipynb", notebook(RIGHT)),
    ];
    let ran = course.write_all("class", &files).grade(&[]).exits(0);
    assert_eq!(course.grades(&["student", "score"]), ["cy|1"]);
    assert_lacks(ran, &["give it that name", "--from folder"]);
}

#[test]
fn an_archive_that_has_only_part_of_the_work_replaces_nothing() {
    let spec =
        format!("{SPEC}modules = ['one', 'two']").replace("python.file = 'hw1.py'", "[python]");
    let files = [
        ("ana_101_9001_one.py", RIGHT),
        ("ana_101_9002_rest.zip", &zip(&[("two.py", RIGHT)])),
        ("bo_102_9003_first.zip", &zip(&[("one.py", RIGHT)])),
        ("bo_102_9004_second.zip", &zip(&[("two.py", RIGHT)])),
    ];
    assert_eq!(scores(&spec, &files), ["ana|2", "bo|2"]);
}

#[test]
fn the_other_sites_downloads_are_read() {
    let metadata =
        b"submission_1:\n  :submitters:\n  - :name: Ana\n  :created_at: 2027-01-14 10:00:00 Z\n";
    let gradescope = [("submission_metadata.yml", &metadata[..]), ("submission_1/hw1.py", RIGHT)];
    assert_eq!(scores(SPEC, &gradescope), ["Ana|1"]);
    for prefix in [
        "Ana_17_assignsubmission_file/",
        "Lab_Ana_attempt_2027-01-14-10-00-00_",
        "101-900 - Ana - Jan 14, 2027 100 PM - ",
    ] {
        let [code, tests] = ["hw1.py", "hw1_test.py"].map(|name| format!("{prefix}{name}"));
        assert_eq!(scores(SPEC, &[(&code, RIGHT), (&tests, TESTS)]), ["Ana|1"], "{prefix}");
    }
}

#[test]
fn doctor_needs_only_the_language_that_it_tries() {
    let course = Course::empty();
    let without = |variable| Ran::of(course.command(&["doctor"]).env(variable, "absent"));
    assert_has(without("RUSTC").exits(0), &["no Rust: ", "as a submission in Python:"]);
    course.write("marksheet.toml", SPEC);
    assert_has(without("MARKSHEET_PYTHON").exits(3), &["toolchain  rustc", "no Python: "]);
}
