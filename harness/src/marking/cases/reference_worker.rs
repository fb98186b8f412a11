//! The reference, loaded, and the questions that are put to it.

use std::time::Duration;

use anyhow::{Context, Result, anyhow};

use super::subject::{FunctionUnderTest, LoadedLibrary};
use super::{answer, explain};
use crate::common::input_error::InputError;
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Case, Expectation, Function};
use crate::value::{Type, Value};

/// No submitted code ever runs in its worker. It lasts no longer than its thread.
pub struct ReferenceWorker<'a> {
    pub built: LoadedLibrary<'a>,
    pub worker: Worker,
}

impl ReferenceWorker<'_> {
    /// The position of a bug, a checker or a generator.
    pub fn helper(&self, path: &str) -> Result<usize> {
        let functions = &self.built.spec().functions;
        let position = functions.iter().rposition(|function| function.name() == path);
        self.callable(position.context("the reference was built without one of its helpers")?)
    }

    fn callable(&self, position: usize) -> Result<usize> {
        let subject = self.built.subject(position);
        match subject.obstacle() {
            Some((verdict, _)) => Err(no_answer(&subject, "", verdict.words())),
            None => Ok(position),
        }
    }

    /// How each case ended and what was printed for it, in as few processes as that takes. It stops
    /// short if it uses up `timeouts_left`.
    pub fn call_each(
        &mut self,
        position: usize,
        cases: &[&Case],
        timeouts_left: &mut usize,
    ) -> Result<Vec<(CallResult, Vec<u8>)>> {
        let subject = self.built.subject(self.callable(position)?);
        let mut results = Vec::new();
        while results.len() < cases.len() && *timeouts_left > 0 {
            let batch = subject.batch(&cases[results.len()..]);
            let outcome = subject.call_many(&mut self.worker, batch, subject.function.limits)?;
            let is_timeout = outcome.is_timeout();
            // The calls before may have used up a limit, so that one is tried again.
            let needs_retry =
                matches!(outcome.ending, CallResult::Lost(_)) && !outcome.earlier.is_empty();
            results.extend(outcome.earlier.into_iter().map(|ending| (ending, Vec::new())));
            if !needs_retry {
                *timeouts_left -= usize::from(is_timeout);
                results.push((outcome.ending, outcome.stdout.head));
            }
        }
        Ok(results)
    }

    /// For each reply to a case, what the function's checker has against it, if anything.
    pub fn check(
        &mut self,
        function: &Function,
        replies: &[(&Case, &Value, &[Option<Value>])],
    ) -> Result<Vec<Option<String>>> {
        let path = function.checker.as_deref().context("the function has no checker")?;
        let cases = Vec::from_iter(replies.iter().map(|(case, value, after)| {
            let mut given = answer::stated(function, value, after).unwrap_or_default();
            given.returns.take_if(|_| function.signature.returns == Type::UNIT);
            let arguments = [case.arguments.clone(), given.into_values()].concat();
            Case { arguments, files: case.files.clone(), ..Case::default() }
        }));
        let endings = self.call_each(self.helper(path)?, &Vec::from_iter(&cases), &mut 1)?;
        let verdicts = endings.into_iter().map(|(ending, _)| match ending {
            CallResult::Returned { value, .. } => {
                Ok(value.parts().first().and_then(Value::as_string))
            }
            CallResult::Unfit { value, type_name, .. } => {
                Ok(Some(format!("It gave {value}, which is no `{type_name}`.")))
            }
            _ => Err(anyhow!(
                "the checker `{path}` failed on an answer; it must return for any answer at all"
            )),
        });
        verdicts.collect()
    }

    /// For a written case, so it runs alone in a process as it will for a student.
    pub(super) fn answer(&mut self, position: usize, case: &Case) -> Result<Expectation> {
        let subject = self.built.subject(self.callable(position)?);
        let function = subject.function;
        let outcome = subject.call(&mut self.worker, case, function.limits, None)?;
        answer::expectation(function, &outcome.ending, &outcome.stdout.head).ok_or_else(|| {
            let (verdict, _) = explain::failure(&subject, &outcome, function.limits);
            no_answer(&subject, &format!(" on line {}", case.line), verdict.words())
        })
    }

    /// The reference's longest time for a case, unless it cannot be called.
    pub(super) fn slowest(&mut self, position: usize) -> Result<Option<Duration>> {
        let subject = self.built.subject(position);
        if subject.obstacle().is_some() {
            return Ok(None);
        }
        let mut slowest = Duration::ZERO;
        for case in subject.function.cases.iter() {
            let outcome = subject.call(&mut self.worker, case, subject.function.limits, None)?;
            slowest = slowest.max(outcome.cpu);
        }
        Ok(Some(slowest))
    }
}

/// A student may be reading, so this tells nothing of the case or of the reference's code.
pub(super) fn no_answer(subject: &FunctionUnderTest, place: &str, verdict: &str) -> anyhow::Error {
    let name = subject.function.name();
    let path = subject.built.spec().path.display();
    let message = format!(
        "the reference gave no answer for `{name}`{place} of {path} ({verdict}), so nothing was \
         marked"
    );
    let help = format!("this is the instructor's to fix: `marksheet verify {path}` shows why");
    InputError::new(message, help).into()
}
