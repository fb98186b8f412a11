//! A function's random inputs, which together count as one case.
//!
//! They go many to a process, for speed. That only finds suspects: a failure counts once it has
//! happened alone in a fresh process, as any other case's does.

use std::time::Duration;

use anyhow::Result;

use super::case_runner::CaseRunner;
use super::samples::{self, Sample};
use super::{answer, judge};
use crate::marking::random::{self, Choices};
use crate::marking::report::{CaseReport, Details, Verdict};
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::spec::{Case, Limits, Random};

const SHRINK_ROUNDS: usize = 40;
/// While shrinking, what takes this long is suspected, and so many of those end the effort.
const SHRINK_TIME: Duration = Duration::from_millis(100);
const SHRINK_TIMEOUTS: usize = 8;

pub fn not_run(settings: &Random, verdict: Verdict) -> CaseReport {
    let details = Details { spec_line: Some(settings.line), ..Details::default() };
    CaseReport {
        name: settings.name.clone(),
        verdict,
        visibility: settings.visibility,
        details,
        ..CaseReport::default()
    }
}

pub fn judge(
    runner: &mut CaseRunner,
    worker: &mut Worker,
    settings: &Random,
    samples: &[Sample],
    limits: Limits,
) -> Result<CaseReport> {
    let mut rest = samples;
    while let Some((at, _)) = first_suspect(runner, worker, rest, limits)? {
        let suspect = &rest[at];
        let report =
            runner.judge(worker, &suspect.case, suspect.case.expectation.as_ref(), limits)?;
        if report.verdict != Verdict::Pass {
            return shrink(runner, worker, suspect, report, limits);
        }
        rest = &rest[at + 1..];
    }
    Ok(not_run(settings, Verdict::Pass))
}

/// Its position, and whether it ran out of time.
fn first_suspect(
    runner: &mut CaseRunner,
    worker: &mut Worker,
    samples: &[Sample],
    limits: Limits,
) -> Result<Option<(usize, bool)>> {
    let cases = samples::cases(samples);
    let mut done = 0;
    while done < cases.len() {
        let batch = runner.subject.batch(&cases[done..]);
        let outcome = runner.subject.call_many(worker, batch, limits)?;
        let right = leading_passes(runner, batch, &outcome)?;
        done += right;
        if right < batch.len() {
            return Ok(Some((done, outcome.is_timeout() && right == outcome.earlier.len())));
        }
    }
    Ok(None)
}

/// How many of a batch were answered rightly before the first that was not.
fn leading_passes(runner: &mut CaseRunner, batch: &[&Case], outcome: &Outcome) -> Result<usize> {
    let function = runner.subject.function;
    let replies = batch.iter().zip(outcome.endings()).map_while(|(case, ending)| match ending {
        CallResult::Returned { value, after } => Some((*case, value, &after[..])),
        _ => None,
    });
    if function.checker.is_none() {
        let right = replies.take_while(|(case, value, after)| {
            judge::agrees(function, case.expectation.as_ref(), value, after, &outcome.stdout)
        });
        return Ok(right.count());
    }
    let fitting =
        replies.take_while(|(_, value, after)| answer::stated(function, value, after).is_some());
    let objections = runner.session()?.check(function, &Vec::from_iter(fitting))?;
    Ok(objections.iter().take_while(|objection| objection.is_none()).count())
}

/// The report of the simplest input near `failed` that fails alone too.
fn shrink(
    runner: &mut CaseRunner,
    worker: &mut Worker,
    failed: &Sample,
    mut report: CaseReport,
    limits: Limits,
) -> Result<CaseReport> {
    let (position, function) = (runner.position, runner.subject.function);
    let simplest = Choices::replay(simplest(runner, worker, &failed.choices, limits)?);
    report.details.spec_case = Some(failed.case.as_toml(&function.signature));
    if let Some(Sample { case, .. }) =
        samples::make(runner.session()?, position, [simplest], false)?.pop()
    {
        let smaller = runner.judge(worker, &case, case.expectation.as_ref(), limits)?;
        if smaller.verdict != Verdict::Pass {
            report = smaller;
            report.details.spec_case = Some(case.as_toml(&function.signature));
        }
    }
    Ok(report)
}

fn simplest(
    runner: &mut CaseRunner,
    worker: &mut Worker,
    failed: &[u64],
    limits: Limits,
) -> Result<Vec<u64>> {
    let position = runner.position;
    let hurried = Limits { time: limits.time.min(SHRINK_TIME), ..limits };
    let shortlex = |a: &[u64], b: &[u64]| a.len().cmp(&b.len()).then_with(|| a.cmp(b));
    let mut best = failed.to_vec();
    let mut timeouts = 0;
    for _ in 0..SHRINK_ROUNDS {
        let simpler = random::simpler(&best).into_iter().map(Choices::replay);
        let mut candidates = samples::make(runner.session()?, position, simpler, true)?;
        candidates.retain(|candidate| shortlex(&candidate.choices, &best).is_lt());
        candidates.sort_by(|a, b| shortlex(&a.choices, &b.choices));
        let Some((at, is_timeout)) = first_suspect(runner, worker, &candidates, hurried)? else {
            break;
        };
        best = candidates.swap_remove(at).choices;
        timeouts += usize::from(is_timeout);
        if timeouts == SHRINK_TIMEOUTS {
            break;
        }
    }
    Ok(best)
}
