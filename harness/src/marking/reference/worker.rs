//! The reference, built, and the questions that are put to it.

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
        if let Some(obstacle) = self.callee.obstacle(callable.export) {
            return Err(no_answer(
                self.spec,
                &callable.name,
                "",
                obstacle.verdict.words(self.spec.syntax.vocabulary()),
            ));
        }
        Ok(())
    }

    /// The reply to each case. There are fewer replies once there have been `max_timeouts`.
    pub fn call_each(
        &mut self,
        callable: &Callable,
        cases: &[&Case],
        limits: Limits,
        max_timeouts: usize,
    ) -> Result<Vec<Reply>> {
        self.check_callable(callable)?;
        let conditions = Conditions::new(limits);
        let mut all = Vec::new();
        let mut timeouts = 0;
        while all.len() < cases.len() && timeouts < max_timeouts {
            let rest = &cases[all.len()..];
            let replies = self.callee.call_batch(&mut self.worker, callable, rest, conditions)?;
            timeouts += replies.iter().filter(|reply| reply.is_timeout).count();
            all.extend(replies);
        }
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
        if let Some(panics) = answer::failure(right) {
            // Unless the spec asks for panics, the input is outside the assignment.
            return Ok(
                !function.must_panic() || judge::agrees(callable, Some(&panics), actual, &[])
            );
        }
        let (Some(expected), CallResult::Returned { value, after }) =
            (answer::expectation(function, right, &[]), actual)
        else {
            return Ok(false);
        };
        if let Some(checker) = &function.checker
            && let Some(answer) = answer::stated(callable, value, after)
        {
            return Ok(
                self.check(checker, limits, &[checker_call(callable, case, answer)])? == [None]
            );
        }
        Ok(judge::agrees(callable, Some(&expected), actual, &[]))
    }

    /// What a checker has against the answer in each of these calls of it, if anything.
    pub fn check(
        &mut self,
        Checker(checker): &Checker,
        limits: Limits,
        questions: &[Case],
    ) -> Result<Vec<Option<String>>> {
        let replies = self.call_each(checker, &questions.iter().collect::<Vec<_>>(), limits, 1)?;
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
        let conditions = Conditions::new(limits);
        let outcome = self.callee.call_alone(&mut self.worker, callable, case, conditions, None)?;
        answer::expectation(function, &outcome.ending, &outcome.stdout.head).ok_or_else(|| {
            let verdict = self.callee.explain(callable, &outcome, limits).verdict;
            let place = format!(" on line {}", case.heading.line);
            no_answer(
                self.spec,
                &callable.name,
                &place,
                verdict.words(self.spec.syntax.vocabulary()),
            )
        })
    }
}

/// The call that asks a function's checker about an `answer` to a case.
pub fn checker_call(function: &Callable, case: &Case, mut answer: Expectation) -> Case {
    if function.signature.returns == Type::UNIT {
        answer.returns = None;
    }
    let arguments = [case.arguments.clone(), answer.into_values()].concat();
    Case { arguments, files: case.files.clone(), ..Case::default() }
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
