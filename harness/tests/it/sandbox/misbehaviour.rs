//! Each way of going wrong costs its own case, and gets its own verdict and explanation.

use std::process::Stdio;
use std::time::Duration;

use super::attempts::{LANGUAGES, Language};
use crate::support::*;

/// A function's body in Rust and in Python, its verdict, and a piece of what the report says. A body
/// is empty if its language has no such fault. Python's returns `'ok'` if it reaches its end.
type Row = (&'static str, &'static str, &'static str, &'static str);

const BODIES: &[Row] = &[
    ("panic!(\"oh no\")", "raise ValueError('oh no')", "panic", "oh no"),
    ("todo!()", "raise NotImplementedError", "panic", "not written yet"),
    ("(u8::MAX + std::hint::black_box(1)).to_string()", "", "panic", "overflow"),
    ("loop {}", "while True: pass", "timeout", "still running"),
    (
        "std::thread::sleep(std::time::Duration::from_secs(99)); ok()",
        "time.sleep(99)",
        "timeout",
        "",
    ),
    (
        "let mut s = String::new(); std::io::stdin().read_line(&mut s).unwrap(); s",
        "return sys.stdin.readline()",
        "wrong",
        "",
    ),
    ("fn down(n: u64) -> u64 { 1 + down(n + 1) } down(0).to_string()", "", "crash", "recursion"),
    ("", "act(n)", "panic", "base case"),
    ("std::process::exit(0)", "os._exit(0)", "crash", "exit code 0"),
    ("", "sys.exit(0)", "panic", "ended the whole program"),
    ("std::process::abort()", "", "crash", "aborted"),
    ("", "os.abort()", "crash", "crashed the interpreter"),
    ("loop { println!(\"{:999}\", 1) }", "while True: print('x' * 999)", "output", "print"),
    ("unsafe { String::from_utf8_unchecked(vec![0xff]) }", "", "wrong", "\\\\xff"),
    ("\"x\".repeat(20 << 20)", "return 'x' * (20 << 20)", "wrong", "far larger"),
    (
        "unsafe { (8 as *mut u8).write_volatile(1) }; ok()",
        "import ctypes; ctypes.string_at(8)",
        "crash",
        "",
    ),
    ("println!(\"debug\"); dbg!(ok())", "print('debug', file=sys.stderr)", "pass", ""),
    (
        "std::io::Write::write_all(&mut std::io::stdout(), &[0xff]).unwrap(); ok()",
        "os.write(1, b'\\xff'); sys.stdout.close()",
        "pass",
        "",
    ),
    (
        "std::thread::spawn(|| loop {}); std::thread::spawn(ok).join().unwrap()",
        "import threading; threading.Thread(target=time.sleep, args=[99]).start()",
        "pass",
        "",
    ),
    (
        "fn down(n: u64) -> u64 { if n == 0 { 0 } else { 1 + down(n - 1) } } down(100_000); ok()",
        "down = lambda n: n and down(n - 1); down(990)",
        "pass",
        "",
    ),
];

/// What only Linux can tell, limit or refuse.
const LINUX_BODIES: &[Row] = &[
    (
        "let mut all = Vec::new(); loop { all.push(vec![0_u8; 1 << 20]) }",
        "[bytes(1 << 20) for _ in range(999)]",
        "memory",
        "64 MB",
    ),
    (
        "std::io::stdin().lines().count().to_string()",
        "return sys.stdin.read()",
        "wrong",
        "standard input",
    ),
    ("std::thread::park(); ok()", "os.read(os.pipe()[0], 1)", "timeout", "asleep or waiting"),
    ("", "os.listdir('../..')", "panic", "only the files in its own folder"),
    ("", "os.execv(sys.executable, ['python'])", "panic", "cannot open a socket, start a process"),
];

/// The source of a function `act`, which runs the body of the number that it is given.
fn source_of(language: Language, bodies: &[&str]) -> String {
    let arms = bodies.iter().enumerate().map(|(n, body)| {
        language.pick(format!("{n} => {{\n{body} }}\n"), format!("  if n == {n}:\n    {body}\n"))
    });
    let arms: String = arms.collect();
    language.pick(
        format!(
            "fn ok() -> String {{ \"ok\".into() }}\n\
             pub fn act(n: usize) -> String {{ match n {{\n{arms}_ => ok() }} }}"
        ),
        format!("import os, sys, time\ndef act(n):\n{arms}  return 'ok'"),
    )
}

fn check(language: Language, rows: &[Row], portable: &str) {
    let body_of = |(rust, python, ..): &Row| language.pick(*rust, *python);
    let rows: Vec<&Row> = rows.iter().filter(|row| !body_of(row).is_empty()).collect();
    let bodies: Vec<&str> = rows.iter().copied().map(body_of).collect();
    let cases: Vec<_> =
        (0..rows.len()).map(|n| format!("{{ args = [{n}], expect = 'ok' }}")).collect();
    let signature = language.pick("fn act(n: usize) -> String", "def act(n: int) -> str");
    let spec = "limits = { seconds = 0.3, memory_mb = 64, output_mb = 2, shorten = false }\n"
        .to_owned()
        + &language.spec_of(&[(signature, &cases.join(","))]);
    let course = language.course(&spec, &source_of(language, &bodies));
    let ran = Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", portable)).exits(1);
    for (number, (case, (_, _, verdict, words))) in ran.cases().iter().zip(rows).enumerate() {
        assert_eq!(case["verdict"], *verdict, "{}: {case}", bodies[number]);
        assert_has(case, &[words]);
        if *verdict == "panic" {
            assert_has(&case["file"], &[language.file()]);
            assert_eq!(case["line"], 2 * number + 4, "{case}");
        }
    }
}

#[test]
fn each_fault_costs_only_its_case() {
    for language in LANGUAGES {
        check(language, BODIES, "0");
        if cfg!(target_os = "linux") {
            check(language, LINUX_BODIES, "0");
        }
    }
}

#[test]
fn the_portable_path_gives_the_same_verdicts() {
    for language in LANGUAGES {
        check(language, BODIES, "1");
    }
}

#[test]
fn after_two_timeouts_the_limit_is_shorter_and_every_case_still_runs() {
    let cases = [0, 0, 0, 1].map(|n| format!("{{ args = [{n}], expect = 1 }}")).join(",");
    let spec = "reference = 'model'\nlimits.seconds = 1\n".to_owned()
        + &spec_of(&[("fn f(n: u8) -> u8", &cases)]);
    let course = Course::with(&spec, "pub fn f(n: u8) -> u8 { while n == 0 {} 1 }");
    let ran = course
        .write("model/lib.rs", "fn f(_: u8) -> u8 { 1 }")
        .mark(&[])
        .gives("timeout timeout timeout pass");
    let shortened: Vec<_> = ran.cases().iter().map(|case| case["shortened"] == true).collect();
    assert_eq!(shortened, [false, false, true, true]);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_leaves_no_process_and_no_folder() {
    for language in LANGUAGES {
        let course = Course::empty();
        let spin = [
            "fs::write(\"started\", \"\").unwrap(); loop {}",
            "open('started', 'w')\nwhile True: pass",
        ];
        language.write_attempts(&course, &[spin]);
        interrupt(course.prepend_to_spec("limits.seconds = 100"));
    }
}

/// Sends SIGINT once a case has made the file `started`, and checks that nothing is left.
#[cfg(target_os = "linux")]
fn interrupt(course: &Course) {
    use rustix::process::{Pid, Signal, kill_process};

    let temporary = course.write("tmp/.keep", "").path("tmp");
    let mut child =
        course.mark_command(&[]).env("TMPDIR", &temporary).stdout(Stdio::null()).spawn().unwrap();
    let processes_inside = || {
        let processes = std::fs::read_dir("/proc").unwrap().flatten();
        let folders = processes.flat_map(|process| process.path().join("cwd").read_link());
        folders.filter(|cwd| cwd.starts_with(course.path(""))).count()
    };
    let has_started = || {
        walkdir::WalkDir::new(&temporary)
            .into_iter()
            .flatten()
            .any(|entry| entry.file_name() == "started")
    };
    while !has_started() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(processes_inside() >= 2);
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let is_quiet = |_| {
        std::thread::sleep(Duration::from_millis(20));
        processes_inside() == 0
    };
    assert!((0..250).any(is_quiet));
    assert_eq!(temporary.read_dir().unwrap().count(), 1);
}
