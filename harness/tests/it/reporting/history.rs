//! `history`, which lists a student's attempts, and running `mark` inside a starter.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

const FILE: &str = "work/.marksheet-history.jsonl";

fn starter() -> Course {
    let course = Course::with(DOUBLE_SPEC, HALF);
    course.write("work/marksheet.toml", DOUBLE_SPEC);
    course
}

#[test]
fn each_attempt_is_listed_with_what_it_changed_and_can_be_shown_again() {
    let course = starter();
    course.mark(&[]);
    assert!(!course.path(FILE).exists());
    let first = course.run(&["mark", "work"]).stdout;
    course.write("work/src/lib.rs", DOUBLE).run(&["mark", "work"]).exits(0);
    let cut_short = course.read(FILE) + "{\"format\": 1, \"ti";
    course.write(FILE, &cut_short).write("work/src/lib.rs", "").run(&["mark", "work"]);
    assert!(course.read(FILE).starts_with(&cut_short));

    let ran = course.run(&["history", "work"]).exits(0);
    let endings: Vec<_> = ran.stdout.lines().map(|line| line[21..].trim()).collect();
    assert_eq!(endings, ["0.5 / 1", "1 / 1  fixed double", "0 / 1  broke double"]);
    assert_has(&ran.stderr, &["damaged"]);
    assert!(course.run(&["history", "work", "--show=1"]).stdout.ends_with(&first));
    course.run(&["history", "work", "--show=4"]).exits(2);
}

#[test]
fn times_are_local_and_a_newer_format_is_refused() {
    let course = starter();
    let line = r#"{"format":1,"time":"2027-01-02T03:04:05Z","report":{"format":1,"title":"T","score":1.0,"max_score":2.0,"functions":[]}}"#;
    let ran = Ran::of(course.write(FILE, line).command(&["history", "work"]).env("TZ", "UTC"));
    assert_has(ran.exits(0), &["2027-01-02 03:04", "1 / 2"]);
    assert_has(
        course.write(FILE, "{\"format\":2}").run(&["history", "work"]).exits(2),
        &["newer marksheet"],
    );
}

#[test]
fn watch_marks_again_on_each_save() {
    let course = starter();
    let mut child = course
        .command(&["mark", "work", "--watch"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut scores = lines.filter(|line| line.starts_with("Score"));
    assert_has(scores.next().unwrap(), &["0.5 / 1"]);
    course.write("work/src/lib.rs", DOUBLE);
    assert_has(scores.next().unwrap(), &["Score: 1 / 1"]);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(course.run(&["history", "work"]).stdout.lines().count(), 2);
}

#[test]
fn a_student_in_the_wrong_folder_or_with_the_wrong_argument_is_put_right() {
    let course = starter();
    let inside = |folder, arguments| Ran::of(&mut marksheet(&course.path(folder), arguments));
    assert_has(inside("work/src", &["mark"]).exits(1), &["0.5 / 1"]);
    assert_has(inside("work/src", &["history"]).exits(0), &["0.5 / 1"]);
    assert_has(inside("", &["mark"]).exits(2), &["such as `work`"]);
    assert_has(inside("work", &["mark", "double"]).exits(2), &["--only"]);
    assert_has(inside("work", &["mark", "src/lib.rs"]).exits(2), &["is not a spec"]);
    assert_has(inside("work", &["history", "1"]).exits(2), &["--show"]);
}
