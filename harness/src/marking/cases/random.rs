//! A function's random inputs, which together count as one case.
//!
//! They go many to a process, for speed. That only finds suspects: a failure counts once it has
//! happened alone in a fresh process, as any other case's does.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::call_judge::CallJudge;
use super::runner::{Conditions, Judged, under_each_seed};
use super::samples::{self, Sample, Sampler};
use crate::marking::random::{self, Choices};
use crate::marking::report::Verdict;
use crate::marking::worker::Worker;
use crate::spec::Limits;

const SHRINK_ROUNDS: usize = 40;
/// While shrinking, a call that takes this long is suspected, and so many of those end the effort.
const SHRINK_TIME: Duration = Duration::from_millis(100);
const SHRINK_TIMEOUTS: usize = 8;

pub struct RandomRun<'r, 'a> {
    pub judge: &'r mut CallJudge<'a>,
    pub worker: &'r mut Worker,
    pub sampler: Sampler<'a>,
    pub limits: Limits,
    /// How many hash seeds a suspect is tried under.
    pub hash_seeds: u64,
    /// Whether any process so far has made a hashed collection.
    pub used_hash_seed: bool,
}

/// An input that failed among others.
struct Suspect {
    position: usize,
    is_timeout: bool,
}

impl RandomRun<'_, '_> {
    /// Inputs that use hashed collections all go round once more, under a second seed.
    pub fn run(mut self, samples: &[Sample]) -> Result<Judged> {
        for hash_seed in 0..self.hash_seeds.min(2) {
            let conditions = Conditions { limits: self.limits, hash_seed };
            let mut rest = samples;
            while let Some(suspect) = self.first_suspect(rest, conditions)? {
                let sample = &rest[suspect.position];
                let judged = self.run_alone(sample)?;
                if judged.verdict != Verdict::Pass {
                    return self.shrink(sample, judged);
                }
                rest = &rest[suspect.position + 1..];
            }
            if !self.used_hash_seed {
                break;
            }
        }
        Ok(Judged { verdict: Verdict::Pass, ..Judged::default() })
    }

    fn run_alone(&mut self, Sample { case, .. }: &Sample) -> Result<Judged> {
        let mut judged = under_each_seed(self.hash_seeds, self.limits, |conditions| {
            self.judge.run_alone(self.worker, case, case.expectation.as_ref(), conditions)
        })?;
        judged.details.spec_case = Some(case.as_toml(&self.judge.function.callable.signature));
        // The seeds have been tried, so the caller is not to run all the inputs again for them.
        Ok(Judged { used_hash_seed: false, ..judged })
    }

    fn first_suspect(
        &mut self,
        samples: &[Sample],
        conditions: Conditions,
    ) -> Result<Option<Suspect>> {
        let (library, callable) = (self.judge.library, self.judge.callable);
        let mut done = 0;
        library.call_each(
            self.worker,
            callable,
            &samples::cases(samples),
            conditions,
            |cases, replies| {
                self.used_hash_seed |= replies.iter().any(|reply| reply.used_hash_seed);
                if let Some(at) =
                    self.judge.are_right(cases, &replies)?.iter().position(|is_right| !is_right)
                {
                    return Ok(ControlFlow::Break(Suspect {
                        position: done + at,
                        is_timeout: replies[at].is_timeout,
                    }));
                }
                done += cases.len();
                Ok(ControlFlow::Continue(()))
            },
        )
    }

    /// Gives the run of the simplest input near `failed` that fails alone too.
    fn shrink(&mut self, failed: &Sample, judged: Judged) -> Result<Judged> {
        let simplest = Choices::replay(self.simplest(&failed.choices)?);
        let Some(sample) =
            self.sampler.make(self.judge.reference_worker()?, [simplest], false)?.pop()
        else {
            return Ok(judged);
        };
        let smaller = self.run_alone(&sample)?;
        Ok(if smaller.verdict == Verdict::Pass { judged } else { smaller })
    }

    fn simplest(&mut self, failed: &[u64]) -> Result<Vec<u64>> {
        let hurried =
            Conditions::new(Limits { time: self.limits.time.min(SHRINK_TIME), ..self.limits });
        let shortlex = |a: &[u64], b: &[u64]| a.len().cmp(&b.len()).then_with(|| a.cmp(b));
        let mut best = failed.to_vec();
        let mut timeouts = 0;
        for _ in 0..SHRINK_ROUNDS {
            let simpler = random::simpler(&best).into_iter().map(Choices::replay);
            let mut candidates =
                self.sampler.make(self.judge.reference_worker()?, simpler, true)?;
            candidates.retain(|candidate| shortlex(&candidate.choices, &best).is_lt());
            candidates.sort_by(|a, b| shortlex(&a.choices, &b.choices));
            let Some(suspect) = self.first_suspect(&candidates, hurried)? else { break };
            best = candidates.swap_remove(suspect.position).choices;
            timeouts += usize::from(suspect.is_timeout);
            if timeouts == SHRINK_TIMEOUTS {
                break;
            }
        }
        Ok(best)
    }
}
