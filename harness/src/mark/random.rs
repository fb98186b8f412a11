//! A function's random inputs, which together count as one case.
//!
//! They go many to a process, for speed. That only finds suspects: a failure counts once it has
//! happened alone in a fresh process, as any other case's does.

use std::time::Duration;

use anyhow::{Context, Result};

use super::reference::{self, Session};
use super::subject::Subject;
use super::{Trial, judge};
use crate::random::{self, Choices};
use crate::report::{CaseReport, Details, Verdict};
use crate::spec::{Case, Limits, Random};
use crate::value::{quoted, show_toml};
use crate::worker::{Ending, Worker};

const BATCH: usize = 1000;
const SHRINK_ROUNDS: usize = 40;
/// While shrinking, what takes this long is suspected, and so many of those end the effort.
const SHRINK_TIME: Duration = Duration::from_millis(100);
const SHRINK_TIMEOUTS: usize = 8;
/// Each of these costs the reference a whole time limit.
const REFERENCE_TIMEOUTS: usize = 3;

pub struct Sample {
    choices: Vec<u64>,
    case: Case,
}

/// The inputs for a seed, without those that the reference does not take.
pub fn samples(session: &mut Session, position: usize, seed: u64) -> Result<Vec<Sample>> {
    let function = &session.built.spec().functions[position];
    let count = function.random.as_ref().map_or(0, |random| random.count);
    // Not by module, so that two versions of a function get the same inputs.
    let choices = (0..count).map(|number| Choices::fresh(seed, &function.signature.name, number));
    let samples = make(session, position, choices.collect(), true)?;
    match samples.is_empty() && function.random.as_ref().is_some_and(|random| !random.may_be_empty)
    {
        true => Err(reference::no_answer(
            &session.built.subject(position),
            " on any random input",
            "narrow them",
        )),
        false => Ok(samples),
    }
}

fn make(
    session: &mut Session,
    position: usize,
    choices: Vec<Choices>,
    is_shared: bool,
) -> Result<Vec<Sample>> {
    let function = &session.built.spec().functions[session.callable(position)?];
    let settings = function.random.as_ref().context("the function has no random inputs")?;
    let generator = settings
        .generator
        .as_ref()
        .map(|path| session.helper(path))
        .transpose()?
        .map(|helper| session.built.subject(helper));
    let mut samples = Vec::from_iter(choices.into_iter().enumerate().map(|(number, choices)| {
        let input = match generator {
            Some(_) => random::bytes(choices),
            None => random::input(
                &function.signature,
                &settings.arguments,
                choices,
                is_shared.then_some(number),
            ),
        };
        Sample {
            choices: input.choices,
            case: Case { arguments: input.arguments, files: input.files, ..heading(settings) },
        }
    }));
    if let Some(generator) = &generator {
        let endings = generator.call_each(&mut session.worker, &cases(&samples))?;
        for (sample, ending) in samples.iter_mut().zip(endings) {
            let made = reference::expectation(generator.function, &ending, b"")
                .and_then(|made| made.returns);
            sample.case.arguments = made
                .ok_or_else(|| reference::no_answer(generator, "", "it must return for any bytes"))?
                .parts()
                .to_vec();
        }
    }
    let (subject, mut timeouts, mut done) = (session.built.subject(position), 0, 0);
    while done < samples.len() && timeouts < REFERENCE_TIMEOUTS {
        let batch = &mut samples[done..];
        let outcome = subject.call_many(
            &mut session.worker,
            &cases(&batch[..batch_size(&subject, batch)]),
            function.limits,
        )?;
        // A batch that ran out of time says nothing of its last input, unless that was its first.
        let is_unfair = outcome.is_timeout() && !outcome.earlier.is_empty();
        timeouts += usize::from(outcome.is_timeout() && !is_unfair);
        for (sample, ending) in batch
            .iter_mut()
            .zip(outcome.endings())
            .take(outcome.earlier.len() + usize::from(!is_unfair))
        {
            sample.case.expectation =
                reference::expectation(function, ending, &outcome.stdout.head);
            done += 1;
        }
    }
    samples.retain(|sample| sample.case.expectation.is_some());
    if function.checker.is_some() {
        samples.iter_mut().for_each(|sample| sample.case.expectation = None);
    }
    Ok(samples)
}

fn heading(settings: &Random) -> Case {
    Case {
        name: settings.name.clone(),
        line: settings.line,
        visibility: settings.visibility,
        hint: settings.hint.clone(),
        ..Case::default()
    }
}

fn cases(samples: &[Sample]) -> Vec<&Case> {
    samples.iter().map(|sample| &sample.case).collect()
}

/// What is printed cannot be told apart by call.
fn batch_size(subject: &Subject, samples: &[Sample]) -> usize {
    samples.len().min(if subject.function.only_prints() { 1 } else { BATCH })
}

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
    trial: &mut Trial,
    worker: &mut Worker,
    settings: &Random,
    samples: &[Sample],
    limits: Limits,
) -> Result<CaseReport> {
    let mut rest = samples;
    while let Some((at, _)) = first_suspect(trial, worker, rest, limits)? {
        let suspect = &rest[at];
        let report =
            trial.judge(worker, &suspect.case, suspect.case.expectation.as_ref(), limits)?;
        if report.verdict != Verdict::Pass {
            return shrink(trial, worker, suspect, report, limits);
        }
        rest = &rest[at + 1..];
    }
    Ok(not_run(settings, Verdict::Pass))
}

/// Its position, and whether it ran out of time.
fn first_suspect(
    trial: &mut Trial,
    worker: &mut Worker,
    samples: &[Sample],
    limits: Limits,
) -> Result<Option<(usize, bool)>> {
    let (function, mut done) = (trial.subject.function, 0);
    while done < samples.len() {
        let batch = cases(&samples[done..][..batch_size(trial.subject, &samples[done..])]);
        let outcome = trial.subject.call_many(worker, &batch, limits)?;
        let returned =
            batch.iter().zip(outcome.endings()).map_while(|(case, ending)| match ending {
                Ending::Returned { value, after }
                    if reference::results(function, value, after).is_some() =>
                {
                    Some((*case, value, &after[..]))
                }
                _ => None,
            });
        let returned = Vec::from_iter(returned);
        let right = match function.checker {
            Some(_) => trial
                .session()?
                .check(function, &returned)?
                .iter()
                .take_while(|objection| objection.is_none())
                .count(),
            None => returned
                .iter()
                .take_while(|(case, value, after)| {
                    judge::agrees(
                        function,
                        case.expectation.as_ref(),
                        value,
                        after,
                        &outcome.stdout,
                    )
                })
                .count(),
        };
        done += right;
        if right < batch.len() {
            return Ok(Some((done, outcome.is_timeout() && right == returned.len())));
        }
    }
    Ok(None)
}

fn shrink(
    trial: &mut Trial,
    worker: &mut Worker,
    failed: &Sample,
    report: CaseReport,
    limits: Limits,
) -> Result<CaseReport> {
    let (position, hurried) =
        (trial.position, Limits { time: limits.time.min(SHRINK_TIME), ..limits });
    let (mut best, mut timeouts) = (failed.choices.clone(), 0);
    for _ in 0..SHRINK_ROUNDS {
        let mut candidates = make(
            trial.session()?,
            position,
            random::simpler(&best).into_iter().map(Choices::replay).collect(),
            true,
        )?;
        candidates.retain(|candidate| {
            (candidate.choices.len(), &candidate.choices) < (best.len(), &best)
        });
        candidates
            .sort_by(|a, b| (a.choices.len(), &a.choices).cmp(&(b.choices.len(), &b.choices)));
        let Some((at, is_timeout)) = first_suspect(trial, worker, &candidates, hurried)? else {
            break;
        };
        best = candidates.swap_remove(at).choices;
        timeouts += usize::from(is_timeout);
        if timeouts == SHRINK_TIMEOUTS {
            break;
        }
    }
    let smallest = make(trial.session()?, position, vec![Choices::replay(best)], false)?.pop();
    let confirmed = smallest
        .as_ref()
        .map(|small| trial.judge(worker, &small.case, small.case.expectation.as_ref(), limits))
        .transpose()?;
    let (mut report, sample) = confirmed
        .zip(smallest.as_ref())
        .filter(|(small, _)| small.verdict != Verdict::Pass)
        .unwrap_or((report, failed));
    report.details.spec_case = Some(as_written(trial.subject, &sample.case));
    Ok(report)
}

/// A case as it would stand in the spec.
fn as_written(subject: &Subject, case: &Case) -> String {
    let signature = &subject.function.signature;
    let list = |items: Vec<String>| items.join(", ");
    let arguments =
        case.arguments.iter().zip(signature.types()).map(|(value, ty)| show_toml(value, ty));
    let mut keys = vec![format!("args = [{}]", list(arguments.collect()))];
    let files = case.files.iter().map(|file| {
        format!("{} = {}", quoted(&file.name), quoted(&String::from_utf8_lossy(&file.bytes)))
    });
    keys.extend(
        (!case.files.is_empty()).then(|| format!("files = {{ {} }}", list(files.collect()))),
    );
    keys.extend(case.expectation.iter().flat_map(|expected| expected.as_toml(signature)));
    format!("{{ {} }}", list(keys))
}
