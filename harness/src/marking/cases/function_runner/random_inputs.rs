//! A function's random inputs, which together count as one case.
//!
//! They go many to a process, for speed. That only finds suspects: a failure counts once it has
//! happened alone in a fresh process, as any other case's does.

use std::time::Duration;

use anyhow::Result;

use super::FunctionRunner;
use crate::marking::calls::Reply;
use crate::marking::cases::hash_seeds::under_each_seed;
use crate::marking::language::{Conditions, Judged};
use crate::marking::random::{self, Choices};
use crate::marking::reference::{self, Sample, Sampler};
use crate::marking::report::{FailedInputs, Verdict};
use crate::marking::worker::Worker;
use crate::spec::{Case, Limits};

const SHRINK_ROUNDS: usize = 40;
/// While shrinking, a call that takes this long is suspected, and so many of those end the effort.
const SHRINK_TIME: Duration = Duration::from_millis(100);
const SHRINK_TIMEOUTS: usize = 8;
const COUNT_TIMEOUTS: usize = 3;

pub struct RandomRun<'r, 'a> {
    pub runner: &'r mut FunctionRunner<'a>,
    pub worker: &'r mut Worker,
    pub sampler: Sampler<'a>,
    pub limits: Limits,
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
        for hash_seed in 0..self.runner.hash_seeds.min(2) {
            let conditions = Conditions { limits: self.limits, hash_seed };
            let mut rest = samples;
            while let Some(suspect) = self.first_suspect(rest, conditions)? {
                let sample = &rest[suspect.position];
                let judged = self.run_alone(sample)?;
                if judged.verdict != Verdict::Pass {
                    let failed_inputs = self.count_failures(rest, hash_seed, judged.verdict)?;
                    let mut judged = self.shrink(sample, judged)?;
                    judged.details.failed_inputs =
                        Some(FailedInputs { of: samples.len(), ..failed_inputs });
                    return Ok(judged);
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
        let vocabulary = self.runner.function.callable.syntax.vocabulary();
        let seeds = self.runner.hash_seeds;
        let mut judged = under_each_seed(seeds, self.limits, vocabulary, |conditions| {
            self.runner.run_alone(self.worker, case, case.expectation.as_ref(), conditions)
        })?;
        judged.details.spec_case = Some(case.as_toml(&self.runner.function.callable.signature));
        // The seeds have been tried, so the caller is not to run all the inputs again for them.
        Ok(Judged { used_hash_seed: false, ..judged })
    }

    /// Runs the first `cases` in one process. Gives the replies, and whether each is right.
    fn run_batch(
        &mut self,
        cases: &[&Case],
        conditions: Conditions,
    ) -> Result<(Vec<Reply>, Vec<bool>)> {
        let FunctionRunner { callee, callable, .. } = *self.runner;
        let replies = callee.call_batch(self.worker, callable, cases, conditions)?;
        self.used_hash_seed |= replies.iter().any(|reply| reply.used_hash_seed);
        let are_right = self.runner.are_right(cases, &replies)?;
        Ok((replies, are_right))
    }

    fn first_suspect(
        &mut self,
        samples: &[Sample],
        conditions: Conditions,
    ) -> Result<Option<Suspect>> {
        let cases = reference::cases(samples);
        let mut done = 0;
        while done < cases.len() {
            let (replies, are_right) = self.run_batch(&cases[done..], conditions)?;
            if let Some(at) = are_right.iter().position(|is_right| !is_right) {
                return Ok(Some(Suspect {
                    position: done + at,
                    is_timeout: replies[at].is_timeout,
                }));
            }
            done += replies.len();
        }
        Ok(None)
    }

    /// Counts the inputs that fail, once one is known to have the verdict `known`. The count decides
    /// no score, so the calls are hurried, and a few slow ones end it.
    fn count_failures(
        &mut self,
        samples: &[Sample],
        hash_seed: u64,
        known: Verdict,
    ) -> Result<FailedInputs> {
        let cases = reference::cases(samples);
        let conditions = Conditions { hash_seed, ..self.hurried() };
        let (mut done, mut failed, mut slow) = (0, 0, 0);
        while done < cases.len() && slow < COUNT_TIMEOUTS {
            let (replies, are_right) = self.run_batch(&cases[done..], conditions)?;
            done += replies.len();
            failed += are_right.iter().filter(|is_right| !**is_right).count();
            slow += replies.iter().filter(|reply| reply.is_timeout).count();
        }
        let only_slow = if known == Verdict::Timeout { 0 } else { slow };
        Ok(FailedInputs {
            failed: failed.saturating_sub(only_slow).max(1),
            of: samples.len(),
            is_exact: slow == 0,
        })
    }

    fn hurried(&self) -> Conditions {
        Conditions::new(self.limits.with_at_most(SHRINK_TIME))
    }

    /// Gives the run of the simplest input near `failed` that fails alone too.
    fn shrink(&mut self, failed: &Sample, judged: Judged) -> Result<Judged> {
        let simplest = Choices::replay(self.simplest(&failed.choices)?);
        let Some(sample) =
            self.sampler.make(self.runner.reference_worker()?, [simplest], false)?.answered.pop()
        else {
            return Ok(judged);
        };
        let smaller = self.run_alone(&sample)?;
        Ok(if smaller.verdict == Verdict::Pass { judged } else { smaller })
    }

    fn simplest(&mut self, failed: &[u64]) -> Result<Vec<u64>> {
        let hurried = self.hurried();
        let shortlex = |a: &[u64], b: &[u64]| a.len().cmp(&b.len()).then_with(|| a.cmp(b));
        let mut best = failed.to_vec();
        let mut timeouts = 0;
        for _ in 0..SHRINK_ROUNDS {
            let simpler = random::simpler(&best).into_iter().map(Choices::replay);
            let mut candidates =
                self.sampler.make(self.runner.reference_worker()?, simpler, true)?.answered;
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
