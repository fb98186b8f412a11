//! Runs the cases of a function: the written ones, and after them its random inputs.

use anyhow::{Context, Result};

use super::function_calls::FunctionCalls;
use super::random_inputs::RandomRun;
use crate::marking::language::{CaseRunner, Conditions, Judged, Prepared, PreparedCases};
use crate::marking::reference::Sampler;
use crate::marking::worker::Worker;
use crate::spec::ExerciseId;

struct FunctionRunner<'a> {
    exercise: ExerciseId,
    calls: FunctionCalls<'a>,
    hash_seeds: u64,
}

pub fn prepare(exercise: ExerciseId, calls: FunctionCalls, hash_seeds: u64) -> PreparedCases {
    let (callee, export) = (calls.callee, calls.callable.export);
    let runner = Box::new(FunctionRunner { exercise, calls, hash_seeds });
    Prepared {
        place: callee.place_of(export),
        ..PreparedCases::new(runner, callee.obstacle(export))
    }
}

impl CaseRunner for FunctionRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let (function, reference) = (self.calls.function, self.calls.reference);
        if let Some(case) = function.cases.get(number) {
            let expectation = case.expectation.as_ref().or(reference.answer(self.exercise, number));
            return self.calls.run_alone(worker, case, expectation, conditions);
        }
        let settings = function.random.as_ref().context("the function has no random inputs")?;
        let run = RandomRun {
            sampler: Sampler { function, settings, limits: self.calls.limits },
            calls: &mut self.calls,
            worker,
            limits: conditions.limits,
            hash_seeds: self.hash_seeds,
            used_hash_seed: false,
        };
        run.run(reference.samples(self.exercise))
    }
}
