//! Runs the cases of a type. Each is a sequence of steps on one value, all in one process.

use anyhow::Result;

use crate::common::text::shorten;
use crate::marking::calls::judge::{self, CallUnderTest};
use crate::marking::language::{Callee, CaseRunner, Conditions, Judged, Obstacle, PreparedCases};
use crate::marking::report::Verdict;
use crate::marking::worker::Worker;
use crate::spec::TypeSpec;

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
            let statement = callable.syntax.write_step(&method.method, &case.arguments, is_last);
            lines.push(shorten(&statement, 0, 400).text);
            if judged.verdict != Verdict::Pass {
                break;
            }
        }
        judged.details.call = Some(lines.join("\n"));
        Ok(judged)
    }
}
