//! Marks given by hand: `[[manual]]`, `marks.csv`, and what becomes of edits to the results.

use super::{gradebook_column, lab};
use crate::support::*;

const DESIGN: &str = "[[manual]]\nname = 'design'\npoints = 3\ndoc = 'Helpers with one job each.'";
const HEADER: &str = "student,id,design,adjustment,override,comment";

/// Zoë earns 1 automatically, and Bo 0.5. Their ids are 007 and 012.
fn marked_once() -> Course {
    let course = lab(DESIGN, &[("Zoë/lib.rs", DOUBLE), ("Bo/lib.rs", HALF)]);
    course.write("roster.csv", "name,id,Lab 1\nZoë,007,\nBo,012,\n");
    grade(&course).exits(0);
    course
}

fn grade(course: &Course) -> Ran {
    course.grade(&["--roster=roster.csv", "--gradebook=roster.csv"])
}

fn with_marks(course: &Course, rows: &str) -> Ran {
    grade(course.write("out/marks.csv", format!("{HEADER}\n{rows}\n")))
}

#[test]
fn a_student_awaits_marks_until_every_item_has_one() {
    let course = marked_once();
    assert_eq!(
        course.read("out/marks.csv"),
        format!("\u{feff}{HEADER}\r\nBo,012,,,,\r\nZoë,007,,,,\r\n")
    );
    let ran = with_marks(&course, "Bo,012,,1,,\nZoë,007,2.5,-0.25,,<b>Tidy</b>").exits(0);
    assert_has(ran, &["1 awaiting marks", "Zoë: awaiting marks -> 3.25"]);
    assert_eq!(
        course.grades(&["score", "max_score", "status", "design", "adjustment", "comment"]),
        ["|4|awaiting marks||1|", "3.25|4|graded|2.5|-0.25|<b>Tidy</b>"]
    );
    assert_eq!(gradebook_column(&course, 2), ["3.25", ""]);
    let feedback = course.read("out/feedback/zoë.html");
    assert_has(&feedback, &["3.25 / 4", "2.5 / 3", "-0.25", "Tidy", "Helpers with one job"]);
    assert_lacks(&feedback, &["<b>Tidy", "Bo"]);
    assert_has(course.read("out/feedback/bo.html"), &["3 more points are still to be marked"]);
}

#[test]
fn an_override_is_final_and_is_shown_as_one() {
    let course = marked_once();
    course.write("roster.csv", "name,id,Lab 1\nZoë,007,\nBo,012,\nCy,3,\n");
    with_marks(&course, "Bo,012,,1,2,\nCy,3,,,4,By email").exits(0);
    assert_eq!(
        course.grades(&["score", "status", "override"]),
        ["2|overridden|2", "4|overridden|4", "|awaiting marks|"]
    );
    assert_eq!(gradebook_column(&course, 2), ["", "2", "4"]);
    assert_has(
        course.read("out/feedback/cy.html"),
        &["4 / 4", "set this score by hand", "By email"],
    );

    with_marks(&course, "Bo,012,1,,,");
    assert_eq!(course.grades(&["score", "status"])[..2], ["1.5|graded", "0|no submission"]);
    assert!(!course.path("out/feedback/cy.html").exists());
}

#[test]
fn the_sheet_is_read_as_spreadsheets_save_it_and_is_then_left_alone() {
    let course = marked_once();
    for sheet in [
        b"comment;override;adjustment;Design;id;student\r\n;;;2,5;7;Zo\xeb\r\n;;+1;1;12;Bo\r\n"
            .to_vec(),
        utf16(
            "Lab 1\n\nstudent\tid\tdesign\tadjustment\toverride\tcomment\nZoë\t7\t2.5\nBo\t12\t2",
        ),
        format!("Bo,12,2,,,\n{HEADER}\nZo?,7,\"2,5\",,,\n").into(),
    ] {
        grade(course.write("out/marks.csv", &sheet)).exits(0);
        assert_eq!(course.grades(&["score"]), ["2.5", "3.5"]);
        assert_eq!(std::fs::read(course.path("out/marks.csv")).unwrap(), sheet);
    }
}

#[test]
fn rows_and_columns_are_added_and_no_cell_is_lost() {
    let course = marked_once();
    let sheet = "student;design;marker;comment\nZoë;2,50;=A1;\"- one\n- two\"\nGone;3;x;\n";
    let ran = grade(course.write("out/marks.csv", sheet)).exits(0);
    assert_has(ran, &["marks.csv, row 3 (Gone): no student"]);
    assert_eq!(
        course.read("out/marks.csv"),
        "\u{feff}student;design;marker;comment;id;adjustment;override\r\n\
         Zoë;2,50;=A1;\"- one\n- two\";;;\r\nGone;3;x;;;;\r\nBo;;;;012;;\r\n"
    );
}

#[test]
fn a_bad_cell_is_named_and_nothing_is_written() {
    let course = marked_once();
    let results =
        || ["grades.csv", "reports/bo.json"].map(|name| course.read(&format!("out/{name}")));
    let before = results();
    course.write("class/Bo/lib.rs", DOUBLE);
    for (rows, words) in [
        ("Zoë,7,good,,,", "row 2 (Zoë), column `design`: `good` is not a number"),
        ("Zoë,7,1,,,\"a\nb\"\nBo,12,3.5,,,", "row 3 (Bo), column `design`: `3.5` is too high"),
        ("Bo,12,,,-1,", "column `override`: `-1` is too low"),
        ("Bo,12,,NaN,,", "column `adjustment`"),
        ("Bo,12,2,5,,,", "more cells than there are headings"),
        ("Bo,12,1,,,\nbo,,2,,,", "the same student as row 2"),
        ("Bo,7,1,,,", "has the id of Zoë"),
        ("Bo,12,1,,,\"Good\nZoë,7,2,,,", "never closed"),
    ] {
        assert_has(with_marks(&course, rows).exits(2), &["marks.csv", words]);
        assert_eq!(course.read("out/marks.csv"), format!("{HEADER}\n{rows}\n"));
    }
    assert_eq!(results(), before);
}

#[test]
fn new_work_under_a_mark_is_listed_until_the_row_is_edited() {
    let course = marked_once();
    let rows = "Bo,12,1,,,\nZoë,7,2,,,";
    course.write("class/Bo/lib.rs", DOUBLE);
    assert_has(with_marks(&course, rows), &["Bo: graded: the work changed after"]);
    let ran = grade(course.write("class/Zoë/essay.pdf", "new"));
    assert_has(ran, &["Bo: graded: the work changed", "Zoë: graded: the work changed after"]);
    let ran = with_marks(&course, "Bo,12,1,,,Checked\nZoë,7,3,,,");
    assert_lacks(ran, &["Needs a look"]);
    course.write("spec.toml", course.read("spec.toml").replace("expect = 4", "expect = 5"));
    assert_lacks(grade(&course), &["Needs a look"]);
}

#[test]
fn a_late_penalty_is_a_share_of_the_whole_assignment() {
    let top = format!("due = 2027-01-14T00:00:00Z\nlate.percent_per_day = 50\n{DESIGN}");
    let course = lab(&top, &[("Lab_bo_attempt_2027-01-14-12-00-00_lib.rs", DOUBLE)]);
    course.write("out/marks.csv", "student,design,adjustment\nbo,2,0.5").grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"]), ["1.5"]);
    assert_has(course.read("out/feedback/bo.html"), &["1.5 / 4"]);
}

#[test]
fn marks_reach_a_merge_and_those_who_are_not_marked_again() {
    let course = lab(DESIGN, &[("a/lib.rs", DOUBLE), ("b/lib.rs", HALF)]);
    for (part, out) in [("--shard=1/2", "--out=s1"), ("--shard=2/2", "--out=s2")] {
        course.run(&["grade", "spec.toml", "class", part, out]).exits(0);
    }
    course.write("staff/lab1.csv", "student,design\nb,2\n");
    course.run(&["merge", "s1", "s2", "--out=out", "--marks=staff/lab1.csv"]).exits(0);
    assert_eq!(course.grades(&["score"]), ["", "2.5"]);
    assert!(!course.path("out/marks.csv").exists() && !course.path("s1/marks.csv").exists());

    course.write("staff/lab1.csv", "student,design\nb,3\n");
    course.grade(&["--only-student=a", "--marks=staff/lab1.csv"]).exits(0);
    assert_has(course.read("out/students/b.html"), &["3.5 / 4", "n * n"]);
    assert_has(course.grade(&[]).stderr, &["name it with --marks"]);
    assert_has(course.grade(&["--marks=out/grades.csv"]).exits(2), &["written over"]);
}

#[test]
fn an_edit_to_any_result_is_kept() {
    let course = lab("", &[("mina.rs", HALF)]);
    course.grade(&[]).exits(0);
    let edited = course.read("out/grades.csv").replace("mina,0.5", "mina,0.8");
    course.write("out/grades.csv", &edited).write("out/feedback/mina.html", "Well done");
    let ran = course.grade(&[]).exits(0);
    assert_has(&ran, &["it is now old-grades.csv", "marks.csv", "it is now old-mina.html"]);
    assert_lacks(&ran, &["No score changed"]);
    assert_eq!(course.read("out/old-grades.csv"), edited);
    assert_eq!(course.read("out/feedback/old-mina.html"), "Well done");

    course.write("out/marks.csv", "my own notes\n");
    assert_has(course.grade(&[]).exits(2), &["marks.csv has no column `student`"]);
}

#[test]
fn mark_shows_what_is_marked_by_hand_and_an_items_name_must_be_its_own() {
    let course = Course::with(&format!("{DESIGN}\n{DOUBLE_SPEC}"), DOUBLE);
    assert_has(
        course.text(),
        &["? / 3  marked by hand", "one job each", "Score: 1 / 1", "3 more points"],
    );
    for (name, words) in
        [("Design!", "already called `design`"), ("Override", "`override`"), ("?", "a letter")]
    {
        let spec = format!("{DESIGN}\n[[manual]]\nname = '{name}'\n{DOUBLE_SPEC}");
        assert_has(mark(&spec, DOUBLE).exits(2), &[words]);
    }
}
