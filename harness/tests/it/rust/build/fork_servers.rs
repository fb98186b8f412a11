//! The fork servers: idle processes that fork a child for each case.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::processes::{after_shell, children_of, kill, state_and_parent};
use crate::reporting::watch_and_log::scores_printed_by;
use crate::support::*;

/// The students are named so that they are marked in the order given.
fn class_of(spec: &str, sources: &[&str]) -> Course {
    let course = Course::new(spec);
    for (number, source) in sources.iter().enumerate() {
        course.write(&format!("class/s{number}/src/lib.rs"), format!("{source}// {number}\n"));
    }
    course
}

fn grade_in_turn(course: &Course) -> Command {
    course.afresh(course.grade_command(&["--jobs=1", "--fresh"]))
}

fn reports(course: &Course) -> Vec<String> {
    let files = files_under(course.path("out/reports"));
    assert!(!files.is_empty());
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

#[test]
fn the_compiler_finds_nothing_of_the_last_student() {
    let owner = "mod answer; pub use answer::double;";
    let course = class_of(DOUBLE_SPEC, &[DOUBLE, owner, owner, "", "", "", DOUBLE]);
    let answer = course.write("class/s1/src/answer.rs", DOUBLE).path("class/s1/src/answer.rs");
    let object = PathBuf::from("../.marksheet/product.o");
    for (student, file) in [(3, &answer), (4, &object), (5, &course.path("spec.toml"))] {
        let source = DOUBLE.replace("{ ", &format!("{{ include_bytes!({file:?}); "));
        course.write(&format!("class/s{student}/src/lib.rs"), source);
    }
    Ran::of(&mut grade_in_turn(&course)).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "1", "0", "0", "0", "0", "1"]);
}

#[test]
fn a_run_that_passes_a_limit_costs_the_next_student_nothing() {
    let spec = format!("limits = {{ build_seconds = 2, build_memory_mb = 512 }}\n{DOUBLE_SPEC}");
    let endless = format!("const N: u8 = loop {{}};\n{DOUBLE}");
    let huge = format!("static N: [u8; 1 << 30] = [1; 1 << 30];\n{DOUBLE}");
    let course = class_of(&spec, &[DOUBLE, &endless, &huge, DOUBLE]);
    Ran::of(&mut grade_in_turn(&course)).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "0", "1", "1"]);
    assert_has(&reports(&course)[1], &["limit of 2 s"]);
    assert_has(&reports(&course)[2], &["more memory than available"]);
}

/// Starts `mark --watch` with a cache of its own, and gives each score that it prints.
fn watch(course: &Course) -> (std::process::Child, impl Iterator<Item = String> + use<>) {
    let mut command = course.afresh(course.command(&["mark", "spec.toml", "work", "--watch"]));
    let log = std::fs::File::create(course.path("log")).unwrap();
    let mut child = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
    let scores = scores_printed_by(&mut child);
    (child, scores)
}

#[test]
fn servers_do_not_outlast_the_files_that_they_were_started_with() {
    let course = Course::with(DOUBLE_SPEC, HALF);
    let (mut child, mut scores) = watch(&course);
    let first = scores.next();
    course.write("work/src/lib.rs", DOUBLE);
    let second = scores.next();
    std::fs::remove_dir_all(course.path("cache")).unwrap();
    course.write("work/src/lib.rs", format!("{DOUBLE}// changed"));
    let third = scores.next();
    child.kill().unwrap();
    child.wait().unwrap();
    let seen = [first, second, third].map(Option::unwrap_or_default);
    assert_eq!(seen, ["0.5 / 1", "1 / 1", "1 / 1"], "{}", course.read("log"));
}

/// Whether each process is gone or a zombie within five seconds.
fn end_soon(processes: &[PathBuf]) -> bool {
    (0..250).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        processes
            .iter()
            .filter_map(|process| state_and_parent(process))
            .all(|(state, _)| state == "Z")
    })
}

#[test]
fn servers_that_die_while_idle_are_replaced() {
    let course = Course::with(DOUBLE_SPEC, HALF);
    let (mut child, mut scores) = watch(&course);
    let first = scores.next();
    let servers = children_of(&child);
    assert!(kill(&servers).success());
    assert!(end_soon(&servers));
    course.write("work/src/lib.rs", DOUBLE);
    let second = scores.next();
    child.kill().unwrap();
    child.wait().unwrap();
    let seen = [first, second].map(Option::unwrap_or_default);
    assert_eq!(seen, ["0.5 / 1", "1 / 1"], "{}", course.read("log"));
}

#[test]
fn a_process_that_an_unconfined_case_starts_ends_with_the_case() {
    let course = Course::new(DOUBLE_SPEC);
    let source = format!(
        r#"pub fn double(n: i64) -> i64 {{
            let child = std::process::Command::new("/bin/sleep").arg("30").spawn().unwrap();
            std::fs::write({:?}, format!("/proc/{{}}", child.id())).unwrap();
            n * 2
        }}"#,
        course.path("started")
    );
    course.write("work/src/lib.rs", source).mark(&["--no-sandbox"]).exits(0);
    assert!(end_soon(&[course.read("started").into()]));
}

/// marksheet raises a low soft limit, and needs no higher hard limit than a case has.
#[test]
fn a_low_limit_on_open_files_leaves_nobody_ungraded() {
    let tested = format!("{DOUBLE}#[test] fn t() {{ assert_eq!(double(3), 6) }}\n");
    let spec = format!("style = {{ points = 1 }}\ntests = {{ points = 1 }}\n{DOUBLE_SPEC}");
    let course = class_of(&spec, &[tested.as_str(); 6]);
    for limit in ["-Sn 16", "-n 256"] {
        let grade = course.afresh(course.grade_command(&["--jobs=2", "--fresh"]));
        let mut shell = after_shell(&[], &format!("ulimit {limit}"), &grade);
        assert_has(Ran::of(&mut shell).exits(0), &["6 graded"]);
    }
}

#[test]
fn no_server_outlives_a_harness_that_is_killed() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let (mut child, mut scores) = watch(&course);
    scores.next();
    let servers = children_of(&child);
    let names = servers.iter().flat_map(|server| std::fs::read_to_string(server.join("comm")));
    let names: String = names.collect();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_has(names, &["marksheet-case\n"]);
    assert!(end_soon(&servers));
}
