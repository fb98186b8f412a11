//! Decides, before anything is marked, which attempts could count for each student and how late
//! they were.

mod labels;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::record::{Row, Status, Timing};
use crate::common::text::{backticked, count};
use crate::course::class::counting::{self, RecordedAttempt, is_accepted};
use crate::course::class::{Class, Person, Source, Student};
use crate::marking::report::rounded;
use crate::spec::{Counts, Deadline, Lateness, Spec};

const UNATTRIBUTED_SHOWN: usize = 3;

/// One student to grade.
pub struct Task {
    pub row: Row,
    /// The attempts to mark, oldest first. Of several, the best counts.
    pub candidates: Vec<Candidate>,
    /// The accepted attempts that are known only from the site's records.
    pub recorded: Vec<(RecordedAttempt, Timing)>,
    pub choice: Choice,
}

/// How the candidates were chosen from a student's accepted attempts.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// None was left out.
    All,
    Latest,
    /// One was taken, but nothing says that it is the latest.
    OrderUnknown,
}

#[derive(Clone)]
pub struct Candidate {
    /// A position in [`Class::attempts`].
    pub attempt: usize,
    pub is_accepted: bool,
    /// It is the candidate before it, with the files of earlier attempts added.
    pub has_earlier_files: bool,
    /// If several students share it, all their keys.
    pub team: Option<String>,
    pub timing: Timing,
}

struct Planner<'a> {
    class: &'a Class,
    deadline: Option<&'a Deadline>,
    counts: Counts,
    /// For each attempt, the deadline of those who share it, if that is not the spec's.
    extensions: Vec<Option<Timestamp>>,
}

pub fn plan(class: &Class, spec: &Spec) -> Vec<Task> {
    let planner = Planner::new(class, spec);
    let people: Vec<_> = class.students.iter().map(|student| &student.person).collect();
    let labels = labels::names(&people).into_iter().zip(labels::keys(&people));
    let is_late_with_no_time = |&attempt: &usize| {
        class.attempts[attempt].is_marked_late && class.attempts[attempt].time.is_none()
    };
    let tasks = class.students.iter().zip(labels).map(|(student, (name, key))| {
        let mut notes = student.notes.clone();
        if spec.deadline.is_some() && student.attempts.iter().any(is_late_with_no_time) {
            let note = "Canvas marks the work as late, but gives no time; enter any penalty as an \
                        `adjustment`";
            notes.push(note.to_owned());
        }
        let row = Row {
            student: name,
            key,
            person: student.person.clone(),
            is_from_roster: student.is_from_roster,
            handed_in_as: student.handed_in_as.clone(),
            is_known_by_email: is_known_by_email(student, class.source),
            group: student.group.clone(),
            notes,
            ..Row::default()
        };
        planner.task(student, row)
    });
    let mut tasks: Vec<_> = tasks.collect();
    name_teams(class, &mut tasks);
    add_aliases(&mut tasks, class);
    tasks
}

/// An email that only the roster gives says nothing of the work, and may be shared or mistyped.
fn is_known_by_email(student: &Student, source: Source) -> bool {
    let Person { id, email, .. } = &student.person;
    let is_name_of_work =
        student.handed_in_as.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(email));
    let is_from_site =
        matches!(source, Source::Gradescope | Source::Marksheet) && !student.is_from_roster;
    id.is_empty() && email.contains('@') && (is_name_of_work || is_from_site)
}

/// Adds what each student would be called by the download alone, and by the roster alone.
fn add_aliases(tasks: &mut [Task], class: &Class) {
    for (task, student) in tasks.iter_mut().zip(&class.students) {
        for (name, id) in &student.former_names {
            task.row.add_alias(name, id);
        }
        // Marks may have been given before a namesake joined the class.
        if task.row.is_known_by_email {
            task.row.add_alias(&student.person.name, &student.person.email);
        }
    }
    let in_download = |student: &Student| {
        let name = student.handed_in_as.as_ref().unwrap_or(&student.person.name).clone();
        Person { name, ..student.person.clone() }
    };
    let in_roster = |student: &Student| student.listed.as_ref().unwrap_or(&student.person).clone();
    for person_of in [in_download, in_roster] {
        let people: Vec<_> = class.students.iter().map(person_of).collect();
        let names = labels::names(&people.iter().collect::<Vec<_>>());
        for ((task, person), name) in tasks.iter_mut().zip(&people).zip(names) {
            task.row.add_alias(&name, &person.id);
        }
    }
}

/// The tasks are in the order of the class's students.
fn name_teams(class: &Class, tasks: &mut [Task]) {
    let mut owners = vec![Vec::new(); class.attempts.len()];
    for (student, task) in class.students.iter().zip(&*tasks) {
        for &attempt in &student.attempts {
            owners[attempt].push(task.row.key.clone());
            if let Some(combined) = class.attempts[attempt].with_earlier_files {
                owners[combined].push(task.row.key.clone());
            }
        }
    }
    for candidate in tasks.iter_mut().flat_map(|task| &mut task.candidates) {
        let keys = &mut owners[candidate.attempt];
        if keys.len() > 1 {
            keys.sort();
            candidate.team = Some(keys.join("+"));
        }
    }
}

/// How late each of one student's attempts was, whether or not it could count.
pub fn all_attempts(class: &Class, spec: &Spec, student: &Student) -> Vec<Candidate> {
    let planner = Planner::new(class, spec);
    student.attempts.iter().map(|&attempt| planner.candidate(student, attempt)).collect()
}

impl<'a> Planner<'a> {
    fn new(class: &'a Class, spec: &'a Spec) -> Planner<'a> {
        let mut deadlines = vec![Vec::new(); class.attempts.len()];
        for student in &class.students {
            let Some(due) = student.due else { continue };
            for &attempt in &student.attempts {
                deadlines[attempt].push(due);
            }
        }
        let extensions = deadlines.into_iter().map(counting::group_deadline).collect();
        Planner { class, deadline: spec.deadline.as_ref(), counts: spec.counts, extensions }
    }

    fn task(&self, student: &Student, row: Row) -> Task {
        let time = |attempt: usize| self.class.attempts[attempt].time;
        let mut all: Vec<_> =
            student.attempts.iter().map(|&at| self.candidate(student, at)).collect();
        all.sort_by_key(|candidate| time(candidate.attempt));
        let Some(latest) = all.last().map(|candidate| candidate.attempt) else {
            let row = self.without_work(student, row);
            return Task { row, candidates: Vec::new(), recorded: Vec::new(), choice: Choice::All };
        };
        // If no attempt is accepted, the latest is marked to show what it would have earned.
        if all.iter().any(|candidate| candidate.is_accepted) {
            all.retain(|candidate| candidate.is_accepted);
        } else {
            all.retain(|candidate| candidate.attempt == latest);
        }

        let mut choice = Choice::All;
        if self.counts == Counts::Latest {
            let earlier: Vec<_> = all.drain(..all.len() - 1).map(|old| time(old.attempt)).collect();
            let counted = time(all[0].attempt);
            if earlier.iter().any(|time| time.is_none() || *time == counted) {
                choice = Choice::OrderUnknown;
            } else if !earlier.is_empty() {
                choice = Choice::Latest;
            }
            if time(latest) > counted {
                all[0].timing.words += "; a later attempt was not accepted";
            }
        }
        let recorded = student.history.iter().filter_map(|&attempt| {
            let (lateness, timing) = self.judge(Some(attempt.time), self.extensions[latest]);
            is_accepted(lateness).then_some((attempt, timing))
        });
        let candidates = all.into_iter().flat_map(|candidate| self.ways_to_mark(candidate));
        Task { row, candidates: candidates.collect(), recorded: recorded.collect(), choice }
    }

    /// An upload that lacks earlier code may add to it or replace it, so it is marked both ways.
    fn ways_to_mark(&self, alone: Candidate) -> Vec<Candidate> {
        let Some(attempt) = self.class.attempts[alone.attempt].with_earlier_files else {
            return vec![alone];
        };
        vec![alone.clone(), Candidate { attempt, has_earlier_files: true, ..alone }]
    }

    /// A student with no work scores 0 only once all the work is known to be someone else's.
    fn without_work(&self, student: &Student, mut row: Row) -> Row {
        if let Some(doubt) = &student.doubt {
            row.withhold_score(Status::NotMatched, doubt.clone());
            return row;
        }
        let unattributed = &self.class.unattributed;
        // The server knows whose each attempt is, even if its owner has left the roster.
        if unattributed.is_empty() || self.class.source == Source::Marksheet {
            return Row { status: Status::NoSubmission, score: Some(0.0), ..row };
        }
        let mut names = backticked(unattributed.iter().take(UNATTRIBUTED_SHOWN), "or");
        if unattributed.len() > UNATTRIBUTED_SHOWN {
            names += &format!(" or {} more", unattributed.len() - UNATTRIBUTED_SHOWN);
        }
        let why = format!("no work was found, but {names} could be theirs");
        row.withhold_score(Status::NotMatched, why);
        row
    }

    fn candidate(&self, student: &Student, attempt: usize) -> Candidate {
        let handed_in = &self.class.attempts[attempt];
        let extension = self.extensions[attempt];
        let (lateness, mut timing) = self.judge(handed_in.time, extension);
        if lateness.is_none() && handed_in.is_marked_late {
            timing.words = "late by Canvas's mark; no time recorded, so no penalty".to_owned();
        } else if lateness.is_some() && extension.is_some() {
            let whose = if student.due == extension { "an" } else { "the group's" };
            timing.words += &format!(", with {whose} extension");
        }
        Candidate {
            attempt,
            is_accepted: is_accepted(lateness),
            has_earlier_files: false,
            team: None,
            timing,
        }
    }

    fn judge(
        &self,
        time: Option<Timestamp>,
        extension: Option<Timestamp>,
    ) -> (Option<Lateness>, Timing) {
        let lateness = self.deadline.zip(time).map(|(deadline, time)| {
            deadline.judge(time, extension.unwrap_or(deadline.due.timestamp()))
        });
        let late_by = |days: u32| format!("{} late", count(days as usize, "day"));
        let (days_late, penalty_percent, words) = match lateness {
            Some(Lateness::OnTime) => (Some(0), 0.0, "on time".to_owned()),
            Some(Lateness::Late { days, percent }) => {
                (Some(days), percent, format!("{}, {}% off", late_by(days), rounded(percent)))
            }
            Some(Lateness::NotAccepted { days }) => (Some(days), 100.0, late_by(days)),
            None if self.deadline.is_some() => {
                (None, 0.0, "no time recorded, so no penalty".to_owned())
            }
            None => (None, 0.0, String::new()),
        };
        let handed_in = time.map(|time| self.show(time));
        (lateness, Timing { handed_in, days_late, penalty_percent, words })
    }

    /// Writes a time in the deadline's zone. It has no offset if no zone is known at all.
    fn show(&self, time: Timestamp) -> String {
        let zone = self.deadline.map_or(TimeZone::UTC, |deadline| deadline.due.time_zone().clone());
        let has_zone = self.deadline.is_some() || !self.class.source.has_local_times();
        let format = if has_zone { "%Y-%m-%dT%H:%M:%S%:z" } else { "%Y-%m-%dT%H:%M:%S" };
        time.to_zoned_datetime(zone).strftime(format).to_string()
    }
}
