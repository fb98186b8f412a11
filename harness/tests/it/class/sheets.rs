//! Rosters and gradebooks coming in, and spreadsheets going out.

use crate::support::*;

fn class(uploads: &[(&str, &str)]) -> Course {
    let course = Course::new(&format!("title = 'Lab 1'\n{DOUBLE_SPEC}"));
    uploads.iter().for_each(|(name, source)| _ = course.write(&format!("class/{name}"), source));
    course
}

#[test]
fn a_roster_reads_the_same_however_it_was_saved() {
    let course =
        class(&[("Zoë Ås/lib.rs", DOUBLE), ("007/lib.rs", HALF), ("visitor/lib.rs", DOUBLE)]);
    let rosters = [
        "name,id\nZoë Ås,001\nJim Bo,7\nNo Show,003\n".into(),
        "\u{feff}Autumn term;;\r\n\r\nStudent ID;LAST NAME;First name\r\n001;Ås;Zoë\r\n;;\r\n7;Bo;Jim\r\n003;Show;No\r\n".into(),
        utf16("Name\tID\r\nAs, Zoe\t001\r\nJim Bo\t7\r\nNo Show\t003"),
        b"name,id\nZo\xeb \xc5s,001\nJim Bo,7\nNo Show,003\n".to_vec(),
    ];
    for roster in rosters {
        let ran = course.write("roster.csv", roster).grade(&["--roster=roster.csv"]).exits(0);
        let expected = [
            "007|7|0.5|graded",
            "No Show|003|0|no submission",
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
    let course = class(&[("Alex Kim/lib.rs", DOUBLE)]);
    let ran = course
        .write("roster.csv", "name,id\nAlex Kim,1\nAlex Kim,2\n")
        .grade(&["--roster=roster.csv"]);
    assert_has(ran, &["line 2 of the roster", "line 3 of the roster"]);
    assert_eq!(course.grades(&["id", "score"]), ["|1"]);
}

#[test]
fn no_cell_is_a_formula_and_no_name_is_markup() {
    let course =
        class(&[("=1+1/lib.rs", DOUBLE), ("@x;-y/lib.rs", DOUBLE), ("-2+3/lib.rs", DOUBLE)]);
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
fn a_canvas_gradebook_is_filled_in_by_id() {
    let course = class(&[
        ("kimalex_101_1_lib.rs", HALF),
        ("kimalex_102_2_lib.rs", DOUBLE),
        ("newpat_109_3_lib.rs", DOUBLE),
    ]);
    let sheet = |scores: [&str; 2]| {
        format!(
            "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (54),Lab 1 (55)\r\n    Points Possible,,,,,5.00,10.00\r\n\
             \"Kim, Alex\",102,007,ak,A,4.00,{}\r\n\"Kim, Alex\",101,008,ak2,A,,{}\r\n\"Oh, Cy\",103,009,co,A,1.00,EX\r\n",
            scores[0], scores[1]
        )
    };
    let ran =
        course.write("export.csv", sheet(["", "1.00"])).grade(&["--gradebook=export.csv"]).exits(0);
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{}", sheet(["10", "5"])));
    assert_has(ran, &["scaled to its maximum of 10", "newpat: no row of the gradebook"]);

    course.write("export.csv", sheet(["", ""]).replace("Lab 1", "First lab"));
    assert_has(
        course.grade(&["--gradebook=export.csv"]).exits(2),
        &["--column", "`First lab (55)`"],
    );
    course.grade(&["--gradebook=export.csv", "--column=first lab"]).exits(0);
    assert_has(
        course.grade(&["--gradebook=out/gradebook.csv", "--column=Quiz"]).exits(2),
        &["written over"],
    );
}

#[test]
fn a_moodle_worksheet_is_filled_in_in_any_language() {
    let course = class(&[("Ana Ruiz_11_assignsubmission_file/lib.rs", HALF)]);
    let sheets = [
        "Identifier,Full name,Email address,Status,Grade,Maximum Grade,Last modified\r\nParticipant 12,Ana Ruiz,b@example.edu,,,1.00,-\r\nParticipant 11,Ana Ruiz,a@example.edu,,?,1.00,-\r\n",
        "ID;Vollständiger Name;E-Mail-Adresse;Status;Bewertung;Bestwertung;Zuletzt geändert\r\nTeilnehmer/in12;Ana Ruiz;;;;1,00;-\r\nTeilnehmer/in11;Ana Ruiz;;;?;1,00;-\r\n",
    ];
    for (sheet, score) in sheets.into_iter().zip(["0.5", "0,5"]) {
        course
            .write("export.csv", sheet.replace('?', ""))
            .grade(&["--gradebook=export.csv"])
            .exits(0);
        assert_eq!(
            course.read("out/gradebook.csv"),
            format!("\u{feff}{}", sheet.replace('?', score))
        );
    }
}

#[test]
fn a_gradebooks_maximum_is_found_in_any_language_and_no_other_grades_are_lost() {
    let course = class(&[("kimana_1_9_lib.rs", DOUBLE)]);
    let sheet = "Student,ID,SIS User ID,Essay (55)\r\nPuntos posibles,,,10.00\r\nAna Kim,1,7,";
    course.write("export.csv", sheet).grade(&["--gradebook=export.csv"]).exits(0);
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{sheet}10\r\n"));
    assert_has(
        course.write("export.csv", format!("{sheet}8")).grade(&["--gradebook=export.csv"]).exits(2),
        &["--column"],
    );
}

#[test]
fn an_id_that_matches_by_chance_does_not_outweigh_a_name() {
    let course = class(&[("kimana_1_9_lib.rs", DOUBLE)]);
    course
        .write("roster.csv", "id,name,email\n1,Bo Li,bo@example.edu\n2,Ana Kim,ana@example.edu")
        .grade(&["--roster=roster.csv"]);
    assert_eq!(course.grades(&["email", "score"]), ["bo@example.edu|0", "ana@example.edu|1"]);
}
