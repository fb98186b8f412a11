//! The reference's library, loaded, and the questions that are put to it.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow};

use super::library::{LoadedLibrary, Reply};
use super::runner::Conditions;
use super::{answer, explain};
use crate::common::input_error::InputError;
use crate::marking::worker::{CallResult, Worker};
use crate::rust::interface::ExportId;
use crate::rust::source::mentions;
use crate::spec::{Callable, Case, Checker, Expectation, Function, Limits, Spec};
use crate::value::{Type, Value};

const WORDS_OF_STATE: [&str; 6] = ["env", "extern", "include", "set_hook", "static", "unsafe"];

/// No submitted code ever runs in this worker.
pub struct ReferenceWorker<'a> {
    pub library: LoadedLibrary<'a>,
    pub worker: Worker,
}

impl ReferenceWorker<'_> {
    /// Fails, as the instructor's mistake, if the reference lacks the function.
    pub fn check_callable(&self, callable: &Callable) -> Result<()> {
        match self.library.obstacle(callable.export) {
            Some(obstacle) => Err(no_answer(
                self.library.loader.spec,
                &callable.name,
                "",
                obstacle.verdict.words(),
            )),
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
        self.library.call_each(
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

    /// Whether one call could change the result of another in the same process, other than through
    /// files. Code with none of [`WORDS_OF_STATE`] has nowhere to keep anything.
    pub fn may_keep_state(&self) -> bool {
        let has_word = |source| WORDS_OF_STATE.iter().any(|word| mentions(source, word));
        !self.library.loader.interface.dependencies.table().is_empty()
            || self.library.submission.rust_files().any(|(_, source)| has_word(source))
    }

    /// Makes calls of several exports in one process, and gives the results for as long as each
    /// returned or panicked. It leaves out those that another call could have changed, so it is
    /// only for a reference that keeps no state.
    pub fn call_together(
        &mut self,
        steps: &[(ExportId, &Case)],
        limits: Limits,
    ) -> Result<Vec<CallResult>> {
        let Some(&(first_export, _)) = steps.first() else { return Ok(Vec::new()) };
        let outcome =
            self.library.call_in_turn(&mut self.worker, steps, Conditions::new(limits))?;
        let trusted = if !self.worker.was_folder_left_untouched() {
            0
        } else if outcome.used_hash_seed {
            // The order of a hashed collection depends on how many were made before it.
            steps.iter().take_while(|(export, _)| *export == first_export).count()
        } else {
            steps.len()
        };
        let has_answered = |result: &CallResult| {
            matches!(result, CallResult::Returned { .. } | CallResult::Panicked { .. })
        };
        let results = outcome.earlier.into_iter().chain([outcome.ending]);
        Ok(results.take(trusted).take_while(has_answered).collect())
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
        self.check(checker, limits, &Vec::from_iter(questions))
    }

    /// The same for calls of the checker that are ready to make.
    pub fn check(
        &mut self,
        Checker(checker): &Checker,
        limits: Limits,
        questions: &[Case],
    ) -> Result<Vec<Option<String>>> {
        let replies = self.call_each(checker, &Vec::from_iter(questions), limits, &mut 1)?;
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
        let (library, callable) = (&self.library, &function.callable);
        self.check_callable(callable)?;
        let outcome =
            library.call(&mut self.worker, callable, case, Conditions::new(limits), None)?;
        answer::expectation(function, &outcome.ending, &outcome.stdout.head).ok_or_else(|| {
            let (verdict, _) = explain::failure(library, callable, &outcome, limits);
            let place = format!(" on line {}", case.heading.line);
            no_answer(library.loader.spec, &callable.name, &place, verdict.words())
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
