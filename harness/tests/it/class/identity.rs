//! Each score goes to the student whose work it is, or to nobody. Every name here is invented.

use super::{gradebook_column, lab};
use crate::support::*;

const ROSTER: &str = "name,username,email
Ona Birch,obirch,ob@example.edu
Pim Cedar,p_cedar,pc@example.edu
Quy Dogwood,qdog,qd@example.edu
Total,3,";

fn with_roster(course: &Course) -> Vec<String> {
    course.write("roster.csv", ROSTER).grade(&["--roster=roster.csv"]).exits(0);
    let mut rows = course.grades(&["email", "score", "status"]);
    rows.sort();
    rows
}

const EXPECTED: [&str; 3] =
    ["ob@example.edu|1|graded", "pc@example.edu|0.5|graded", "qd@example.edu|0|no submission"];

#[test]
fn blackboard() {
    let course = lab(
        "due = 2027-01-14T23:59:00\ntime_zone = 'Asia/Tokyo'",
        &[
            ("Lab_1_obirch_attempt_2027-01-13-10-00-00_lib.rs", HALF),
            ("Lab_1_obirch_attempt_2027-01-14-23-59-30.txt", "Name: Ona Birch (obirch)\n"),
            ("Lab_1_obirch_attempt_2027-01-14-23-59-30_lib.rs", DOUBLE),
            ("Lab_1_p_cedar_attempt_2027-01-14-11-00-00_lib.rs", HALF),
            ("Lab_1_p_cedar_attempt_2027-01-15-00-00-00_lib.rs", DOUBLE),
        ],
    );
    assert_eq!(with_roster(&course), EXPECTED);
    assert_eq!(course.grades(&["student", "handed_in"])[0], "Ona Birch|2027-01-14T23:59:30+09:00");
    assert_has(course.grade(&[]), &["Blackboard", "read in the deadline's"]);
}

#[test]
fn brightspace() {
    let course = lab(
        "",
        &[
            ("index.html", ""),
            ("101-900 - Ona Birch - Jan 14, 2027 100 PM/src/lib.rs", DOUBLE),
            ("101-900 - Ona Birch - Jan 14, 2027 1100 AM/src/lib.rs", HALF),
            ("102-900 - Pim Cedar - Jan 9, 2027 900 AM - lib.rs", DOUBLE),
            ("102-900 - Pim Cedar - Jan 10, 2027 1205 AM - lib.rs", HALF),
        ],
    );
    assert_eq!(with_roster(&course), EXPECTED);
    course.write("class/101-900 - Ona Birch - Jan 15, 2027 900 AM - essay.pdf", "");
    assert_has(course.grade(&[]).exits(0), &["Ona Birch: graded", "marked together"]);
    course.write("class/102-900 - Pim Cedar - 2 févr. 2027 0900 - lib.rs", DOUBLE);
    assert_eq!(with_roster(&course)[1], "pc@example.edu||in doubt");
}

#[test]
fn cloned_repositories_are_matched_without_their_shared_prefix() {
    let course =
        lab("", &[("lab-1-obirch/src/lib.rs", DOUBLE), ("lab-1-p_cedar/src/lib.rs", HALF)]);
    assert_eq!(with_roster(&course), EXPECTED);
    course.write("book.csv", "Student,ID,SIS Login ID,Lab 1 (5)\n\"Cedar, Pim\",2,p_cedar,\n");
    course.grade(&["--gradebook=book.csv"]).exits(0);
    assert_eq!(gradebook_column(&course, 3), ["0.5"]);
}

#[test]
fn nobody_gets_zero_for_no_work_while_some_work_is_unattributed() {
    for unknown in ["mystery/lib.rs", "dogwood.docx"] {
        let course = lab("", &[("obirch.rs", DOUBLE), ("p_cedar.rs", HALF), (unknown, DOUBLE)]);
        assert_eq!(with_roster(&course)[2], "qd@example.edu||not matched");
    }
}

#[test]
fn two_works_that_could_be_one_students_go_to_no_row() {
    let course = lab("", &[("obirch/lib.rs", HALF), ("obirch.rs", DOUBLE)]);
    course.write("book.csv", "name,username,Lab 1\nOna Birch,obirch,\n");
    assert_has(course.grade(&["--gradebook=book.csv"]).exits(0), &["obirch.rs: no row"]);
    assert_eq!(gradebook_column(&course, 2), [""]);
}

#[test]
fn names_that_only_look_like_canvass_are_different_students() {
    for names in [
        ["birch_2027_1_lab.rs", "cedar_2027_1_lab.rs"],
        ["birch_2027_1_lab.rs", "cedar_2027_2_lab.rs"],
        ["lab_1_20410_birch.rs", "lab_1_20411_cedar.rs"],
    ] {
        let course = lab("", &[(names[0], DOUBLE), (names[1], HALF)]);
        assert_has(course.grade(&[]).exits(0), &["a folder of submissions"]);
        assert_eq!(course.grades(&["score"]), ["1", "0.5"]);
    }
}

#[test]
fn a_moodle_groups_id_is_not_a_participants() {
    let course = lab(
        "",
        &[
            ("Team Heron_7_assignsubmission_file/lib.rs", DOUBLE),
            ("Team Ibis_8_assignsubmission_file/lib.rs", HALF),
            ("Default group_assignsubmission_file/lib.rs", ""),
        ],
    );
    let sheet = "ID,Name,Status,Gruppe,Bewertung,Bestwertung,Änderbar
Teilnehmer/in7,Ona Birch,,Team Ibis,,100,Ja
Teilnehmer/in8,Pim Cedar,,Team Heron,,100,Ja
Teilnehmer/in9,Quy Dogwood,,Team Heron,,100,Ja
Teilnehmer/in10,Rae Elm,,Default group,,100,Ja";
    course.write("sheet.csv", sheet);
    for flags in [&["--gradebook=sheet.csv"][..], &["--gradebook=sheet.csv", "--roster=sheet.csv"]]
    {
        course.grade(flags).exits(0);
        assert_eq!(gradebook_column(&course, 4), ["50", "100", "100", "0"]);
    }
    assert_eq!(course.grades(&["student", "score"])[..2], ["Ona Birch|0.5", "Pim Cedar|1"]);

    course.write("sheet.csv", sheet.replace("Team", "Lab"));
    assert_has(course.grade(&["--gradebook=sheet.csv"]).exits(0), &["Team Ibis: no row"]);
    assert_eq!(gradebook_column(&course, 4)[..3], ["", "", ""]);
}

#[test]
fn moodles_blind_marking_is_matched_by_the_participants_number() {
    let course = lab("", &[("Participant_8_assignsubmission_file/lib.rs", HALF)]);
    let sheet = "Identifier,Status,Grade,Maximum grade\nParticipant 7,Submitted,,1.00\nParticipant 8,Submitted,,1.00";
    course.write("sheet.csv", sheet).grade(&["--gradebook=sheet.csv"]).exits(0);
    assert_eq!(gradebook_column(&course, 2), ["", "0.5"]);
}

#[test]
fn a_canvas_group_whose_name_ends_in_a_number() {
    let course = lab("", &[("red_1_11_901_lib.rs", DOUBLE), ("blue_1_13_902_lib.rs", HALF)]);
    let book = "Student,ID,SIS User ID,Lab 1 (5)\nAl Fir,1,a,\nOna Birch,11,b,\nPim Cedar,12,c,\nRae Elm,13,d,";
    let ran = course.write("book.csv", book).grade(&["--gradebook=book.csv", "--roster=book.csv"]);
    assert_has(ran.exits(0), &["a `group` column", "Pim Cedar: not matched"]);
    assert_eq!(gradebook_column(&course, 3), ["", "1", "", "0.5"]);

    let groups = "name,canvas_user_id,user_id,group_name\nOna Birch,11,b,Red 1\nPim Cedar,12,c,Red 1\nRae Elm,13,d,Blue 1";
    course
        .write("groups.csv", groups)
        .grade(&["--gradebook=book.csv", "--roster=groups.csv"])
        .exits(0);
    assert_eq!(gradebook_column(&course, 3), ["", "1", "1", "0.5"]);
}

#[test]
fn a_namesake_with_another_canvas_id_gets_no_score() {
    let course = lab("", &[("kimalex_109_9001_lib.rs", DOUBLE)]);
    course.write("book.csv", "Student,ID,SIS User ID,Lab 1 (5)\n\"Kim, Alex\",102,a,");
    assert_has(course.grade(&["--gradebook=book.csv"]).exits(0), &["kimalex: no row"]);
    assert_eq!(gradebook_column(&course, 3), [""]);
}

#[test]
fn canvas_uploads_get_their_names_back_and_the_later_archive_counts() {
    let uuid = "0a1b2c3d-1111-4222-8333-444455556661";
    let root = "mod part; pub use part::double; const _: &str = include_str!(\"answers.txt\");";
    let course = lab(
        "",
        &[
            (&format!("birchona_11_101_lib-{uuid}.rs"), root),
            (&format!("birchona_11_102_part-{uuid}.rs"), DOUBLE),
            ("birchona_11_103_answers-1.txt", "yes"),
        ],
    );
    course
        .write("class/cedarpim_12_99_z-draft.zip", zip(&[("src/lib.rs", HALF.as_bytes())]))
        .write("class/cedarpim_12_105_final.zip", zip(&[("src/lib.rs", DOUBLE.as_bytes())]))
        .write("class/cedarpim_12_106_photos.zip", zip(&[("a.png", b"")]));
    assert_has(course.grade(&[]).exits(0), &["not the earlier `z-draft.zip`"]);
    assert_eq!(course.grades(&["score", "status"]), ["1|graded", "1|graded"]);
}

#[test]
fn on_canvas_a_loose_file_beside_an_archive_and_a_late_mark_are_listed() {
    let uploads = [("birchona_11_109_lib.rs", DOUBLE), ("cedarpim_LATE_12_102_lib.rs", DOUBLE)];
    let course = lab("", &uploads);
    course.prepend_to_spec("due = 2027-01-01T00:00:00Z");
    let archive =
        [("lab/Cargo.toml", &b"[package]\nname = 'lab'"[..]), ("lab/src/lib.rs", HALF.as_bytes())];
    course.write("class/birchona_11_101_lab.zip", zip(&archive));
    course.write(
        "book.csv",
        "Student,ID,SIS Login ID\nOna Birch,11,ona@example.edu\nPim Cedar,12,pc",
    );
    assert_has(
        course.grade(&["--roster=book.csv"]).exits(0),
        &["both `lab.zip` and the later `lib.rs`", "Pim Cedar: graded: Canvas marks"],
    );
    assert_eq!(course.grades(&["email"]), ["ona@example.edu", ""]);
}

#[test]
fn gradescopes_records_go_on_after_a_line_of_dots_and_a_placeholder_id_merges_nobody() {
    let record = |number: u8, name: &str| {
        format!(
            "submission_{number}:\n  :submitters:\n  - :name: {name}\n    :sid: '0'\n  :results:\n    output: |+\n      done\n\n...\n"
        )
    };
    let metadata = format!("---\n{}{}", record(1, "Ona Birch"), record(2, "Pim Cedar"));
    let files = [("submission_1/lib.rs", DOUBLE), ("submission_2/lib.rs", HALF)];
    let course = lab("", &files);
    course.write("class/submission_metadata.yml", metadata).grade(&[]).exits(0);
    assert_eq!(course.grades(&["student", "score"]), ["Ona Birch|1", "Pim Cedar|0.5"]);
}
