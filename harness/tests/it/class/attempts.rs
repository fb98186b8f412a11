//! `grade` and the Gradescope autograder follow one rule for attempts and for groups.

use serde_json::json;

use super::lab;
use crate::support::*;

const DUE: &str = "due = 2027-01-14T23:59:00Z";
const PER_DAY: &str = "late = { percent_per_day = 10, max_days = 2 }";

/// The scores that `grade` and the autograder give to work worth 0.5, handed in at noon on a day of
/// January, after an attempt on the 13th that scored `earlier`.
fn scores(top: &str, day: u8, earlier: &str) -> (String, f64) {
    let metadata = format!(
        "submission_2:\n  :submitters:\n  - :name: Ona\n  :created_at: 2027-01-{day} 12:00:00 Z\n  :history:\n  - :created_at: 2027-01-13 08:00:00 Z\n    :score: {earlier}\n"
    );
    let course = lab(top, &[("submission_2/lib.rs", HALF), ("submission_metadata.yml", &metadata)]);
    course.grade(&[]).exits(0);
    let previous = json!([{ "submission_time": "2027-01-13T08:00:00Z", "score": earlier }]);
    let facts = json!({ "created_at": format!("2027-01-{day}T12:00:00Z"), "previous_submissions": previous });
    (course.grades(&["score"]).remove(0), autograded(&course, facts))
}

fn autograded(course: &Course, metadata: serde_json::Value) -> f64 {
    course.write("facts.json", metadata.to_string());
    let flags = ["--format=gradescope", "--metadata=facts.json"];
    let ran = course.run(&[&["mark", "spec.toml", "class/submission_2"], &flags[..]].concat());
    ran.json()["score"].as_f64().unwrap()
}

#[test]
fn a_late_attempt_after_a_punctual_one() {
    let latest = format!("{DUE}\n{PER_DAY}");
    let best = format!("counts = 'best'\n{DUE}\n{PER_DAY}");
    for (top, day, earlier, expected) in [
        (DUE, 15, "0.75", 0.75),
        (&latest, 15, "0.75", 0.4),
        (&latest, 20, "0.75", 0.75),
        (&best, 15, "0.45", 0.45),
        (&best, 15, "0.25", 0.4),
        ("counts = 'best'", 15, "0.75", 0.75),
    ] {
        assert_eq!(scores(top, day, earlier), (expected.to_string(), expected), "{top}");
    }
    assert_eq!(scores(DUE, 15, "").0, "");
}

#[test]
fn a_group_has_the_longest_extension_of_its_members() {
    let metadata = "submission_2:\n  :submitters:\n  - :name: Ivo\n  - :name: Mina\n  :created_at: 2027-01-16 12:00:00 Z\n";
    let files = [("submission_2/lib.rs", DOUBLE), ("submission_metadata.yml", metadata)];
    let course = lab(&format!("{DUE}\n{PER_DAY}"), &files);
    course
        .write("roster.csv", "name,extension\nIvo,1\nMina,")
        .grade(&["--roster=roster.csv"])
        .exits(0);
    assert_eq!(
        course.grades(&["score", "lateness"]),
        [
            "0.9|1 day late, 10% off, with an extension",
            "0.9|1 day late, 10% off, with the group's extension"
        ]
    );
    let user = |day| json!({ "assignment": { "due_date": format!("2027-01-{day}T23:59:00Z") } });
    let facts = json!({ "created_at": "2027-01-16T12:00:00Z", "users": [user(15), user(14)] });
    assert_eq!(autograded(&course, facts), 0.9);
}

#[test]
fn the_best_attempt_is_the_best_after_its_penalty() {
    let upload = |name: &str, day: u8| format!("Lab_{name}_attempt_2027-01-{day}-12-00-00_lib.rs");
    let files = [
        (&*upload("a", 13), DOUBLE),
        (&upload("a", 14), HALF),
        (&upload("b", 14), HALF),
        (&upload("b", 15), DOUBLE),
        (&upload("c", 14), HALF),
        (&upload("c", 16), DOUBLE),
    ];
    let course = lab(&format!("counts = 'best'\n{DUE}\nlate.percent_per_day = 30"), &files);
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score", "raw_score"]), ["1|1", "0.7|1", "0.5|0.5"]);
    assert_has(course.read("out/feedback/a.html"), &["the best of 2 attempts"]);
}

#[test]
fn a_later_upload_that_lacks_the_code_is_no_silent_zero() {
    let root = "mod part; pub use part::double;";
    let course = lab("", &[]);
    for (student, minute, file, text) in [
        ("adds", 1, "lib.rs", DOUBLE),
        ("adds", 2, "tests.rs", "#[test] fn t() {}"),
        ("adds", 3, "essay.pdf", ""),
        ("empties", 1, "lib.rs", DOUBLE),
        ("empties", 2, "lib.rs", ""),
        ("mends", 1, "lib.rs", "mod part;"),
        ("mends", 1, "part.rs", DOUBLE),
        ("mends", 2, "lib.rs", root),
        ("renames", 1, "lib.rs", HALF),
        ("renames", 2, "final.rs", DOUBLE),
    ] {
        course
            .write(&format!("class/Lab_{student}_attempt_2027-01-14-10-0{minute}-00_{file}"), text);
    }
    let ran = course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "0", "1", "1"]);
    assert_has(&ran, &["adds: graded: ", "marked together", "an earlier attempt was not marked"]);
    assert_lacks(course.read("out/grades.csv"), &["the best of"]);
}

#[test]
fn a_zero_on_gradescope_is_listed_if_an_earlier_attempt_scored() {
    let metadata = "submission_2:\n  :submitters:\n  - :name: Ona\n  :created_at: 2027-01-14 12:00:00 Z\n  :history:\n  - :created_at: 2027-01-13 08:00:00 Z\n    :score: 1\n";
    let course = lab("", &[("submission_2/lib.rs", ""), ("submission_metadata.yml", metadata)]);
    assert_has(course.grade(&[]).exits(0), &["an earlier attempt was not marked"]);
}
