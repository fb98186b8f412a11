//! A built submission, and each of its functions: whether it can be called, and the call.

use std::sync::LazyLock;

use anyhow::{Context, Result, bail};

use super::loader::Loader;
use super::{ending, signature};
use crate::marking::report::Verdict;
use crate::marking::worker::{Call, CallResult, Outcome, Worker};
use crate::rust::build::{self, Build, Definition, Status};
use crate::rust::submission::{Refusal, Submission};
use crate::spec::{Case, CaseFile, Expectation, Function, Limits, Spec};
use crate::value::Value;

/// A reply may be this much larger than the right one, or this large where that is not known.
const REPLY_SLACK: usize = 1 << 20;
const UNKNOWN_REPLY: usize = 64 << 20;
const BATCH: usize = 1000;

pub struct LoadedLibrary<'a> {
    loader: &'a Loader<'a>,
    pub submission: &'a Submission,
    pub build: Build,
    /// What came of loading the library and asking for its types, if there is a library.
    survey: Option<Outcome>,
}

pub struct FunctionUnderTest<'a> {
    pub built: &'a LoadedLibrary<'a>,
    pub position: usize,
    pub function: &'a Function,
}

impl<'a> LoadedLibrary<'a> {
    pub fn new(
        loader: &'a Loader,
        handed_in: Result<&'a Submission, &Refusal>,
        worker: &mut Worker,
    ) -> Result<LoadedLibrary<'a>> {
        static NOTHING: LazyLock<Submission> = LazyLock::new(Submission::default);
        let (submission, build) = match handed_in {
            Ok(submission) => (submission, loader.builder.build(submission)?),
            Err(refusal) => (&*NOTHING, loader.builder.refused(refusal)),
        };
        let mut built = LoadedLibrary { loader, submission, build, survey: None };
        if built.build.library.is_some() {
            built.survey = Some(built.run(worker, built.question(&built.build)?)?);
        }
        Ok(built)
    }

    pub fn spec(&self) -> &'a Spec {
        self.loader.spec
    }

    /// By its position among the spec's functions and, after them, its methods.
    pub fn subject(&self, position: usize) -> FunctionUnderTest<'_> {
        let Spec { functions, methods, .. } = self.spec();
        FunctionUnderTest {
            built: self,
            position,
            function: functions
                .get(position)
                .unwrap_or_else(|| &methods[position - functions.len()]),
        }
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
        self.run(
            worker,
            call(&self.build, vec![(symbol.to_owned(), Some(arguments))], files, limits)?,
        )
    }

    /// Each is a function's position and a case for it. They share one process, and its limits.
    pub fn call_in_turn(
        &self,
        worker: &mut Worker,
        steps: &[(usize, &Case)],
        limits: Limits,
    ) -> Result<Outcome> {
        let files = Vec::from_iter(steps.iter().flat_map(|(_, case)| case.files.iter().cloned()));
        let steps = steps
            .iter()
            .map(|(position, case)| (build::symbol(*position), Some(&case.arguments[..])));
        self.run(worker, call(&self.build, steps.collect(), &files, limits)?)
    }

    /// The call that asks a library for the types of all its functions.
    fn question<'b>(&self, build: &'b Build) -> Result<Call<'b>> {
        let steps =
            (0..self.spec().callables().count()).map(|position| (build::symbol(position), None));
        call(build, steps.collect(), &[], Limits::default())
    }

    /// Before a student is blamed for a library that does not load, makes sure that an empty one
    /// does.
    fn run(&self, worker: &mut Worker, call: Call) -> Result<Outcome> {
        let outcome = worker.call(&call).context("cannot run submitted code")?;
        let has_loaded = match outcome.ending {
            CallResult::NotLoaded(_) => false,
            CallResult::Types(_) => true,
            _ => call.steps.iter().any(|(_, arguments)| arguments.is_some()),
        };
        if !has_loaded {
            call.library
                .metadata()
                .context("the built library has gone; was the cache emptied?")?;
            let ending = worker.call(&self.question(&self.loader.builder.canary()?)?)?.ending;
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

impl<'a> FunctionUnderTest<'a> {
    pub fn definition(&self) -> Option<&'a Definition> {
        match &self.built.build.metadata.functions[self.position] {
            Status::Callable(definition) | Status::Mismatched(definition) => definition.as_ref(),
            Status::Missing(_) | Status::Broken(_) => None,
        }
    }

    /// The verdict for all its cases, with the reason, if it cannot be called as the spec says.
    pub fn obstacle(&self) -> Option<(Verdict, String)> {
        let LoadedLibrary { loader, build, survey, .. } = self.built;
        let mismatch = |detail| {
            (Verdict::Signature, signature::mismatch(self.function, self.definition(), detail))
        };
        let survey = match &build.metadata.functions[self.position] {
            Status::Missing(why) => return Some((Verdict::Missing, why.clone())),
            Status::Broken(why) => return Some((Verdict::CompileError, why.clone())),
            Status::Mismatched(_) => return Some(mismatch(None)),
            Status::Callable(_) => survey.as_ref()?,
        };
        let CallResult::Types(names) =
            survey.endings().nth(self.position).unwrap_or(&survey.ending)
        else {
            let (verdict, why) = ending::explain(&build.metadata.errors, survey, Limits::default());
            return Some((
                verdict,
                format!("The crate failed as it was loaded, before any call.\n{why}"),
            ));
        };
        if self.function.is_type {
            return None;
        }
        if names.is_empty() {
            return Some((
                Verdict::Missing,
                "It is left out of the build; look for a `#[cfg(...)]` above it.".to_owned(),
            ));
        };
        signature::check(loader.spec, self.function, names, &build.metadata)
            .map(|why| mismatch(Some(why)))
    }

    pub fn call(
        &self,
        worker: &mut Worker,
        case: &Case,
        limits: Limits,
        expectation: Option<&Expectation>,
    ) -> Result<Outcome> {
        let call = call(
            &self.built.build,
            vec![(build::symbol(self.position), Some(&case.arguments))],
            &case.files,
            limits,
        )?;
        let reply_limit =
            expectation.map_or(UNKNOWN_REPLY, |expectation| reply_limit(case, expectation));
        self.built.run(worker, Call { reply_limit, ..call })
    }

    /// As many of the first cases as may share a process. What is printed cannot be told apart by
    /// call.
    pub fn batch<'c>(&self, cases: &'c [&'c Case]) -> &'c [&'c Case] {
        &cases[..cases.len().min(if self.function.only_prints() { 1 } else { BATCH })]
    }

    /// In one process, as far as that gets.
    pub fn call_many(
        &self,
        worker: &mut Worker,
        cases: &[&Case],
        limits: Limits,
    ) -> Result<Outcome> {
        self.built.call_in_turn(
            worker,
            &Vec::from_iter(cases.iter().map(|case| (self.position, *case))),
            limits,
        )
    }
}

fn call<'c>(
    build: &'c Build,
    steps: Vec<(String, Option<&'c [Value]>)>,
    files: &'c [CaseFile],
    limits: Limits,
) -> Result<Call<'c>> {
    let library = build.library.as_ref().context("the build gave no library")?;
    Ok(Call { library, steps, files, limits, reply_limit: UNKNOWN_REPLY })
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
