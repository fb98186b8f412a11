//! The reference, built, and the questions that are put to it.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow};

use crate::common::input_error::InputError;
use crate::interface::Interface;
use crate::marking::calls::{Reply, answer, judge};
use crate::marking::language::{Callee, Conditions};
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Callable, Case, Checker, Expectation, Function, Limits, Spec};
use crate::value::{Type, Value};

/// No submitted code ever runs in this worker.
pub struct ReferenceWorker<'a> {
    pub spec: &'a Spec,
    /// What was asked of the member that it has.
    pub(super) part: &'a Interface,
    pub callee: Box<dyn Callee + 'a>,
    pub worker: Worker,
}

impl ReferenceWorker<'_> {
    /// Fails, as the instructor's mistake, if the reference lacks the function.
    pub fn check_callable(&self, callable: &Callable) -> Result<()> {
        match self.callee.obstacle(callable.export) {
            Some(obstacle) => {
                Err(no_answer(self.spec, &callable.name, "", obstacle.verdict.words()))
            }
            None => Ok(()),
        }
    }

    /// The reply to each case. There are fewer replies if `timeouts_left` is used up.
    pub fn call_each(
        &mut self,
        callable: &Callable,
        cases: &[&Case],
        limits: Limits,
        timeouts_left: &mut usize,
    ) -> Result<Vec<Reply>> {
        self.check_callable(callable)?;
        let mut all = Vec::new();
        let cases = if *timeouts_left == 0 { &[] } else { cases };
        self.callee.call_each(
            &mut self.worker,
            callable,
            cases,
            Conditions::new(limits),
            |_, replies| {
                *timeouts_left -= replies.iter().filter(|reply| reply.is_timeout).count();
                all.extend(replies);
                Ok(if *timeouts_left == 0 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            },
        )?;
        Ok(all)
    }

    /// Whether a student who gave `actual` would pass a case for which the reference gave `right`.
    pub fn accepts(
        &mut self,
        function: &Function,
        case: &Case,
        limits: Limits,
        right: &CallResult,
        actual: &CallResult,
    ) -> Result<bool> {
        let callable = &function.callable;
        if let CallResult::Panicked { .. } = right {
            // Unless the spec asks for panics, the input is outside the assignment.
            let panics = Expectation { panics: Some(String::new()), ..Expectation::default() };
            return Ok(
                !function.must_panic() || judge::agrees(callable, Some(&panics), actual, &[])
            );
        }
        let (Some(expected), CallResult::Returned { value, after }) =
            (answer::expectation(function, right, &[]), actual)
        else {
            return Ok(false);
        };
        match &function.checker {
            Some(checker) if answer::stated(callable, value, after).is_some() => {
                let reply = (case, value, &after[..]);
                Ok(self.check_replies(callable, checker, limits, &[reply])? == [None])
            }
            _ => Ok(judge::agrees(callable, Some(&expected), actual, &[])),
        }
    }

    /// What a function's checker has against each reply to a case, if anything.
    pub fn check_replies(
        &mut self,
        function: &Callable,
        checker: &Checker,
        limits: Limits,
        replies: &[(&Case, &Value, &[Option<Value>])],
    ) -> Result<Vec<Option<String>>> {
        let questions = replies.iter().map(|(case, value, after)| {
            let mut given = answer::stated(function, value, after).unwrap_or_default();
            given.returns.take_if(|_| function.signature.returns == Type::UNIT);
            let arguments = [case.arguments.clone(), given.into_values()].concat();
            Case { arguments, files: case.files.clone(), ..Case::default() }
        });
        self.check(checker, limits, &questions.collect::<Vec<_>>())
    }

    /// The same for calls of the checker that are ready to make.
    pub fn check(
        &mut self,
        Checker(checker): &Checker,
        limits: Limits,
        questions: &[Case],
    ) -> Result<Vec<Option<String>>> {
        let replies =
            self.call_each(checker, &questions.iter().collect::<Vec<_>>(), limits, &mut 1)?;
        let objections = replies.into_iter().map(|reply| match reply.result {
            CallResult::Returned { value, .. } => {
                Ok(value.parts().first().and_then(Value::as_string))
            }
            CallResult::Unfit { value, type_name, .. } => {
                Ok(Some(format!("It gave {value}, which is no `{type_name}`.")))
            }
            _ => Err(anyhow!(
                "the checker `{}` failed on an answer; it must return for any answer at all",
                checker.name
            )),
        });
        objections.collect()
    }

    /// The answer to a written case, which runs alone in a process as it will for a student.
    pub(super) fn answer(
        &mut self,
        function: &Function,
        case: &Case,
        limits: Limits,
    ) -> Result<Expectation> {
        let callable = &function.callable;
        self.check_callable(callable)?;
        let outcome = self.callee.call_alone(
            &mut self.worker,
            callable,
            case,
            Conditions::new(limits),
            None,
        )?;
        answer::expectation(function, &outcome.ending, &outcome.stdout.head).ok_or_else(|| {
            let verdict = self.callee.explain(callable, &outcome, limits).verdict;
            let place = format!(" on line {}", case.heading.line);
            no_answer(self.spec, &callable.name, &place, verdict.words())
        })
    }
}

/// A student may be reading, so this tells nothing of the case or of the reference's code.
pub(super) fn no_answer(spec: &Spec, name: &str, place: &str, verdict: &str) -> anyhow::Error {
    let path = spec.path.display();
    let message = format!(
        "the reference gave no answer for `{name}`{place} of {path} ({verdict}), so nothing was \
         marked"
    );
    let help = format!("this is the instructor's to fix: `marksheet verify {path}` shows why");
    InputError::new(message, help).into()
}
