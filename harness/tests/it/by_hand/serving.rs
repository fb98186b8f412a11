//! The same pages inside `serve`, and the grade that a student gets there.

use super::support::*;
use crate::serve::support::wait_until;
use crate::serve::term::*;
use crate::support::*;

#[test]
fn a_student_sees_no_mark_by_hand_until_it_is_released() {
    let course = lab("");
    course
        .write("lab.toml", spec_with_design())
        .write("roster.csv", "name,email\nAna Lopez,ana@example.edu\nBo Chen,bo@example.edu\n");
    let term = Term::start(course);
    let (ana, bo, staff) = (term.script("ana"), term.script("bo"), term.script("staff"));
    ana.mark("lab", work(SQUARE));
    bo.mark("lab", work(RIGHT));
    let marker = Marker::in_server(&term);
    marker.open("Ana").comment("a", "-0.75", "BY_HAND").set("comment", "", "BY_HAND too").done();
    let scores = || {
        columns(&staff.get("/api/assignments/lab/grades.csv").is(200).text(), &["student", "score"])
    };
    assert_eq!(scores(), ["Ana Lopez|3.25", "Bo Chen|"]);
    let all_of_anas = || {
        let paths = [
            "/",
            "/api/assignments",
            "/api/assignments/lab/attempts",
            "/assignments/lab",
            "/assignments/lab/submissions",
            "/assignments/lab/grade",
        ];
        paths.map(|path| ana.get(path).text()).concat()
    };
    assert_has(all_of_anas(), &["1 / 3 so far", "has not been released"]);
    assert_lacks(all_of_anas(), &["BY_HAND", "3.25", "2.25"]);

    marker.release("scores");
    assert_has(ana.get("/assignments/lab/grade").is(200), &["3.25 / 7", "BY_HAND", "return"]);
    assert_eq!(ana.get("/api/assignments").json()[0]["grade"]["score"], 3.25);
    assert_lacks(all_of_anas(), &WITHHELD);
    bo.get("/assignments/lab/grade").is(404);
    marker.open("Ana").comment("b", "", "LATER");
    assert_lacks(all_of_anas(), &["LATER"]);
    marker.release("revealed");
    assert_has(all_of_anas(), &["LATER", "918273645"]);
    marker.release("none");
    assert_lacks(all_of_anas(), &["BY_HAND", "3.25"]);

    // Her marks follow her to a corrected name, and out of the server.
    edit(&term.course, "roster.csv", "Ana Lopez", "Anna Ruiz");
    wait_until("the new name", || scores()[0].starts_with("Anna"));
    assert_eq!(scores()[0], "Anna Ruiz|3.25");
    assert_lacks(grade_export(&term), &["Needs a look"]);
    assert_eq!(term.course.grades(&["student", "score"]), scores());

    ana.mark("lab", work(RIGHT));
    assert_has(marker.list(), &["the work changed"]);
    assert_has(
        staff.get("/staff/assignments/lab/overview"),
        &["the work changed after it was marked"],
    );
}

#[test]
fn a_score_becomes_partial_when_an_item_to_mark_by_hand_is_added() {
    let without_secrets = spec("").replace("'secret'", "'hidden'");
    let course = lab("");
    course.write("lab.toml", &without_secrets);
    let term = Term::start(course);
    let ana = term.script("ana");
    ana.mark("lab", work(RIGHT));
    assert_lacks(ana.get("/assignments/lab"), &["so far"]);

    term.course.write("lab.toml", without_secrets + "[[manual]]\nname = 'design'\npoints = 3\n");
    wait_until("the new item", || ana.get("/assignments/lab").text().contains("4 / 4 so far"));
    assert_has(ana.get("/assignments/lab/submissions"), &["3 more points are marked by hand."]);
}
