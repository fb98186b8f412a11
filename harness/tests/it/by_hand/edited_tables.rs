//! Edits of the rubric, the comments and `marks.csv` that could change a score unseen.

use std::fs;

use serde_json::json;

use super::support::*;
use crate::serve::support::Server;
use crate::serve::term::{columns, edit};
use crate::support::*;

#[test]
fn a_table_that_was_rearranged_gives_the_same_score_or_is_refused() {
    let course = graded();
    let review = Review::start(&course);
    review.marker("Kim").open("Ana").give("a", "1").comment("b", "-0.5", "Two.").done();
    let whole = course.read("out/comments.csv").replace('\u{feff}', "");
    let [header, first, second] = whole.lines().collect::<Vec<_>>()[..] else { panic!("{whole}") };

    let first = first.replace(",1,", ",1.0,");
    let second = second.replace(",2,2,", ",2.00,2.00,");
    course.write("out/comments.csv", format!("Lab 1,,,\n{second}\n{first}\n{header}\n"));
    assert_lacks(grade(&course, &[]), &["Needs a look"]);
    assert_eq!(course.grades(&["score"])[0], "5.5");

    for (text, words) in [
        (whole.replace(",points,", ",pts,"), "exactly one column `points`"),
        (whole.replace(",partners,", ",partners,Text,"), "exactly one column `text`"),
        (whole.replace(",1,,", ",1,-3,"), "`-3` cannot count beside an `entry`"),
        (format!("{first}\n{second}\n"), "lacks the headings that it had"),
    ] {
        course.write("out/comments.csv", text);
        assert_has(course.grade(&["--roster=roster.csv"]).exits(2), &[words]);
    }
    course.write("out/comments.csv", whole);
    edit(&course, "out/rubric.csv", &format!("-1,{REPEATS},"), "-0,5,Half.");
    assert_has(course.grade(&["--roster=roster.csv"]).exits(2), &["row 2 has more cells"]);
}

#[test]
fn an_entry_keeps_its_students_when_its_points_or_words_change_anywhere() {
    let course = graded();
    let opened = course.read("out/rubric.csv") + ",design,-0.25,Own.\r\n";
    course.write("out/rubric.csv", &opened);
    let review = Review::start(&course);
    let mut ana = review.marker("Kim").open("Ana");
    let own = capture(r#"data-entry="(r\w+)""#, &ana.html);
    ana.give("a", &own).give("b", "1").done();
    course.write("out/rubric.csv", opened.replace("-0.25", "-0.5"));
    assert_eq!(scores(&course)[0], "5.5");

    edit(&course, "out/rubric.csv", "Own.", "In other words.");
    edit(&course, "out/rubric.csv", REPEATS, "Twice.");
    edit(&course, "spec.toml", "points = -1,", "points = -2,");
    assert_eq!(scores(&course)[0], "4.5");

    let reword = json!({ "kind": "comment", "id": "b", "before": "design -2: Twice.", "item": "design", "text": "Lee's." });
    review.marker("Lee").open("Ana").act(reword);
    let take_back = json!({ "kind": "toggle-entry", "entry": "1", "before": "b" });
    assert_has(ana.try_to(take_back).is(409), &["Someone else has changed this comment"]);
}

#[test]
fn a_conflict_is_listed_until_grade_has_reported_it_whatever_is_saved_meanwhile() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    let opened = course.read("out/marks.csv");
    marker.open("Bo").set("override", "", "2");
    course.write("out/marks.csv", opened.replace("102,,,", "102,,,6"));
    marker.open("Ana").done();
    assert_has(marker.list(), &["Kim set override to `2`"]);
    assert_has(grade(&course, &[]), &["Bo Chen: Kim set override to `2`"]);
    assert_lacks(grade(&course, &[]), &["Needs a look"]);
    assert_eq!(course.read("out/log.csv").matches("Kim set override").count(), 1);
}

#[test]
fn marks_in_another_file_are_never_left_out_in_silence() {
    let course = graded();
    course.write("sheet.csv", "student,design\nAna Lopez,2\n");
    grade(&course, &["--marks=sheet.csv"]);
    let review = Review::start(&course);
    review.marker("Kim").open("Bo").set("design", "", "1");

    fs::rename(course.path("sheet.csv"), course.path("moved.csv")).unwrap();
    review.marker("Kim").client.post("/marking/release?what=scores", "").is(409);
    assert_has(
        Server::refusal(course.command(&["review", "out"])).exits(2),
        &["sheet.csv is not there"],
    );
    assert_has(grade(&course, &[]), &["the last run read", "name it with --marks"]);
    grade(&course, &["--marks=moved.csv"]);
    assert_eq!(course.grades(&["score"])[..2], ["6", "2"]);
    assert_has(course.grade(&["--marks=out/comments.csv"]).exits(2), &["written over"]);
}

#[test]
fn text_that_starts_with_a_quotation_mark_is_read_back_whole() {
    let course = graded();
    course.write("class/101/hw.py", "SIGNS = [\n    '+',\n]\n");
    grade(&course, &[]);
    let review = Review::start(&course);
    let mut ana = review.marker("Kim").open("Ana");
    ana.comment("a", "", "'-' is missing.").set("comment", "", "'=' too.\u{7}").done();
    assert_has(&ana.html, &["&#39;-&#39; is missing.", "&#39;=&#39; too."]);
    assert_lacks(&ana.html, &["of an earlier version"]);
    let markers = columns(&course.read("out/log.csv"), &["marker"]);
    assert_lacks(markers.concat(), &["typed into the file"]);
}
