//! One person's attempts at an assignment, as the pages and the API describe them.

use anyhow::Result;
use jiff::Timestamp;

use super::visit::{Visit, no_such_attempt};
use crate::common::text::count;
use crate::course::class::counting::after_penalty;
use crate::course::grade::pages::tone;
use crate::course::grade::record::{Status, Timing};
use crate::marking::report::{Report, fraction, points};
use crate::serve::course::Assignment;
use crate::serve::hand_in::{Allowance, hand_in};
use crate::serve::http::HttpError;
use crate::serve::jobs::{Job, Place, Queue, Work};
use crate::serve::register::{Register, Standing};
use crate::serve::store::attempts::{Attempt, State};
use crate::serve::store::releases::{self, Grade};
use crate::serve::store::reports::View;
use crate::serve::store::{Connection, people};

/// How a member stands in one assignment.
pub struct Overall {
    pub due: Option<Timestamp>,
    pub has_extension: bool,
    pub standing: Standing,
    pub attempts: usize,
    pub allowance: Allowance,
    pub grade: Option<Grade>,
}

pub struct Entry {
    pub attempt: Attempt,
    pub number: u32,
    pub timing: Timing,
    /// Whether this is the one that gives the score.
    pub counts: bool,
    pub is_outdated: bool,
    pub place: Option<Place>,
    /// Present once it is marked.
    pub summary: Option<Report>,
    /// Who handed it in, if a group shares it.
    pub sender: Option<String>,
}

/// A few words, with the CSS class that colours them.
pub struct Badge {
    pub words: String,
    pub tone: &'static str,
}

impl Overall {
    pub fn new(visit: &Visit, db: &Connection, assignment: &Assignment) -> Result<Overall> {
        let (course, member) = (&visit.course, &visit.member);
        let register = Register::of_member(db, assignment, member)?;
        let due = assignment.due_for(&course.members.group_of(member));
        Ok(Overall {
            due,
            has_extension: due != assignment.due(),
            standing: register.standing(0, View::Student)?,
            attempts: register.attempts.len(),
            grade: releases::grade(db, assignment.name(), member.id)?,
            allowance: Allowance::new(
                course,
                assignment,
                member,
                &register.attempts,
                Timestamp::now(),
            ),
        })
    }

    pub fn badge(&self) -> Badge {
        let Standing { row, summary, .. } = &self.standing;
        if let Some(Grade { score, max_score }) = self.grade {
            return Badge {
                words: format!("grade {}", fraction(score, max_score)),
                tone: tone(score, max_score),
            };
        }
        match (row.score, summary) {
            (Some(score), Some(summary)) => Badge::of_score(score, summary),
            _ if row.status == Status::NoSubmission => Badge::plain("nothing handed in"),
            _ if row.status == Status::Unreadable => Badge::plain("not graded"),
            _ => Badge::plain("being marked"),
        }
    }

    pub fn is_past_due(&self) -> bool {
        self.due.is_some_and(|due| due < Timestamp::now())
    }

    pub fn attempts_left(&self) -> String {
        let left = match self.allowance.left {
            _ if self.allowance.is_closed => "closed".to_owned(),
            Some(0) => "no attempts left".to_owned(),
            Some(left) => format!("{} left", count(left, "attempt")),
            None => "no limit on attempts".to_owned(),
        };
        match self.allowance.daily_limit {
            Some(most) => format!("{left}, of {most} in any 24 hours"),
            None => left,
        }
    }
}

impl Entry {
    /// Each attempt of one of the register's students, oldest first.
    pub fn all(
        db: &Connection,
        queue: &Queue,
        register: &Register,
        student: usize,
        view: View,
    ) -> Result<Vec<Entry>> {
        let standing = register.standing(student, view)?;
        let has_score = standing.row.score.is_some() && standing.row.status != Status::TooLate;
        let mut entries = Vec::new();
        for (position, timing) in register.attempts_of(student) {
            let attempt = register.attempts[position].clone();
            let is_marked = matches!(attempt.state, State::Marked(_));
            let is_shared = attempt.owners.len() > 1;
            entries.push(Entry {
                number: attempt.number_for(register.people[student]).unwrap_or_default(),
                timing,
                counts: has_score && standing.chosen == Some(position),
                is_outdated: register.is_outdated(&attempt.state),
                place: if is_marked { None } else { queue.place(Work::Mark(attempt.id)) },
                summary: is_marked.then(|| register.summary(attempt.id, view)).transpose()?,
                sender: is_shared.then(|| people::name(db, attempt.sender)).transpose()?,
                attempt,
            });
        }
        Ok(entries)
    }

    /// The visitor's own attempts.
    pub fn of_visitor(visit: &Visit, db: &Connection) -> Result<Vec<Entry>, HttpError> {
        let register = Register::of_member(db, visit.assignment()?, &visit.member)?;
        Ok(Entry::all(db, &visit.server.queue, &register, 0, View::Student)?)
    }

    pub fn find(entries: &[Entry], number: Option<u32>) -> Result<&Entry, HttpError> {
        entries.iter().find(|entry| Some(entry.number) == number).ok_or_else(no_such_attempt)
    }

    /// These words are public interface.
    pub fn status(&self) -> &'static str {
        match (&self.attempt.state, self.place) {
            (State::Marked(_), _) => "marked",
            (State::Failed(_) | State::Unreadable(_), _) => "not graded",
            (State::Queued, Some(Place::Waiting(_))) => "queued",
            // A job leaves the queue just after its report is stored.
            (State::Queued, Some(Place::Running) | None) => "marking",
        }
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self.attempt.state, State::Queued | State::Failed(_))
    }

    /// After any late penalty.
    pub fn score(&self) -> Option<f64> {
        self.summary.as_ref().map(|summary| after_penalty(summary, self.timing.penalty_percent))
    }

    pub fn badge(&self) -> Badge {
        match (self.score(), &self.summary) {
            (Some(score), Some(summary)) => Badge::of_score(score, summary),
            _ => Badge::plain(self.status()),
        }
    }

    /// Why it has no report, for its owner.
    pub fn why_unmarked(&self) -> Option<String> {
        Some(match &self.attempt.state {
            State::Marked(_) => return None,
            State::Queued => format!("It is handed in. {}", progress_in_words(self.place)),
            State::Failed(_) => {
                "It is handed in, but the server failed to mark it. That is not your \
                                 fault, and costs no attempt. The server will go on trying."
                    .to_owned()
            }
            State::Unreadable(why) => format!("{why}. This cost no attempt, so hand in again."),
        })
    }

    /// The sentences that explain its score.
    pub fn explanations(&self) -> Vec<String> {
        let Some(report) = &self.summary else { return Vec::new() };
        let mut lines = Vec::new();
        if self.timing.penalty_percent > 0.0 {
            let (late, raw) = (&self.timing.words, fraction(report.score, report.max_score));
            lines.push(format!("It was {late}. On time, it would have scored {raw}."));
        }
        lines.extend(report.why_zeroed());
        lines.extend(report.extra_credit_in_words());
        if report.withheld > 0 {
            let cases = count(report.withheld, "secret case");
            lines.push(format!("This score leaves out {cases}, which only staff see."));
        }
        let by_hand = report.manual_points();
        if by_hand > 0.0 {
            let unit = if by_hand == 1.0 { "point is" } else { "points are" };
            lines.push(format!("{} more {unit} marked by hand.", points(by_hand, by_hand)));
        }
        lines
    }
}

impl Badge {
    fn of_score(score: f64, report: &Report) -> Badge {
        let is_partial = report.withheld > 0 || report.manual_points() > 0.0;
        let words = fraction(score, report.max_score) + if is_partial { " so far" } else { "" };
        Badge { words, tone: tone(score, report.max_score) }
    }

    fn plain(words: &str) -> Badge {
        Badge { words: words.to_owned(), tone: "faint" }
    }
}

pub fn progress_in_words(place: Option<Place>) -> String {
    match place {
        Some(Place::Waiting(1)) => "You are next in the queue.".to_owned(),
        Some(Place::Waiting(place)) => format!("You are number {place} in the queue."),
        Some(Place::Running) | None => "Working on it now.".to_owned(),
    }
}

/// Hands in a zip for the visitor, and gives the attempt's number.
pub fn hand_in_zip(
    visit: &Visit,
    zip: impl std::io::Read + std::io::Seek,
) -> Result<u32, HttpError> {
    let Visit { server, course, member, request, .. } = visit;
    let attempt =
        hand_in(&server.store, course, visit.assignment()?, member, zip, request.received)?;
    server.queue.add(Job::of_attempt(&attempt));
    Ok(attempt.number_for(member.id).unwrap_or_default())
}
