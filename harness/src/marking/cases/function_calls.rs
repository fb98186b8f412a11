//! Makes and judges the calls of one function, with the help of its checker if it has one.

use anyhow::Result;

use crate::marking::calls::judge::{self, CallUnderTest};
use crate::marking::calls::{Reply, answer};
use crate::marking::language::{Callee, Conditions, Judged};
use crate::marking::reference::{Reference, ReferenceWorker};
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Callable, Case, Checker, Expectation, Function, Limits};

pub struct FunctionCalls<'a> {
    pub function: &'a Function,
    /// What is called: the function itself, or one of its bugs in the reference.
    pub callable: &'a Callable,
    pub callee: &'a dyn Callee,
    pub reference: &'a Reference<'a>,
    /// The function's full limits, which its checker always gets.
    pub limits: Limits,
    /// This is started only for a checker, or to shrink a failing input.
    pub reference_worker: Option<ReferenceWorker<'a>>,
}

impl<'a> FunctionCalls<'a> {
    pub fn reference_worker(&mut self) -> Result<&mut ReferenceWorker<'a>> {
        self.reference.worker_in(&mut self.reference_worker, self.callable.export)
    }

    /// Runs one case alone in a process.
    pub fn run_alone(
        &mut self,
        worker: &mut Worker,
        case: &Case,
        expectation: Option<&Expectation>,
        conditions: Conditions,
    ) -> Result<Judged> {
        let (callee, callable) = (self.callee, self.callable);
        let outcome = callee.call_alone(worker, callable, case, conditions, expectation)?;
        let objection = match (&outcome.ending, self.checker().filter(|_| expectation.is_none())) {
            (CallResult::Returned { value, after }, Some(_))
                if answer::stated(callable, value, after).is_none() =>
            {
                Some("It gave a value that the assignment's types do not have.".to_owned())
            }
            (CallResult::Returned { value, after }, Some(checker)) => {
                let limits = self.limits;
                let objections = self.reference_worker()?.check_replies(
                    callable,
                    checker,
                    limits,
                    &[(case, value, after)],
                )?;
                objections.into_iter().next().flatten()
            }
            _ => None,
        };
        let call = CallUnderTest { callee, callable, case, expectation, limits: conditions.limits };
        Ok(call.judge(&outcome, objection))
    }

    /// Whether each reply of a batch is right.
    pub fn are_right(&mut self, cases: &[&Case], replies: &[Reply]) -> Result<Vec<bool>> {
        let callable = self.callable;
        let (mut are_right, mut for_checker, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        for (case, reply) in cases.iter().zip(replies) {
            let expectation = case.expectation.as_ref();
            are_right.push(
                expectation.is_some()
                    && judge::agrees(callable, expectation, &reply.result, &reply.printed),
            );
            if let (None, CallResult::Returned { value, after }) = (expectation, &reply.result)
                && answer::stated(callable, value, after).is_some()
            {
                for_checker.push((*case, value, &after[..]));
                positions.push(are_right.len() - 1);
            }
        }
        if let Some(checker) = self.checker().filter(|_| !for_checker.is_empty()) {
            let limits = self.limits;
            let objections =
                self.reference_worker()?.check_replies(callable, checker, limits, &for_checker)?;
            for (position, objection) in positions.into_iter().zip(objections) {
                are_right[position] = objection.is_none();
            }
        }
        Ok(are_right)
    }

    fn checker(&self) -> Option<&'a Checker> {
        self.function.checker.as_ref().filter(|_| self.reference.gives_answers())
    }
}
