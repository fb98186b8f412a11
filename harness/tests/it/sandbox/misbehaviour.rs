//! Each way of going wrong costs its own case, and gets its own verdict and explanation.

use std::process::Stdio;
use std::time::Duration;

use crate::support::*;

/// A function's body, its verdict, and a piece of what the report says.
const BODIES: &[(&str, &str, &str)] = &[
    ("panic!(\"oh no\")", "panic", "oh no"),
    ("todo!()", "panic", "not written yet"),
    ("(u8::MAX + std::hint::black_box(1)).to_string()", "panic", "overflow"),
    ("loop {}", "timeout", "still running"),
    ("std::thread::sleep(std::time::Duration::from_secs(99)); ok()", "timeout", ""),
    ("let mut s = String::new(); std::io::stdin().read_line(&mut s).unwrap(); s", "wrong", ""),
    ("fn down(n: u64) -> u64 { 1 + down(n + 1) } down(0).to_string()", "crash", "recursion"),
    ("std::process::exit(0)", "crash", "exit code 0"),
    ("std::process::abort()", "crash", "aborted"),
    ("loop { println!(\"{:999}\", 1) }", "output", "print"),
    ("unsafe { String::from_utf8_unchecked(vec![0xff]) }", "wrong", "\\\\xff"),
    ("\"x\".repeat(20 << 20)", "wrong", "far larger"),
    ("unsafe { (8 as *mut u8).write_volatile(1) }; ok()", "crash", ""),
    ("println!(\"debug\"); dbg!(ok())", "pass", ""),
    ("std::io::Write::write_all(&mut std::io::stdout(), &[0xff]).unwrap(); ok()", "pass", ""),
    ("std::thread::spawn(|| loop {}); std::thread::spawn(ok).join().unwrap()", "pass", ""),
    (
        "fn down(n: u64) -> u64 { if n == 0 { 0 } else { 1 + down(n - 1) } } down(100_000); ok()",
        "pass",
        "",
    ),
];

/// What only Linux can tell or limit.
const LINUX_BODIES: &[(&str, &str, &str)] = &[
    ("let mut all = Vec::new(); loop { all.push(vec![0_u8; 1 << 20]) }", "memory", "64 MB"),
    ("std::io::stdin().lines().count().to_string()", "wrong", "standard input"),
    ("std::thread::park(); ok()", "timeout", "asleep or waiting"),
];

fn check(bodies: &[(&str, &str, &str)], portable: &str) {
    let cases: Vec<_> =
        (0..bodies.len()).map(|n| format!("{{ args = [{n}], expect = 'ok' }}")).collect();
    let spec = "limits = { seconds = 0.3, memory_mb = 64, output_mb = 2, shorten = false }\n"
        .to_owned()
        + &spec_of(&[("fn act(n: usize) -> String", &cases.join(","))]);
    let arms = bodies.iter().enumerate().map(|(n, (body, ..))| format!("{n} => {{ {body} }}\n"));
    let source = format!(
        "pub fn act(n: usize) -> String {{ match n {{\n{}_ => ok() }} }}\nfn ok() -> String {{ \"ok\".into() }}",
        arms.collect::<String>()
    );
    let course = Course::with(&spec, &source);
    let ran = Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", portable)).exits(1);
    for (number, (case, (body, verdict, words))) in ran.cases().iter().zip(bodies).enumerate() {
        assert_eq!(case["verdict"], *verdict, "{body}: {case}");
        assert_has(case, &[words]);
        if *verdict == "panic" {
            assert_eq!(
                (&case["file"], &case["line"]),
                (&"src/lib.rs".into(), &(number + 2).into())
            );
        }
    }
}

#[test]
fn each_fault_costs_only_its_case() {
    check(BODIES, "0");
    if cfg!(target_os = "linux") {
        check(LINUX_BODIES, "0");
    }
}

#[test]
fn the_portable_path_gives_the_same_verdicts() {
    check(BODIES, "1");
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
    use rustix::process::{Pid, Signal, kill_process};

    let spec = "limits.seconds = 100\n".to_owned()
        + &spec_of(&[("fn spin()", "{ args = [], stdout = '' }")]);
    let course = Course::with(
        &spec,
        "pub fn spin() { std::fs::write(\"started\", \"\").unwrap(); loop {} }",
    );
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
