//! The sandbox's promises hold for Python.

use super::work::*;
use crate::support::*;

/// Marks one case for each statement, which passes if the statement completes.
fn running(course: &Course, statements: &[&str]) -> Ran {
    let mut spec =
        "python.file = 'hw.py'\nlimits = { seconds = 0.3, memory_mb = 64, output_mb = 1 }\n"
            .to_owned();
    let mut source = "import os, sys\n".to_owned();
    for (number, statement) in statements.iter().enumerate() {
        spec += &spec_of(&[(&format!("def f{number}() -> bool"), "{ expect = true }")]);
        source += &format!("def f{number}():\n    {statement}\n    return True\n");
    }
    course.write("spec.toml", spec).write("work/hw.py", source).mark(&[])
}

#[test]
fn nothing_outside_the_cases_folder_can_be_reached() {
    let course = Course::empty();
    let spec = course.path("spec.toml");
    let statements = [
        &format!("open({spec:?}).read()"),
        &format!("open({:?}, 'w')", course.path("new.txt")),
        &format!("os.listdir({:?})", course.path("")),
        "open(os.path.join(os.path.dirname(os.__file__), 'new.py'), 'w')",
        "import socket; socket.socket()",
        "os.fork()",
        "os.execv(sys.executable, ['python'])",
        "os.kill(os.getppid(), 0)",
        "os.environ['HOME']",
    ];
    let ran = running(&course, &statements).gives(&vec!["panic"; statements.len()].join(" "));
    assert_has(ran, &["only the files in its own folder", "cannot open a socket"]);
}

#[test]
fn each_limit_has_its_verdict_and_honest_work_is_not_hindered() {
    let rows = [
        ("while True: pass", "timeout"),
        ("bytearray(1 << 30)", "memory"),
        ("while True: print('x' * 9999)", "output"),
        ("os._exit(0)", "crash"),
        ("os.abort()", "crash"),
        ("sys.exit(0)", "panic"),
        ("open('a', 'w').write('x'); os.rename('a', 'b'); assert os.listdir() == ['b']", "pass"),
        ("import threading; t = threading.Thread(target=int); t.start(); t.join()", "pass"),
        ("import tempfile; tempfile.mkdtemp()", "pass"),
        ("sys.stdout.close()", "pass"),
        ("deep = lambda n: n and deep(n - 1); deep(990)", "pass"),
    ];
    running(&Course::empty(), &rows.map(|(statement, _)| statement))
        .gives(&rows.map(|(_, verdict)| verdict).join(" "));
}

#[test]
fn no_expected_value_and_no_other_case_is_in_the_process() {
    let source = "import os\ndef secret(text):\n    \
        found = open(os.environ['MARKSHEET_REQUEST_FILE'], 'rb').read()\n    \
        return str([bytes(reversed(word)) in found for word in (b'elbisiv', b'neddih', b'rewsna')])\n";
    let cases = "{ args = ['visible'], expect = 'answer' }, \
        { args = ['hidden'], expect = 'answer', visibility = 'hidden' }";
    let ran = python(&[("def secret(text: str) -> str", cases)], source).mark(&[]);
    assert_eq!(ran.cases()[0]["actual"], "'[True, False, False]'");
}

/// Only a case server has imported `ctypes`.
#[test]
fn cases_are_forked_where_they_can_be_and_are_confined_either_way() {
    let source = "import sys\ndef is_forked(path):\n    try:\n        open(path)\n    \
        except PermissionError:\n        return 'ctypes' in sys.modules\n";
    let course = python(&[], source);
    let case = format!("{{ args = [{:?}], expect = true }}", course.path("spec.toml"));
    let spec = spec_of(&[("def is_forked(path: str) -> bool", &case)]);
    course.write("spec.toml", format!("python.file = 'hw.py'\n{spec}")).mark(&[]).gives("pass");
    let unforked = Ran::of(course.mark_command(&[]).env("MARKSHEET_PLAIN_BUILDS", "1"));
    assert_eq!(unforked.gives("wrong").cases()[0]["actual"], "False");
}
