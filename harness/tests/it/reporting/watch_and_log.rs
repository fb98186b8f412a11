//! `mark --watch`, the log, and keeping the generated source.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::support::*;

/// Each score that `mark --watch` prints, such as `1 / 1`.
pub fn scores_printed_by(child: &mut Child) -> impl Iterator<Item = String> + use<> {
    let stdout = child.stdout.take().unwrap();
    let (sender, printed) = mpsc::channel();
    thread::spawn(move || BufReader::new(stdout).lines().try_for_each(|line| sender.send(line)));
    // A change that is missed would otherwise keep the test waiting for ever.
    let lines =
        std::iter::from_fn(move || printed.recv_timeout(Duration::from_secs(60)).ok()?.ok());
    lines.filter_map(|line| Some(line.strip_prefix("Score: ")?.split("  ").next()?.to_owned()))
}

#[test]
fn saving_the_work_or_a_suite_marks_again() {
    let course = Course::with("[[suite]]\nfile = 'tests/public.rs'", HALF);
    let test =
        |expected| format!("#[test] fn t() {{ assert_eq!(homework::double(3), {expected}) }}");
    course.write("tests/public.rs", test(6));
    let mut command = course.command(&["mark", "spec.toml", "work", "--watch"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut scores = scores_printed_by(&mut child);
    let first = scores.next();
    course.write("work/src/lib.rs", DOUBLE);
    let second = scores.find(|score| score.contains("1 / 1"));
    course.write("tests/public.rs", test(7));
    let third = scores.find(|score| score.contains("0 / 1"));
    child.kill().unwrap();
    child.wait().unwrap();
    let seen = [first, second, third].map(Option::unwrap_or_default);
    assert_eq!(seen, ["0 / 1", "1 / 1", "0 / 1"]);
}

#[test]
fn the_log_goes_to_standard_error_and_only_when_asked_for() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    assert_eq!(course.mark(&[]).stderr, "");
    assert_has(course.mark(&["-v"]).gives("pass pass").stderr, &["double", "case 2"]);
    let by_variable = Ran::of(course.mark_command(&[]).env("MARKSHEET_LOG", "debug"));
    assert_has(by_variable.stderr, &["DEBUG"]);
}

#[test]
fn the_generated_source_can_be_kept() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    course.write("work/src/lib.rs", format!("{DOUBLE}// {:?}", course.path("")));
    Ran::of(course.mark_command(&[]).env("MARKSHEET_KEEP_SOURCE", course.path("kept"))).exits(0);
    let kept =
        files_under(course.path("kept")).into_iter().filter(|file| file.ends_with("src/lib.rs"));
    assert_has(
        kept.map(|file| std::fs::read_to_string(file).unwrap()).collect::<String>(),
        &["entry!"],
    );
}
