//! `publish` for a Python assignment.

use std::process::Command;

use serde_json::json;

use crate::support::*;

const SPEC: &str = r#"
title = "Lists"
reference = "model"
types = "class Pet(TypedDict):\n    name: str"
python = { file = "hw.py", home = "/home" }

[[function]]
signature = "def spread(numbers: list[int]) -> int"
doc = 'Gives the "spread" \n, which is how far the greatest of all the numbers is from the least of "them"'
unchanged = true
cases = [
  { args = [[3, 1]] },
  { args = [[]], raises = { type = "ValueError", message = "empty" } },
  { args = [[7654321, 1]], visibility = "hidden" },
]

[[function]]
signature = "def grow(items: list[int]) -> None"
cases = [{ args = [[1]] }, { args = [[7654321]], after = { items = [7654321, 0] }, visibility = "hidden" }]

[[function]]
signature = "def clear(pets: list[Pet]) -> None"
file = "pets.py"
cases = [{ args = [[{ name = "Zanzibar" }]], after = { pets = [] }, visibility = "secret" }]
"#;

const SPREAD: &str = r#"def spread(numbers: list[int]) -> int:
    """Gives the spread."""
    if not numbers:
        raise ValueError("the list is empty")
    # One pass finds both ends.
    lowest = highest = numbers[0]
    for number in numbers:
        lowest, highest = min(lowest, number), max(highest, number)
    return highest - lowest
"#;
const GROW: &str = "def grow(items: list[int]) -> None:\n    \"Adds 0.\"\n    items.append(0)\n";
const CLEAR: &str = "def clear(pets):\n    del pets[:]\n";
const BUG: &str = "def spread_of_ends(numbers):
    if len(numbers) < 2:
        return 0
    return abs(numbers[len(numbers) - 1] - numbers[0])
";
const STUBS: &str = "def spread(numbers):\n    ...\n\n\ndef grow(items):\n    ...\n";

fn assignment() -> Course {
    let course = Course::new(SPEC);
    let solution = format!("{SPREAD}\n\n{GROW}");
    course.write_all("model", &[("hw.py", &*solution), ("pets.py", CLEAR), ("bugs.py", BUG)]);
    course.write_all("work", &[("hw.py", &*solution), ("pets.py", CLEAR)]);
    course
}

fn notebook(cells: &[(&str, &str)]) -> String {
    let cell = |(kind, text): &(&str, &str)| json!({ "cell_type": kind, "source": text.split_inclusive('\n').collect::<Vec<_>>() });
    format!("{:#}", json!({ "cells": cells.iter().map(cell).collect::<Vec<_>>() }))
}

fn mark_as_student(course: &Course, work: &str) -> Ran {
    course.run(&["mark", "out/marksheet.toml", work, "--format=json"])
}

#[test]
fn students_get_stubs_and_a_handout_and_nothing_withheld() {
    let course = assignment();
    course.write("spec.toml", SPEC.replace("home = ", "tests = 'hw_test.py', home = "));
    assert_has(course.publish("out").exits(0), &["It holds no reference and no hidden case"]);
    for file in files_under(course.path("out")) {
        let withheld = ["7654321", "Zanzibar", "highest", "append", "spread_of_ends"];
        let of_rust = ["crate", "argo", "panic"];
        assert_lacks(std::fs::read_to_string(file).unwrap(), &[&withheld[..], &of_rust].concat());
    }
    let stubs = course.read("out/hw.py");
    assert_has(&stubs, &["def grow(items: list[int]) -> None:\n    ...\n"]);
    assert!(stubs.lines().all(|line| line.len() < 80), "{stubs}");
    assert_has(
        course.read("out/README.md"),
        &[
            "# In pets.py\n    def clear(pets: list[Pet]) -> None:",
            "spread([3, 1])  returns 2",
            "spread([])  raises ValueError with 'empty' in its message",
            "grow([1])  leaves items as [1, 0]",
            "It must leave its arguments as they were.",
            "Write them in `hw_test.py`",
        ],
    );
    assert_has(course.read("out/hw_test.py"), &["import hw\n", "assert callable(hw.spread)"]);
    let mut python = Command::new("python3");
    python.args(["-B", "-c", "import hw, hw_test; print(*hw.spread.__doc__.split())"]);
    let ran = Ran::of(python.current_dir(course.path("out"))).exits(0);
    assert_has(ran.stdout, &[r#"Gives the "spread" \n, which"#, r#"least of "them""#]);
    assert_lacks(mark_as_student(&course, "out").exits(1).verdicts(), &["pass", "compile_error"]);
}

#[test]
fn the_students_spec_marks_the_visible_cases_as_the_instructors_does() {
    let course = assignment();
    course.publish("out").exits(0);
    mark_as_student(&course, "work").gives("pass pass pass");
    let sorts_and_rebinds = "def spread(numbers):
    numbers.sort()
    return numbers[-1] - numbers[0]

def grow(items):
    items = items + [0]
";
    course.write("work/hw.py", sorts_and_rebinds);
    let (all, visible) = (course.mark(&[]).cases(), mark_as_student(&course, "work").cases());
    for (ours, theirs) in [&all[0], &all[1], &all[3]].into_iter().zip(&visible) {
        assert_ne!(theirs["verdict"], "pass");
        for field in ["verdict", "call", "expected", "actual", "message"] {
            assert_eq!(ours[field], theirs[field], "{field}");
        }
    }
}

#[test]
fn a_notebook_gets_a_cell_for_each_stub_and_a_lone_starter_gets_the_name_in_the_spec() {
    let course = Course::new(
        "python.file = 'lab.ipynb'
        [[function]]
        signature = 'def one() -> int'
        cases = [{ expect = 1 }]",
    );
    course.publish("out").exits(0);
    let stubs = course.read("out/lab.ipynb");
    course.write("out/lab.ipynb", stubs.replace("    ...", "    return 1"));
    mark_as_student(&course, "out").gives("pass");

    course.write("start.ipynb", &stubs).prepend_to_spec("starter = 'start.ipynb'");
    course.publish("again").exits(0);
    assert_eq!(course.read("again/lab.ipynb"), stubs);
}

#[test]
fn a_copy_of_the_reference_is_refused_wherever_it_stands() {
    let course = assignment();
    course.prepend_to_spec("starter = 'start'");
    let renamed = SPREAD.replace("est", "").replace("spread", "width").replace("number", "value");
    let commented: String = GROW.lines().map(|line| format!("# {line}\n")).collect();
    let copies = [
        ("hw.py", format!("{SPREAD}\n{GROW}")),
        ("hw.py", format!("{GROW}\n{STUBS}")),
        ("hw.py", format!("{STUBS}\n{GROW}")),
        ("hw.py", format!("{STUBS}\n{commented}")),
        ("hw.py", format!("{STUBS}\n'''\n{renamed}'''\n")),
        ("hw copy.py", "def grow(items):\n    items.append(0)\n".to_owned()),
        ("notes.txt", BUG.to_owned()),
        ("scratch.ipynb", notebook(&[("markdown", "Don't (look"), ("code", &renamed)])),
        ("scratch.ipynb", notebook(&[("markdown", &format!("```python\n{GROW}```"))])),
    ];
    for (name, text) in copies {
        course.write("start/hw.py", STUBS).write(&format!("start/{name}"), &text);
        let ran = course.publish("out");
        assert_eq!(ran.code, 2, "{text}\n{ran}");
        assert_has(ran, &["nothing was written", name]);
        std::fs::remove_file(course.path(&format!("start/{name}"))).unwrap();
    }
    course.write_all(
        "start",
        &[("hw.py", STUBS), ("hw.py.bak", SPREAD), ("__pycache__/hw.pyc", SPREAD)],
    );
    assert_has(course.publish("out").exits(0), &["hw.py.bak is left out", "has no pets.py"]);
    for file in files_under(course.path("out")) {
        assert_lacks(std::fs::read_to_string(file).unwrap(), &["highest"]);
    }
}

/// Where a stub passes every case, only its use of its arguments tells it from a solution.
#[test]
fn a_stub_that_passes_by_luck_is_no_leak() {
    let functions = [
        ("def is_odd(n: int) -> bool", "{ args = [2], expect = false }"),
        ("def one() -> int", "{ expect = 1 }"),
    ];
    let course = Course::new(&format!(
        "python.file = 'hw.py'\nstarter = 'start'\n{}file = 'other.py'",
        spec_of(&functions)
    ));
    course.write("start/other.py", "def one(): ...\n");
    for (body, verdict) in [
        ("'Tests n.'\n    return False  # n", "the starter already passes every case"),
        ("return n % 2 == 1", "has `is_odd` solved"),
        ("return f'{n}'[-1] in '13579'", "has `is_odd` solved"),
    ] {
        course.write("start/hw.py", format!("def is_odd(n: int, base=dict(a=1)):\n    {body}\n"));
        assert_has(course.publish("out"), &[verdict]);
        let _ = std::fs::remove_dir_all(course.path("out"));
    }
}

/// The installers are fakes, and `uv` offers the Python that is here already.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn each_platforms_bundle_marks_without_rust() {
    use std::os::unix::fs::PermissionsExt;

    let course = assignment();
    for (platform, out) in [("gradescope", "upload.zip"), ("ed", "work"), ("github", "repo")] {
        course.run(&["publish", "spec.toml", "--for", platform, "--out", out]).exits(0);
    }
    std::fs::remove_dir_all(course.path("model")).unwrap();
    let upload = std::fs::File::open(course.path("upload.zip")).unwrap();
    zip::ZipArchive::new(upload).unwrap().extract(course.path("source")).unwrap();

    let uv = "[ $2 = install ] || python3 -c 'import sys; print(sys.executable)'";
    let fakes =
        [("apt-get", ""), ("curl", ""), ("uv", uv), ("cargo", "exit 1"), ("rustc", "exit 1")];
    for (name, script) in fakes {
        let tool = format!("tools/{name}");
        course.write(&tool, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(course.path(&tool), PermissionsExt::from_mode(0o755)).unwrap();
    }
    std::fs::create_dir_all(course.path("python/bin")).unwrap();
    let path = format!("{}:{}", course.path("tools").display(), std::env::var("PATH").unwrap());
    let shell = |folder: &str, line: &str| {
        let mut shell = Command::new("bash");
        shell.args(["-c", line]).current_dir(course.path(folder)).env("PATH", &path);
        shell.env("AUTOGRADER_ROOT", course.path("")).env("MARKSHEET_CACHE", course.path("cache"));
        Ran::of(shell.env_remove("RUSTC").env_remove("GITHUB_STEP_SUMMARY"))
    };
    let total = |tests: &serde_json::Value| -> f64 {
        tests.as_array().unwrap().iter().map(|test| test["score"].as_f64().unwrap()).sum()
    };

    course.write("work/pets.py", "def clear(pets):\n    pets = []\n");
    assert!((total(&shell("work", "bash mark.sh").json()["testcases"]) - 2.0).abs() < 0.02);

    assert_lacks(shell("", "bash source/setup.sh").exits(0), &["Building marksheet"]);
    course.write("submission_metadata.json", "{}");
    shell("", "mkdir submission && cp work/*.py submission && source/run_autograder").exits(0);
    let results: serde_json::Value =
        serde_json::from_str(&course.read("results/results.json")).unwrap();
    assert!((total(&results["tests"]) - 2.0).abs() < 0.02, "{results}");

    let workflow = course.read("repo/.github/workflows/mark.yml");
    assert_has(&workflow, &["python-version: \"3."]);
    let step = workflow.lines().last().unwrap().trim_start().strip_prefix("- run: ").unwrap();
    assert_has(shell("repo", step).exits(1), &["::error file=hw.py"]);
    shell("repo", &format!("cp ../work/hw.py . && {step}")).exits(0);
}
