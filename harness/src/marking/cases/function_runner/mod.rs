//! Runs the cases of a function: the written ones, and after them its random inputs. A reply is
//! judged by what its case expects, or else by the function's checker.

mod random_inputs;

use anyhow::{Context, Result};

use crate::marking::calls::judge::{self, CallUnderTest};
use crate::marking::calls::{Reply, stated};
use crate::marking::language::{Callee, CaseRunner, Conditions, Judged, Prepared, PreparedCases};
use crate::marking::reference::{Reference, ReferenceWorker, Sampler, checker_call};
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Callable, Case, Checker, ExerciseId, Expectation, Function, Limits};
use random_inputs::RandomRun;

pub struct FunctionRunner<'a> {
    pub exercise: ExerciseId,
    pub function: &'a Function,
    /// What is called: the function itself, or one of its bugs in the reference.
    pub callable: &'a Callable,
    pub callee: &'a dyn Callee,
    pub reference: &'a Reference<'a>,
    /// The function's full limits, which its checker always gets.
    pub limits: Limits,
    /// How many hash seeds a failing random input is tried under.
    pub hash_seeds: u64,
    /// This is started only for a checker, or to shrink a failing input.
    pub reference_worker: Option<ReferenceWorker<'a>>,
}

impl CaseRunner for FunctionRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let function = self.function;
        if let Some(case) = function.cases.get(number) {
            let expectation =
                case.expectation.as_ref().or(self.reference.answer(self.exercise, number));
            return self.run_alone(worker, case, expectation, conditions);
        }
        let settings = function.random.as_ref().context("the function has no random inputs")?;
        let samples = self.reference.samples(self.exercise);
        let sampler = Sampler { function, settings, limits: self.limits };
        let limits = conditions.limits;
        RandomRun { runner: self, worker, sampler, limits, used_hash_seed: false }.run(samples)
    }
}

impl<'a> FunctionRunner<'a> {
    pub fn prepare(self) -> PreparedCases<'a> {
        let place = self.callee.place_of(self.callable.export);
        let obstacle = self.callee.obstacle(self.callable.export);
        Prepared { place, ..PreparedCases::new(Box::new(self), obstacle) }
    }

    fn reference_worker(&mut self) -> Result<&mut ReferenceWorker<'a>> {
        self.reference.worker_in(&mut self.reference_worker, self.callable.export)
    }

    /// Runs one case alone in a process.
    fn run_alone(
        &mut self,
        worker: &mut Worker,
        case: &Case,
        expectation: Option<&Expectation>,
        conditions: Conditions,
    ) -> Result<Judged> {
        let FunctionRunner { callee, callable, limits, .. } = *self;
        let outcome = callee.call_alone(worker, callable, case, conditions, expectation)?;
        let mut objection = None;
        if expectation.is_none()
            && let Some(checker) = self.checker()
            && let CallResult::Returned { value, after } = &outcome.ending
        {
            objection = match stated(callable, value, after) {
                Some(answer) => {
                    let question = checker_call(callable, case, answer);
                    self.reference_worker()?.check(checker, limits, &[question])?.pop().flatten()
                }
                None => Some("It gave a value that the assignment's types do not have.".to_owned()),
            };
        }
        let call = CallUnderTest { callee, callable, case, expectation, limits: conditions.limits };
        Ok(call.judge(&outcome, objection))
    }

    /// Whether each reply of a batch is right.
    fn are_right(&mut self, cases: &[&Case], replies: &[Reply]) -> Result<Vec<bool>> {
        let FunctionRunner { callable, limits, .. } = *self;
        let mut are_right = vec![false; replies.len()];
        let (mut questions, mut positions) = (Vec::new(), Vec::new());
        for (position, (case, Reply { result, printed, .. })) in
            cases.iter().zip(replies).enumerate()
        {
            if let Some(expectation) = &case.expectation {
                are_right[position] = judge::agrees(callable, Some(expectation), result, printed);
            } else if let CallResult::Returned { value, after } = result
                && let Some(answer) = stated(callable, value, after)
            {
                questions.push(checker_call(callable, case, answer));
                positions.push(position);
            }
        }
        if let Some(checker) = self.checker()
            && !questions.is_empty()
        {
            let objections = self.reference_worker()?.check(checker, limits, &questions)?;
            for (position, objection) in positions.into_iter().zip(objections) {
                are_right[position] = objection.is_none();
            }
        }
        Ok(are_right)
    }

    fn checker(&self) -> Option<&'a Checker> {
        if self.reference.gives_answers() { self.function.checker.as_ref() } else { None }
    }
}
