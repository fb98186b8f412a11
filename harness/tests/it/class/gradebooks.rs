//! Filling in a Canvas gradebook or a Moodle worksheet.

use super::{gradebook_column, lab};
use crate::support::*;

#[test]
fn a_canvas_gradebook_is_filled_in_by_id() {
    let course = lab(
        "",
        &[
            ("kimalex_101_1_lib.rs", HALF),
            ("kimalex_102_2_lib.rs", DOUBLE),
            ("newpat_109_3_lib.rs", DOUBLE),
        ],
    );
    let sheet = |scores: [&str; 2]| {
        format!(
            "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (54),Lab 1 (55)\r\n    Points Possible,,,,,5.00,10.00\r\n\
             \"Kim, Alex\",102,007,ak,A,4.00,{}\r\n\"Kim, Alex\",101,008,ak2,A,,{}\r\n\"Oh, Cy\",103,009,co,A,1.00,EX\r\n",
            scores[0], scores[1]
        )
    };
    let ran =
        course.write("export.csv", sheet(["", ""])).grade(&["--gradebook=export.csv"]).exits(0);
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
    let course = lab("", &[("Ana Ruiz_11_assignsubmission_file/lib.rs", HALF)]);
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
    let course = lab("", &[("kimana_1_9_lib.rs", DOUBLE)]);
    let sheet = "Student,ID,SIS User ID,Essay (55)\r\nPuntos posibles,,,10.00\r\nAna Kim,1,7,";
    course.write("export.csv", sheet).grade(&["--gradebook=export.csv"]).exits(0);
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{sheet}10\r\n"));
    assert_has(
        course.write("export.csv", format!("{sheet}8")).grade(&["--gradebook=export.csv"]).exits(2),
        &["--column"],
    );
}

#[test]
fn only_empty_cells_and_those_that_grade_filled_change() {
    let course = lab("", &[("a.rs", HALF), ("b.rs", HALF), ("c.rs", HALF), ("d.rs", HALF)]);
    let book = |c: &str| {
        format!(
            "Autumn\r\nname,Notes,Lab 1\r\na,+2 days,EX\r\nb,=1+1,0.90\r\nc,@home,{c}\r\nd,,0.5\r\n"
        )
    };
    let grade = |c: &str, flags: &[&str]| {
        course
            .write("book.csv", book(c))
            .grade(&[&["--gradebook=book.csv"], flags].concat())
            .exits(0)
    };
    let ran = grade("", &[]);
    assert_has(&ran, &["a: the gradebook says `EX`", "b: the gradebook already has 0.90"]);
    assert_lacks(&ran, &["d: the gradebook"]);
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{}", book("0.5")));

    course.write("class/c.rs", DOUBLE).grade(&[]).exits(0);
    grade("0.50", &[]);
    assert_has(course.read("out/gradebook.csv"), &["c,@home,1\r"]);
    grade("1.00", &[]);
    assert_has(grade("0.50", &[]), &["c: the gradebook already has 0.50"]);
    assert_has(grade("0.50", &["--replace-scores"]), &["had 0.90, which was replaced by 0.5"]);
    assert_has(course.read("out/gradebook.csv"), &["EX", "b,=1+1,0.5\r", "c,@home,1\r"]);
}

#[test]
fn a_moodle_scale_is_refused_in_any_language_and_a_whole_maximum_is_found() {
    let course = lab("", &[("Ona Birch_7_assignsubmission_file/lib.rs", HALF)]);
    for header in
        ["Identifier,Full name,Status,Grade,Scale,Can change", "Код,Имя,Статус,Оценка,Шкала,Можно"]
    {
        course
            .write("sheet.csv", format!("{header}\nParticipant 7,Ona Birch,,,\"Fail\nPass\",Yes"));
        assert_has(
            course.grade(&["--gradebook=sheet.csv"]).exits(2),
            &["a scale", "`Fail` or `Pass`"],
        );
    }
    course
        .write("sheet.csv", "Код,Имя,Статус,Оценка,Максимум,Можно\nУчастник 7,Ona Birch,,,100,Да");
    course.grade(&["--gradebook=sheet.csv"]).exits(0);
    assert_eq!(gradebook_column(&course, 3), ["50"]);
}

#[test]
fn blackboard_and_brightspace_have_the_maximum_in_the_heading() {
    let course = lab("", &[("obirch.rs", HALF)]);
    let blackboard = "Last Name\tFirst Name\tUsername\tQuiz [Total Pts: 5 Score] |502\t\
                      Lab 1 [Total Pts: 1,000 Score] |503\r\nBirch\tOna\tobirch\t4\t";
    course.write("book.xls", utf16(&format!("{blackboard}Needs Grading\r\n")));
    course.grade(&["--gradebook=book.xls"]).exits(0);
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{blackboard}500\r\n"));

    let brightspace = "OrgDefinedId,Username,Lab 1 Points Grade <Numeric MaxPoints:30 Weight:10>,\
                       Quiz Points Grade <Numeric MaxPoints:5>,End-of-Line Indicator\r\n\
                       #9001,#obirch,?,,#\r\n";
    course.write("book.csv", brightspace.replace('?', ""));
    course.grade(&["--gradebook=book.csv", "--roster=book.csv"]).exits(0);
    let filled = brightspace.replace('?', "15");
    assert_eq!(course.read("out/gradebook.csv"), format!("\u{feff}{filled}"));
    assert_eq!(course.grades(&["id"]), ["9001"]);
}
