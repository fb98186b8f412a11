//! Python's [`Callee`]: tries each module once, and keeps what that showed for the calls.

mod calls;
mod obstacles;

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::bundle::Bundle;
use super::failure_messages::explain;
use super::project::PythonProject;
use super::trial::{Definition, Trial};
use super::variables::{self, Variables, explain_variable};
use super::via;
use crate::common::text::cap_notes;
use crate::interface::{CompileError, ExportId, SourceError};
use crate::marking::language::{Callee, Conditions, Failure, Obstacle};
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::spec::{Callable, Case, CaseFile, Function, Limits};
pub use calls::{IMPORTS, classify_exception};

pub const MOST_ERRORS: usize = 50;
pub const TOO_LARGE: &str = "the code is too large, or is nested too deeply, for Python to read";

pub struct Functions<'a> {
    project: PythonProject<'a>,
    /// This is absent if the code could not be compiled within the limits.
    bundle: Option<Bundle>,
    /// The data files that every case gets: those of visible variables, and the submission's own.
    files: Vec<CaseFile>,
    /// The trial of each module that should have more than variables, if that module was handed in.
    trials: BTreeMap<String, Trial>,
    variables: Variables,
}

impl<'a> Functions<'a> {
    pub fn new(project: PythonProject<'a>, worker: &mut Worker) -> Result<Self> {
        let bundle = Bundle::compile_with_vias(&project, worker)?;
        let (mut files, mut trials) = (Vec::new(), BTreeMap::new());
        if let Some(bundle) = &bundle {
            files = with_students_files(
                variables::example_files(&project),
                &project.data_files(&bundle.modules),
            );
            for (id, _) in project.interface.exports().filter(|(_, export)| !export.is_variable()) {
                let module = project.module_of(id);
                if project.modules.contains_key(&module) && !trials.contains_key(&module) {
                    let present = with_students_files(example_files(&project, &module), &files);
                    let trial = Trial::run(&project, bundle, &module, &present, worker)?;
                    trials.insert(module, trial);
                }
            }
        }
        Ok(Functions { project, bundle, files, trials, variables: Variables::default() })
    }

    fn trial_of(&self, export: ExportId) -> Option<&Trial> {
        self.trials.get(&self.project.module_of(export))
    }

    fn definition(&self, export: ExportId) -> Option<&Definition> {
        self.trial_of(export)?.loaded.as_ref()?.exports.get(&export.number())
    }
}

impl Callee for Functions<'_> {
    fn compile_errors(&self) -> Vec<CompileError> {
        match &self.bundle {
            Some(bundle) => bundle.errors.iter().take(MOST_ERRORS).cloned().collect(),
            None => vec![CompileError::unplaced(TOO_LARGE.to_owned())],
        }
    }

    fn notes(&self) -> Vec<String> {
        let set_aside = self.trials.values().flat_map(|trial| &trial.set_aside);
        let passed_over = self.bundle.iter().flat_map(|bundle| &bundle.notes);
        let of_variables = self.variables.notes(&self.files);
        let mut notes = Vec::new();
        for note in
            set_aside.map(|statement| &statement.note).chain(&of_variables).chain(passed_over)
        {
            if !notes.contains(note) {
                notes.push(note.clone());
            }
        }
        cap_notes(&mut notes, "code that was set aside");
        notes
    }

    fn via_errors(&self) -> Vec<(Option<ExportId>, SourceError)> {
        let mut errors = Vec::new();
        for (id, _) in self.project.interface.exports() {
            if let Some(Definition { via: Some(names), .. }) = self.definition(id) {
                let mistakes = via::mistakes(self.project.interface, id, names);
                errors.extend(mistakes.into_iter().map(|mistake| (Some(id), mistake)));
            }
        }
        errors
    }

    fn shared_state(&self, class: ExportId) -> Option<String> {
        self.definition(class)?.shared_state.clone()
    }

    fn place_of(&self, export: ExportId) -> Option<(String, usize)> {
        if self.project.interface.export(export).is_variable() {
            return variables::place_of(&self.project, export);
        }
        self.definition(export)?.place.clone()
    }

    fn obstacle(&self, export: ExportId) -> Option<Obstacle> {
        self.find_obstacle(export)
    }

    fn call(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        conditions: Conditions,
        reply_limit: usize,
    ) -> Result<Outcome> {
        let bundle = self.bundle.as_ref().context("the code was not compiled")?;
        let (export, first) = steps.first().context("there is nothing to call")?;
        if self.project.interface.export(*export).is_variable() {
            let files = with_students_files(first.files.clone(), &self.files);
            let hash_seed = conditions.hash_seed;
            return self.variables.read(&self.project, bundle, worker, *export, files, hash_seed);
        }
        self.call_functions(bundle, worker, steps, conditions, reply_limit)
    }

    fn explain(&self, callable: &Callable, outcome: &Outcome, limits: Limits) -> Failure {
        let errors = self.bundle.as_ref().map_or(&[][..], |bundle| &bundle.errors);
        if callable.is_variable {
            return explain_variable(&self.project, errors, callable, outcome, limits);
        }
        let failure = explain(&self.project, errors, outcome, limits);
        match outcome.ending {
            CallResult::Panicked { .. } if failure.place.is_none() => {
                Failure { place: self.place_of(callable.export), ..failure }
            }
            _ => failure,
        }
    }
}

/// The files of the first visible case in a module that has any, since its top level may read one.
/// A note can quote what went wrong there, so no withheld case's files are taken.
fn example_files(project: &PythonProject, module: &str) -> Vec<CaseFile> {
    let is_in_module = |function: &&Function| {
        let export = function.callable.export;
        project.interface.id_numbered(export.number()).is_some()
            && project.module_of(export) == module
    };
    let examples =
        project.setting.spec.functions().filter(is_in_module).flat_map(Function::examples);
    examples.map(|case| &case.files).find(|files| !files.is_empty()).cloned().unwrap_or_default()
}

/// A case's own files take the place of any of the student's that they clash with.
fn with_students_files(files: Vec<CaseFile>, students: &[CaseFile]) -> Vec<CaseFile> {
    CaseFile::without_clashes(files.into_iter().chain(students.iter().cloned()))
}
