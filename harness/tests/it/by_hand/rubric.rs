//! Comments, entries and typed numbers, and the scores that they make.

use serde_json::json;

use super::support::*;
use crate::serve::term::{RIGHT, SQUARE, columns, edit, spec};
use crate::support::*;

#[test]
fn an_item_that_is_done_is_worth_its_points_with_its_comments() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Ana").give("a", "1").comment("b", "-0,5", "Name the 2.");
    assert_eq!(scores(&course), ["", "", "", "0"]);

    marker.open("Ana").done();
    marker.open("Bo").give("c", "1").comment("d", "-9", "Start again.").done();
    marker.open("Cy").comment("e", "2", "Neat.").done();
    assert_eq!(scores(&course), ["5.5", "1", "7", "0"]);

    let mut cy = marker.open("Cy");
    assert_has(&cy.give("f", "1").set("design", "", "0.25").html, &["typed by hand"]);
    let before = format!("design -1: {REPEATS}");
    let entry = json!({ "kind": "entry", "id": "1", "before": before, "item": "design", "points": "-2", "text": "Twice.", "why": "Agreed." });
    cy.act(entry);
    assert_has(marker.open("Ana").html, &["Twice."]);
    assert_eq!(scores(&course), ["4.5", "1", "4.25", "0"]);
    let log = columns(
        &course.read("out/log.csv"),
        &["marker", "student", "what", "before", "after", "why"],
    );
    assert!(log.contains(&format!("Kim||rubric|{before}|design -2: Twice.|Agreed.")), "{log:#?}");
    assert!(log.contains(&"Kim|Cy Okafor|design||0.25|".to_owned()), "{log:#?}");

    let in_use =
        cy.try_to(json!({ "kind": "delete-entry", "id": "1", "before": "design -2: Twice." }));
    assert_has(in_use.is(400), &["Some students have this entry"]);
    cy.act(json!({ "kind": "total", "before": "4.25", "text": "6" }));
    marker.open("Ana").act(json!({ "kind": "reopen" }));
    marker.open("Di").set("override", "", "3");
    assert_eq!(scores(&course), ["", "1", "6", "3"]);
    assert_eq!(course.grades(&["adjustment"])[2], "1.75");
}

#[test]
fn a_comment_becomes_an_entry_and_a_repeated_request_changes_nothing() {
    let course = graded();
    let review = Review::start(&course);
    let mut ana = review.marker("Kim").open("Ana");
    ana.comment("a", "-0.5", "=Why;-this\n@way?").comment("a", "-0.5", "=Why;-this\n@way?");
    let before = "design -0.5: =Why;-this\n@way?";
    let promote = json!({ "kind": "comment", "id": "a", "before": before, "item": "design", "points": "-0.5", "text": "=Why;-this\n@way?", "for_rubric": "yes" });
    ana.act(promote.clone()).act(promote).done().done();
    review.marker("Kim").open("Bo").give("b", "2").give("c", "2").done();
    assert_eq!(scores(&course), ["6.5", "3.5", "", "0"]);
    assert_eq!(
        columns(&course.read("out/rubric.csv"), &["entry", "text"])[1],
        "2|'=Why;'-this\n'@way?"
    );

    ana.act(json!({ "kind": "toggle-entry", "entry": "2", "before": "a" }));
    for (action, words) in [
        (json!({ "kind": "cell", "item": "design", "text": "3.5" }), "is above 3"),
        (json!({ "kind": "cell", "item": "adjustment", "text": "NaN" }), "is not a number"),
        (json!({ "kind": "comment", "id": "x", "text": " " }), "Write what"),
        (json!({ "kind": "comment", "id": "b", "text": "Bo's id" }), "cannot be used"),
        (json!({ "kind": "comment", "id": "x", "text": "x".repeat(10_001) }), "10000 characters"),
        (
            json!({ "kind": "comment", "id": "x", "text": "x", "file": "hw.py", "first_line": "1", "last_line": "9" }),
            "no such lines",
        ),
    ] {
        assert_has(ana.try_to(action).is(400), &[words]);
    }
    assert_eq!(scores(&course), ["7", "3.5", "", "0"]);
}

#[test]
fn new_work_flags_a_mark_until_it_is_confirmed_and_a_mended_spec_does_not() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Ana").comment("a", "-1", "On this line.").done();
    marker.open("Bo").set("design", "", "2");
    let mut cy = marker.open("Cy");
    edit(&course, "spec.toml", "expect = 4 ", "expect = 5 ");
    edit(&course, "spec.toml", "points = -1,", "points = -0.5,");
    assert_lacks(grade(&course, &[]), &["the work changed"]);
    assert_eq!(columns(&course.read("out/rubric.csv"), &["points"]), ["-0.5"]);

    for id in [101, 102, 103] {
        course.write(&format!("class/{id}/hw.py"), format!("# New.\n{RIGHT}"));
    }
    for _ in 0..2 {
        assert_has(
            grade(&course, &[]),
            &["Ana Lopez: graded: the work changed", "Bo Chen: graded: the work changed"],
        );
    }
    assert_eq!(course.grades(&["score"]), ["5", "5", "", "0"]);
    assert_has(cy.try_done().is(409), &["work has changed"]);
    assert_has(marker.list(), &["0 of 3 done"]);
    assert_has(&marker.open("Ana").done().html, &["hw.py:3, by"]);
    marker.open("Bo").done();
    assert_lacks(grade(&course, &[]), &["the work changed"]);

    course.write("class/101/hw.py", SQUARE);
    grade(&course, &[]);
    let place = "hw.py:2 of an earlier version, at <code>return n * 2</code>";
    assert_has(&marker.open("Ana").html, &[place]);
}

#[test]
fn each_marker_confirms_their_own_item_on_new_work() {
    let course = Course::new(&spec(""));
    course.write("roster.csv", "name\nana\nbo\n");
    course.write_all("class", &[("ana/hw.py", RIGHT), ("bo/hw.py", RIGHT)]);
    grade(&course, &[]);
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("ana").done();
    course.write("spec.toml", spec_with_design() + "[[manual]]\nname = 'style'\n");
    grade(&course, &[]);
    marker.open("ana").done();
    marker.open("bo").comment("a", "-1", "Before it was done.");
    for name in ["ana", "bo"] {
        course.write(&format!("class/{name}/hw.py"), format!("# New.\n{RIGHT}"));
    }
    assert_has(grade(&course, &[]), &["bo: awaiting marks: the work changed"]);
    marker.open("bo").done();

    let mut ana = marker.open("ana");
    let version = capture(r#"data-version="([^"]*)""#, &ana.html);
    ana.act(json!({ "kind": "done", "item": "design", "before": version }));
    let of_item = |item: &str| Marker {
        client: marker.client.with("cookie", &format!("marksheet-item={item}")),
        ..marker.clone()
    };
    assert_has(of_item("design").next(), &["news=nobody"]);
    assert_eq!(of_item("style").next(), ana.path);
    ana.done();
    assert_lacks(grade(&course, &[]), &["the work changed"]);
}

#[test]
fn with_no_items_a_comment_counts_as_an_adjustment_and_a_group_is_marked_once() {
    let course = Course::new(&spec(""));
    course.write("roster.csv", "name,id,group\nAna,1,heron\nBo,2,heron\nCy,3,wren\n");
    course.write_all("class", &[("heron/hw.py", RIGHT), ("wren/hw.py", RIGHT)]);
    grade(&course, &[]);
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    let mut bo = marker.open("Bo");
    bo.act(json!({ "kind": "comment", "id": "a", "points": "-1", "text": "Copied." }));
    bo.set("adjustment", "", "0.5").done();
    assert_has(marker.open("Ana").html, &["also the work of <bdi>Bo", "Copied."]);
    assert_eq!(marker.next(), marker.open("Cy").path);
    assert_eq!(scores(&course), ["3", "3.5", "4"]);
}

#[test]
fn a_rubric_is_checked_and_is_not_given_to_students() {
    let course = Course::new(&spec_with_design());
    course.publish("starter").exits(0);
    assert_lacks(
        course.read("starter/marksheet.toml") + &course.read("starter/README.md"),
        &[REPEATS],
    );
    for (entries, words) in [
        ("{ points = -1 }", "has no `text`"),
        ("{ text = 'a' }, { text = 'a' }", "an earlier entry has this text"),
        ("{ text = 'a', point = 1 }", "did you mean `points`"),
    ] {
        course.write(
            "spec.toml",
            format!("{}[[manual]]\nname = 'd'\nrubric = [{entries}]", spec("")),
        );
        assert_has(course.verify().exits(2), &[words]);
    }
}
