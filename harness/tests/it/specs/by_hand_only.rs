//! A spec that has no exercise: only sections, and items that are marked by hand.

use crate::support::*;

const MANUAL: &str = "[[manual]]\nname = 'review'\npoints = 9\n";
const RULES: &str = "[rules]\npoints = 1\nforbid = ['unsafe']\n";

#[test]
fn sections_and_manual_items_are_enough() {
    let crates = "reference = 'model'\nstarter = 'starter'\n";
    let course = Course::with(&format!("{crates}{RULES}{MANUAL}"), DOUBLE);
    course.write("model/src/lib.rs", DOUBLE).write("starter/src/lib.rs", "// Your project.\n");
    assert_has(course.verify().exits(0), &["has no case to run"]);
    course.check().exits(0);
    assert_eq!(course.mark(&[]).exits(0).json()["score"], 1.0);
    course.write("class/ann/src/lib.rs", DOUBLE);
    course.write("class/bob/src/lib.rs", "pub fn f() { unsafe {} }");
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["[rules]"]), ["1", "0"]);
    course.publish("given").exits(0);
    assert_has(course.read("given/README.md"), &["| review (by hand) | 9 |"]);
    course.run(&["check", "given/marksheet.toml", "work"]).exits(0);
}

#[test]
fn work_that_is_marked_wholly_by_hand_need_not_be_a_crate() {
    let course = Course::new(MANUAL);
    course.write("work/essay.md", "Ownership.");
    assert!(course.mark(&[]).exits(0).json()["refusal"].is_null());
    assert_has(course.text(), &["Score: 0 / 0  9 more points are marked by hand."]);
}

#[test]
fn a_spec_must_mark_something() {
    assert_has(Course::new("[rules]\n").verify().exits(2), &["`[[manual]]`"]);
}
