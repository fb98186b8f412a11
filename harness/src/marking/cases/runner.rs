//! What the runners of functions, types, programs and suites have in common.

use std::time::Duration;

use anyhow::Result;

use crate::interface::CompileError;
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::Worker;
use crate::spec::Limits;

/// A case that takes longer than this is not run again under other hash seeds.
const CHEAP: Duration = Duration::from_millis(250);
const ORDER: &str = "The answer depends on a HashMap's order, or a HashSet's: it is right in one \
                     order and wrong in another. Sort the items, or say how a tie is broken.";

/// Runs the cases of one exercise, on one thread.
pub trait CaseRunner {
    /// `number` counts the exercise's cases from 0.
    fn run(&mut self, worker: &mut Worker, number: usize, conditions: Conditions)
    -> Result<Judged>;
}

/// What came of building one exercise.
pub struct Prepared<'a> {
    pub runner: Result<Box<dyn CaseRunner + 'a>, Obstacle>,
    /// The file and the line at which the student defined it.
    pub place: Option<(String, usize)>,
    /// The errors in the student's code that this build found.
    pub errors: Vec<CompileError>,
}

/// Why none of an exercise's cases can be run, and the verdict that they all get.
#[derive(Clone)]
pub struct Obstacle {
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Copy)]
pub struct Conditions {
    pub limits: Limits,
    /// This decides the order of every hashed collection in the submitted code.
    pub hash_seed: u64,
}

/// One run of one case, with its verdict.
#[derive(Default)]
pub struct Judged {
    pub verdict: Verdict,
    pub details: Details,
    pub cpu: Duration,
    /// Whether another hash seed could have changed the run.
    pub used_hash_seed: bool,
}

impl<'a> Prepared<'a> {
    pub fn new(runner: impl CaseRunner + 'a, obstacle: Option<Obstacle>) -> Prepared<'a> {
        let runner: Box<dyn CaseRunner> = Box::new(runner);
        Prepared { runner: obstacle.map_or(Ok(runner), Err), place: None, errors: Vec::new() }
    }

    pub fn blocked(verdict: Verdict, message: String) -> Prepared<'a> {
        Prepared { runner: Err(Obstacle { verdict, message }), place: None, errors: Vec::new() }
    }
}

impl Conditions {
    pub fn new(limits: Limits) -> Conditions {
        Conditions { limits, hash_seed: 0 }
    }
}

/// Runs a case, and runs it again under other hash seeds if it used one, up to `seeds` times in
/// all. The seeds are fixed, so the same work always gets the same verdict. It passes only if it
/// passes under each, so that an answer which depends on the order does not pass by luck.
pub fn under_each_seed(
    seeds: u64,
    limits: Limits,
    mut run: impl FnMut(Conditions) -> Result<Judged>,
) -> Result<Judged> {
    let first = run(Conditions::new(limits))?;
    let is_answer = [Verdict::Pass, Verdict::Wrong, Verdict::Panic].contains(&first.verdict);
    if !first.used_hash_seed || !is_answer || first.cpu > CHEAP {
        return Ok(first);
    }
    for hash_seed in 1..seeds {
        let other = run(Conditions { limits, hash_seed })?;
        let mut failed = match (first.verdict, other.verdict) {
            (Verdict::Pass, Verdict::Wrong | Verdict::Panic) => other,
            (Verdict::Wrong | Verdict::Panic, Verdict::Pass) => first,
            _ => continue,
        };
        failed.details.add_message(ORDER);
        return Ok(failed);
    }
    Ok(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict, whether it blames the order, and how many runs it took.
    fn run(verdicts: &[Verdict], used_hash_seed: bool) -> (Verdict, bool, usize) {
        let mut runs = 0;
        let judged = under_each_seed(verdicts.len() as u64, Limits::default(), |conditions| {
            runs += 1;
            let verdict = verdicts[conditions.hash_seed as usize];
            Ok(Judged { verdict, used_hash_seed, ..Judged::default() })
        });
        let judged = judged.unwrap();
        (judged.verdict, judged.details.message.is_some(), runs)
    }

    #[test]
    fn a_case_passes_only_if_it_passes_under_every_seed() {
        use Verdict::{Pass, Timeout, Wrong};
        assert_eq!(run(&[Pass, Pass, Pass], true), (Pass, false, 3));
        assert_eq!(run(&[Pass, Pass, Wrong], true), (Wrong, true, 3));
        assert_eq!(run(&[Wrong, Pass, Wrong], true), (Wrong, true, 2));
        assert_eq!(run(&[Wrong, Wrong, Wrong], true), (Wrong, false, 3));
        assert_eq!(run(&[Timeout, Pass], true), (Timeout, false, 1));
        assert_eq!(run(&[Pass, Wrong], false), (Pass, false, 1));
    }
}
