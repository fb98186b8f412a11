//! Makes the calls of one case in an interpreter of their own. `calling.py` is the other side.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, Result};

use super::{Functions, with_students_files};
use crate::common::unrepeatable;
use crate::interface::ExportId;
use crate::languages::python::backend::bundle::Bundle;
use crate::languages::python::backend::trial::natural;
use crate::languages::python::interpreter::Job;
use crate::marking::calls::UNKNOWN_REPLY;
use crate::marking::language::Conditions;
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::sandbox::{ProcessExit, check_memory};
use crate::spec::{Case, CaseFile, Limits};
use crate::value::{Collection, Float, Type, Value};

/// The time for importing packages, which a function may do itself and an argument may need.
pub const IMPORTS: Duration = Duration::from_secs(2);

impl Functions<'_> {
    /// There is at least one step.
    pub(super) fn call_functions(
        &self,
        bundle: &Bundle,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        Conditions { limits, hash_seed }: Conditions,
        reply_limit: usize,
    ) -> Result<Outcome> {
        let environment = &self.project.setting.environment;
        // The calls that a student's test made may be of several modules.
        let modules: BTreeSet<_> =
            steps.iter().map(|(export, _)| self.project.module_of(*export)).collect();
        let trials: Option<Vec<_>> = modules.iter().map(|module| self.trials.get(module)).collect();
        let trials = trials.context("the module was not handed in")?;
        let skipped = trials.iter().flat_map(|trial| trial.skipped().parts().to_vec());
        let loading: Duration = trials.iter().map(|trial| trial.cpu).sum();
        let packages: BTreeSet<_> = trials.iter().flat_map(|trial| &trial.preloaded).collect();
        let preloaded: Vec<String> = packages.into_iter().cloned().collect();
        let step = |(export, case): &(ExportId, &Case)| {
            let signature = self.project.interface.export(*export).signature();
            let passing = (0..case.arguments.len())
                .filter_map(|at| Some(natural(case.passing_at(at, signature?) as usize)));
            Value::List(vec![
                natural(export.number()),
                Value::List(case.arguments.clone()),
                Value::List(passing.collect()),
            ])
        };
        let imports = if environment.has_packages() { IMPORTS } else { Duration::ZERO };
        let for_calls = limits.time + imports;
        let given: Vec<CaseFile> = steps.iter().flat_map(|(_, case)| case.files.clone()).collect();
        let names =
            given.iter().filter(|file| !file.is_folder()).map(|file| Value::text(&file.name));
        let arguments = vec![
            Value::Text(bundle.bytes.clone()),
            Value::List(skipped.collect()),
            natural(reply_limit),
            Value::Float(Float(for_calls.as_secs_f64())),
            Value::List(names.collect()),
            Value::List(steps.iter().map(step).collect()),
        ];
        // Loading is given twice the time that it took, since that varies from run to run.
        let limits = Limits { time: for_calls + loading * 2 + time_to_read(reply_limit), ..limits };
        let job = Job {
            files: &with_students_files(given, &self.files),
            stdin: &steps[0].1.stdin,
            hash_seed,
            preloaded: &preloaded,
            // The reply which says that the limit was passed must fit too.
            reply_limit: reply_limit + 16,
            ..Job::new("calling", arguments, limits)
        };
        let mut outcome = environment.run(worker, job)?.into_calls(steps.len());
        outcome.cpu = outcome.cpu.saturating_sub(loading);
        outcome.used_hash_seed = steps.iter().any(|&(export, _)| {
            bundle.hashing_exports.contains(&export.number()) || self.takes_a_set(export)
        });
        for ending in outcome.earlier.iter_mut().chain([&mut outcome.ending]) {
            classify_exception(ending, limits)?;
        }
        Ok(outcome)
    }

    fn takes_a_set(&self, export: ExportId) -> bool {
        let is_set = |ty: &Type| matches!(ty, Type::Collection(Collection::HashSet, _));
        let parameters = self
            .project
            .interface
            .export(export)
            .signature()
            .map(|signature| &signature.parameters);
        parameters.into_iter().flatten().any(|parameter| parameter.ty.contains(is_set))
    }
}

/// Python raises an exception for code that is not written yet, and at some limits.
pub fn classify_exception(ending: &mut CallResult, limits: Limits) -> Result<()> {
    let CallResult::Panicked { exception: Some(exception), is_unwritten, message, .. } = ending
    else {
        return Ok(());
    };
    let is_a = |class: &str| exception.classes.iter().any(|name| name == class);
    *is_unwritten = is_a("NotImplementedError");
    if is_a("MemoryError") {
        check_memory(limits.memory_mb << 20)?;
        unrepeatable::note();
        *ending = CallResult::Lost(ProcessExit::OutOfMemory);
    } else if is_a("RuntimeError") && message == "can't start new thread" {
        *ending = CallResult::Lost(ProcessExit::TooManyThreads);
    }
    Ok(())
}

/// The time that reading a result may take, where the right one is known to be large.
fn time_to_read(reply_limit: usize) -> Duration {
    const USUAL_LIMIT: usize = 2 << 20;
    const NANOSECONDS_PER_BYTE: u64 = 300;
    if reply_limit == UNKNOWN_REPLY {
        return Duration::ZERO;
    }
    Duration::from_nanos(reply_limit.saturating_sub(USUAL_LIMIT) as u64 * NANOSECONDS_PER_BYTE)
}
