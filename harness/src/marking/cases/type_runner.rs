//! Runs the cases of a type. Each is a sequence of steps on one value, all in one process.

use anyhow::{Context, Result};

use crate::common::text::shorten;
use crate::interface::ExportId;
use crate::marking::calls::judge::{self, CallUnderTest};
use crate::marking::language::{Callee, CaseRunner, Conditions, Judged, Obstacle, PreparedCases};
use crate::marking::random::{StepMaker, simpler_steps};
use crate::marking::reference::{Reference, SampleSequence};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, Worker};
use crate::sandbox::Captured;
use crate::spec::{Case, ExerciseId, Sequence, TypeSpec};

/// How many simpler sequences are tried for one failure. Each costs two processes or more.
const MOST_TRIES: usize = 150;

struct TypeRunner<'a> {
    exercise: ExerciseId,
    type_spec: &'a TypeSpec,
    callee: &'a dyn Callee,
    reference: &'a Reference<'a>,
}

pub fn prepare<'a>(
    exercise: ExerciseId,
    type_spec: &'a TypeSpec,
    callee: &'a dyn Callee,
    reference: &'a Reference<'a>,
) -> PreparedCases<'a> {
    let obstacle = callee.obstacle(type_spec.export);
    PreparedCases::new(Box::new(TypeRunner { exercise, type_spec, callee, reference }), obstacle)
}

impl CaseRunner for TypeRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        match self.type_spec.cases.get(number) {
            Some(sequence) => Ok(self.run_steps(worker, sequence, conditions)?.0),
            None => self.run_random(worker, conditions),
        }
    }
}

impl TypeRunner<'_> {
    fn run_random(&self, worker: &mut Worker, conditions: Conditions) -> Result<Judged> {
        let mut used_hash_seed = false;
        for sample in self.reference.sequences(self.exercise) {
            let (judged, taken) = self.run_steps(worker, &sample.sequence, conditions)?;
            if judged.verdict != Verdict::Pass {
                return self.shrink(worker, sample, judged, taken, conditions);
            }
            used_hash_seed |= judged.used_hash_seed;
        }
        Ok(Judged { verdict: Verdict::Pass, used_hash_seed, ..Judged::default() })
    }

    /// Gives the run of the simplest sequence near `failed` that fails in the same way. `taken` is
    /// the number of steps that `judged` got through, with the one that failed.
    fn shrink(
        &self,
        worker: &mut Worker,
        failed: &SampleSequence,
        mut judged: Judged,
        taken: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let type_spec = self.type_spec;
        let settings = type_spec.random.as_ref().context("the type has no random steps")?;
        let maker = StepMaker { type_spec, settings };
        let mut best = failed.choices[..taken].to_vec();
        judged.details.spec_case = Some(type_spec.as_toml(&failed.sequence, taken));
        let mut reference = None;
        // Each try that does not end would cost a whole time limit.
        let mut tries_left = if judged.verdict == Verdict::Timeout { 0 } else { MOST_TRIES };
        'simpler: while tries_left > 0 {
            let reference = self.reference.worker_in(&mut reference, type_spec.export)?;
            for choices in simpler_steps(&best.clone()).take(tries_left) {
                tries_left -= 1;
                let Some(sample) = reference.answer_steps(maker, choices, conditions.limits)?
                else {
                    continue;
                };
                let (simpler, taken) = self.run_steps(worker, &sample.sequence, conditions)?;
                if simpler.verdict == Verdict::Timeout {
                    break 'simpler;
                }
                if simpler.verdict == judged.verdict {
                    best = sample.choices[..taken].to_vec();
                    judged = simpler;
                    judged.details.spec_case = Some(type_spec.as_toml(&sample.sequence, taken));
                    continue 'simpler;
                }
            }
            break;
        }
        Ok(judged)
    }

    /// Also gives the number of steps that were judged, of which only the last can have failed.
    fn run_steps(
        &self,
        worker: &mut Worker,
        sequence: &Sequence,
        conditions: Conditions,
    ) -> Result<(Judged, usize)> {
        let callee = self.callee;
        let steps: Vec<_> = self.type_spec.steps(sequence).collect();
        let exports = steps.iter().map(|(method, step)| (method.callable.export, *step));
        let calls: Vec<_> =
            exports.take_while(|(export, _)| callee.obstacle(*export).is_none()).collect();
        let mut outcomes = Vec::new();
        if !calls.is_empty() {
            outcomes.extend(callee.call_in_turn(worker, &calls, conditions)?.into_each());
        }
        for (position, outcome) in outcomes.iter_mut().enumerate() {
            let expectation = calls[position].1.expectation.as_ref();
            if expectation.is_some_and(|expected| expected.stdout.is_some())
                && matches!(outcome.ending, CallResult::Returned { .. })
            {
                outcome.stdout = printed_by_last(callee, worker, &calls[..=position], conditions)?;
            }
        }

        let (mut lines, mut judged) = (Vec::new(), Judged::default());
        for (position, &(method, case)) in steps.iter().enumerate() {
            let (callable, expectation) = (&method.callable, case.expectation.as_ref());
            judged = match outcomes.get(position) {
                Some(outcome) => {
                    let limits = conditions.limits;
                    CallUnderTest { callee, callable, case, expectation, limits }
                        .judge(outcome, None)
                }
                None => {
                    let crashed = Obstacle { verdict: Verdict::Crash, message: String::new() };
                    let Obstacle { verdict, message } =
                        callee.obstacle(callable.export).unwrap_or(crashed);
                    let mut details = judge::describe(callable, case, expectation);
                    details.message = Some(message);
                    Judged::new(verdict, details)
                }
            };
            let is_last = judged.verdict != Verdict::Pass || position + 1 == steps.len();
            lines.push(shorten(&method.statement(case, is_last), 0, 400).text);
            if judged.verdict != Verdict::Pass {
                break;
            }
        }
        let made =
            steps[..lines.len()].iter().filter(|(spec, _)| spec.method.gives_value.is_some());
        if judged.verdict == Verdict::Wrong
            && made.count() > 1
            && let Some(advice) = callee.shared_state(self.type_spec.export)
        {
            judged.details.add_message(&advice);
        }
        judged.details.call = Some(lines.join("\n"));
        Ok((judged, lines.len()))
    }
}

/// Output cannot be traced to one step, so this makes the calls both with the last one and without it.
fn printed_by_last(
    callee: &dyn Callee,
    worker: &mut Worker,
    calls: &[(ExportId, &Case)],
    conditions: Conditions,
) -> Result<Captured> {
    let mut printed = callee.call_in_turn(worker, calls, conditions)?.stdout;
    if let [earlier @ .., _] = calls
        && !earlier.is_empty()
    {
        let before = callee.call_in_turn(worker, earlier, conditions)?.stdout.head;
        // Lines are counted, since one that shows an address or the time may differ in length.
        let is_newline = |byte: &u8| *byte == b'\n';
        let whole_lines = before.iter().filter(|byte| is_newline(byte)).count();
        let unfinished = before.rsplit(is_newline).next().map_or(0, <[u8]>::len);
        let lines = printed.head.split_inclusive(is_newline).take(whole_lines);
        let length = (lines.map(<[u8]>::len).sum::<usize>() + unfinished).min(printed.head.len());
        printed.head.drain(..length);
        printed.total -= length as u64;
    }
    Ok(printed)
}
