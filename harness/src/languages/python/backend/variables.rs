//! Reads the variables of a module, all from one run of it. `variables.py` is the other side.

use std::sync::{Mutex, PoisonError};

use anyhow::Result;

use super::bundle::Bundle;
use super::failure_messages::{advice_on, explain, explain_exit};
use super::project::PythonProject;
use super::trial::{Loading, MOST_SKIPPED, Trial, natural, why_it_stopped};
use crate::interface::{CompileError, ExportId};
use crate::languages::python::source::top_level_variables;
use crate::marking::language::Failure;
use crate::marking::report::{NOT_WRITTEN, Verdict};
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::sandbox::{Captured, ProcessExit};
use crate::spec::{Callable, CaseFile, Function, Limits};
use crate::value::Value;

/// The runs that have been made of one submission. None is made until a variable needs it.
#[derive(Default)]
pub struct Variables(Mutex<Vec<Run>>);

/// Cases of any visibility share a run if they have the same files, since it holds nothing else of them.
struct Run {
    module: String,
    files: Vec<CaseFile>,
    hash_seed: u64,
    trial: Trial,
}

impl Variables {
    pub fn read(
        &self,
        project: &PythonProject,
        bundle: &Bundle,
        worker: &mut Worker,
        export: ExportId,
        files: Vec<CaseFile>,
        hash_seed: u64,
    ) -> Result<Outcome> {
        let module = project.module_of(export);
        // The lock is held during a run, so that no other worker makes the same one.
        let mut runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_wanted = |run: &Run| {
            run.module == module && run.hash_seed == hash_seed && are_same(&run.files, &files)
        };
        let position = match runs.iter().position(is_wanted) {
            Some(position) => position,
            None => {
                let earlier = runs.iter().find(|run| run.module == module).map(|run| &run.trial);
                let loading = Loading {
                    job: "variables",
                    module: &module,
                    files: &files,
                    hash_seed,
                    earlier,
                };
                let trial = Trial::run_job(project, bundle, loading, worker)?;
                runs.push(Run { module, files, hash_seed, trial });
                runs.len() - 1
            }
        };
        let trial = &runs[position].trial;
        Ok(Outcome {
            earlier: Vec::new(),
            ending: result_in(trial, export),
            cpu: trial.cpu,
            read_stdin: false,
            used_hash_seed: bundle.hashing_exports.contains(&export.number()),
            stdout: Captured::default(),
            stderr: Captured::default(),
        })
    }

    /// What was set aside in the runs that had only `open_files`. A note could quote any other file.
    pub fn notes(&self, open_files: &[CaseFile]) -> Vec<String> {
        let runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut open: Vec<&Run> = runs.iter().filter(|run| run.hash_seed == 0).collect();
        open.retain(|run| run.files.iter().all(|file| open_files.contains(file)));
        open.sort_by_key(|run| &run.module);
        let set_aside = open.into_iter().flat_map(|run| &run.trial.set_aside);
        set_aside.map(|statement| statement.note.clone()).collect()
    }
}

fn are_same(files: &[CaseFile], others: &[CaseFile]) -> bool {
    files.len() == others.len() && files.iter().all(|file| others.contains(file))
}

fn result_in(trial: &Trial, export: ExportId) -> CallResult {
    if trial.loaded.is_none() {
        return CallResult::NotLoaded(format!(
            "Its file cannot be run, even with up to {MOST_SKIPPED} of its statements set aside."
        ));
    }
    for mut reply in trial.later_replies.iter().map(Vec::as_slice) {
        if let Some(Value::List(mut parts)) = Value::decode_next(&mut reply)
            && parts.first() == Some(&natural(export.number()))
            && let Some(reply) = parts.pop()
        {
            let stop = reply.as_index().and_then(|statement| trial.stops.get(&statement));
            let result =
                stop.map(|&exit| CallResult::Lost(exit)).or_else(|| CallResult::read(reply));
            return result.unwrap_or(CallResult::Lost(ProcessExit::Exited(0)));
        }
    }
    CallResult::Lost(trial.exit.unwrap_or(ProcessExit::Exited(0)))
}

/// The data files of the variables' visible cases.
pub fn example_files(project: &PythonProject) -> Vec<CaseFile> {
    let examples = project.setting.spec.variables().flat_map(Function::examples);
    CaseFile::without_clashes(examples.flat_map(|case| case.files.clone()))
}

/// The last line at the top level that assigns to it.
pub fn place_of(project: &PythonProject, export: ExportId) -> Option<(String, usize)> {
    let name = project.interface.export(export).name();
    let module = project.modules.get(&project.module_of(export))?;
    module
        .cells
        .iter()
        .rev()
        .find_map(|cell| Some((cell.file.clone(), top_level_variables(&cell.text).get(name)?.line)))
}

/// Explains why a variable has no value that could be compared.
pub fn explain_variable(
    project: &PythonProject,
    errors: &[CompileError],
    Callable { name, .. }: &Callable,
    outcome: &Outcome,
    limits: Limits,
) -> Failure {
    match &outcome.ending {
        CallResult::NotLoaded(why) => Failure::new(Verdict::Missing, why),
        CallResult::Panicked { exception: Some(exception), message, .. } => {
            let Some(why) = &exception.objection else {
                let why = format!("`{name}` is still `...`: {NOT_WRITTEN}");
                return Failure::new(Verdict::Panic, why);
            };
            let mut failure = explain(project, errors, outcome, limits);
            if let Some(advice) = advice_on(exception, message) {
                failure.message = failure.message.replacen(why, &format!("{why} {advice}"), 1);
            }
            failure
        }
        CallResult::SetAside(number) if let Some(error) = errors.get(*number) => Failure::new(
            Verdict::CompileError,
            format!("`{name}` needs code that cannot be run: {}", error.headline()),
        ),
        CallResult::TooLarge => {
            Failure::new(Verdict::Wrong, format!("`{name}` is too large to be compared."))
        }
        CallResult::Lost(exit) => Failure::new(
            explain_exit(*exit, 0, limits).verdict,
            format!("`{name}` needs code that was set aside, since {}.", why_it_stopped(*exit)),
        ),
        _ => explain(project, errors, outcome, limits),
    }
}
