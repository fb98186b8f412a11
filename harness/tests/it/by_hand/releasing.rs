//! What a student's feedback holds before a release, and after it.

use super::support::*;
use crate::serve::term::{SQUARE, WITHHELD, edit};
use crate::support::*;

#[test]
fn a_released_page_has_the_whole_score_and_the_comments_beside_the_code() {
    let course = graded();
    edit(
        &course,
        "spec.toml",
        "visibility = 'secret'",
        "visibility = 'secret', name = 'NAME', hint = 'HINT'",
    );
    let review = Review::start(&course);
    review.marker("Kim").open("Bo").comment("a", "-1", "<b>Why</b> squared?").give("b", "1").done();
    review.marker("Kim").open("Cy").comment("c", "", "Not final.");
    let page = |name: &str| course.read(&format!("out/feedback/{name}.html"));
    grade(&course, &[]);
    assert_has(page("bo-chen"), &["2 / 6 <small class=\"faint\">so far", "This is not the grade"]);
    assert_lacks(page("bo-chen"), &["squared", "return"]);

    assert_has(grade(&course, &["--release"]), &["final for 2 students", "not for 2 students"]);
    let bo = page("bo-chen");
    assert_has(
        &bo,
        &["2 / 7</div>", "passes 0 of 1 secret case, worth 1", "1 / 3", REPEATS, "href=\"#f0-2\""],
    );
    let beside = capture(r#"(?s)id="f0-2" class="commented">(.*?)</p>\s*</div>"#, &bo);
    assert_has(beside, &["return", "design -1", "&#60;b&#62;Why"]);
    assert_lacks(&bo, &WITHHELD);
    assert_lacks(&bo, &["so far", "NAME", "HINT", "Kim", "Ana", "of the spec", "<script"]);
    assert_has(page("di-novak"), &["0 / 7", "No work was handed in"]);
    assert_has(page("cy-okafor"), &["so far"]);
    assert_lacks(page("cy-okafor"), &["Not final."]);
    assert_eq!(
        course.grades(&["feedback"])[1..],
        ["feedback/bo-chen.html", "feedback/cy-okafor.html", "feedback/di-novak.html"]
    );

    grade(&course, &["--release", "--reveal"]);
    assert_has(page("bo-chen"), &["918273645", "-7654321", "NAME"]);
    assert_has(course.grade(&["--reveal"]).exits(2), &["--release"]);
    assert_has(grade(&course, &[]), &["were released, and now are not"]);
    assert_lacks(page("bo-chen"), &WITHHELD);
    assert_eq!(course.grades(&["feedback"])[3], "");
}

#[test]
fn the_pages_release_just_what_grade_does() {
    let course = graded();
    let review = Review::start(&course);
    let marker = review.marker("Kim");
    marker.open("Bo").give("a", "1").done();
    marker.release("scores");
    let files = || {
        ["grades.csv", "feedback/bo-chen.html", "index.html"]
            .map(|name| course.read(&format!("out/{name}")))
    };
    let from_pages = files();
    assert_has(&from_pages[1], &["3 / 7"]);
    let ran = grade(&course, &["--release"]);
    assert_has(&ran, &["No score changed"]);
    assert_lacks(&ran, &["warning"]);
    assert_eq!(files(), from_pages);
}

#[test]
fn a_late_penalty_is_given_in_points() {
    let late = "due = 2027-01-14T00:00:00Z\nlate.percent_per_day = 10";
    let course = Course::new(&spec_with_design());
    course.prepend_to_spec(late).write("class/Lab_bo_attempt_2027-01-14-12-00-00_hw.py", SQUARE);
    course.write("out/marks.csv", "student,design\nbo,2\n").grade(&["--release"]).exits(0);
    let words =
        ["2.3 / 7", "1 day late, 10% off", "The penalty is 0.7 of the 7 points", "typed by hand"];
    assert_has(course.read("out/feedback/bo.html"), &words);
}
