//! Decides, before anything is marked, what each student is called and which attempt counts.

use std::collections::HashMap;

use jiff::tz::TimeZone;
use unicode_normalization::UnicodeNormalization;

use super::record::{Row, Status, Timing};
use crate::course::class::{Class, Person, Student};
use crate::spec::{Deadline, Lateness};

const MAX_KEY_CHARACTERS: usize = 48;
/// Windows gives these names to devices, whatever ending follows.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

pub struct Task {
    pub row: Row,
    pub attempt: Option<usize>,
}

pub fn plan(class: &Class, deadline: Option<&Deadline>) -> Vec<Task> {
    let people = Vec::from_iter(class.students.iter().map(|student| &student.person));
    let names = distinct(
        &people,
        |person| person.name.nfc().collect(),
        |name, more| format!("{name} ({more})"),
    );
    let keys = distinct(
        &people,
        |person| file_name(&person.name),
        |key, more| format!("{key}-{}", file_name(more)),
    );
    let tasks =
        class.students.iter().zip(names.into_iter().zip(keys)).map(|(student, (name, key))| {
            let row = Row {
                student: name,
                key,
                person: student.person.clone(),
                notes: student.notes.clone(),
                ..Row::default()
            };
            match counted_attempt(class, student, deadline) {
                None => Task {
                    row: Row { status: Status::NoSubmission, score: Some(0.0), ..row },
                    attempt: None,
                },
                Some((attempt, lateness)) => {
                    let status = if matches!(lateness, Some(Lateness::NotAccepted { .. })) {
                        Status::TooLate
                    } else {
                        Status::Graded
                    };
                    let timing = timing(class, student, attempt, lateness, deadline);
                    Task { row: Row { status, timing, ..row }, attempt: Some(attempt) }
                }
            }
        });
    tasks.collect()
}

/// A label for each person, lengthened with their id where two would be the same.
fn distinct(
    people: &[&Person],
    label: impl Fn(&Person) -> String,
    longer: impl Fn(&str, &str) -> String,
) -> Vec<String> {
    let mut labels = Vec::from_iter(people.iter().map(|person| label(person)));
    // The hash keeps a label the same when others join the class. Only exact twins need a number.
    let extras: [&dyn Fn(usize) -> String; 3] = [
        &|at| {
            if people[at].id.is_empty() { people[at].email.clone() } else { people[at].id.clone() }
        },
        &|at| blake3::hash(format!("{:?}", people[at]).as_bytes()).to_hex()[..6].to_owned(),
        &|at| (at + 1).to_string(),
    ];
    for extra in extras {
        let mut uses: HashMap<String, usize> = HashMap::new();
        labels.iter().for_each(|label| *uses.entry(label.clone()).or_default() += 1);
        for (at, label) in labels.iter_mut().enumerate().filter(|(_, label)| uses[*label] > 1) {
            if let Some(more) = Some(extra(at)).filter(|more| !more.is_empty()) {
                *label = longer(label, &more);
            }
        }
    }
    labels
}

/// Letters and digits of any script, which are safe in a file's name and in a link on every system.
fn file_name(text: &str) -> String {
    let text = String::from_iter(text.nfc()).to_lowercase();
    let words = Vec::from_iter(
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()),
    );
    let name = String::from_iter(words.join("-").chars().take(MAX_KEY_CHARACTERS));
    let name = name[..name.floor_char_boundary(100)].to_owned();
    let is_device =
        name.len() <= 4 && DEVICES.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()));
    if name.is_empty() || is_device { name + "_" } else { name }
}

/// The most recent attempt that is accepted or, failing that, the most recent.
fn counted_attempt(
    class: &Class,
    student: &Student,
    deadline: Option<&Deadline>,
) -> Option<(usize, Option<Lateness>)> {
    let judged = student.attempts.iter().map(|&attempt| {
        let timed = deadline.zip(class.attempts[attempt].time);
        (
            attempt,
            timed.map(|(deadline, time)| {
                deadline.judge(time, student.due.unwrap_or(deadline.due.timestamp()))
            }),
        )
    });
    judged.max_by_key(|(attempt, lateness)| {
        (!matches!(lateness, Some(Lateness::NotAccepted { .. })), class.attempts[*attempt].time)
    })
}

fn timing(
    class: &Class,
    student: &Student,
    attempt: usize,
    lateness: Option<Lateness>,
    deadline: Option<&Deadline>,
) -> Timing {
    let counted = &class.attempts[attempt];
    let (days_late, penalty_percent, mut words) = match lateness {
        Some(Lateness::OnTime) => (Some(0), 0.0, "on time".to_owned()),
        Some(Lateness::Late { days, percent }) => (
            Some(days),
            percent,
            format!("{}, {}% off", Timing::late_by(days), crate::marking::report::rounded(percent)),
        ),
        Some(Lateness::NotAccepted { days }) => (Some(days), 100.0, Timing::late_by(days)),
        None if counted.is_marked_late => {
            (None, 0.0, "late by Canvas's mark; no time recorded, so no penalty".to_owned())
        }
        None if deadline.is_some() => (None, 0.0, "no time recorded, so no penalty".to_owned()),
        None => (None, 0.0, String::new()),
    };
    if student.due.is_some() && lateness.is_some() {
        words += ", with an extension";
    }
    if student.attempts.iter().any(|&other| class.attempts[other].time > counted.time) {
        words += "; a later attempt was not accepted";
    }
    let zone = deadline.map_or(TimeZone::UTC, |deadline| deadline.due.time_zone().clone());
    let handed_in = counted
        .time
        .map(|time| time.to_zoned_datetime(zone).strftime("%Y-%m-%dT%H:%M:%S%:z").to_string());
    Timing { handed_in, days_late, penalty_percent, words }
}
