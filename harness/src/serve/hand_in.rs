//! Takes an attempt, if the deadline and the limits on attempts allow it.

use std::io::{Read, Seek, SeekFrom};

use jiff::{SignedDuration, Timestamp};

use super::archive;
use super::course::members::Member;
use super::course::{Assignment, Course};
use super::http::HttpError;
use super::store::Store;
use super::store::attempts::{self, Attempt, NewAttempt, State};
use crate::common::text::count;

const DAY: SignedDuration = SignedDuration::from_hours(24);
/// These two keep one student from filling the disk, where the course sets no limit of its own.
const MOST_IN_A_DAY: usize = 200;
const MOST_WAITING: usize = 30;
const WAIT_FOR_QUEUE_SECONDS: u64 = 10;

/// What a member may still hand in to one assignment.
pub struct Allowance {
    /// How many attempts they may make now, if the course sets a limit.
    pub left: Option<usize>,
    /// The limit for any 24 hours, if that is what decides `left`.
    pub daily_limit: Option<usize>,
    pub is_closed: bool,
    /// Why they may make none.
    pub refusal: Option<HttpError>,
}

/// Once this succeeds, the attempt is on the disk.
pub fn hand_in(
    store: &Store,
    course: &Course,
    assignment: &Assignment,
    member: &Member,
    mut zip: impl Read + Seek,
    received: Timestamp,
) -> Result<Attempt, HttpError> {
    let check = |db: &_| {
        let earlier = attempts::of_person(db, assignment.name(), member.id)?;
        Allowance::new(course, assignment, member, &earlier, received).refusal.map_or(Ok(()), Err)
    };
    store.read(check)?;
    archive::check(&mut zip, assignment.spec().syntax)?;
    let length = zip.seek(SeekFrom::End(0))?;
    zip.rewind()?;
    store.write(|db| {
        // Another request may have taken the last attempt meanwhile.
        check(db)?;
        let new = NewAttempt {
            assignment: assignment.name(),
            received,
            sender: member.id,
            owners: &course.members.group_of(member),
            is_trial: member.is_staff,
            zip: &mut zip,
            length,
        };
        Ok(attempts::add(db, new)?)
    })
}

impl Allowance {
    /// `earlier` are the member's attempts at the assignment, oldest first.
    pub fn new(
        course: &Course,
        assignment: &Assignment,
        member: &Member,
        earlier: &[Attempt],
        now: Timestamp,
    ) -> Allowance {
        if member.is_staff {
            return Allowance {
                left: None,
                daily_limit: None,
                is_closed: false,
                refusal: full_queue(earlier),
            };
        }
        if !assignment.accepts(&course.members.group_of(member), now) {
            let refusal =
                HttpError::forbidden("This assignment is closed, and takes no more work.");
            return Allowance {
                left: Some(0),
                daily_limit: None,
                is_closed: true,
                refusal: Some(refusal),
            };
        }
        let counted = earlier.iter().filter(|attempt| !attempt.is_free && !attempt.is_trial);
        let times: Vec<_> = counted.map(|attempt| attempt.received).collect();
        let today = &times[times.partition_point(|time| now.duration_since(*time) >= DAY)..];

        let settings = &assignment.settings;
        let left_in_all = settings.max_attempts.map(|most| most.saturating_sub(times.len()));
        let left_today = settings.attempts_per_day.map(|most| most.saturating_sub(today.len()));
        let most_today = settings.attempts_per_day.unwrap_or(MOST_IN_A_DAY);
        let refusal = if let (Some(0), Some(most)) = (left_in_all, settings.max_attempts) {
            let message =
                format!("This assignment allows {}, and none is left.", count(most, "attempt"));
            Some(HttpError::too_many(message, None))
        } else if today.len() >= most_today {
            let next = today[today.len() - most_today].saturating_add(DAY).unwrap_or(now);
            let message = format!(
                "This assignment allows {} in any 24 hours. You can hand in again after {}.",
                count(most_today, "attempt"),
                assignment.show_time(next)
            );
            Some(HttpError::too_many(message, Some(next.duration_since(now).as_secs() as u64 + 1)))
        } else {
            full_queue(earlier)
        };
        let left = left_in_all.into_iter().chain(left_today).min();
        Allowance {
            left,
            daily_limit: settings.attempts_per_day.filter(|_| left != left_in_all),
            is_closed: false,
            refusal,
        }
    }
}

fn full_queue(earlier: &[Attempt]) -> Option<HttpError> {
    let waiting = earlier.iter().filter(|attempt| attempt.state == State::Queued).count();
    if waiting < MOST_WAITING {
        return None;
    }
    let message = format!("You have {waiting} attempts in the queue. Wait until one is marked.");
    Some(HttpError::too_many(message, Some(WAIT_FOR_QUEUE_SECONDS)))
}
