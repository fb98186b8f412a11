//! The files of the marks, in the hands of a spreadsheet.

use std::fs;

use super::support::*;
use crate::serve::support::Server;
use crate::serve::term::{RIGHT, columns, edit};
use crate::support::*;

const TABLES: [&str; 4] = ["marks.csv", "rubric.csv", "comments.csv", "done.csv"];

fn read_tables(course: &Course) -> [String; 4] {
    TABLES.map(|name| course.read(&format!("out/{name}")))
}

#[test]
fn a_sheet_that_was_open_while_the_pages_changed_it_loses_neither_side() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Ana").comment("a", "-1", "One.").comment("b", "-1", "Two.").done();
    let opened = read_tables(&course);

    let mut ana = marker.open("Ana");
    ana.set("adjustment", "", "0.5").act(
        serde_json::json!({ "kind": "delete-comment", "id": "b", "before": "design -1: Two." }),
    );
    marker.open("Bo").give("c", "1").set("override", "", "2").done();
    marker.open("Cy").give("d", "1").done();
    for (name, text) in TABLES.iter().zip(&opened) {
        course.write(&format!("out/{name}"), text);
    }
    edit(&course, "out/marks.csv", "Bo Chen,102,,,,", "Bo Chen,102,,,6,Oral exam.");
    edit(&course, "out/rubric.csv", ",-1,", ",-2,");
    assert_has(grade(&course, &[]), &["Bo Chen: Kim set override to `2` on the pages"]);
    assert_eq!(course.grades(&["score"]), ["6.5", "6", "5", "0"]);
    assert_has(course.read("out/log.csv"), &["(typed into the file),Bo Chen,102,override,2,6,"]);

    // The files are whole again, so what is typed now stands, even if it undoes a change.
    edit(&course, "out/marks.csv", ",0.5,", ",,");
    assert_lacks(grade(&course, &[]), &["Needs a look"]);
    assert_eq!(course.grades(&["score"])[0], "6");
}

#[test]
fn the_tables_are_read_as_spreadsheets_save_them_and_keep_what_staff_add() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Ana").give("a", "1").comment("b", "-0.5", "Café; or not.").done();
    let stamp = capture(r"(\(format 1 change \d+\))", &course.read("out/rubric.csv"));
    let rubric = format!(
        "Text;Points;Item;Entry;note;{stamp}\r\nOwn;-0,25;Design;;mine\r\n{REPEATS};-1,50;design;1\r\n"
    );
    course.write("out/rubric.csv", utf16(&rubric));
    let comments = course.read("out/comments.csv").replace('\u{feff}', "");
    course.write("out/comments.csv", encoding_rs::WINDOWS_1252.encode(&comments).0);
    assert_eq!(scores(&course)[0], "5");

    let mut bo = marker.open("Bo");
    let added = capture(r#"data-entry="(r\w+)""#, &bo.html);
    bo.give("c", &added).act(serde_json::json!({ "kind": "entry", "id": added, "before": "design -0.25: Own", "item": "design", "points": "-0.75", "text": "Own" }));
    bo.done();
    assert_has(course.read("out/rubric.csv"), &[&format!("Own;-0,75;design;{added};mine")]);
    assert_has(course.read("out/comments.csv"), &["Café; or not."]);
    assert_eq!(scores(&course)[..2], ["5", "3.25"]);

    edit(&course, "out/rubric.csv", "-0,75", "some");
    assert_has(
        course.grade(&["--roster=roster.csv"]).exits(2),
        &["rubric.csv, row 2, column `points`: `some`"],
    );
    assert_has(marker.client.get("/marking").is(409), &["rubric.csv, row 2"]);
    assert_has(
        Server::refusal(course.command(&["review", "out"])).exits(2),
        &["rubric.csv, row 2"],
    );
    edit(&course, "out/rubric.csv", "some;design", "1;style");
    assert_has(
        grade(&course, &[]),
        &["rubric.csv, row 2: the spec has no", "its entry is not in rubric.csv"],
    );
    edit(&course, "out/rubric.csv", "(format 1 ", "(format 2 ");
    assert_has(course.grade(&[]).exits(2), &["a newer marksheet wrote"]);
}

#[test]
fn a_change_that_was_cut_short_is_whole_or_absent() {
    let course = graded();
    let review = Review::start(&course);
    review.marker("Kim").open("Ana").give("a", "1").done();
    for name in ["comments.csv", "done.csv"] {
        fs::remove_file(course.path(&format!("out/{name}"))).unwrap();
    }
    course.write("out/.journal.jsonl", course.read("out/.journal.jsonl") + "{\"format\":1,\"num");
    review.marker("Kim").open("Bo").done();
    assert_eq!(scores(&course), ["6", "4", "", "0"]);
}

#[test]
fn an_instructors_own_files_of_those_names_are_kept() {
    let course = Course::new(&spec_with_design());
    course.write("roster.csv", "name\nana\n").write("class/ana/hw.py", RIGHT);
    course.write_all(
        "out",
        &[("rubric.csv", "criterion,points\nclarity,some\n"), ("log.csv", "mine")],
    );
    grade(&course, &["--marks=elsewhere.csv"]);
    assert_eq!(course.read("out/old-rubric.csv"), "criterion,points\nclarity,some\n");
    assert_eq!(course.read("out/old-log.csv"), "mine");
    let review = Review::start(&course);
    review.marker("Kim").open("ana").set("design", "", "2");
    assert_eq!(columns(&course.read("elsewhere.csv"), &["design"]), ["2"]);
}

#[test]
fn control_characters_stay_out_of_every_file() {
    let course = Course::new(&spec_with_design());
    course.write("roster.csv", "name,id\n\u{1b}[2Jana\u{202e},1\n").write("class/1/hw.py", RIGHT);
    grade(&course, &[]);
    let review = Review::start(&course);
    review
        .marker("Kim%1b")
        .open("")
        .comment("a", "-1", "Bell\u{7}\r.")
        .set("comment", "", "\u{9b}")
        .done();
    assert_eq!(scores(&course), ["6"]);
    for name in TABLES.iter().chain(&["grades.csv", "log.csv"]) {
        let text = course.read(&format!("out/{name}")).replace("\r\n", "");
        assert!(!text.contains(|c: char| c.is_control() || c == '\u{202e}'), "{name}: {text:?}");
    }
}
