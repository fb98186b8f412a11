//! `[[variable]]`.

use super::work::notebook;
use crate::support::*;

/// A spec for `file` in which each `(signature, other keys)` is a variable.
fn variables(file: &str, variables: &[(&str, &str)]) -> Course {
    let table = |(signature, keys): &(&str, &str)| {
        format!("[[variable]]\nsignature = '{signature}'\n{keys}\n")
    };
    let tables: String = variables.iter().map(table).collect();
    Course::new(&format!("python.file = '{file}'\n{tables}"))
}

#[test]
fn one_bad_cell_costs_only_what_needs_it_and_each_failure_is_explained() {
    let checks = [
        ("near: float", "near = 1.04", "pass", ""),
        ("far: int", "far = 2", "wrong", "\"actual\":\"2\""),
        ("text: int", "text = '1'", "wrong", "`text` is of type `str`, and should be `int`"),
        ("blank: int", "blank = ...", "panic", "`blank` is still `...`"),
        ("later: int", "later = blank + 1", "missing", "`later` needs `blank`, which is still"),
        ("ratio: int", "ratio = ...\nratio = 1 // 0", "panic", "exception. It divided by zero."),
        ("twice: int", "half = {}['k']\ntwice = half * 2", "panic", "`twice` needs `half`, and"),
        ("typo: int", "typo = ...\ntypo = (1 +", "compile_error", "cell 9, line 2"),
        ("spelling: int", "Speling = 1", "missing", "Rename `Speling`"),
        ("inner: int", "def f():\n    inner = 1", "missing", "not inside a function"),
        ("unreached: int", "if far > 2:\n    unreached = 1", "missing", "block that did not run"),
        ("slow: int", "while True:\n    slow = 1", "timeout", "it does not end in time"),
        ("equal: int", "class A:\n    __eq__ = lambda a, b: True\nequal = A()", "wrong", "`A`"),
        ("early: int", "early = below\nbelow = 1", "panic", "`below` is set only further down"),
        ("last: int", "last = 0\nprint(input())\nlast = 1", "pass", ""),
    ];
    let course =
        variables("lab.ipynb", &checks.map(|check| (check.0, "expect = 1\ntolerance = 0.1")));
    course.prepend_to_spec("limits.build_seconds = 1");
    course.write("work/mine/Copy of it.ipynb", notebook(&checks.map(|check| check.1)));
    let ran = course.mark(&[]).gives(&checks.map(|check| check.2).join(" "));
    for (case, (.., piece)) in ran.cases().iter().zip(checks) {
        assert_has(case, &[piece]);
    }
    let place = &ran.array("functions")[1];
    assert_eq!(place["file"], "mine/Copy of it.ipynb, cell 3");

    let course = variables("lab.py", &[("mean: int", "expect = 1"), ("size: int", "expect = 1")]);
    course.write("work/lab.py", "Mean = 1\nsize = ...\n");
    let ran = course.run(&["mark", "spec.toml", "work"]);
    assert_has(ran, &["Fix first: mean", "not written yet: its value"]);
}

#[test]
fn a_file_is_run_once_for_each_set_of_data_and_hidden_data_stays_hidden() {
    let visible = "{ files = { 'n.txt' = '2' }, expect = 2 }";
    let hidden = "{ files = { 'n.txt' = 'zanzibar' }, expect = 3, visibility = 'hidden' }";
    let course = variables(
        "lab.py",
        &[
            ("n: int", &format!("cases = [{visible}, {hidden}]")),
            ("double: int", "expect = 4"),
            ("size: int", "expect = 8\nvisibility = 'hidden'"),
            ("secret_size: int", "expect = 8\nvisibility = 'secret'"),
        ],
    );
    let source = "text = open('n.txt').read()\nn = int(text)\ndouble = 2 * n\n\
                  size = secret_size = len(text)\n";
    course.write("work/lab.py", source);
    course.mark(&["--reveal"]).gives("pass panic pass pass pass");
    let ran = course.run(&["-vv", "mark", "spec.toml", "work"]);
    assert_lacks(&ran.stdout, &["zanzibar"]);
    assert_has(&ran.stdout, &["Score"]);
    // One interpreter compiles, one has the visible data, and one the hidden.
    assert_eq!(ran.stderr.matches(" ended with ").count(), 3, "{ran}");
}

#[test]
fn the_reference_answers_checks_and_is_published_without_its_answers() {
    let course = variables(
        "lab.py",
        &[
            ("odd: int", "checker = 'checks.is_odd'\nfiles = ['data/n.txt']"),
            (
                "squares: list[int]",
                "doc = 'The first n squares.'\nunordered = true\nhint = 'From 0.'",
            ),
            ("total: int", "expect = 7654321\nvisibility = 'hidden'\npoints = 2"),
        ],
    );
    let squares = "squares = [number * number for number in range(n)]\n";
    let model = format!("n = int(open('n.txt').read())\nodd = 1\n{squares}total = 7654321\n");
    course.prepend_to_spec("reference = 'model'").write("data/n.txt", "3");
    course
        .write("model/checks.py", "def is_odd(n):\n    return None if n % 2 else 'It is even.'\n");
    course.write("model/lab.py", format!("{model}squares.srot()\n"));
    assert_has(course.verify().exits(0), &["in the reference, the statement at lab.py:5 was set"]);
    course.write("work/lab.py", "odd = 4\nsquares = [4, 1, 0]\ntotal = 7654321\n");
    assert_has(course.mark(&[]).gives("wrong pass pass"), &["It is even."]);

    course.publish("out").exits(0);
    assert_has(course.read("out/lab.py"), &["# The first n squares.\nsquares: list[int] = ...\n"]);
    assert_has(course.read("out/README.md"), &["squares  is [0, 1, 4]", "total: int = ..."]);
    assert_lacks(course.read("out/README.md") + &course.read("out/marksheet.toml"), &["7654321"]);
    let mark_copy = || course.run(&["mark", "out/marksheet.toml", "out", "--format=json"]);
    assert_has(mark_copy().gives("panic"), &["From 0."]);
    course.write("out/lab.py", &model);
    std::fs::remove_file(course.path("out/n.txt")).unwrap();
    mark_copy().gives("pass");

    course.prepend_to_spec("starter = 'start'");
    course.write("start/lab.py", format!("odd = ...\n# {squares}squares = ...\ntotal = ...\n"));
    assert_has(course.publish("leaky").exits(2), &["`squares` from the reference's lab.py"]);
    course.write("start/lab.py", "odd = ...\nsquares = ...\ntotal = ...\n");
    course.publish("clean").exits(0);
}

#[test]
fn mistakes_in_a_variable_are_explained() {
    let course = variables(
        "lab.py",
        &[
            ("a = 1", "expect = 1"),
            ("b: int", ""),
            ("c: int", "expect = 1\ncases = [{ expect = 1 }, { expect = 2 }]"),
            ("d: int", "expect = 1\nfiles = { 'x' = '1' }"),
            ("d: int", "expect = 1\nfiles = { 'x' = '2' }"),
            ("e: ndarray[ndarray[int]]", "expect = [[1], [1, 2]]"),
            ("f: ndarray", "expect = []"),
        ],
    );
    let said = [
        "expected `:`, found `=`",
        "this case expects nothing",
        "`expect` is a case's",
        "an earlier case has this visibility",
        "has another `x`",
        "the variable `d` is named twice",
        "the rows of this array differ",
        "`ndarray[ndarray[float]]` for two dimensions",
    ];
    assert_has(course.verify().exits(2), &said);
    let course = variables("lab.py", &[("a: ndarray[int]", "expect = [1]")]);
    assert_has(course.write("work/lab.py", "").mark(&[]).exits(2), &["`a` needs numpy"]);
    let in_rust = mark("[[variable]]\nsignature = 'a: i64'\nexpect = 1", "");
    assert_has(in_rust.exits(2), &["a Rust assignment has no `variable`"]);
}
