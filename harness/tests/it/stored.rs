//! What users have stored opens whole. The files under `tests/stored` are never written again.

use serde_json::Value;

use crate::support::*;

fn stored(name: &str) -> String {
    std::fs::read_to_string(repository().join("harness/tests/stored/format-1").join(name)).unwrap()
}

/// Fields may be added, and none may be lost or changed.
#[track_caller]
fn assert_keeps(new: &Value, old: &Value) {
    match old {
        Value::Object(fields) => fields.iter().for_each(|(key, old)| assert_keeps(&new[key], old)),
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()));
            items.iter().enumerate().for_each(|(at, old)| assert_keeps(&new[at], old));
        }
        _ => assert_eq!(new, old),
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_spec_and_a_class_of_format_1_are_graded_again() {
    let course = Course::new(&stored("spec.toml"));
    course.write("class/ana/lib.rs", DOUBLE).write("class/bo/lib.rs", "");
    course.write("out/class.json", stored("class.json"));
    course.write("out/reports/bo.json", stored("report.json"));
    assert_has(course.grade(&["--only-student=ana"]).exits(0), &["No score changed"]);
    assert_keeps(&json(&course.read("out/class.json")), &json(&stored("class.json")));
    assert_has(course.read("out/index.html"), &["double(-5)"]);
}

#[test]
fn a_history_of_format_1_is_shown_whole() {
    let course = Course::empty();
    course.write(".marksheet-history.jsonl", stored("history.jsonl"));
    let shown = course.run(&["history", "--format=json"]).exits(0).json();
    assert_keeps(&shown[0], &json(&stored("history.jsonl")));
}
