//! What it takes to judge calls of one function, on one thread.

use anyhow::{Context, Result};

use super::reference::Reference;
use super::reference_worker::ReferenceWorker;
use super::subject::FunctionUnderTest;
use super::{answer, judge, steps};
use crate::marking::report::CaseReport;
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Case, Expectation, Limits};

/// A function gets this many timeouts at the full limit.
const FULL_TIMEOUTS: usize = 2;

pub struct CaseRunner<'a> {
    /// The function in the spec that the subject is held to.
    pub position: usize,
    pub subject: &'a FunctionUnderTest<'a>,
    reference: Option<&'a Reference<'a>>,
    /// Started only for a checker, or to shrink a failing input.
    session: Option<ReferenceWorker<'a>>,
}

impl<'a> CaseRunner<'a> {
    pub fn new(
        position: usize,
        subject: &'a FunctionUnderTest<'a>,
        reference: Option<&'a Reference<'a>>,
    ) -> CaseRunner<'a> {
        CaseRunner { position, subject, reference, session: None }
    }

    /// So that an endless loop which every case hits does not cost cases times limit.
    pub fn limits(&self, timeouts: usize) -> Result<Limits> {
        let function = self.subject.function;
        let is_shortened = function.limits.shorten && timeouts >= FULL_TIMEOUTS;
        let time = match self.reference.filter(|_| is_shortened) {
            Some(reference) => reference.short_limit(self.position, function)?,
            None => function.limits.time,
        };
        Ok(Limits { time, ..function.limits })
    }

    pub fn session(&mut self) -> Result<&mut ReferenceWorker<'a>> {
        self.reference.context("the spec has no reference")?.open(&mut self.session)
    }

    /// Runs one case, alone in a process.
    pub fn judge(
        &mut self,
        worker: &mut Worker,
        case: &Case,
        expectation: Option<&Expectation>,
        limits: Limits,
    ) -> Result<CaseReport> {
        let subject = self.subject;
        if subject.function.is_type {
            return steps::judge(subject, worker, case, limits);
        }
        let outcome = subject.call(worker, case, limits, expectation)?;
        let objection = match expectation {
            Some(_) => None,
            None => self.objection(case, &outcome.ending)?,
        };
        Ok(judge::judge(subject, case, expectation, limits, outcome, objection))
    }

    /// What the function's checker, if it has one, has against what was returned.
    fn objection(&mut self, case: &Case, ending: &CallResult) -> Result<Option<String>> {
        let function = self.subject.function;
        let CallResult::Returned { value, after } = ending else { return Ok(None) };
        if function.checker.is_none() || self.reference.is_none() {
            return Ok(None);
        }
        if answer::stated(function, value, after).is_none() {
            return Ok(Some("It gave a value that the assignment's types do not have.".to_owned()));
        }
        Ok(self.session()?.check(function, &[(case, value, after)])?.pop().flatten())
    }
}
