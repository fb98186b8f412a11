//! Runs the cases of a type. Each is a sequence of steps on one value, all in one process.

use anyhow::Result;

use crate::common::text::shorten;
use crate::interface::ExportId;
use crate::marking::calls::judge::{self, CallUnderTest};
use crate::marking::language::{Callee, CaseRunner, Conditions, Judged, Obstacle, PreparedCases};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, Worker};
use crate::sandbox::Captured;
use crate::spec::{Case, TypeSpec};

struct TypeRunner<'a> {
    type_spec: &'a TypeSpec,
    callee: &'a dyn Callee,
}

pub fn prepare<'a>(type_spec: &'a TypeSpec, callee: &'a dyn Callee) -> PreparedCases<'a> {
    let obstacle = callee.obstacle(type_spec.export);
    PreparedCases::new(Box::new(TypeRunner { type_spec, callee }), obstacle)
}

impl CaseRunner for TypeRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let callee = self.callee;
        let steps: Vec<_> = self.type_spec.steps(&self.type_spec.cases[number]).collect();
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
        Ok(judged)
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
