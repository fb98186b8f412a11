//! For generated classes in each layout, every student gets the score of their own work.

use proptest::prelude::*;
use proptest::sample::subsequence;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::gradebook_column;
use crate::support::*;

/// Given and family names. The first two are namesakes, and the third reads the same backwards.
const NAMES: [(&str, &str); 11] = [
    ("Alex", "Kim"),
    ("Alex", "Kim"),
    ("Kim", "Alex"),
    ("Zoë", "de la Peña"),
    ("Mary-Ann", "Lee"),
    ("Ann", "Lee"),
    ("明", "李"),
    ("Seán", "O'Late"),
    ("Ирина", "Ли"),
    ("Anon", "Sum"),
    ("Ron", "Team"),
];
const GROUPS: [&str; 5] = ["Team 1", "Red 1", "Team 11", "Équipe Lee", "Heron"];
const WORKS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Folder,
    Clones,
    Gradescope,
    Canvas,
    Moodle,
    Blackboard,
    Brightspace,
}

#[derive(Clone, Debug)]
struct Student {
    given: &'static str,
    family: &'static str,
    id: usize,
}

/// What one student or one group handed in.
#[derive(Debug)]
struct Work<'a> {
    members: &'a [Student],
    group: Option<&'static str>,
    /// The score of each attempt, oldest first. No two works end on the same score.
    scores: Vec<usize>,
}

impl Student {
    fn name(&self) -> String {
        format!("{} {}", self.given, self.family)
    }

    fn username(&self) -> String {
        format!("u_{}", self.id)
    }

    fn email(&self) -> String {
        format!("s{}@example.edu", self.id)
    }
}

fn work_of<'a>(student: &Student, works: &'a [Work]) -> Option<&'a Work<'a>> {
    works.iter().find(|work| work.members.iter().any(|member| member.id == student.id))
}

fn source(score: usize) -> String {
    format!("pub fn reaches(n: u8) -> bool {{ n <= {score} }}")
}

/// Writes one attempt as the site would. `number` is unique, and is higher for a later attempt.
fn write_attempt(course: &Course, layout: Layout, work: &Work, number: usize, score: usize) {
    let first = &work.members[0];
    let or_group = |student: String| work.group.map_or(student, str::to_owned);
    let path = match layout {
        Layout::Folder => format!("{}/lib.rs", or_group(first.email())),
        Layout::Clones => {
            format!("lab-1-{}/src/lib.rs", or_group(first.username()).replace(' ', "-"))
        }
        Layout::Gradescope => format!("submission_{number}/lib.rs"),
        Layout::Canvas => {
            let name = or_group(format!("{}{}", first.family, first.given)).to_lowercase();
            let late = if number.is_multiple_of(3) { "_LATE" } else { "" };
            let name = name.replace(' ', "_").replace(['\'', '-'], "");
            format!("{name}{late}_{}_{}_lib-{}.rs", first.id, 9000 + number, 1 + number % 7)
        }
        Layout::Moodle => {
            // A group has the id of some participant who is not in it.
            let id = if work.group.is_some() { 101 + (first.id - 99) % 5 } else { first.id };
            format!("{}_{id}_assignsubmission_file/lib.rs", or_group(first.name()))
        }
        Layout::Blackboard => {
            let owner = or_group(first.username());
            let stem = format!("Lab_1_{owner}_attempt_2027-01-14-10-{number:02}-00");
            let receipt = format!("Name: {} ({})", first.name(), first.username());
            course.write(&format!("class/{stem}.txt"), receipt);
            format!("{stem}_lib.rs")
        }
        Layout::Brightspace => {
            let owner = or_group(first.name());
            format!("{}-900 - {owner} - Jan 14, 2027 10{number:02} AM/lib.rs", first.id)
        }
    };
    course.write(&format!("class/{path}"), source(score));
}

fn gradescope_record(work: &Work, number: usize) -> String {
    let submitters = work.members.iter().map(|member| {
        format!("  - :name: \"{}\"\n    :email: {}\n", member.name(), member.email())
    });
    let submitters: String = submitters.collect();
    format!(
        "submission_{number}:\n  :submitters:\n{submitters}  :created_at: 2027-01-14 10:{number:02}:00 Z\n...\n"
    )
}

/// A sheet that serves as both the roster and the gradebook. Its fourth column is for the scores.
fn sheet(layout: Layout, students: &[Student], works: &[Work]) -> String {
    let (header, prefix) = match layout {
        Layout::Moodle => {
            ("Identifier,Full name,Email,Grade,Maximum grade,Group,Username", "Participant ")
        }
        _ => ("User ID,Name,Email,Lab 1,Other,Group,Username", ""),
    };
    let rows = students.iter().map(|student| {
        let group = work_of(student, works).and_then(|work| work.group).unwrap_or_default();
        let id = student.id;
        let name = student.name();
        let email = student.email();
        let username = student.username();
        format!("{prefix}{id},{name},{email},,{WORKS}.00,{group},{username}\n")
    });
    format!("{header}\n{}", rows.collect::<String>())
}

fn check(layout: Layout, students: &[Student], works: &[Work]) {
    let cases: String =
        (1..=WORKS).map(|n| format!("{{ args = [{n}], expect = true }},")).collect();
    let function = spec_of(&[("fn reaches(n: u8) -> bool", &cases)]);
    let course = Course::new(&format!("title = 'Lab 1'\n{function}points = {WORKS}"));
    let mut metadata = String::new();
    let attempts =
        works.iter().flat_map(|work| work.scores.iter().map(move |&score| (work, score)));
    for (number, (work, score)) in attempts.enumerate() {
        write_attempt(&course, layout, work, number, score);
        metadata += &gradescope_record(work, number);
    }
    if layout == Layout::Gradescope {
        course.write("class/submission_metadata.yml", metadata);
    }
    course.write("sheet.csv", sheet(layout, students, works));
    let ran = course.grade(&["--roster=sheet.csv", "--gradebook=sheet.csv"]).exits(0);

    let own_score = |student| work_of(student, works)?.scores.last().map(usize::to_string);
    let mut rows = course.grades(&["email", "score"]);
    rows.sort();
    let expected = students.iter().map(|student| {
        format!("{}|{}", student.email(), own_score(student).unwrap_or("0".to_owned()))
    });
    assert_eq!(rows, expected.collect::<Vec<_>>(), "{layout:?} {works:?} {ran}");
    let expected = students.iter().map(|student| own_score(student).unwrap_or_default());
    assert_eq!(
        gradebook_column(&course, 3),
        expected.collect::<Vec<_>>(),
        "{layout:?} {works:?} {ran}"
    );
}

#[test]
fn every_student_gets_the_score_of_their_own_work() {
    use Layout::*;
    let classes = (
        subsequence(NAMES.to_vec(), 2 * WORKS + 1).prop_shuffle(),
        subsequence(GROUPS.to_vec(), WORKS).prop_shuffle(),
        Just((1..=WORKS).collect::<Vec<_>>()).prop_shuffle(),
        prop::collection::vec(prop::collection::vec(0..=WORKS, 0..3), WORKS),
    );
    let layouts = [Folder, Clones, Gradescope, Canvas, Moodle, Blackboard, Brightspace];
    let kinds = layouts.into_iter().flat_map(|layout| [(layout, false), (layout, true)]);
    for (seed, (layout, has_groups)) in (0..).zip(kinds) {
        let rng_seed = RngSeed::Fixed(seed);
        let config = Config {
            cases: 2,
            rng_seed,
            max_shrink_iters: 0,
            failure_persistence: None,
            ..Config::default()
        };
        let result = TestRunner::new(config).run(&classes, |(names, groups, scores, earlier)| {
            let students: Vec<_> = (101..)
                .zip(names)
                .map(|(id, (given, family))| Student { given, family, id })
                .collect();
            let teams = students.chunks(if has_groups { 2 } else { 1 }).take(WORKS).enumerate();
            let works = teams.map(|(at, members)| Work {
                members,
                group: has_groups.then_some(groups[at]),
                scores: [&earlier[at][..], &[scores[at]]].concat(),
            });
            check(layout, &students, &works.collect::<Vec<_>>());
            Ok(())
        });
        result.unwrap();
    }
}
