//! A built submission, and each of its functions: whether it can be called, and the call.

use std::sync::LazyLock;

use anyhow::{Context, Result, bail};

use super::{Marker, explain, signature};
use crate::build::{self, Build, Definition, Status};
use crate::report::Verdict;
use crate::spec::{Case, CaseFile, Expectation, Function, Limits};
use crate::submission::{Refusal, Submission};
use crate::value::Value;
use crate::worker::{Call, Ending, Outcome, Worker};

/// A reply may be this much larger than the right one, or this large where that is not known.
const REPLY_SLACK: usize = 1 << 20;
const UNKNOWN_REPLY: usize = 64 << 20;

pub struct Built<'a> {
    marker: &'a Marker<'a>,
    pub submission: &'a Submission,
    pub build: Build,
    /// What came of loading the library and asking for its types, if there is a library.
    survey: Option<Outcome>,
}

pub struct Subject<'a> {
    pub built: &'a Built<'a>,
    pub position: usize,
    pub function: &'a Function,
}

impl<'a> Built<'a> {
    pub fn new(
        marker: &'a Marker,
        handed_in: Result<&'a Submission, &Refusal>,
        worker: &mut Worker,
    ) -> Result<Built<'a>> {
        static NOTHING: LazyLock<Submission> = LazyLock::new(Submission::default);
        let (submission, build) = match handed_in {
            Ok(submission) => (submission, marker.builder.build(submission)?),
            Err(refusal) => (&*NOTHING, marker.builder.refused(refusal)),
        };
        let mut built = Built { marker, submission, build, survey: None };
        if built.build.library.is_some() {
            built.survey = Some(built.run(worker, built.question(&built.build)?)?);
        }
        Ok(built)
    }

    pub fn subject(&self, position: usize) -> Subject<'_> {
        Subject { built: self, position, function: &self.marker.spec.functions[position] }
    }

    /// Calls what the library exports as `symbol`, with no answer in mind.
    pub fn call(
        &self,
        worker: &mut Worker,
        symbol: &str,
        arguments: &[Value],
        files: &[CaseFile],
        limits: Limits,
    ) -> Result<Outcome> {
        let (symbols, arguments) = (vec![symbol.to_owned()], Some(arguments));
        self.run(worker, Call { symbols, arguments, files, limits, ..self.question(&self.build)? })
    }

    /// The call that asks a library for the types of all its functions.
    fn question<'b>(&self, build: &'b Build) -> Result<Call<'b>> {
        Ok(Call {
            library: build.library.as_ref().context("the build gave no library")?,
            symbols: (0..self.marker.spec.functions.len()).map(build::symbol).collect(),
            arguments: None,
            files: &[],
            limits: Limits::default(),
            reply_limit: UNKNOWN_REPLY,
        })
    }

    /// Before a student is blamed for a library that does not load, makes sure that an empty one does.
    fn run(&self, worker: &mut Worker, call: Call) -> Result<Outcome> {
        let outcome = worker.call(&call).context("cannot run submitted code")?;
        let has_loaded = match outcome.ending {
            Ending::NotLoaded(_) => false,
            Ending::Types(_) => true,
            _ => call.arguments.is_some(),
        };
        if !has_loaded {
            call.library
                .metadata()
                .context("the built library has gone; was the cache emptied?")?;
            let ending = worker.call(&self.question(&self.marker.builder.canary()?)?)?.ending;
            if !matches!(ending, Ending::Types(_)) {
                bail!(
                    "even an empty library does not load here ({ending:?}); \
                     MARKSHEET_CACHE and TMPDIR must be on file systems that allow programs"
                );
            }
        }
        Ok(outcome)
    }
}

impl<'a> Subject<'a> {
    pub fn definition(&self) -> Option<&'a Definition> {
        match &self.built.build.facts.functions[self.position] {
            Status::Callable(definition) | Status::Mismatched(definition) => definition.as_ref(),
            Status::Missing(_) | Status::Broken(_) => None,
        }
    }

    /// The verdict for all its cases, with the reason, if it cannot be called as the spec says.
    pub fn obstacle(&self) -> Option<(Verdict, String)> {
        let Built { marker, build, survey, .. } = self.built;
        let mismatch = |detail| {
            (Verdict::Signature, signature::mismatch(self.function, self.definition(), detail))
        };
        let survey = match &build.facts.functions[self.position] {
            Status::Missing(why) => return Some((Verdict::Missing, why.clone())),
            Status::Broken(why) => return Some((Verdict::CompileError, why.clone())),
            Status::Mismatched(_) => return Some(mismatch(None)),
            Status::Callable(_) => survey.as_ref()?,
        };
        let Ending::Types(all) = &survey.ending else {
            let (verdict, why) = explain::failure(self, survey, Limits::default());
            return Some((
                verdict,
                format!("The crate failed as it was loaded, before any call.\n{why}"),
            ));
        };
        let Some(names) = all.get(self.position).filter(|names| !names.is_empty()) else {
            return Some((
                Verdict::Missing,
                "It is left out of the build; look for a `#[cfg(...)]` above it.".to_owned(),
            ));
        };
        signature::check(marker.spec, self.function, names, &build.facts)
            .map(|why| mismatch(Some(why)))
    }

    pub fn call(
        &self,
        worker: &mut Worker,
        case: &Case,
        limits: Limits,
        expectation: Option<&Expectation>,
    ) -> Result<Outcome> {
        let call = Call {
            library: self.built.build.library.as_ref().context("the build gave no library")?,
            symbols: vec![build::symbol(self.position)],
            arguments: Some(&case.arguments),
            files: &case.files,
            limits,
            reply_limit: expectation
                .map_or(UNKNOWN_REPLY, |expectation| reply_limit(case, expectation)),
        };
        self.built.run(worker, call)
    }
}

/// Submitted code can see its limit, so it is rounded until it tells next to nothing of the answer.
fn reply_limit(case: &Case, expectation: &Expectation) -> usize {
    if expectation.returns.is_none() {
        return UNKNOWN_REPLY;
    }
    let mut encoded = Vec::new();
    let values = expectation.returns.iter().chain(expectation.after.iter().map(|(_, value)| value));
    values.chain(&case.arguments).for_each(|value| value.encode(&mut encoded));
    (REPLY_SLACK + 4 * encoded.len()).next_power_of_two()
}
