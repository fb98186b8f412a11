//! A regrade reuses a student's result only when nothing that decides it has changed.

use super::lab;
use crate::support::*;

/// Grades the class, and gives the students whose results were reused, with a space between them.
#[track_caller]
fn reused(course: &Course, flags: &[&str]) -> String {
    let log = course.grade(&[flags, &["-v"]].concat()).exits(0).stderr;
    let names = log.split("reusing the report of ").skip(1);
    let mut names: Vec<_> = names.filter_map(|rest| rest.split(',').next()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn only_a_changed_submission_is_marked_again() {
    let course = lab("", &[("ada/lib.rs", DOUBLE), ("bob/lib.rs", HALF)]);
    assert_eq!(reused(&course, &[]), "");
    let files = ["out/grades.csv", "out/reports/bob.json", "out/students/bob.html"];
    let first = files.map(|file| course.read(file));

    let again = course.grade(&["-vv"]).stderr;
    assert_has(&again, &["reused the results of 2 unchanged submissions", "--fresh"]);
    assert_lacks(&again, &["ended with"]);
    assert_eq!(files.map(|file| course.read(file)), first);

    course.write("class/bob/lib.rs", DOUBLE);
    assert_eq!(reused(&course, &[]), "ada");
    assert_eq!(course.grades(&["student", "score"]), ["ada|1", "bob|1"]);
}

#[test]
fn flags_that_could_change_a_result_or_ask_for_a_new_one_prevent_reuse() {
    let course = lab("[rules]\nforbid = ['loops']", &[("ada/lib.rs", DOUBLE)]);
    course.grade(&[]).exits(0);
    for flag in ["--fresh", "--only-student=ada", "--seed=7", "--cases-only"] {
        assert_eq!(reused(&course, &[flag]), "", "with {flag}");
    }
    #[cfg(target_os = "linux")]
    assert_eq!(reused(&course, &["--no-sandbox"]), "");
    assert_eq!(reused(&course, &["--jobs=1"]), "ada");
}

#[test]
fn a_change_to_any_file_of_the_assignment_reaches_the_grade() {
    let spec = "reference = 'model'\nstarter = 'starter'\ngiven = ['src/extra.rs']
        [[function]]
        signature = 'fn size(name: &str) -> usize'
        cases = [{ args = ['a.txt'], files = ['a.txt'] }]";
    let course = Course::new(spec);
    let source = "mod extra;
        pub fn size(name: &str) -> usize { std::fs::read(name).unwrap().len() + extra::EXTRA }";
    let model = |size: usize| format!("pub fn size(_: &str) -> usize {{ {size} }}");
    let extra = |size: usize| format!("pub const EXTRA: usize = {size};");
    for folder in ["starter", "class/ada"] {
        course.write_crate(folder, source);
    }
    course.write("starter/src/extra.rs", extra(0)).write("model/lib.rs", model(1));
    course.write("a.txt", "x").grade(&[]).exits(0);
    assert_eq!(reused(&course, &[]), "ada");
    assert_eq!(course.grades(&["score"]), ["1"]);

    for (file, text, score) in [
        ("a.txt", "xy".to_owned(), "0"),
        ("model/lib.rs", model(2), "1"),
        ("starter/src/extra.rs", extra(1), "0"),
        ("spec.toml", spec.replace("] }]", "], expect = 3 }]"), "1"),
    ] {
        course.write(file, text).grade(&[]).exits(0);
        assert_eq!(course.grades(&["score"]), [score], "after a change to {file}");
    }
}

#[test]
fn a_change_to_a_module_of_a_suite_reaches_the_grade() {
    let course = Course::new("[[suite]]\nfile = 'tests/public.rs'");
    course.write_crate("class/ada", DOUBLE);
    let suite = "mod common;\n#[test] fn doubles() { assert_eq!(homework::double(2), common::N); }";
    course.write("tests/public.rs", suite);
    for (expected, score) in [(4, "1"), (5, "0")] {
        course.write("tests/common/mod.rs", format!("pub const N: i64 = {expected};"));
        course.grade(&[]).exits(0);
        assert_eq!(course.grades(&["score"]), [score]);
    }
}

#[test]
fn work_that_timed_out_is_always_marked_again_and_goes_first() {
    let in_a_case = "pub fn double(_: i64) -> i64 { loop {} }";
    let in_a_test = format!("{DOUBLE}#[test] fn spins() {{ loop {{}} }}");
    let class = [("ada/lib.rs", DOUBLE), ("bob/lib.rs", &in_a_test), ("cy/lib.rs", in_a_case)];
    let course = lab("[limits]\nseconds = 0.2\n[tests]\npoints = 1", &class);
    course.grade(&[]).exits(0);
    assert_eq!(reused(&course, &[]), "ada");

    let log = course.grade(&["--jobs=1", "-v"]).stderr;
    let position = |words| log.find(words).unwrap_or_else(|| panic!("no {words:?} in:\n{log}"));
    assert!(position("marking the work of cy") < position("marking the work of bob"), "{log}");
}
