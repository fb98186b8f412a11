//! Runs the cases of a function: the written ones, and after them its random inputs.

use anyhow::{Context, Result};

use super::call_judge::CallJudge;
use super::random::RandomRun;
use super::runner::{CaseRunner, Conditions, Judged, Prepared};
use super::samples::Sampler;
use crate::marking::worker::Worker;
use crate::spec::ExerciseId;

struct FunctionRunner<'a> {
    exercise: ExerciseId,
    judge: CallJudge<'a>,
    hash_seeds: u64,
}

pub fn prepare(exercise: ExerciseId, judge: CallJudge, hash_seeds: u64) -> Prepared {
    let (library, export) = (judge.library, judge.callable.export);
    let place = library.definition(export).map(|own| (own.file.clone(), own.line));
    Prepared {
        place,
        ..Prepared::new(FunctionRunner { exercise, judge, hash_seeds }, library.obstacle(export))
    }
}

impl CaseRunner for FunctionRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let (function, reference) = (self.judge.function, self.judge.reference);
        if let Some(case) = function.cases.get(number) {
            let expectation = case.expectation.as_ref().or(reference.answer(self.exercise, number));
            return self.judge.run_alone(worker, case, expectation, conditions);
        }
        let settings = function.random.as_ref().context("the function has no random inputs")?;
        let run = RandomRun {
            sampler: Sampler { function, settings, limits: self.judge.limits },
            judge: &mut self.judge,
            worker,
            limits: conditions.limits,
            hash_seeds: self.hash_seeds,
            used_hash_seed: false,
        };
        run.run(reference.samples(self.exercise))
    }
}
