//! The tutorials' commands are run as they stand, and print what the pages show.

use std::process::Command;

use super::pages::blocks;
use crate::support::*;

fn follow(page: &str) {
    let course = Course::empty();
    let page = repository().join("docs").join(page);
    let commands = blocks(&page, "sh").concat();
    let script = format!("set -e; marksheet() {{ '{BINARY}' \"$@\"; }}\n{commands}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).current_dir(course.path(""));
    shell.env("MARKSHEET_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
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
