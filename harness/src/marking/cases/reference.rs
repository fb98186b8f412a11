//! What marking needs of the reference: the answers that the spec leaves to it, and its speed.
//! It is built only when one of these is wanted.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};

use super::loader::Loader;
use super::reference_worker::ReferenceWorker;
use super::samples::{self, Sample};
use super::subject::LoadedLibrary;
use crate::common::input_error::InputError;
use crate::rust::submission::{Refusal, Submission};
use crate::sandbox::Sandbox;
use crate::spec::{Expectation, Function};

/// A shortened limit is never less than this, nor than so many times what the reference needs.
const SHORTEST: Duration = Duration::from_millis(100);
const HEADROOM: u32 = 50;

#[derive(Default)]
pub struct Reference<'a> {
    /// For the spec that has the reference's helpers too. Absent if there is no reference.
    loader: Option<Loader<'a>>,
    submission: OnceLock<Submission>,
    /// By the positions of the function and of the case.
    answers: HashMap<(usize, usize), Expectation>,
    /// By the function's position: the random inputs that the reference takes, with its answers.
    pub samples: HashMap<usize, Vec<Sample>>,
    short_limits: Mutex<HashMap<usize, Duration>>,
}

impl<'a> Reference<'a> {
    /// For all that the functions at the `chosen` positions need.
    pub fn ask(students: &Loader<'a>, chosen: &[usize]) -> Result<Reference<'a>> {
        let spec = students.spec;
        // As the submitted code's user, the reference's folders would be open to it.
        let sandbox = Sandbox { user: None, ..students.sandbox };
        let loader = spec.for_reference.as_ref().map(|spec| Loader::new(spec, sandbox));
        let reference = Reference { loader: loader.transpose()?, ..Reference::default() };

        let (mut answers, mut samples, mut session) = (HashMap::new(), HashMap::new(), None);
        for &position in chosen {
            let function = &spec.functions[position];
            for (number, case) in function.cases.iter().enumerate() {
                if case.expectation.is_none() && !function.is_type && function.checker.is_none() {
                    let answer = reference.open(&mut session)?.answer(position, case)?;
                    answers.insert((position, number), answer);
                }
            }
            if function.random.is_some() {
                let made = samples::for_seed(reference.open(&mut session)?, position, spec.seed)?;
                samples.insert(position, made);
            }
        }
        drop(session);
        Ok(Reference { answers, samples, ..reference })
    }

    pub fn exists(&self) -> bool {
        self.loader.is_some()
    }

    pub fn session(&self) -> Result<ReferenceWorker<'_>> {
        let loader = self.loader.as_ref().context("the spec has no reference")?;
        let submission = self.submission(loader)?;
        let mut worker = loader.worker()?;
        Ok(ReferenceWorker {
            built: LoadedLibrary::new(loader, Ok(submission), &mut worker)?,
            worker,
        })
    }

    fn submission(&self, loader: &Loader) -> Result<&Submission> {
        if let Some(submission) = self.submission.get() {
            return Ok(submission);
        }
        let place = loader.spec.reference.as_ref().context("the spec has no reference")?;
        let read = loader.read(place)?.map_err(|Refusal(why)| {
            InputError::new(format_args!("cannot use the reference {}", place.display()), why)
        })?;
        Ok(self.submission.get_or_init(|| read))
    }

    /// The session in `place`, which is started if there is none yet.
    pub fn open<'s, 'p>(
        &'s self,
        place: &'p mut Option<ReferenceWorker<'s>>,
    ) -> Result<&'p mut ReferenceWorker<'s>> {
        let session = place.take().map_or_else(|| self.session(), Ok)?;
        Ok(place.insert(session))
    }

    pub fn answer(&self, function: usize, case: usize) -> Option<&Expectation> {
        self.answers.get(&(function, case))
    }

    /// The limit for a function that keeps timing out. It is measured once, so all students get the
    /// same.
    pub fn short_limit(&self, position: usize, function: &Function) -> Result<Duration> {
        let mut known = self.short_limits.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(limit) = known.get(&position) {
            return Ok(*limit);
        }
        let full = function.limits.time;
        let limit = if self.exists() && !function.is_type {
            let slowest = self.session()?.slowest(position)?;
            slowest.map_or(full, |time| (time * HEADROOM).max(full / 20))
        } else {
            full / 10
        };
        // In whole tenths of a second, so that noise in the measurement seldom changes it.
        let tenths = limit.as_millis().div_ceil(SHORTEST.as_millis()) as u32;
        Ok(*known.entry(position).or_insert(full.min(SHORTEST * tenths)))
    }
}
