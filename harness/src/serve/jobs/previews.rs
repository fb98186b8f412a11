//! The results of Run and Check. They hand nothing in, so they are kept only until they are seen.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::queue::{Job, Queue, Work};
use crate::common::parallel::locked;
use crate::marking::report::{Report, TestRun};
use crate::serve::store::people::PersonId;

/// A result that nobody has fetched by then is dropped.
const KEPT_FOR: Duration = Duration::from_secs(600);

pub enum Preview {
    Tests(TestRun),
    Findings(Box<Report>),
    /// marksheet or the machine failed.
    Failed,
}

/// Each person's latest Run or Check.
#[derive(Default)]
pub struct Previews {
    latest: Mutex<HashMap<PersonId, Entry>>,
    started: AtomicU64,
}

struct Entry {
    work: Work,
    result: Option<(Preview, Instant)>,
}

impl Previews {
    /// Takes the place of any that the person is waiting for. Gives its number.
    pub fn start(
        &self,
        queue: &Queue,
        kind: fn(u64) -> Work,
        assignment: &str,
        person: PersonId,
    ) -> u64 {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let mut latest = locked(&self.latest);
        latest.retain(|_, entry| {
            entry.result.as_ref().is_none_or(|(_, time)| time.elapsed() < KEPT_FOR)
        });
        if let Some(earlier) = latest.insert(person, Entry { work: kind(number), result: None }) {
            queue.cancel(earlier.work);
        }
        queue.add(Job::new(kind(number), assignment, person));
        number
    }

    pub fn finish(&self, job: &Job, result: Preview) {
        let mut latest = locked(&self.latest);
        if let Some(entry) = latest.get_mut(&job.owner).filter(|entry| entry.work == job.work) {
            entry.result = Some((result, Instant::now()));
        }
    }

    /// If this is the person's latest, gives its work and takes any result.
    pub fn take(&self, person: PersonId, number: u64) -> Option<(Work, Option<Preview>)> {
        let mut latest = locked(&self.latest);
        let entry = latest.get(&person)?;
        let work = entry.work;
        if ![Work::Run(number), Work::Check(number)].contains(&work) {
            return None;
        }
        if entry.result.is_none() {
            return Some((work, None));
        }
        Some((work, latest.remove(&person)?.result.map(|(result, _)| result)))
    }
}
