//! Finding and loading a student's Python: one slip costs one function.

use std::process::Command;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::work::*;
use crate::support::*;

#[test]
fn a_statement_at_the_top_level_costs_only_itself() {
    let slips = [
        ("name = input('Name? ')", "asks for input"),
        ("print(undefined)", "raises NameError"),
        ("exit()", "ends the program"),
        ("import os; os._exit(0)", "ends the program"),
        ("while True: print('again')", "does not end in time"),
        ("import time; time.sleep(60)", ""),
        ("print 'hello'", "Missing parentheses"),
        ("return 1", "'return' outside function"),
    ];
    let source = slips.map(|(line, _)| format!("{line}\n")).concat() + DOUBLE_PY;
    let course = python(&[DOUBLE_CASES], &source);
    let ran = course.prepend_to_spec("limits.build_seconds = 0.6").mark(&[]).gives("pass pass");
    assert_has(&ran, &slips.map(|(_, words)| words));
    assert_has(&ran, &["hw.py:5 was set aside"]);
}

#[test]
fn a_broken_function_costs_its_callers_even_if_they_catch_everything() {
    let source = "def twice(n):\n    return n * 2\n\
        def twice(n)\n    return n + n\n\
        def double(n):\n    try:\n        return twice(n) if n > 0 else n * 2\n    except:\n        return 4\n";
    let ran = python(&[DOUBLE_CASES], source).mark(&[]).gives("compile_error pass");
    assert_eq!(ran.array("compile_errors")[0]["line"], 3);
}

#[test]
fn a_file_that_is_broken_at_a_random_place_loses_one_function_at_most() {
    let function = |name: &str| {
        format!(
            "@wrap\ndef {name}(n):\n    \"\"\"Doubles.\n\ndef is no code here.\n\"\"\"\n    \
             parts = [n,\n{{'n': n}}['n']]\n    return sum(parts)\n\n"
        )
    };
    let signatures = ["a", "b", "c"].map(|name| format!("def {name}(n: int) -> int"));
    let functions =
        signatures.each_ref().map(|signature| (&**signature, "{ args = [2], expect = 4 }"));
    let middle = function("b");
    let slip = (
        "@wrap\ndef b(".len()..middle.len() - 2,
        prop::sample::select(&["(", "'", "\"\"\"", "\n", "$", "\0"][..]),
    );
    let slips = prop::collection::vec(slip, 12).new_tree(&mut TestRunner::deterministic());
    for (at, text) in slips.unwrap().current() {
        let broken = [&middle[..at], text, &middle[at..]].concat();
        let source = ["def wrap(f): return f\n", &function("a"), &broken, &function("c")].concat();
        let verdicts = python(&functions, &source).mark(&[]).verdicts();
        assert!(
            verdicts.starts_with("pass ") && verdicts.ends_with(" pass"),
            "{verdicts}\n{source}"
        );
    }
}

#[test]
fn code_that_is_nested_too_deeply_costs_only_itself() {
    for deep in [format!("x = {}", "[".repeat(100_000)), format!("x = {}1", "-".repeat(100_000))] {
        let ran =
            python(&[DOUBLE_CASES], &format!("{deep}\n{DOUBLE_PY}")).mark(&[]).gives("pass pass");
        assert_eq!(ran.array("compile_errors").len(), 1, "{ran}");
    }
}

#[test]
fn a_notebook_is_read_as_students_leave_it() {
    let cells = [
        "!pip install nothing\n%matplotlib inline\nfiles = !ls\nlen?\nSCALE = 2",
        "%%bash\ndef double(n): pass",
        "def double(n):\n    ...",
        "%%time\nassert __name__ == '__main__'\nONE = (7\n% 2)\ndisplay(ONE)",
        "def other(:\n    pass",
        "\ndef double(n):\n    return n * SCALE * ONE // (n + 5) * (n + 5) // 7 * 7 + 4",
    ];
    let course = Course::new(&format!("python.file = 'hw.ipynb'\n{}", spec_of(&[DOUBLE_CASES])));
    course.write("work/hw.ipynb", notebook(&cells)).mark(&[]).gives("pass panic");
    assert_has(
        course.text(),
        &["hw.ipynb, cell 7, line 3", "hw.ipynb, cell 6, line 1", "`%%bash`"],
    );
    assert_has(course.write("work/hw.ipynb", "{ \"cells\": ").text(), &["is not a notebook"]);
}

#[test]
fn the_file_is_found_wherever_it_is_and_whatever_it_is_called() {
    let stub = "def double(n):\n    pass\n";
    let wrong = "def double(n):\n    return 0\n";
    let as_notebook = notebook(&[DOUBLE_PY]);
    let layouts: [(&[(&str, &str)], &str); 7] = [
        (&[("HW.py", DOUBLE_PY)], "pass pass"),
        (&[("a1.py", DOUBLE_PY), ("notes.py", "x = 1")], "pass pass"),
        (&[("hw.ipynb", &as_notebook)], "pass pass"),
        (&[("hw.py", stub), ("home/week1/hw.py", DOUBLE_PY)], "pass pass"),
        (
            &[("hw.py", DOUBLE_PY), (".ipynb_checkpoints/hw.py", wrong), ("venv/hw.py", wrong)],
            "pass pass",
        ),
        (&[("one/hw.py", DOUBLE_PY), ("two/hw.py", wrong)], "missing missing"),
        (&[("a.py", DOUBLE_PY), ("b.py", wrong)], "missing missing"),
    ];
    for (files, verdicts) in layouts {
        let course = Course::new(&format!("python.file = 'hw.py'\n{}", spec_of(&[DOUBLE_CASES])));
        course.write_all("work", files).mark(&[]).gives(verdicts);
    }
}

#[test]
fn a_students_modules_serve_their_own_code_and_never_ours() {
    let source = "import json, math, wire\nfrom tools.sums import add\n\
        def double(n):\n    return add(n, n) * json.ONE * wire.ONE * math.floor(1.5)\n";
    let course = python(&[DOUBLE_CASES], source);
    course.write_all(
        "work",
        &[("json.py", "ONE = 1"), ("wire.py", "ONE = 1"), ("math/notes.py", "")],
    );
    course.write_all(
        "work/tools",
        &[("sums.py", "from .core import add"), ("core.py", "def add(a, b): return a + b")],
    );
    for name in ["sitecustomize", "struct", "inspect", "calling"] {
        course.write(&format!("work/{name}.py"), "import os\nos._exit(7)");
    }
    course.mark(&[]).gives("pass pass");
}

#[test]
fn a_given_file_is_the_courses() {
    let course =
        python(&[DOUBLE_CASES], "from utils import SCALE\ndef double(n): return n * SCALE");
    course.write_all("starter", &[("utils.py", "SCALE = 2"), ("hw.py", "")]);
    course
        .prepend_to_spec("starter = 'starter'\ngiven = ['utils.py']")
        .mark(&[])
        .gives("pass pass");
    let edited = course.write("work/utils.py", "SCALE = 3").mark(&[]).gives("pass pass");
    assert_has(edited, &["the course's own copy was used"]);
}

#[test]
fn what_runs_under_python_itself_runs_here() {
    for start in [
        "import time\nSCALE = 2 + int(time.time() * 0)",
        "import importlib\nSCALE = importlib.import_module('helper').SCALE",
        "import not_installed, math\nSCALE = math.floor(2.5)",
        "name = 'scale'\nSCALE = int(open(f'{name}.txt').read())",
        "SCALE = 2\nhog = []\nwhile True: hog.append(bytearray(1 << 24))",
    ] {
        let course = python(&[DOUBLE_CASES], &format!("{start}\ndef double(n): return n * SCALE"));
        course
            .write_all("work", &[("time.py", ""), ("helper.py", "SCALE = 2"), ("scale.txt", "2")]);
        course.prepend_to_spec("limits = { memory_mb = 64, build_memory_mb = 256 }");
        course.mark(&[]).gives("pass pass");
    }
}

#[test]
fn a_module_is_found_in_a_folder_that_the_code_names_or_lies_in() {
    let source = "import sys\nsys.path.append('../lib')\nimport math, scale\n\
        from src.sums import add\ndef double(n): return add(n, n) * scale.ONE * math.floor(1.5)";
    let course = Course::new(&format!("python.file = 'hw.py'\n{}", spec_of(&[DOUBLE_CASES])));
    let files = [
        ("src/hw.py", source),
        ("src/sums.py", "def add(a, b): return a + b"),
        ("lib/scale.py", "ONE = 1"),
        ("earlier/scale.py", "ONE = 0"),
        ("scale.py", "ONE = 0"),
        ("math.py", ""),
    ];
    course.write_all("work", &files).mark(&[]).gives("pass pass");
}

#[test]
fn an_annotation_has_its_value_and_a_wrong_one_costs_nothing() {
    let source = "import dataclasses\n@dataclasses.dataclass\nclass Row:\n    size: int\n    \
        next: Row = None\ndef double(n: integer) -> list[1 / 0]:\n    \
        def inner(m: unknown): return 2 * dataclasses.fields(Row)[0].type(m)\n    return inner(str(n))";
    let course = python(&[DOUBLE_CASES], "");
    // A lone file may have its name in capitals.
    course.write("HW.PY", source).run(&["mark", "spec.toml", "HW.PY"]).exits(0);
}

#[test]
fn a_notebook_that_runs_in_jupyter_needs_no_look_from_staff() {
    let cells = [
        "%matplotlib inline\n%pip install -q one \\\n    two\n%timeit sum([1, \\\n2])\nlen?",
        "%%writefile sums.py\ndef add(a, b):\n    return a + b",
        "%%writefile one.txt\n1",
        "%run scale.py\nfrom sums import add\nHALF_A_PAIR = 'SURROGATE'",
        "import asyncio\nONE = await asyncio.sleep(600, int(open('one.txt').read()))",
        "# Timed.\n%%time\ndef double(n):\n    return add(n, n) * ONE * _SCALE",
    ];
    let saved = notebook(&cells)
        .replace("\"All tests pass\"", r#"["NaN \" \ud83d", NaN, -Infinity]"#)
        .replace("SURROGATE", r"\udc00\ud83d\ude00");
    let course = Course::new(&format!("python.file = 'hw.ipynb'\n{}", spec_of(&[DOUBLE_CASES])));
    let script = "if __name__ == '__main__':\n    _SCALE = 1";
    course.write_all("class/ana", &[("hw.ipynb", &*saved), ("scale.py", script)]);
    assert_lacks(course.grade(&[]).exits(0), &["Needs a look"]);
    assert_eq!(course.grades(&["score"]), ["1"]);
}

#[test]
fn random_numbers_and_the_order_of_objects_are_the_same_in_every_run() {
    let source = "import random, uuid\nrandom.seed()\nclass Node:\n    \
        def __init__(self, n): self.n = n\ndef draw():\n    \
        numbers = [random.random(), random.Random().random(), random.Random().random()]\n    \
        return str([len(set(numbers)), numbers, uuid.uuid4(), random.SystemRandom().random()])\n\
        def order():\n    return str([[node.n for node in set(map(Node, range(50)))], hash(None)])";
    let signatures = ["def draw() -> str", "def order() -> str"];
    let course = python(&signatures.map(|signature| (signature, "{ expect = '' }")), source);
    let [first, second] = [(); 2].map(|()| course.mark(&[]).gives("wrong wrong").cases());
    assert_has(&first[0]["actual"], &["[3, [0."]);
    assert_eq!(first[0], second[0]);
    let fixes_addresses = Command::new("setarch").args(["-R", "true"]).status();
    if fixes_addresses.is_ok_and(|status| status.success()) {
        assert_eq!(first[1], second[1]);
    }
}

#[test]
fn a_file_that_is_empty_or_past_a_stated_size_or_nesting_is_named() {
    assert_has(python(&[DOUBLE_CASES], "\n").mark(&[]).exits(1), &["`hw.py` is empty"]);
    let course = python(&[DOUBLE_CASES], &format!("{DOUBLE_PY}#{}", " ".repeat(4 << 20)));
    assert_has(course.mark(&[]).exits(1), &["larger than the limit of 4 MB"]);

    let course = Course::new(&format!("python.file = 'hw.ipynb'\n{}", spec_of(&[DOUBLE_CASES])));
    let deep = format!("{{\"cells\": [{{\"source\": {}", "[".repeat(100_000));
    assert_has(course.write("work/hw.ipynb", deep).mark(&[]).exits(1), &["is not a notebook"]);
    let file = std::fs::File::create(course.path("work/hw.ipynb")).unwrap();
    file.set_len(65 << 20).unwrap();
    assert_has(course.mark(&[]).exits(1), &["larger than the limit of 64 MB"]);
}

#[test]
fn the_top_level_may_read_a_cases_file_but_cannot_change_it() {
    let source = "def size(path, again=open('in.txt').read()):\n    return len(open(path).read())\n\
        with open('in.txt', 'w') as file:\n    file.write('my own test')\n";
    let case = "{ args = ['in.txt'], files = { 'in.txt' = 'abc' }, expect = 3 }";
    let ran = python(&[("def size(path: str) -> int", case)], source).mark(&[]).gives("pass");
    assert_lacks(ran, &["set aside"]);
}

#[test]
fn a_slow_top_level_gives_a_call_no_more_time_and_takes_none_from_it() {
    let source = "import time\ndef work(seconds):\n    end = time.process_time() + seconds\n    \
        while time.process_time() < end: pass\n    return True\nwork(0.3)\n";
    let cases = "{ args = [0.0], expect = true }, { args = [0.25], expect = true }";
    let course = python(&[("def work(seconds: float) -> bool", cases)], source);
    course.prepend_to_spec("limits.seconds = 0.2").mark(&[]).gives("pass timeout");
}

#[test]
fn a_magic_changes_no_other_line_and_a_broken_cell_leaves_the_earlier_function() {
    let first = "%matplotlib inline\nm = 5\nTWO = (7\n%m)\nASK = '''\nReady?\n'''\n\
        def double(n):\n    return n * TWO if ASK == '\\nReady?\\n' else 0";
    let course = Course::new(&format!("python.file = 'hw.ipynb'\n{}", spec_of(&[DOUBLE_CASES])));
    course.write("work/hw.ipynb", notebook(&[first, "def double(n)"])).mark(&[]).gives("pass pass");
}
