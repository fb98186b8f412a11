//! Marks on work that people share, while they change groups or leave.

use super::support::*;
use crate::serve::term::{RIGHT, columns, edit};
use crate::support::*;

/// Every version earns 4.
fn version(name: &str) -> String {
    format!("{RIGHT}# {name}\n")
}

fn two_groups() -> Course {
    let course = Course::new(&spec_with_design());
    course.write("roster.csv", "name,id,group\nAna,1,heron\nBo,2,heron\nCy,3,wren\nDi,4,wren\n");
    course.write("class/heron/hw.py", version("heron")).write("class/wren/hw.py", version("wren"));
    grade(&course, &[]);
    course
}

#[test]
fn a_mark_stays_with_its_work_when_a_member_moves_or_leaves() {
    let course = two_groups();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Bo").comment("a", "-2", "For heron.").done();
    marker.open("Cy").comment("b", "-0.5", "For wren.").done();
    assert_eq!(
        columns(&course.read("out/done.csv"), &["student", "partners"]),
        ["Bo|Ana [1]", "Cy|Di [4]"]
    );

    edit(&course, "roster.csv", "Bo,2,heron", "Bo,2,wren");
    assert_lacks(grade(&course, &["--release"]), &["Needs a look"]);
    assert_eq!(course.grades(&["score"]), ["5", "6.5", "6.5", "6.5"]);
    assert_lacks(course.read("out/feedback/cy.html"), &["For heron."]);

    edit(&course, "roster.csv", "Bo,2,wren\n", "");
    course.write("class/heron/hw.py", version("again"));
    assert_has(grade(&course, &[]), &["Ana: graded: the work changed"]);
    assert_eq!(course.grades(&["score"]), ["5", "6.5", "6.5"]);

    // Nobody has that work now, and Ana's new partners never had it.
    edit(&course, "roster.csv", "Ana,1,heron", "Ana,1,wren");
    std::fs::remove_dir_all(course.path("class/heron")).unwrap();
    assert_has(grade(&course, &[]), &["comments.csv, row 2: it is on other work"]);
    assert_eq!(course.grades(&["score"]), ["6.5", "6.5", "6.5"]);
}

#[test]
fn a_member_whose_own_work_counts_is_marked_apart_and_a_partners_own_number_is_kept() {
    let course = two_groups();
    course.prepend_to_spec("counts = 'best'");
    course
        .write("class/heron/hw.py", "def double(n):\n    return 0\n")
        .write("class/1/hw.py", RIGHT);
    edit(&course, "out/marks.csv", "Di,4,,", "Di,4,0.5,");
    grade(&course, &[]);
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Ana").comment("a", "-1", "Ana's own.").done();
    marker.open("Cy").set("design", "", "2");
    assert_eq!(scores(&course), ["6", "", "6", "4.5"]);
}
