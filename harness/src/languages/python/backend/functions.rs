//! Python's [`Callee`]: each call has an interpreter of its own, which loads the bundle. `calling.py` is the
//! other side.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::{Context, Result};

use super::bundle::Bundle;
use super::failure_messages::explain;
use super::project::PythonProject;
use super::trial::{Definition, MOST_SKIPPED, Trial, natural};
use super::variables::{self, Variables, explain_variable};
use super::via;
use crate::common::text::{cap_notes, count, nearest};
use crate::common::unrepeatable;
use crate::interface::{CompileError, Export, ExportId, Signature, SourceError};
use crate::languages::python::files::file_of;
use crate::languages::python::interpreter::Job;
use crate::marking::calls::UNKNOWN_REPLY;
use crate::marking::language::{Callee, Conditions, Failure, Obstacle};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::sandbox::{ProcessExit, check_memory};
use crate::spec::{Callable, Case, CaseFile, Function, Limits};
use crate::value::{Collection, Float, Type, Value};

/// The time for importing packages, which a function may do itself and an argument may need.
pub const IMPORTS: Duration = Duration::from_secs(2);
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

    fn why_missing(&self, export: ExportId, trial: &Trial, names: &[String]) -> String {
        let interface = self.project.interface;
        let (name, file) = (interface.export(export).name(), file_of(interface, export));
        let (noun, keyword) = words_for(interface.export(export));
        let missing = format!("There is no {noun} `{name}` at the top level of `{file}`");
        if let Some(failed) =
            trial.set_aside.iter().find(|failed| failed.defines.as_deref() == Some(name))
        {
            return format!("{missing}: {}.", failed.note);
        }
        let is_assigned =
            |other: &&str| interface.exports().any(|(_, export)| export.name() == *other);
        match nearest(name, names.iter().map(String::as_str).filter(|other| !is_assigned(other))) {
            Some(near) => format!("{missing}. Rename `{near}`, if that is the one."),
            None => format!("{missing}. Its `{keyword}` must not be indented."),
        }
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
        let obstacle = |verdict, message| Some(Obstacle { verdict, message });
        let file = file_of(self.project.interface, export);
        let Some(bundle) = &self.bundle else {
            return obstacle(Verdict::CompileError, format!("It cannot be run: {TOO_LARGE}."));
        };
        if self.project.interface.export(export).is_variable()
            && self.project.modules.contains_key(&self.project.module_of(export))
        {
            return None;
        }
        let Some(trial) = self.trial_of(export) else {
            return obstacle(Verdict::Missing, format!("`{file}` was not handed in."));
        };
        let Some(module) = &trial.loaded else {
            let why = format!(
                "`{file}` cannot be loaded, even with up to {MOST_SKIPPED} of its statements set \
                 aside. Move all but its definitions into a function."
            );
            return obstacle(Verdict::Crash, why);
        };
        let wanted = self.project.interface.export(export);
        match module.exports.get(&export.number()) {
            // Only a step can tell what an object has.
            None if matches!(wanted, Export::Method(_)) => None,
            Some(Definition { via: Some(names), .. }) if !names.absent.is_empty() => {
                obstacle(Verdict::Missing, via::why_missing(&file, &names.absent, &module.names))
            }
            None => obstacle(Verdict::Missing, self.why_missing(export, trial, &module.names)),
            Some(Definition { syntax_error: Some(error), .. }) => {
                let headline = bundle.errors.get(*error).map(CompileError::headline);
                obstacle(
                    Verdict::CompileError,
                    format!("It cannot be run: {}", headline.unwrap_or_default()),
                )
            }
            Some(Definition { other_type: Some(ty), .. }) if ty == "function" => {
                let why = format!("`{0}` is a function. Write `class {0}:`.", wanted.name());
                obstacle(Verdict::Missing, why)
            }
            Some(Definition { other_type: Some(ty), .. }) => {
                let (name, (noun, _)) = (wanted.name(), words_for(wanted));
                let why = format!(
                    "`{name}` is a variable of type `{ty}`, and no {noun}. If an assignment has \
                     replaced the {noun}, give that variable another name."
                );
                obstacle(Verdict::Missing, why)
            }
            Some(Definition { unfit_parameters: Some(names), .. }) => {
                obstacle(Verdict::Signature, unfit_parameters(wanted.signature()?, names))
            }
            Some(_) => None,
        }
    }

    fn call(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        Conditions { limits, hash_seed }: Conditions,
        reply_limit: usize,
    ) -> Result<Outcome> {
        let environment = &self.project.setting.environment;
        let bundle = self.bundle.as_ref().context("the code was not compiled")?;
        let (export, first) = steps.first().context("there is nothing to call")?;
        if self.project.interface.export(*export).is_variable() {
            let files = with_students_files(first.files.clone(), &self.files);
            return self.variables.read(&self.project, bundle, worker, *export, files, hash_seed);
        }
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
            stdin: &first.stdin,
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

/// What an export is called, and the keyword that defines it.
fn words_for(export: &Export) -> (&'static str, &'static str) {
    match export {
        Export::Type(_) => ("class", "class"),
        _ => ("function", "def"),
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

fn unfit_parameters(signature: &Signature, found: &[String]) -> String {
    let Signature { name, text, parameters, .. } = signature;
    let names = if parameters.iter().any(|parameter| parameter.is_keyword_only) {
        "Those after the `*` must have the names that are shown."
    } else {
        "Their names are yours to choose."
    };
    format!(
        "It is called with {}, which its parameters cannot take. {names}\n\
         expected  {text}\nfound     def {name}({})",
        count(parameters.len(), "argument"),
        found.join(", ")
    )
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
