//! Runs the tests of an instructor's suite, each in a process of its own.

use anyhow::Result;

use super::messages::judge;
use super::process::{SuiteProcess, Target};
use super::work::SharedWork;
use crate::interface::CompileError;
use crate::languages::python::backend::functions::{MOST_ERRORS, TOO_LARGE};
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::backend::trial::MOST_SKIPPED;
use crate::marking::language::{CaseRunner, Conditions, Judged, Prepared, PreparedCases};
use crate::marking::report::Verdict;
use crate::marking::worker::Worker;
use crate::spec::{Exercise, Heading, Suite, Visibility};

struct SuiteRunner<'a> {
    process: SuiteProcess<'a>,
    tests: &'a [Heading],
}

/// `tests` are all of the suite's. Only those of this `visibility` may then be run.
pub fn prepare<'a>(
    project: &'a PythonProject<'a>,
    work: &SharedWork,
    exercise: &Exercise,
    suite: &Suite,
    tests: &'a [Heading],
    visibility: Visibility,
) -> Result<PreparedCases<'a>> {
    let process = SuiteProcess::new(project, work, exercise, suite, visibility)?;
    let Some(bundle) = &process.work.bundle else {
        let blocked =
            Prepared::blocked(Verdict::CompileError, format!("It cannot be run: {TOO_LARGE}."));
        return Ok(Prepared {
            errors: vec![CompileError::unplaced(TOO_LARGE.to_owned())],
            ..blocked
        });
    };
    let errors = bundle.errors.iter().take(MOST_ERRORS).cloned().collect();
    let is_unloadable =
        |name: &&String| process.work.trials.get(*name).is_some_and(|trial| trial.loaded.is_none());
    let prepared = match process.imported.iter().find(is_unloadable) {
        Some(name) => Prepared::blocked(
            Verdict::Crash,
            format!(
                "`{name}` cannot be loaded, even with up to {MOST_SKIPPED} of its statements set \
                 aside. Move all but its definitions into a function."
            ),
        ),
        None => PreparedCases::new(Box::new(SuiteRunner { process, tests }), None),
    };
    Ok(Prepared { errors, ..prepared })
}

impl CaseRunner for SuiteRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let names = self.tests.iter().map(|test| test.name.as_str());
        let target = Target::among(&self.tests[number].name, names);
        let ran = self.process.run(worker, Some(target), conditions)?;
        let cpu = ran.outcome.cpu;
        let (verdict, details) = judge(&self.process, ran, conditions.limits)?;
        let bundle = self.process.work.bundle.as_ref();
        let used_hash_seed = bundle.is_some_and(|bundle| bundle.may_make_a_set);
        Ok(Judged { verdict, details, cpu, used_hash_seed, note: None })
    }
}
