//! What each view of the report shows, and what it keeps back.

use serde_json::json;

use crate::support::*;

const SPEC: &str = "[[function]]
signature = 'fn echo(text: &str) -> String'
points = 2
cases = [
  { args = ['open'], expect = 'open' },
  { args = ['HIDDEN-IN'], expect = 'HIDDEN-OUT', visibility = 'hidden', name = 'edge', hint = 'Think.' },
  { args = ['HIDDEN-PANIC'], expect = '', visibility = 'hidden' },
  { args = ['SECRET-IN'], expect = 'SECRET-OUT', visibility = 'secret', name = 'SECRET-NAME', hint = 'SECRET-HINT' },
]";
const ECHO: &str = r#"pub fn echo(text: &str) -> String {
    println!("{text}");
    eprintln!("{text}");
    assert!(!text.contains("PANIC"), "{text}");
    text.to_owned()
}"#;

#[test]
fn the_students_view_holds_nothing_hidden_or_secret() {
    let course = Course::with(SPEC, ECHO);
    let ran = course.mark(&[]).gives("pass wrong panic").exits(1);
    assert_lacks(format!("{ran}{}", course.text()), &["HIDDEN", "SECRET"]);
    assert_eq!(
        ran.cases()[1],
        json!({ "name": "edge", "verdict": "wrong", "visibility": "hidden", "hint": "Think." })
    );
    let report = ran.json();
    assert_eq!(
        [&report["score"], &report["max_score"], &report["withheld"]],
        [&json!(0.5), &json!(1.5), &json!(1)]
    );

    let revealed = course.mark(&["--reveal"]).gives("pass wrong panic wrong");
    assert_has(&revealed, &["HIDDEN-IN", "HIDDEN-OUT", "HIDDEN-PANIC", "SECRET-IN", "SECRET-HINT"]);
    assert_eq!(revealed.json()["max_score"], 2.0);
}

#[test]
fn a_secret_failure_changes_nothing_that_the_student_sees() {
    let spec = spec_of(&[(
        "fn double(n: i64) -> i64",
        "{ args = [2], expect = 4 }, { args = [3], expect = 6, visibility = 'secret' }",
    )]) + "scoring = 'all-or-nothing'";
    let right = Course::with(&spec, DOUBLE);
    let wrong = Course::with(&spec, "fn double(_: i64) -> i64 { 4 }");
    assert_eq!(right.mark(&[]).exits(0).stdout, wrong.mark(&[]).exits(0).stdout);
    assert_has(wrong.text(), &["1 case withheld"]);
    assert_lacks(wrong.text().to_lowercase(), &["all "]);
    assert_eq!(wrong.mark(&["--reveal"]).exits(1).json()["score"], 0.0);
}

#[test]
fn the_json_has_the_promised_shape() {
    let ran = mark(DOUBLE_SPEC, "fn double(n: i64) -> i64 { n * n }");
    let case = |name, verdict, call, expected, actual| json!({ "name": name, "verdict": verdict, "visibility": "visible", "call": call, "expected": expected, "actual": actual });
    let mut wrong = case("case 2", "wrong", "double(-5)", "-10", "25");
    wrong["differs_at"] = 0.into();
    let function = json!({
        "name": "double", "score": 0.5, "max_score": 1.0, "points": 1.0, "scoring": "per-case", "withheld": 0,
        "file": "src/lib.rs", "line": 1,
        "cases": [case("case 1", "pass", "double(2)", "4", "4"), wrong],
    });
    let report = json!({
        "format": 1, "title": "spec", "passed": false, "score": 0.5, "max_score": 1.0, "withheld": 0,
        "compile_errors": [], "notes": [], "functions": [function], "findings": [],
    });
    assert_eq!(ran.json(), report);
}

#[test]
fn what_is_hard_to_see_is_pointed_out() {
    let long = "x".repeat(5000);
    let pairs = [
        ("a ", "a"),
        ("a\\r", "a"),
        ("cаt", "cat"),
        (&format!("{long}1{long}"), &format!("{long}2{long}")),
    ];
    let cases = pairs
        .map(|(given, expected)| format!("{{ args = [\"{given}\"], expect = \"{expected}\" }}"));
    let spec = spec_of(&[("fn same(text: String) -> String", &cases.join(","))]);
    let course = Course::with(&spec, "fn same(text: String) -> String { text }");
    let text = course.run(&["mark", "spec.toml", "work", "--all"]).stdout;
    assert_has(
        &text,
        &["found a space", "carriage return", "U+0430", "xx1xx", "xx2xx", "character 5001"],
    );
    assert!(text.len() < 3000, "{text}");
}

#[test]
fn colour_follows_the_environment_and_never_the_student() {
    let source = r###"pub fn double(_: i64) -> i64 { println!("\x1b[2J\n::error::x ##[error]"); panic!("\x1b]0;x\x07\n::stop-commands::x") }"###;
    let course = Course::with(DOUBLE_SPEC, source);
    let text = |variable| {
        Ran::of(course.command(&["mark", "spec.toml", "work"]).env(variable, "1")).stdout
    };
    assert_lacks(text("PIPED") + &course.mark(&[]).stdout, &["\x1b", "\x07", "##["]);
    assert!(!text("PIPED").lines().any(|line| line.trim_start().starts_with("::")));
    assert_has(text("CLICOLOR_FORCE"), &["\x1b[31m"]);
    assert_lacks(text("CLICOLOR_FORCE"), &["\x1b[2J", "\x1b]"]);
}

#[test]
fn only_marks_one_function_and_the_defaults_are_the_current_folder() {
    let course = Course::with("", DOUBLE);
    course.write("work/marksheet.toml", format!("{DOUBLE_SPEC}{SPEC}"));
    let run = |arguments: &[&str]| Ran::of(&mut marksheet(&course.path("work"), arguments));
    run(&["mark"]).exits(1);
    run(&["mark", "--only", "double", "--format=json"]).gives("pass pass").exits(0);
    assert_has(run(&["mark", "--only", "doubel"]).exits(2), &["did you mean `double`?"]);
    assert_has(run(&["mark", "marksheet.toml", "nowhere"]).exits(2), &["nowhere does not exist"]);
}
