//! Turns stored attempts into scores, by the code that `grade` uses.
//!
//! The attempts are first described as an [`Export`], which is also what `submissions.zip` holds. So
//! `grade` on that file starts from the same facts, and reaches the same scores.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::Result;

use super::course::members::Member;
use super::course::{Assignment, Course};
use super::store::Connection;
use super::store::attempts::{self, Attempt, AttemptId, State};
use super::store::people::{self, PersonId};
use super::store::reports::{self, View};
use crate::course::class::{Class, Export, ExportedAttempt, ExportedStudent, Source};
use crate::course::grade::Insights;
use crate::course::grade::plan::{self, Task};
use crate::course::grade::record::{Column, Record, Row, Status, Timing};
use crate::course::grade::settle::{Marked, Settled, settle};
use crate::marking::report::{ManualReport, Report};

/// Some people's attempts at one assignment.
pub struct Register<'a> {
    db: &'a Connection,
    assignment: &'a Assignment,
    /// In the order of the export's students, and of `tasks`.
    pub people: Vec<PersonId>,
    /// In the order of the export's attempts.
    pub attempts: Vec<Attempt>,
    pub export: Export,
    class: Class,
    tasks: Vec<Task>,
}

/// One student's result so far.
pub struct Standing {
    pub row: Row,
    /// The position in [`Register::attempts`] of the one that the row is about.
    pub chosen: Option<usize>,
    /// That attempt's summary, once it is marked.
    pub summary: Option<Report>,
}

pub struct Counted {
    pub person: PersonId,
    /// Absent unless the attempt that counts has a report.
    pub attempt: Option<AttemptId>,
}

impl<'a> Register<'a> {
    /// The member comes first. Those who share an attempt with them follow, since an extension of
    /// theirs counts for that attempt.
    pub fn of_member(
        db: &'a Connection,
        assignment: &'a Assignment,
        member: &Member,
    ) -> Result<Register<'a>> {
        let mut attempts = attempts::of_person(db, assignment.name(), member.id)?;
        attempts.retain(|attempt| attempt.is_trial == member.is_staff);
        let mut students = vec![(member.id, exported(assignment, member))];
        for partner in owners_of(&attempts).into_iter().filter(|&owner| owner != member.id) {
            let due = assignment.extensions.get(&partner).copied();
            students.push((partner, ExportedStudent { due, ..ExportedStudent::default() }));
        }
        Ok(Register::new(db, assignment, students, attempts))
    }

    /// Everyone on the roster, and anyone who handed in work and has left it since.
    pub fn of_class(
        db: &'a Connection,
        course: &Course,
        assignment: &'a Assignment,
    ) -> Result<Register<'a>> {
        let attempts = attempts::of_class(db, assignment.name())?;
        let mut departed = owners_of(&attempts);
        let mut students = Vec::new();
        for member in course.members.students() {
            departed.remove(&member.id);
            students.push((member.id, exported(assignment, member)));
        }
        for (id, person) in people::all(db)? {
            if departed.contains(&id) {
                let note = Some("is no longer a student on the roster".to_owned());
                students.push((id, ExportedStudent { person, note, ..ExportedStudent::default() }));
            }
        }
        for (named, name, id) in people::former_names(db)? {
            if let Some((_, student)) = students.iter_mut().find(|(person, _)| *person == named) {
                student.former_names.push((name, id));
            }
        }
        Ok(Register::new(db, assignment, students, attempts))
    }

    fn new(
        db: &'a Connection,
        assignment: &'a Assignment,
        students: Vec<(PersonId, ExportedStudent)>,
        attempts: Vec<Attempt>,
    ) -> Register<'a> {
        let mut export = Export::new(assignment.name());
        let people: Vec<PersonId>;
        (people, export.students) = students.into_iter().unzip();
        let position_of: HashMap<_, _> = people.iter().zip(0..).collect();
        for (attempt, number) in attempts.iter().zip(1..) {
            export.attempts.push(ExportedAttempt {
                file: format!("{number:06}.zip"),
                received: attempt.received,
                students: attempt.owners.iter().map(|(owner, _)| position_of[owner]).collect(),
            });
        }
        let class = Class::of_export(&export, assignment.spec());
        let tasks = plan::plan(&class, assignment.spec());
        Register { db, assignment, people, attempts, export, class, tasks }
    }

    /// The position of the student whose files `grade` would give this name.
    pub fn student_with_key(&self, key: &str) -> Option<usize> {
        self.tasks.iter().position(|task| task.row.key == key)
    }

    /// The position of each of a student's attempts, oldest first, with how late it was.
    pub fn attempts_of(&self, student: usize) -> Vec<(usize, Timing)> {
        let all =
            plan::all_attempts(&self.class, self.assignment.spec(), &self.class.students[student]);
        all.into_iter().map(|candidate| (candidate.attempt, candidate.timing)).collect()
    }

    /// In the student's view, secret cases decide neither the score nor which attempt is best.
    pub fn standing(&self, student: usize, view: View) -> Result<Standing> {
        let (task, spec) = (&self.tasks[student], self.assignment.spec());
        let mut marked = Vec::new();
        for candidate in &task.candidates {
            marked.push(self.result_of(&self.attempts[candidate.attempt], view)?);
        }
        let Settled { mut row, chosen } = settle(task, &marked, spec);
        let summary = match chosen.map(|chosen| marked.swap_remove(chosen)) {
            Some(Marked::Report(summary)) => Some(*summary),
            _ => None,
        };
        let mut states =
            task.candidates.iter().map(|candidate| &self.attempts[candidate.attempt].state);
        if states.any(|state| self.is_outdated(state)) {
            row.notes.push("marked under an earlier version of the spec".to_owned());
        }
        if summary.as_ref().is_some_and(|summary| !has_columns(summary, &Column::of(spec))) {
            row.functions.clear();
        }
        Ok(Standing { row, chosen: chosen.map(|chosen| task.candidates[chosen].attempt), summary })
    }

    /// The staff's view of the whole register, with no marks by hand. Also says, by each student's key,
    /// who they are and what counts for them.
    pub fn record(&self) -> Result<(Record, HashMap<String, Counted>)> {
        let (mut rows, mut counted) = (Vec::new(), HashMap::new());
        for (student, &person) in self.people.iter().enumerate() {
            let Standing { mut row, chosen, summary } = self.standing(student, View::Staff)?;
            let attempt = summary.and(chosen).map(|chosen| self.attempts[chosen].id);
            if let Some(attempt) = attempt {
                row.work = reports::fingerprint(self.db, attempt)?;
            }
            counted.insert(row.key.clone(), Counted { person, attempt });
            rows.push(row);
        }
        let spec = self.assignment.spec();
        let mut record = Record::new(spec, Source::Marksheet, rows, Vec::new(), None);
        record.reference_failure.clone_from(&self.assignment.version.facts.reference_failure);
        Ok((record, counted))
    }

    /// What the failures in the attempts that count have in common.
    pub fn insights(&self, counted: &HashMap<String, Counted>) -> Result<Insights> {
        let current = self.attempts.iter().filter(|attempt| !self.is_outdated(&attempt.state));
        let current: HashSet<_> = current.map(|attempt| attempt.id).collect();
        let mut attempts: Vec<_> = counted.values().filter_map(|counted| counted.attempt).collect();
        attempts.sort();
        let mut insights = Insights::default();
        for attempt in attempts.into_iter().filter(|attempt| current.contains(attempt)) {
            insights.add(reports::whole(self.db, attempt, View::Staff)?);
        }
        Ok(insights)
    }

    /// The items to mark by hand are today's, since staff often add them after the work is in.
    pub fn summary(&self, attempt: AttemptId, view: View) -> Result<Report> {
        let manual = self.assignment.spec().manual.iter().map(ManualReport::from).collect();
        Ok(Report { manual, ..reports::summary(self.db, attempt, view)? })
    }

    pub fn is_outdated(&self, state: &State) -> bool {
        matches!(state, State::Marked(hash) if *hash != self.assignment.version.facts.marking_hash)
    }

    fn result_of(&self, attempt: &Attempt, view: View) -> Result<Marked> {
        Ok(match &attempt.state {
            State::Marked(_) => Marked::Report(Box::new(self.summary(attempt.id, view)?)),
            State::Queued => {
                Marked::NoReport(Status::NotGraded, "it waits to be marked".to_owned())
            }
            State::Failed(why) => {
                Marked::NoReport(Status::NotGraded, format!("it will be tried again: {why}"))
            }
            State::Unreadable(why) => Marked::NoReport(Status::Unreadable, why.clone()),
        })
    }
}

fn exported(assignment: &Assignment, member: &Member) -> ExportedStudent {
    let due = assignment.extensions.get(&member.id).copied();
    ExportedStudent {
        person: member.person.clone(),
        group: member.group.clone(),
        due,
        ..ExportedStudent::default()
    }
}

fn owners_of(attempts: &[Attempt]) -> BTreeSet<PersonId> {
    attempts.iter().flat_map(|attempt| &attempt.owners).map(|(owner, _)| *owner).collect()
}

/// A report from an earlier version of the spec may have other exercises and sections.
fn has_columns(report: &Report, columns: &[Column]) -> bool {
    let sections = report.sections.iter().filter(|section| section.max_score > 0.0);
    let exercises = report.functions.iter().map(|exercise| exercise.name.clone());
    let names = exercises.chain(sections.map(|section| format!("[{}]", section.name.name())));
    names.eq(columns.iter().map(|column| column.name.clone()))
}
