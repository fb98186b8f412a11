//! Marks stay with a student who has no id, while names pass from one student to another.

use std::collections::HashSet;

use super::support::*;
use crate::serve::support::wait_until;
use crate::serve::term::*;
use crate::support::*;

/// A name, an id, and the number in their email. That number is also the score that they are given.
type Student = (&'static str, &'static str, u8);

const ANA: &str = "Ana Lopez";

/// The class at each stage of a term.
const STAGES: [&[Student]; 9] = [
    &[(ANA, "", 1), ("Cy", "", 3), ("Eve", "", 4)],
    // A namesake joins.
    &[(ANA, "", 1), (ANA, "", 2), ("Cy", "", 3), ("Eve", "", 4)],
    // The first is renamed, which leaves the name to the second.
    &[("Zoe", "", 1), (ANA, "", 2), ("Cy", "", 3), ("Eve", "", 4)],
    // Two swap their names.
    &[("Zoe", "", 1), ("Cy", "", 2), (ANA, "", 3), ("Eve", "", 4)],
    // One leaves as a new student of that name joins, and then comes back.
    &[("Zoe", "", 1), ("Cy", "", 2), (ANA, "", 3), ("Eve", "", 5)],
    &[("Zoe", "", 1), ("Cy", "", 2), (ANA, "", 3), ("Eve", "", 4), ("Eve", "", 5)],
    // One is renamed as a new student takes the name.
    &[("Zoe", "", 1), ("Di", "", 2), (ANA, "", 3), ("Eve", "", 4), ("Eve", "", 5), ("Cy", "", 6)],
    // Some get ids.
    &[("Zoe", "", 1), ("Di", "", 2), (ANA, "", 3), ("Eve", "", 4), ("Eve", "75", 5), ("Cy", "", 6)],
    &[("Zoe", "71", 1), ("Di", "72", 2), (ANA, "73", 3), ("Eve", "74", 4), ("Eve", "75", 5)],
];

fn email(number: u8) -> String {
    format!("{number}@example.edu")
}

fn roster(class: &[Student]) -> String {
    let rows = class.iter().map(|&(name, id, number)| format!("{name},{id},{}\n", email(number)));
    format!("name,id,email\n{}", rows.collect::<String>())
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

fn own_scores(class: &[Student]) -> Vec<String> {
    class.iter().map(|&(_, _, number)| format!("{}|{number}", email(number))).collect()
}

/// Waits for the server to take up the class, and gives what it calls each student.
fn names_in_server(term: &Term, class: &[Student]) -> Vec<String> {
    let rows = || sorted(term.grades("lab", &["email", "id", "student"]));
    wait_until("the new roster", || {
        let rows = rows();
        let is_listed = |(&(name, id, number), row): (&Student, &String)| {
            row.starts_with(&format!("{}|{id}|{name}", email(number)))
        };
        rows.len() == class.len() && class.iter().zip(&rows).all(is_listed)
    });
    rows().iter().map(|row| row.rsplit('|').next().unwrap().to_owned()).collect()
}

#[test]
fn in_a_served_course() {
    let course = lab("");
    course.write("lab.toml", spec_with_design()).write("roster.csv", roster(STAGES[0]));
    let term = Term::start(course);
    let marker = Marker::in_server(&term);
    let mut marked = HashSet::new();
    for class in STAGES {
        term.course.write("roster.csv", roster(class));
        for (&(_, _, number), name) in class.iter().zip(names_in_server(&term, class)) {
            if marked.insert(number) {
                marker.open(&regex_lite::escape(&name)).set("override", "", &number.to_string());
            }
        }
        assert_eq!(sorted(term.grades("lab", &["email", "score"])), own_scores(class));
    }

    grade_export(&term);
    assert_eq!(sorted(term.course.grades(&["email", "score"])), own_scores(STAGES[8]));
}

#[test]
fn in_a_download_from_gradescope() {
    let course = Course::new(&spec_with_design());
    let mut marked = HashSet::new();
    for class in STAGES {
        let _ = std::fs::remove_dir_all(course.path("class"));
        let mut metadata = "---\n".to_owned();
        for &(name, id, number) in class {
            let submitter =
                format!(":name: {name}\n    :sid: '{id}'\n    :email: {}", email(number));
            metadata += &format!("submission_{number}:\n  :submitters:\n  - {submitter}\n");
            course.write(&format!("class/submission_{number}/hw.py"), RIGHT);
        }
        course.write("class/submission_metadata.yml", metadata).grade(&[]).exits(0);
        let review = Review::start(&course);
        let rows = sorted(course.grades(&["email", "student"]));
        for (&(_, _, number), row) in class.iter().zip(rows) {
            if marked.insert(number) {
                let name = regex_lite::escape(row.rsplit('|').next().unwrap());
                review.marker("a").open(&name).set("override", "", &number.to_string());
            }
        }
        course.grade(&[]).exits(0);
        assert_eq!(sorted(course.grades(&["email", "score"])), own_scores(class));
    }
}

/// Grades folders of these names with each roster in turn. After the first run, the first student
/// gets an override of 1.
fn overrides_after(folders: &[&str], first_roster: &str, later_roster: &str) -> Vec<String> {
    let course = Course::new(&spec_with_design());
    for folder in folders {
        course.write(&format!("class/{folder}/hw.py"), RIGHT);
    }
    grade(course.write("roster.csv", format!("name,email\n{first_roster}")), &[]);
    Review::start(&course).marker("a").open("Ana").set("override", "", "1");
    grade(course.write("roster.csv", format!("name,email\n{later_roster}")), &[]);
    sorted(course.grades(&["student", "email", "score"]))
}

#[test]
fn in_folders_marks_follow_whatever_the_folder_is_named_by() {
    let (roster, swapped) = ("Ana,a@x.edu\nBo,b@x.edu\n", "Ana,b@x.edu\nBo,a@x.edu\n");
    let by_email = overrides_after(&["a@x.edu", "b@x.edu"], roster, swapped);
    assert_eq!(by_email, ["Ana|b@x.edu|", "Bo|a@x.edu|1"]);
    let by_name = overrides_after(&["Ana", "Bo"], roster, swapped);
    assert_eq!(by_name, ["Ana|b@x.edu|1", "Bo|a@x.edu|"]);
}

#[test]
fn a_shared_email_passes_no_marks_on() {
    let scores = overrides_after(&["Bo"], "Ana,none@x.edu\nBo,none@x.edu\n", "Bo,none@x.edu\n");
    assert_eq!(scores, ["Bo|none@x.edu|"]);
}
