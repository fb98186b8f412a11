//! Rust's [`Callee`]: a crate that is built as a dynamic library of exports.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::failure_messages::{advice_on_panic, explain_ending};
use super::signature;
use crate::interface::{CompileError, Export, ExportId, Interface, Parameter, SourceError};
use crate::languages::rust::Rust;
use crate::languages::rust::build::{
    self, BuildError, BuildMetadata, Builder, Built, Definition, Status, VIA_MODULE, ViaPlace,
};
use crate::languages::rust::source::{tokens, unwritten_by};
use crate::marking::calls::UNKNOWN_REPLY;
use crate::marking::language::{Callee, Conditions, Failure, Obstacle};
use crate::marking::report::Verdict;
use crate::marking::worker::{Call, CallOptions, CallResult, Outcome, Worker, files_in};
use crate::sandbox::Slot;
use crate::spec::{Callable, Case, Limits};
use crate::submission::Submission;
use crate::value::Notation;

pub struct LoadedLibrary<'a> {
    builder: &'a Builder<'a>,
    interface: &'a Interface,
    submission: &'a Submission,
    built: Built<BuildMetadata>,
    /// This is absent if the crate could not be made to compile.
    path: Option<PathBuf>,
    shared_libraries: Vec<PathBuf>,
    /// What came of loading the library and asking each export for its types.
    reported_types: Option<Outcome>,
    slot: Slot,
}

impl<'a> LoadedLibrary<'a> {
    pub fn new(
        builder: &'a Builder,
        interface: &'a Interface,
        submission: &'a Submission,
        built: Built<BuildMetadata>,
        worker: Option<&mut Worker>,
    ) -> Result<Self> {
        let mut library = LoadedLibrary {
            builder,
            interface,
            submission,
            path: built.library(),
            shared_libraries: builder.shared_libraries_of(&built.metadata)?,
            built,
            reported_types: None,
            slot: build::slot_of(submission),
        };
        if let (Some(path), Some(worker)) = (library.path.clone(), worker) {
            library.reported_types =
                Some(library.run(worker, &library.types_call(&path), &CallOptions::default())?);
        }
        Ok(library)
    }

    fn metadata(&self) -> &BuildMetadata {
        &self.built.metadata
    }

    fn definition(&self, export: ExportId) -> Option<&Definition> {
        match &self.metadata().exports[&export] {
            Status::Callable(definition) | Status::Mismatched(definition, _) => definition.as_ref(),
            Status::Missing(_) | Status::Broken(_) => None,
        }
    }

    /// The call that asks a library for the types of all its exports.
    fn types_call<'p>(&'p self, library: &'p Path) -> Call<'p> {
        let steps = self.metadata().exports.keys().map(|id| (build::symbol(*id), None)).collect();
        Call {
            library,
            shared_libraries: &self.shared_libraries,
            steps,
            files: &[],
            limits: Limits::default(),
            reply_limit: UNKNOWN_REPLY,
        }
    }

    /// Before a student is blamed for a library that does not load, this makes sure that an empty
    /// one does.
    fn run(&self, worker: &mut Worker, call: &Call, options: &CallOptions) -> Result<Outcome> {
        let outcome = worker.call(call, options).context("cannot run submitted code")?;
        let has_loaded = match outcome.ending {
            CallResult::NotLoaded(_) => false,
            CallResult::Types(_) => true,
            _ => call.steps.iter().any(|(_, arguments)| arguments.is_some()),
        };
        if !has_loaded {
            call.library
                .metadata()
                .context("the built library has gone; was the cache emptied?")?;
            let empty = self.builder.empty_library()?;
            let path = empty.library().context("an empty crate gave no library")?;
            let shared_libraries = &self.builder.shared_libraries_of(&empty.metadata)?;
            let types_call = Call { shared_libraries, ..self.types_call(&path) };
            let ending = worker.call(&types_call, &CallOptions::default())?.ending;
            if !matches!(ending, CallResult::Types(_)) {
                bail!(
                    "even an empty library does not load here ({ending:?}); MARKSHEET_CACHE and \
                     TMPDIR must be on file systems that allow programs"
                );
            }
        }
        Ok(outcome)
    }
}

impl Callee for LoadedLibrary<'_> {
    fn compile_errors(&self) -> Vec<CompileError> {
        BuildError::in_students_code(&self.metadata().errors).collect()
    }

    fn via_errors(&self) -> Vec<(Option<ExportId>, SourceError)> {
        self.metadata().via_errors.iter().map(|error| via_error(self.interface, error)).collect()
    }

    fn place_of(&self, export: ExportId) -> Option<(String, usize)> {
        self.definition(export).map(|definition| (definition.file.clone(), definition.line))
    }

    fn obstacle(&self, id: ExportId) -> Option<Obstacle> {
        let (interface, metadata) = (self.interface, self.metadata());
        let export = interface.export(id);
        let obstacle = |verdict, message| Some(Obstacle { verdict, message });
        let mismatch = |why: &str| {
            obstacle(Verdict::Signature, signature::side_by_side(export, self.definition(id), why))
        };
        let reported_types = match &metadata.exports[&id] {
            Status::Missing(why) => return obstacle(Verdict::Missing, why.clone()),
            Status::Broken(why) => return obstacle(Verdict::CompileError, why.clone()),
            Status::Mismatched(_, why) => return mismatch(why),
            Status::Callable(_) => self.reported_types.as_ref()?,
        };
        let position = metadata.exports.keys().position(|other| *other == id)?;
        let CallResult::Types(names) =
            reported_types.endings().nth(position).unwrap_or(&reported_types.ending)
        else {
            let Failure { verdict, message: why, .. } =
                explain_ending(&metadata.errors, reported_types, Limits::default());
            return obstacle(
                verdict,
                format!("The crate failed as it was loaded, before any call.\n{why}"),
            );
        };
        if names.is_empty() && !matches!(export, Export::Type(_)) {
            let why = "It is left out of the build; look for a `#[cfg(...)]` above it.";
            return obstacle(Verdict::Missing, why.to_owned());
        }
        mismatch(&signature::difference(interface, export, names, &metadata.altered_types)?)
    }

    fn call(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        Conditions { limits, hash_seed }: Conditions,
        reply_limit: usize,
    ) -> Result<Outcome> {
        let library = self.path.as_ref().context("the build gave no library")?;
        let home = &self.metadata().home;
        let files = &files_in(home, steps.iter().flat_map(|(_, case)| &case.files));
        let stdin = steps.first().map_or(&[][..], |(_, case)| &case.stdin);
        let steps =
            steps.iter().map(|(export, case)| (build::symbol(*export), Some(&case.arguments[..])));
        let shared_libraries = &self.shared_libraries;
        let call =
            Call { library, shared_libraries, steps: steps.collect(), files, limits, reply_limit };
        let options = CallOptions {
            stdin,
            variables: Vec::new(),
            working_directory: home,
            slot: Some(self.slot),
            hash_seed,
        };
        let mut outcome = self.run(worker, &call, &options)?;
        for ending in outcome.earlier.iter_mut().chain([&mut outcome.ending]) {
            if let CallResult::Panicked { message, is_unwritten, .. } = ending {
                *is_unwritten = unwritten_by(message).is_some();
            }
        }
        Ok(outcome)
    }

    fn explain(&self, callable: &Callable, outcome: &Outcome, limits: Limits) -> Failure {
        match &outcome.ending {
            CallResult::Panicked { message, file, line, is_unwritten, .. } => {
                let students_file = self.submission.source_named(&self.metadata().home, file);
                let mut why = advice_on_panic(message)
                    .unwrap_or("It panicked instead of returning.".to_owned());
                let is_in_via = file.contains(VIA_MODULE);
                // A `todo!()` in a student's macro is placed in the `via` that expands it.
                if is_in_via && !is_unwritten {
                    why = format!("The check itself panicked on what your code gave it: {message}");
                } else if !is_in_via && students_file.is_none() {
                    why += "\nThe panic came from library code that this function calls.";
                }
                // A panic inside `std` is put at the function's first line.
                let place = students_file
                    .map(|(file, _)| (file.to_owned(), *line))
                    .or_else(|| self.place_of(callable.export));
                Failure {
                    verdict: Verdict::Panic,
                    message: why,
                    actual: Some(format!("panicked: {message}")),
                    place,
                }
            }
            CallResult::Unfit { position, value, type_name } => {
                let mut why = format!(
                    "The argument holds {value}, which does not fit your type `{type_name}`."
                );
                if let Some(Parameter { name, ty, .. }) =
                    callable.signature.parameters.get(*position)
                {
                    let ty = Rust.type_name(ty);
                    why += &format!(" Declare `{name}` with the assignment's type, `{ty}`.");
                }
                Failure::new(Verdict::Signature, why)
            }
            _ => explain_ending(&self.metadata().errors, outcome, limits),
        }
    }
}

/// Points to the token at which the compiler's error starts.
fn via_error(
    interface: &Interface,
    (place, said): &(ViaPlace, String),
) -> (Option<ExportId>, SourceError) {
    let (export, byte) = match *place {
        ViaPlace::Helpers(byte) => (None, byte),
        ViaPlace::Body(id, byte) => (Some(id), byte),
    };
    let code = match export.map(|id| interface.export(id)) {
        Some(Export::Via { body, .. }) => body,
        _ => &interface.helpers,
    };
    let token = code.get(byte..).and_then(|rest| tokens(rest).next());
    let error = SourceError {
        span: byte..byte + token.map_or(1, |token| token.end()),
        message: format!("this does not compile against the reference: {said}"),
        help: "it is compiled at the root of the crate, with `helpers` in scope".to_owned(),
        needs_via: false,
    };
    (export, error)
}
