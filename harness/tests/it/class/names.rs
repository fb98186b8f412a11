//! A student is called by the roster's name, and stays one student when names change.

use super::{gradebook_column, lab};
use crate::support::*;

const ROSTER: &str = "--roster=roster.csv";

#[test]
fn marks_stay_when_work_arrives_under_another_name_and_id() {
    let course = lab("", &[("birchona_11_901_lib.rs", DOUBLE)]);
    course.write("roster.csv", "name,sid\nOna Birch,s1\nRay Elm,s2");
    course.write("out/marks.csv", "student,id,adjustment\nbirchona,11,-0.25\nRay Elm,s2,0.25");
    course.grade(&[ROSTER]).exits(0);
    assert_eq!(course.grades(&["student", "score"]), ["Ona Birch|0.75", "Ray Elm|0.25"]);

    let ran = course.write("class/elmray_12_902_lib.rs", HALF).grade(&[ROSTER]).exits(0);
    assert_has(&ran, &["Ray Elm: 0.25 -> 0.75"]);
    assert_lacks(&ran, &["no longer", "nobody"]);
    assert_eq!(course.read("out/marks.csv").lines().count(), 3);
}

#[test]
fn marks_under_a_former_name_count_after_the_work_is_renamed() {
    let course = lab("", &[("obirch.rs", HALF), ("4402.rs", HALF)]);
    course.write("out/marks.csv", "student,id,adjustment\nobirch,,0.25\n4402,,-0.25");
    course.grade(&[]).exits(0);
    course.write("roster.csv", "name,id,username\nOna Birch,4401,obirch\nRay Elm,4402,relm");
    let ran = course.grade(&[ROSTER, "--only-student=obirch"]).exits(0);
    assert_has(ran, &["No score changed"]);
    assert_eq!(course.grades(&["student", "score"]), ["4402|0.25", "Ona Birch|0.75"]);
    assert!(!course.path("out/feedback/obirch.html").exists());

    std::fs::rename(course.path("class/obirch.rs"), course.path("class/4401.RS")).unwrap();
    for _ in 0..2 {
        assert_has(course.grade(&[ROSTER]).exits(0), &["No score changed"]);
        assert_eq!(course.grades(&["student", "score"]), ["Ona Birch|0.75", "Ray Elm|0.25"]);
    }
}

#[test]
fn marks_do_not_follow_a_row_number_to_another_student() {
    let course = lab("", &[("Bo Li.rs", HALF), ("Ana Kim.rs", HALF)]);
    course.write("out/marks.csv", "student,id,adjustment\nBo Li,1,0.25");
    course.write("roster.csv", "id,name\n1,Bo Li\n2,Ana Kim").grade(&[ROSTER]).exits(0);
    std::fs::remove_file(course.path("class/Bo Li.rs")).unwrap();
    let ran = course.write("roster.csv", "id,name\n1,Ana Kim").grade(&[ROSTER]).exits(0);
    assert_has(ran, &["Bo Li: no longer in the class", "count for nobody"]);
    assert_eq!(course.grades(&["student", "score"]), ["Ana Kim|0.5"]);
}

#[test]
fn classrooms_identifiers_name_the_repositories_of_classroom_and_of_repobee() {
    for folders in [["lab-1-owlet7", "lab-1-xx-pc"], ["owlet7-lab-1", "xx-pc-lab-1"]] {
        let [first, second] = folders.map(|folder| format!("{folder}/src/lib.rs"));
        let course = lab("", &[(&first, DOUBLE), (&second, HALF)]);
        let roster =
            "identifier,github_username,github_id,name\ns1,owlet7,41,\ns2,xx-pc,42,pc\ns3,,,";
        course.write("roster.csv", roster);
        course.write("book.csv", "name,sid,Lab 1\nPim Cedar,s2,\nOna Birch,s1,\nRae Fir,s3,");
        let ran = course.grade(&[ROSTER, "--gradebook=book.csv"]).exits(0);
        assert_eq!(course.grades(&["student", "score"]), ["s1|1", "s2|0.5", "s3|0"]);
        assert_eq!(gradebook_column(&course, 2), ["0.5", "1", ""]);
        assert_has(ran, &["left blank", "`Rae Fir`", "an `override` of 0"]);
    }
}

#[test]
fn brightspace_may_put_a_username_before_the_name() {
    let course = lab(
        "",
        &[
            ("1-77 - obirch Ona Birch- Jan 14, 2027 1000 AM/lib.rs", DOUBLE),
            ("2-77 - 9002 Pim Cedar - Jan 14, 2027 1005 AM/lib.rs", HALF),
        ],
    );
    for roster in ["name\nOna Birch\nPim Cedar", "name,id\nOna Birch,obirch\nPim Cedar,9002"] {
        course.write("roster.csv", roster).grade(&[ROSTER]).exits(0);
        assert_eq!(course.grades(&["student", "score"]), ["Ona Birch|1", "Pim Cedar|0.5"]);
    }
}

#[test]
fn a_line_of_the_roster_that_is_not_read_is_listed() {
    let course = lab("", &[("1.rs", DOUBLE)]);
    let roster = "Al Fir,4,A\nname,id,room\nOna Birch,1,A\nSumme Ito,2,A\n,,B\nTotal,3,";
    let ran = course.write("roster.csv", roster).grade(&[ROSTER]).exits(0);
    assert_has(&ran, &["line 1 of the roster", "line 4 of the roster", "line 5 of the roster"]);
    assert_lacks(&ran, &["line 6"]);
}
