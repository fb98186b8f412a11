//! One function of one build: whether it can be called, and the call.

use anyhow::{Context, Result, bail};

use super::{Marker, explain, signature};
use crate::build::{self, Build, Definition, Status};
use crate::report::Verdict;
use crate::spec::{Case, Expectation, Function, Limits};
use crate::submission::Submission;
use crate::worker::{Call, Ending, Outcome, Worker};

/// A reply may be this much larger than the right one, or this large where that is not known.
const REPLY_SLACK: usize = 1 << 20;
const UNKNOWN_REPLY: usize = 64 << 20;

pub struct Subject<'a> {
    marker: &'a Marker<'a>,
    pub submission: &'a Submission,
    pub build: &'a Build,
    pub position: usize,
    pub function: &'a Function,
}

impl<'a> Subject<'a> {
    pub fn new(
        marker: &'a Marker,
        submission: &'a Submission,
        build: &'a Build,
        position: usize,
    ) -> Subject<'a> {
        Subject { marker, submission, build, position, function: &marker.spec.functions[position] }
    }

    pub fn definition(&self) -> Option<&'a Definition> {
        match &self.build.facts.functions[self.position] {
            Status::Callable(definition) | Status::Mismatched(definition) => definition.as_ref(),
            Status::Missing(_) | Status::Broken(_) => None,
        }
    }

    /// The verdict for all its cases, with the reason, if it cannot be called as the spec says.
    pub fn obstacle(&self, worker: &mut Worker) -> Result<Option<(Verdict, String)>> {
        let (spec, limits) = (self.marker.spec, self.function.limits);
        let mismatch = |detail| {
            (Verdict::Signature, signature::mismatch(self.function, self.definition(), detail))
        };
        let outcome = match &self.build.facts.functions[self.position] {
            Status::Missing(why) => return Ok(Some((Verdict::Missing, why.clone()))),
            Status::Broken(why) => return Ok(Some((Verdict::CompileError, why.clone()))),
            Status::Mismatched(_) => return Ok(Some(mismatch(None))),
            Status::Callable(_) => {
                worker.call(&self.question()?).context("cannot run submitted code")?
            }
        };
        Ok(match &outcome.ending {
            Ending::Types(names) => signature::check(spec, self.function, names, &self.build.facts)
                .map(|why| mismatch(Some(why))),
            Ending::Absent => {
                let why = format!(
                    "`{}` is left out of the build; look for a `#[cfg(...)]` above it.",
                    self.function.name()
                );
                Some((Verdict::Missing, why))
            }
            ending => {
                self.check_machine(worker)?;
                let (verdict, why) = explain::failure(self, ending, &outcome, limits);
                Some((
                    verdict,
                    format!("The crate failed as it was loaded, before any call.\n{why}"),
                ))
            }
        })
    }

    pub fn call(
        &self,
        worker: &mut Worker,
        case: &Case,
        limits: Limits,
        expectation: Option<&Expectation>,
    ) -> Result<Outcome> {
        let reply_limit =
            expectation.map_or(UNKNOWN_REPLY, |expectation| reply_limit(case, expectation));
        let call = Call {
            arguments: Some(&case.arguments),
            files: &case.files,
            limits,
            reply_limit,
            ..self.question()?
        };
        let outcome = worker.call(&call).context("cannot run submitted code")?;
        if matches!(outcome.ending, Ending::NotLoaded(_)) {
            self.check_machine(worker)?;
        }
        Ok(outcome)
    }

    /// The call that asks for its types.
    fn question(&self) -> Result<Call<'a>> {
        Ok(Call {
            library: self.build.library.as_ref().context("the built library has gone")?,
            symbol: build::symbol(self.position),
            arguments: None,
            files: &[],
            limits: self.function.limits,
            reply_limit: REPLY_SLACK,
        })
    }

    /// Before a student is blamed for a library that does not load, makes sure that an empty one does.
    fn check_machine(&self, worker: &mut Worker) -> Result<()> {
        let question = self.question()?;
        std::fs::metadata(question.library)
            .context("the built library has gone; was the cache emptied?")?;
        let canary = self.marker.builder.canary()?;
        let library = canary.library.as_ref().context("an empty crate gave no library")?;
        match worker.call(&Call { library, ..question })?.ending {
            Ending::Absent => Ok(()),
            ending => bail!(
                "even an empty library does not load here ({ending:?}); \
                 MARKSHEET_CACHE and TMPDIR must be on file systems that allow programs"
            ),
        }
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
