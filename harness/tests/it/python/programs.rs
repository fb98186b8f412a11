//! `[[program]]` in Python.

use std::process::Command;

use serde_json::json;

use super::work::notebook;
use crate::support::*;

/// A spec for one program in `main.py`, and that file with `source`.
fn program(keys: &str, cases: &[impl AsRef<str>], source: &str) -> Course {
    let cases: Vec<&str> = cases.iter().map(AsRef::as_ref).collect();
    let spec =
        format!("[python]\n[[program]]\nfile = 'main.py'\n{keys}\ncases = [{}]", cases.join(","));
    let course = Course::new(&spec);
    course.write("work/main.py", source);
    course
}

const LIKE_PYTHON: &str = r#""""Does what its first argument says."""
import argparse, atexit, os, random, sys, threading, time
import helper

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("what")
parser.add_argument("-n", type=int, default=1)
options = parser.parse_args()
print(sys.argv, __name__, helper.__name__, os.environ["PYTHONPATH"], os.path.basename(__file__))
out = open("out.txt", "w")
out.write("never closed")
match options.what:
    case "code": sys.exit(options.n)
    case "text": sys.exit("no good")
    case "quit": quit()
    case "ask": print(input("Name: "), sys.stdin.read().split())
    case "late":
        atexit.register(print, "at exit")
        threading.Thread(target=lambda: (time.sleep(0.05), print("thread"))).start()
    case "pickle":
        import pickle
        class Point: pass
        print(type(pickle.loads(pickle.dumps(Point()))))
"#;

#[test]
fn a_program_does_what_it_does_under_the_real_interpreter() {
    let runs: [&[&str]; 11] = [
        &[],
        &["--help"],
        &["code", "-n", "x"],
        &["code", "-n", "3"],
        &["code", "-n", "257"],
        &["text"],
        &["quit"],
        &["ask"],
        &["late"],
        &["pickle"],
        &["two wörds"],
    ];
    let real = Course::empty();
    real.write("main.py", LIKE_PYTHON).write("helper.py", "").write("input", "Ada\n1 2\n");
    let cases = runs.map(|arguments| {
        let mut python = Command::new("python3");
        python.current_dir(real.path("")).arg("main.py").args(arguments);
        python.env("PYTHONPATH", "elsewhere").env_remove("COLUMNS");
        let _ = std::fs::remove_file(real.path("out.txt"));
        let ran = Ran::of(python.stdin(std::fs::File::open(real.path("input")).unwrap()));
        let written = std::fs::read_to_string(real.path("out.txt"));
        let writes = written.map(|text| format!("'out.txt' = '{text}'")).unwrap_or_default();
        format!(
            "{{ args = {}, env.PYTHONPATH = 'elsewhere', stdin = \"Ada\\n1 2\\n\", stdout = {}, \
             stderr = {}, exit = {}, writes = {{ {writes} }} }}",
            json!(arguments),
            json!(ran.stdout),
            json!(ran.stderr),
            ran.code,
        )
    });
    assert_has(cases.concat(), &["exit = 2", "exit = 3", "never closed", "Name: Ada", "at exit"]);
    let course = program("compare = 'exact'\nprompts = true", &cases, LIKE_PYTHON);
    course.write("work/helper.py", "");
    let all_pass = ["pass"; 11].join(" ");
    course.mark(&[]).gives(&all_pass);
    course.mark_afresh("1", &[]).gives(&all_pass);
}

#[test]
fn each_way_to_fail_is_explained_in_the_students_own_lines() {
    let source = "import json, random, sys
def broken(:
    pass
def careless():
    while True:
        try:
            return int(input('Number: '))
        except:
            print('Again')
what = sys.argv[1]
if what == 'greet': print('Hello,', input('Name: '))
if what == 'dice': print(random.randrange(1000))
if what == 'parse': json.loads('{')
if what == 'typo': pritn()
if what == 'careless': careless()
if what == 'broken': broken()
if what == 'order': print(*{'a', 'b', 'c'})
if what == 'hog': bytearray(1 << 40)
";
    let checks = [
        ("['greet'], stdin = 'Ada', stdout = 'Hello, Ada'", "pass", "| python main.py greet"),
        ("['greet'], stdout = ''", "panic", "It asked for more input than this case has."),
        ("['careless'], stdin = 'x', stdout = ''", "output", "A bare `except:`"),
        ("['dice'], stdout = '864'", "pass", ""),
        ("['parse'], exit = 'failure'", "pass", ""),
        ("['parse'], exit = 1", "panic", "last):\\n  main.py:13, in <module>\\n    if what"),
        ("['typo'], exit = 'failure'", "panic", "a name that is not defined"),
        ("['broken'], exit = 'failure'", "compile_error", "main.py:2"),
        ("['order'], stdout = 'a b c'", "wrong", ""),
        ("['hog'], exit = 'failure'", "memory", ""),
        ("['none'], writes = { 'old.txt' = 'kept' }", "wrong", "there is no such file"),
    ];
    let cases = checks.map(|check| format!("{{ args = {} }}", check.0));
    let course = program("", &cases, &format!("{source}'old.txt'\n"));
    let ran = course.write("work/old.txt", "kept").mark(&[]);
    let ran = ran.gives(&checks.map(|check| check.1).join(" "));
    for (case, (.., piece)) in ran.cases().iter().zip(checks) {
        assert_has(case, &[piece]);
        assert_lacks(case, &["decoder.py", "loading", "running.py"]);
    }
    // A line that is left out could change what the rest prints.
    let course = program("", &["{ stdout = '1' }"], "print(1)\nprint 2\n");
    course.mark(&[]).gives("compile_error");
}

const TALLY: &str = "import sys
total = 0
for line in sys.stdin:
    if line.strip():
        total += len(line.split())
open('total.txt', 'w').write(str(total))
print(total, 'word' if total == 1 else 'words')
";

#[test]
fn the_reference_answers_checks_and_is_published_without_its_code() {
    let cases = ["{ stdin = 'a b' }", "{ stdin = 'zanzibar', visibility = 'hidden' }"];
    let checked = "[[program]]\nname = 'checked'\nfile = 'main.py'\nchecker = 'checks.wrote'\n\
                   cases = [{ args = ['2'], stdin = 'a b' }]";
    let course = program("prompts = true", &cases, &TALLY.replace("str(total)", "'?'"));
    course.write(
        "spec.toml",
        format!("reference = 'model'\n{}\n{checked}", course.read("spec.toml")),
    );
    let checker = "import os
def wrote(args, stdin, stdout):
    if not os.path.exists('total.txt') or open('total.txt').read() != args[0]:
        return 'Not the total.'
";
    course.write("model/main.py", TALLY).write("model/checks.py", checker);
    course.verify().exits(0);
    assert_has(course.mark(&[]).gives("pass pass wrong"), &["Not the total."]);

    course.publish("out").exits(0);
    assert_has(
        course.read("out/README.md"),
        &["printf 'a b' | python main.py", "`main.py`. The prompts"],
    );
    assert_lacks(course.read("out/marksheet.toml"), &["zanzibar"]);
    let mark_copy = || course.run(&["mark", "out/marksheet.toml", "out", "--format=json"]);
    assert_has(mark_copy().gives("panic"), &["not written yet"]);
    course.write("out/main.py", TALLY);
    mark_copy().gives("pass");

    course.prepend_to_spec("starter = 'start'");
    course
        .write("start/main.py", "import sys\n")
        .write("start/old.py", TALLY.replace("total", "n"));
    assert_has(course.publish("leaky").exits(2), &["old.py holds a copy"]);

    course.write("model/main.py", format!("{TALLY}if total == 2: sys.exit(1)\n")).verify().exits(0);
    course.write("model/main.py", format!("{TALLY}if total == 1: int('x')\n"));
    assert_has(course.verify().exits(1), &["state `exit = \"failure\"` if that is meant"]);
}

#[test]
fn rules_see_the_top_level_of_a_program_and_of_a_notebook_under_any_name() {
    let source = "def main():\n    for n in (1, 2):\n        print(n)\n\n\n\
                  if __name__ == '__main__':\n    main()\n    eval('1')\n";
    let rules = "rules = { forbid = ['loops'], ban_calls = ['eval'], max_branches = 0 }\n\
                 style = { flake8 = false, doc_comments = false }";
    let course = program("", &["{ stdout = \"1\\n2\" }"], source);
    let ran = course.prepend_to_spec(rules).check();
    assert_has(ran.findings(), &["loops:2", "banned-call:8", "header:1"]);
    assert_lacks(ran.findings(), &["max-branches"]);

    let spec = "rules.forbid = ['loops']\npython.file = 'game.ipynb'\n\
                [[program]]\ncases = [{ stdin = '2', stdout = \"0\\n1\" }]";
    let course = Course::new(spec);
    let cells =
        ["%matplotlib inline\nn = int(input('How many? '))", "for i in range(n):\n    print(i)"];
    course.write("work/mine/Untitled.ipynb", notebook(&cells));
    assert_has(course.mark(&[]).gives("pass"), &["Untitled.ipynb` may not use a loop", "cell 3"]);
}

#[test]
fn a_key_of_the_other_language_is_refused() {
    let in_python = program("bin = 'a'", &["{ exit = 0 }"], "").mark(&[]);
    assert_has(in_python.exits(2), &["a Python assignment has no `bin`"]);
    let in_rust = mark("[[program]]\nname = 'a'\nprompts = true\ncases = [{ exit = 0 }]", "");
    assert_has(in_rust.exits(2), &["a Rust assignment has no `prompts`"]);
}
