//! The order in which jobs are done. Students take turns, and each has one job running at most, so
//! neither a flood of attempts nor code that never ends holds up anyone else.
//!
//! The queue is only in memory. At the start it is filled from the attempts that the database says
//! are waiting.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::common::parallel::locked;
use crate::serve::store::attempts::{Attempt, AttemptId, State};
use crate::serve::store::people::PersonId;

/// How often a runner with nothing to do looks for a retry that has come due.
const POLL: Duration = Duration::from_millis(250);

#[derive(Clone, Debug)]
pub struct Job {
    pub work: Work,
    pub assignment: String,
    /// Whose turn it takes. For a group's attempt, this is always the same member.
    pub owner: PersonId,
    /// Nobody waits for it, so it is done only when there is nothing else.
    pub is_background: bool,
    pub failures: usize,
}

/// The number in a `Run` or a `Check` tells one press of the button from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Mark(AttemptId),
    Run(u64),
    Check(u64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// 1 is the next.
    Waiting(usize),
    Running,
}

#[derive(Default)]
pub struct Queue {
    jobs: Mutex<Jobs>,
    changed: Condvar,
}

#[derive(Default)]
struct Jobs {
    /// Each has the time before which it must not start.
    waiting: BTreeMap<Order, (Job, Instant)>,
    order_of: HashMap<Work, Order>,
    running: Vec<Job>,
    /// The round of the job that started last, and the first in which each owner has no job.
    round: u64,
    next_round: HashMap<PersonId, u64>,
    added: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    is_background: bool,
    /// In each round, every owner has one job at most.
    round: u64,
    arrival: u64,
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Work::Mark(_) => "Mark",
            Work::Run(_) => "Run",
            Work::Check(_) => "Check",
        })
    }
}

impl Job {
    pub fn new(work: Work, assignment: &str, owner: PersonId) -> Job {
        Job { work, assignment: assignment.to_owned(), owner, is_background: false, failures: 0 }
    }

    pub fn of_attempt(attempt: &Attempt) -> Job {
        let job = Job::new(Work::Mark(attempt.id), &attempt.assignment, attempt.owners[0].0);
        Job { is_background: attempt.state != State::Queued, ..job }
    }
}

impl Queue {
    /// Does nothing if that work is waiting already.
    pub fn add(&self, job: Job) {
        self.add_after(job, Duration::ZERO);
    }

    pub fn add_after(&self, job: Job, delay: Duration) {
        let mut jobs = locked(&self.jobs);
        if jobs.order_of.contains_key(&job.work) {
            return;
        }
        let mut round = 0;
        if !job.is_background {
            round = jobs.round.max(jobs.next_round.get(&job.owner).copied().unwrap_or(0));
            jobs.next_round.insert(job.owner, round + 1);
        }
        jobs.added += 1;
        let order = Order { is_background: job.is_background, round, arrival: jobs.added };
        jobs.order_of.insert(job.work, order);
        jobs.waiting.insert(order, (job, Instant::now() + delay));
        self.changed.notify_one();
    }

    /// Does nothing if that work has started.
    pub fn cancel(&self, work: Work) {
        let mut jobs = locked(&self.jobs);
        let Some(order) = jobs.order_of.remove(&work) else { return };
        let Some((job, _)) = jobs.waiting.remove(&order) else { return };
        // The turn was not used. Otherwise each impatient press of Run would put Mark a round later.
        if jobs.next_round.get(&job.owner) == Some(&(order.round + 1)) {
            jobs.next_round.insert(job.owner, order.round);
        }
    }

    /// Waits up to `patience` for a job. Call [`Queue::finish`] when it is done.
    pub fn take(&self, patience: Duration) -> Option<Job> {
        let deadline = Instant::now() + patience;
        let mut jobs = locked(&self.jobs);
        loop {
            if let Some(job) = jobs.start_next() {
                return Some(job);
            }
            if Instant::now() >= deadline {
                return None;
            }
            jobs = self.changed.wait_timeout(jobs, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    pub fn finish(&self, job: &Job) {
        locked(&self.jobs).running.retain(|running| running.work != job.work);
    }

    pub fn place(&self, work: Work) -> Option<Place> {
        let jobs = locked(&self.jobs);
        if jobs.running.iter().any(|job| job.work == work) {
            return Some(Place::Running);
        }
        Some(Place::Waiting(jobs.waiting.range(..=jobs.order_of.get(&work)?).count()))
    }

    /// How many jobs are running or waiting.
    pub fn len(&self) -> usize {
        let jobs = locked(&self.jobs);
        jobs.running.len() + jobs.waiting.len()
    }

    /// The jobs that are running, and then the first `most` that wait.
    pub fn front(&self, most: usize) -> Vec<(Job, Place)> {
        let jobs = locked(&self.jobs);
        let running = jobs.running.iter().map(|job| (job.clone(), Place::Running));
        let waiting = jobs.waiting.values().zip(1..=most);
        running
            .chain(waiting.map(|((job, _), place)| (job.clone(), Place::Waiting(place))))
            .collect()
    }
}

impl Jobs {
    fn start_next(&mut self) -> Option<Job> {
        let busy: HashSet<_> = self.running.iter().map(|job| job.owner).collect();
        let now = Instant::now();
        let mut waiting = self.waiting.iter();
        let (&order, _) =
            waiting.find(|(_, (job, due))| *due <= now && !busy.contains(&job.owner))?;
        let (job, _) = self.waiting.remove(&order)?;
        self.order_of.remove(&job.work);
        self.round = self.round.max(order.round);
        self.running.push(job.clone());
        Some(job)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn job(number: u64, owner: u32) -> Job {
        Job::new(Work::Run(number), "a", PersonId(owner))
    }

    fn do_next(queue: &Queue) -> Option<Work> {
        let job = queue.take(Duration::ZERO)?;
        queue.finish(&job);
        Some(job.work)
    }

    #[test]
    fn a_flood_takes_one_turn_in_each_round_and_the_background_comes_last() {
        let queue = Queue::default();
        queue.add(Job { is_background: true, ..job(9, 9) });
        for number in 1..=3 {
            queue.add(job(number, 1));
        }
        assert_eq!(do_next(&queue), Some(Work::Run(1)));
        queue.add(job(4, 2));
        queue.add(job(5, 3));
        assert_eq!(queue.place(Work::Run(5)), Some(Place::Waiting(2)));
        let rest: Vec<_> = std::iter::from_fn(|| do_next(&queue)).collect();
        assert_eq!(rest, [4, 5, 2, 3, 9].map(Work::Run));
    }

    #[test]
    fn a_cancelled_job_costs_no_turn() {
        let queue = Queue::default();
        for number in 1..=5 {
            queue.add(job(number, 1));
            queue.cancel(Work::Run(number));
        }
        queue.add(job(6, 1));
        queue.add(job(7, 2));
        assert_eq!(queue.place(Work::Run(6)), Some(Place::Waiting(1)));
    }

    #[test]
    fn nobody_has_two_jobs_running_and_a_retry_waits_for_its_time() {
        let queue = Queue::default();
        queue.add(job(1, 1));
        queue.add(job(2, 1));
        queue.add_after(job(3, 2), Duration::from_secs(3600));
        let first = queue.take(Duration::ZERO).unwrap();
        assert_eq!(queue.place(first.work), Some(Place::Running));
        assert_eq!(do_next(&queue), None);
        queue.finish(&first);
        assert_eq!([do_next(&queue), do_next(&queue)], [Some(Work::Run(2)), None]);
    }
}
