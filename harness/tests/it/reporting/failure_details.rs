//! The failures of suites and programs reach every format as plain text, unless they are hidden.

use super::{marked_as, workflow_commands};
use crate::support::*;

const SPEC: &str = r#"reference = 'model'

[[function]]
signature = 'fn first_line() -> String'
cases = [
  { stdin = "typed text\n", expect = 'other text' },
  { stdin = "HIDDEN-STDIN\n", expect = 'HIDDEN-ANSWER', visibility = 'hidden' },
]

[[program]]
name = 'echo'
cases = [
  { args = ['--loud'], stdin = "kept line\n", stdout = "kept line\nwanted line\n" },
  { args = ['HIDDEN-ARGUMENT'], stdin = "HIDDEN-INPUT\n", stdout = 'HIDDEN-OUTPUT', visibility = 'hidden' },
  { name = 'SECRET-NAME', stdin = "SECRET-INPUT\n", stdout = 'SECRET-OUTPUT', visibility = 'secret' },
]

[[suite]]
file = 'checks.rs'
tests = { unseen = { visibility = 'hidden' }, secret_test = { visibility = 'secret' } }
"#;
const SUITE: &str = r#"use homework::label;
#[test]
fn labels() { assert_eq!(label(7), "seven"); }
#[test]
fn unseen() { println!("HIDDEN-PRINT"); assert_eq!(label(8), "HIDDEN-LABEL"); }
#[test]
fn secret_test() { assert_eq!(label(9), "SECRET-LABEL"); }
"#;
const LIBRARY: &str = r#"pub fn label(_: u8) -> String { "<img src=x>".to_owned() }
pub fn first_line() -> String { std::io::stdin().lines().next().unwrap().unwrap() }
"#;
const PROGRAM: &str = r###"fn main() {
    print!("{}", std::io::read_to_string(std::io::stdin()).unwrap());
    println!("<script>]]>&\x1b[2J\n::error::x\n##[error]y");
}"###;

/// The command line, both sides of the diff, the test's line, and the function's input.
const SHOWN: [&str; 7] = [
    "cargo run -q -- --loud",
    "printf",
    "- wanted line",
    "3 + ::error::x",
    "checks.rs:3",
    "assert_eq!(label(7)",
    "typed text",
];
const WITHHELD: [&str; 4] = ["HIDDEN", "SECRET", "secret_test", "checks.rs:5"];

/// The reference only names the crate and lists the tests here, so it need not pass.
fn lab() -> Course {
    let course = Course::new(SPEC);
    course.write("checks.rs", SUITE);
    for folder in ["model", "work", "class/ada"] {
        course.write_crate(folder, LIBRARY).write(&format!("{folder}/src/main.rs"), PROGRAM);
    }
    course
}

#[test]
fn every_format_shows_a_visible_failure_as_text_and_nothing_of_the_others() {
    let course = lab();
    for format in FORMATS {
        let ran = marked_as(&course, format).exits(1);
        assert_has(&ran.stdout, &SHOWN);
        assert_lacks(&ran, &WITHHELD);
        assert_lacks(&ran, &["\x1b", "##["]);
        let commands = workflow_commands(&ran.stdout);
        assert_eq!(commands.len(), if format == "github" { 3 } else { 0 }, "{ran}");
        if ["junit", "html"].contains(&format) {
            assert_lacks(&ran.stdout, &["<script>", "<img"]);
        }
        if format == "junit" {
            roxmltree::Document::parse(&ran.stdout).unwrap();
        }
    }
    assert_has(course.read("summary.md"), &SHOWN);
    assert_lacks(course.read("summary.md"), &WITHHELD);
}

#[test]
fn only_the_staffs_pages_show_hidden_and_secret_failures() {
    let course = lab();
    course.grade(&[]).exits(0);
    let feedback = course.read("out/feedback/ada.html");
    assert_has(&feedback, &SHOWN);
    assert_lacks(&feedback, &WITHHELD);
    let for_staff = course.read("out/students/ada.html");
    assert_has(&for_staff, &WITHHELD);
    let overview = course.read("out/index.html");
    assert_has(&overview, &["checks.rs:3", "cargo run -q -- --loud"]);
    for page in [feedback, for_staff, overview] {
        assert_lacks(page, &["<script>]]", "<img", "\x1b"]);
    }
}
