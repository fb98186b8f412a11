//! Late work, extensions, and which attempt counts.

use crate::support::*;

const DUE: &str = "due = 2027-01-14T23:59:00\ntime_zone = 'America/Los_Angeles'\n";

/// A Gradescope export of each student's attempts: when, in UTC in January, and what.
fn export(policy: &str, attempts: &[(&str, &str, &str)]) -> Course {
    let course = Course::new(&format!("{DUE}{policy}\n{DOUBLE_SPEC}"));
    let mut metadata = String::new();
    for (number, (name, time, source)) in attempts.iter().enumerate() {
        course.write(&format!("class/submission_{number}/lib.rs"), source);
        metadata += &format!(
            "submission_{number}:\n  :submitters:\n  - :name: {name}\n    :email: {name}@example.edu\n  :created_at: 2027-01-{time}.000000000 Z\n"
        );
    }
    course.write("class/submission_metadata.yml", metadata);
    course
}

#[test]
fn by_default_the_last_attempt_in_time_counts() {
    let attempts = [
        ("ana", "15 07:59:59", DOUBLE),
        ("ana", "14 01:00:00", HALF),
        ("bo", "15 07:00:00", HALF),
        ("bo", "15 08:00:00", DOUBLE),
        ("cy", "15 08:00:00", DOUBLE),
    ];
    let course = export("", &attempts);
    course.grade(&[]).exits(0);
    assert_eq!(
        course.grades(&["score", "raw_score", "status"]),
        ["1|1|graded", "0.5|0.5|graded", "0|1|late, not accepted"]
    );
    assert_has(course.read("out/feedback/bo.html"), &["a later attempt was not accepted"]);
}

#[test]
fn a_penalty_counts_each_day_begun_after_the_grace_period() {
    let times = [
        ("a", "15 08:14:59"),
        ("b", "15 08:15:00"),
        ("c", "16 07:59:59"),
        ("d", "16 08:00:00"),
        ("e", "19 00:00:00"),
    ];
    let course = export(
        "late = { percent_per_day = 10, grace_minutes = 15, max_days = 3 }",
        &times.map(|(name, time)| (name, time, DOUBLE)),
    );
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score", "days_late"]), ["1|0", "0.9|1", "0.9|1", "0.8|2", "0|4"]);

    course.write("roster.csv", "Email;Extension\nB@example.edu;0,5\nc@example.edu;24 hours\nd@example.edu;0.5\ne@example.edu;2027-01-18\n");
    course.grade(&["--roster=roster.csv"]).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "1", "1", "0.9", "1"]);

    course
        .write("roster.csv", "name,Extension (hours),Extension reason\nd,24,ill\n")
        .grade(&["--roster=roster.csv"])
        .exits(0);
    assert_eq!(course.grades(&["score"])[3], "1");

    course.write("roster.csv", "name,extension\na,\nb,1/2/2027\n");
    assert_has(
        course.grade(&["--roster=roster.csv"]).exits(2),
        &["roster.csv, line 3", "year first"],
    );
}

#[test]
fn with_no_record_of_the_time_there_is_no_penalty() {
    let course = Course::new(&format!("due = 2001-01-01T00:00:00Z\n{DOUBLE_SPEC}"));
    assert_has(
        course.write("class/ana/lib.rs", DOUBLE).grade(&[]).exits(0),
        &["no time is recorded"],
    );
    assert_eq!(course.grades(&["score", "lateness"]), ["1|no time recorded, so no penalty"]);
}

#[test]
fn a_deadline_must_have_a_known_zone() {
    for (top, words) in [
        ("due = 2027-01-14T23:59:00", "no time zone"),
        ("due = '2027-01-14'\ntime_zone = 'Pacific'", "unknown time zone"),
        ("late.grace_minutes = 1", "needs a deadline"),
    ] {
        assert_has(mark(&format!("{top}\n{DOUBLE_SPEC}"), DOUBLE).exits(2), &[words]);
    }
}

#[test]
fn an_extension_is_a_date_in_any_clear_form_and_never_before_the_deadline() {
    let course = export("", &[("a", "17 07:59:30", DOUBLE)]);
    let grade = |cell: &str| {
        course
            .write("roster.csv", format!("name,deadline\na,\"{cell}\""))
            .grade(&["--roster=roster.csv"])
    };
    for (cell, score) in [("1/16/2027", "1"), ("16 Jan 2027 11:59 PM", "1"), ("16/1/27 23:58", "0")]
    {
        grade(cell).exits(0);
        assert_eq!(course.grades(&["score"]), [score], "{cell}");
    }
    for cell in ["2026-01-16 23:59", "-1"] {
        assert_has(grade(cell).exits(2), &["roster.csv, line 2", "ends before the deadline"]);
    }
}

#[test]
fn only_this_assignments_column_of_extensions_counts() {
    let course = export("title = 'Lab 1: Lists'", &[("a", "16 00:00:00", DOUBLE)]);
    let grade = |roster: &str, flags: &[&str]| {
        course.write("roster.csv", roster).grade(&[&["--roster=roster.csv"], flags].concat())
    };
    grade("name,Lab 1 extension,Lab 10 extension\na,,3", &[]).exits(0);
    assert_eq!(course.grades(&["score"]), ["0"]);
    for headings in ["HW1 extension,HW2 extension", "Lab 1 extension,Extension", "note,Lab 2 due"] {
        assert_has(grade(&format!("name,{headings}\na,,3"), &[]).exits(2), &["--extension-column"]);
    }
    grade("name,HW1 extension,HW2 extension\na,,3", &["--extension-column=hw2 extension"]).exits(0);
    assert_eq!(course.grades(&["score"]), ["1"]);
}
