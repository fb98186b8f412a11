//! Rosters coming in, and spreadsheets going out.

use super::lab;
use crate::support::*;

#[test]
fn a_roster_reads_the_same_however_it_was_saved() {
    let course =
        lab("", &[("Zoë Ås/lib.rs", DOUBLE), ("007/lib.rs", HALF), ("visitor/lib.rs", DOUBLE)]);
    let rosters = [
        "name,id\nZoë Ås,001\nJim Bo,7\nNo Show,003\n".into(),
        "\u{feff}Autumn term;;\r\n\r\nStudent ID;LAST NAME;First name\r\n001;Ås;Zoë\r\n;;\r\n7;Bo;Jim\r\n003;Show;No\r\n".into(),
        utf16("Name\tID\r\nZoë Ås\t001\r\nJim Bo\t7\r\nNo Show\t003"),
        b"name,id\nZo\xeb \xc5s,001\nJim Bo,7\nNo Show,003\n".to_vec(),
    ];
    for roster in rosters {
        let ran = course.write("roster.csv", roster).grade(&["--roster=roster.csv"]).exits(0);
        let expected = [
            "Jim Bo|7|0.5|graded",
            "No Show|003||not matched",
            "visitor||1|graded",
            "Zoë Ås|001|1|graded",
        ];
        assert_eq!(course.grades(&["student", "id", "score", "status"]), expected);
        assert_has(ran, &["visitor: graded: not matched"]);
    }
    assert_has(
        course.write("roster.csv", "Zoë,1\nJim,2").grade(&["--roster=roster.csv"]).exits(2),
        &["roster.csv has no column"],
    );
}

#[test]
fn namesakes_on_a_roster_are_not_guessed_between() {
    let course = lab("", &[("Alex Kim/lib.rs", DOUBLE)]);
    let ran = course
        .write("roster.csv", "name,id\nAlex Kim,1\nAlex Kim,2\n")
        .grade(&["--roster=roster.csv"]);
    assert_has(ran, &["line 2 of the roster", "line 3 of the roster"]);
    assert_eq!(course.grades(&["id", "score"]), ["|1", "1|", "2|"]);
}

#[test]
fn no_cell_is_a_formula_and_no_name_is_markup() {
    let course =
        lab("", &[("=1+1/lib.rs", DOUBLE), ("@x;-y/lib.rs", DOUBLE), ("-2+3/lib.rs", DOUBLE)]);
    course.write("roster.csv", "name\n<script>x</script>\n../../up\nCON\n\"a\x1b[2J\"\n");
    assert_lacks(course.grade(&["--roster=roster.csv"]).exits(0), &["\x1b"]);
    assert!(
        course
            .read("out/grades.csv")
            .starts_with("\u{feff}student,score,max_score,double,lateness,status,")
    );
    assert_has(course.grades(&["student"]).join("\n"), &["'=1+1", "'@x;'-y", "'-2+3"]);
    assert_lacks(course.read("out/index.html"), &["<script>x"]);
}

#[test]
fn an_id_that_matches_by_chance_does_not_outweigh_a_name() {
    let course = lab("", &[("kimana_1_9_lib.rs", DOUBLE)]);
    course
        .write("roster.csv", "id,name,email\n1,Bo Li,bo@example.edu\n2,Ana Kim,ana@example.edu")
        .grade(&["--roster=roster.csv"]);
    assert_eq!(course.grades(&["email", "score"]), ["ana@example.edu|1", "bo@example.edu|0"]);
}
