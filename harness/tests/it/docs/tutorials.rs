//! The tutorials' commands are run as they stand, and print what the pages show.

use std::path::Path;
use std::process::Command;

use super::pages::blocks;
use crate::support::*;

fn follow(page: &str) {
    let course = Course::empty();
    let page = repository().join("docs").join(page);
    let commands = blocks(&page, "sh").concat();
    // A server that a page leaves running is stopped.
    let script = format!("set -e; trap 'kill $server 2>/dev/null || :' EXIT\n{commands}");
    let folders = std::env::split_paths(&std::env::var_os("PATH").unwrap()).collect::<Vec<_>>();
    let binarys_folder = Path::new(BINARY).parent().unwrap().to_owned();
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).current_dir(course.path(""));
    shell.env("PATH", std::env::join_paths([vec![binarys_folder], folders].concat()).unwrap());
    shell.env("MARKSHEET_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
    shell.env("XDG_CONFIG_HOME", course.path("settings"));
    let ran = Ran::of(&mut shell).exits(0);
    assert!(ran.stdout.ends_with(&blocks(&page, "text")[0]), "{ran}");
    assert_lacks(ran, &["warning"]);
}

#[test]
fn a_new_assignment_is_written_and_graded() {
    follow("tutorial-new.md");
}

#[test]
fn an_assignment_with_tests_is_brought_over_and_graded() {
    follow("tutorial-existing.md");
}

#[test]
fn a_python_assignment_is_drafted_and_graded() {
    follow("tutorial-python.md");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_course_is_served_and_work_is_handed_in() {
    follow("tutorial-serving.md");
}
