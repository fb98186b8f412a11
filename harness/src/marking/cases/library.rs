//! A submission's library of exports: whether each can be called, and the calls.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::loader::Loader;
use super::runner::{Conditions, Obstacle};
use super::{ending, signature};
use crate::interface::{Export, ExportId};
use crate::marking::report::Verdict;
use crate::marking::worker::{Call, CallOptions, CallResult, Outcome, Worker, files_in};
use crate::rust::build::{self, BuildMetadata, Built, Definition, Status};
use crate::spec::{Callable, Case, Expectation, Limits};
use crate::submission::Submission;

/// A reply may be this much larger than the right one, or this large where that is not known.
const REPLY_SLACK: usize = 1 << 20;
const UNKNOWN_REPLY: usize = 64 << 20;
/// The most calls that share one process.
const BATCH: usize = 1000;

pub struct LoadedLibrary<'a> {
    pub loader: &'a Loader<'a>,
    pub submission: &'a Submission,
    built: Built<BuildMetadata>,
    /// This is absent if the crate could not be made to compile.
    path: Option<PathBuf>,
    shared_libraries: Vec<PathBuf>,
    /// What came of loading the library and asking each export for its types.
    survey: Option<Outcome>,
}

/// How one call of a batch ended.
pub struct Reply {
    pub result: CallResult,
    /// What the call printed. This is known only for the last call of its process.
    pub printed: Vec<u8>,
    pub is_timeout: bool,
    /// Whether the process that the call ran in made a hashed collection.
    pub used_hash_seed: bool,
}

impl<'a> LoadedLibrary<'a> {
    pub fn new(
        loader: &'a Loader,
        submission: &'a Submission,
        built: Built<BuildMetadata>,
        worker: &mut Worker,
    ) -> Result<Self> {
        let path = built.library();
        let shared_libraries = loader.builder.shared_libraries_of(&built.metadata)?;
        let mut library =
            LoadedLibrary { loader, submission, built, path, shared_libraries, survey: None };
        if let Some(path) = library.path.clone() {
            library.survey =
                Some(library.run(worker, &library.question(&path), &CallOptions::default())?);
        }
        Ok(library)
    }

    pub fn metadata(&self) -> &BuildMetadata {
        &self.built.metadata
    }

    pub fn has(&self, export: ExportId) -> bool {
        self.metadata().exports.contains_key(&export)
    }

    pub fn definition(&self, export: ExportId) -> Option<&Definition> {
        match &self.metadata().exports[&export] {
            Status::Callable(definition) | Status::Mismatched(definition, _) => definition.as_ref(),
            Status::Missing(_) | Status::Broken(_) => None,
        }
    }

    /// The student's own file that a panic calls `file`, if it is one of theirs.
    pub fn source_file(&self, file: &str) -> Option<&str> {
        self.submission.source_named(&self.metadata().home, file).map(|(name, _)| name)
    }

    /// Why an export cannot be called as the spec says, if it cannot.
    pub fn obstacle(&self, id: ExportId) -> Option<Obstacle> {
        let (interface, metadata) = (self.loader.interface, self.metadata());
        let export = interface.export(id);
        let obstacle = |verdict, message| Some(Obstacle { verdict, message });
        let mismatch = |why: &str| {
            obstacle(Verdict::Signature, signature::side_by_side(export, self.definition(id), why))
        };
        let survey = match &metadata.exports[&id] {
            Status::Missing(why) => return obstacle(Verdict::Missing, why.clone()),
            Status::Broken(why) => return obstacle(Verdict::CompileError, why.clone()),
            Status::Mismatched(_, why) => return mismatch(why),
            Status::Callable(_) => self.survey.as_ref()?,
        };
        let position = metadata.exports.keys().position(|other| *other == id)?;
        let CallResult::Types(names) = survey.endings().nth(position).unwrap_or(&survey.ending)
        else {
            let (verdict, why) = ending::explain(&metadata.errors, survey, Limits::default());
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

    /// Runs one case alone in a process.
    pub fn call(
        &self,
        worker: &mut Worker,
        callable: &Callable,
        case: &Case,
        conditions: Conditions,
        expectation: Option<&Expectation>,
    ) -> Result<Outcome> {
        let reply_limit =
            expectation.map_or(UNKNOWN_REPLY, |expected| reply_limit(callable, case, expected));
        self.call_steps(worker, &[(callable.export, case)], conditions, reply_limit)
    }

    /// Each step is an export and a case for it. They share one process, and its limits.
    pub fn call_in_turn(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        conditions: Conditions,
    ) -> Result<Outcome> {
        self.call_steps(worker, steps, conditions, UNKNOWN_REPLY)
    }

    /// The one runner of batches. It makes the calls in as few processes as it can, and starts
    /// another wherever one has ended. `take` gets each process's cases with their replies, and
    /// says whether to go on.
    pub fn call_each<B>(
        &self,
        worker: &mut Worker,
        callable: &Callable,
        mut cases: &[&Case],
        conditions: Conditions,
        mut take: impl FnMut(&[&Case], Vec<Reply>) -> Result<ControlFlow<B>>,
    ) -> Result<Option<B>> {
        // What is printed cannot be told apart by call.
        let most = if callable.only_prints() { 1 } else { BATCH };
        while !cases.is_empty() {
            let steps: Vec<_> =
                cases.iter().take(most).map(|case| (callable.export, *case)).collect();
            let outcome = self.call_in_turn(worker, &steps, conditions)?;
            let (is_timeout, used_hash_seed) = (outcome.is_timeout(), outcome.used_hash_seed);
            // The calls before it may have used up a limit, so the last starts the next process.
            let needs_retry =
                matches!(outcome.ending, CallResult::Lost(_)) && !outcome.earlier.is_empty();
            let earlier =
                |result| Reply { result, printed: Vec::new(), is_timeout: false, used_hash_seed };
            let mut replies: Vec<_> = outcome.earlier.into_iter().map(earlier).collect();
            if !needs_retry {
                replies.push(Reply {
                    result: outcome.ending,
                    printed: outcome.stdout.head,
                    is_timeout,
                    used_hash_seed,
                });
            }
            let done;
            (done, cases) = cases.split_at(replies.len());
            if let ControlFlow::Break(found) = take(done, replies)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn call_steps(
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
            slot: Some(build::slot_of(self.submission)),
            hash_seed,
        };
        self.run(worker, &call, &options)
    }

    /// The call that asks a library for the types of all its exports.
    fn question<'p>(&'p self, library: &'p Path) -> Call<'p> {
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
        let outcome = worker.call_with(call, options).context("cannot run submitted code")?;
        let has_loaded = match outcome.ending {
            CallResult::NotLoaded(_) => false,
            CallResult::Types(_) => true,
            _ => call.steps.iter().any(|(_, arguments)| arguments.is_some()),
        };
        if !has_loaded {
            call.library
                .metadata()
                .context("the built library has gone; was the cache emptied?")?;
            let empty = self.loader.builder.empty_library()?;
            let path = empty.library().context("an empty crate gave no library")?;
            let shared_libraries = &self.loader.builder.shared_libraries_of(&empty.metadata)?;
            let ending = worker.call(&Call { shared_libraries, ..self.question(&path) })?.ending;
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

/// Submitted code can see its limit, so it is rounded until it tells next to nothing of the answer.
/// A `Result` may be expected only to be `Ok`, whatever its size.
fn reply_limit(callable: &Callable, case: &Case, expectation: &Expectation) -> usize {
    if expectation.returns.is_none() || callable.signature.returns.as_result().is_some() {
        return UNKNOWN_REPLY;
    }
    let mut encoded = Vec::new();
    let values = expectation.returns.iter().chain(expectation.after.iter().map(|(_, value)| value));
    values.chain(&case.arguments).for_each(|value| value.encode(&mut encoded));
    (REPLY_SLACK + 4 * encoded.len()).next_power_of_two()
}
