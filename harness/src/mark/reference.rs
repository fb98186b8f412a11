//! What marking needs of the reference: the answers that the spec leaves to it, and its speed.
//! It is built only when one of these is wanted.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};

use super::subject::{Built, Subject};
use super::{Marker, explain, random};
use crate::input_error::InputError;
use crate::sandbox::Sandbox;
use crate::spec::{Case, Expectation, Function, MAX_STDOUT};
use crate::submission::{Refusal, Submission};
use crate::value::{Type, Value};
use crate::worker::{Ending, Worker};

/// A shortened limit is never less than this, nor than so many times what the reference needs.
const SHORTEST: Duration = Duration::from_millis(100);
const HEADROOM: u32 = 50;

pub struct Reference<'a> {
    /// For the spec that has the reference's helpers too. Absent if there is no reference.
    marker: Option<Box<Marker<'a>>>,
    submission: OnceLock<Submission>,
    /// By the positions of the function and of the case.
    answers: HashMap<(usize, usize), Expectation>,
    /// By the function's position: the random inputs that the reference takes, with its answers.
    pub samples: HashMap<usize, Vec<random::Sample>>,
    short_limits: Mutex<HashMap<usize, Duration>>,
}

/// The reference, loaded, with a worker that no submitted code ever runs in. It lasts no longer
/// than its thread.
pub struct Session<'a> {
    pub built: Built<'a>,
    pub worker: Worker,
}

impl<'a> Reference<'a> {
    pub fn ask(marker: &Marker<'a>) -> Result<Reference<'a>> {
        let spec = marker.spec;
        // As the submitted code's user, the reference's folders would be open to it.
        let own = spec.for_reference.as_ref().map(|spec| {
            Marker::for_verifying(spec, Sandbox { user: None, ..marker.sandbox }).map(Box::new)
        });
        let (submission, answers, samples, short_limits) = Default::default();
        let reference =
            Reference { marker: own.transpose()?, submission, answers, samples, short_limits };
        let (mut answers, mut samples, mut session) = (HashMap::new(), HashMap::new(), None);
        for (position, function) in
            marker.chosen.iter().map(|&position| (position, &spec.functions[position]))
        {
            let is_open = |(_, case): &(_, &Case)| {
                case.expectation.is_none() && !function.is_type && function.checker.is_none()
            };
            for (number, case) in function.cases.iter().enumerate().filter(is_open) {
                answers.insert(
                    (position, number),
                    reference.open(&mut session)?.answer(position, case)?,
                );
            }
            if function.random.is_some() {
                samples.insert(
                    position,
                    random::samples(reference.open(&mut session)?, position, spec.seed)?,
                );
            }
        }
        drop(session);
        Ok(Reference { answers, samples, ..reference })
    }

    pub fn exists(&self) -> bool {
        self.marker.is_some()
    }

    pub fn session(&self) -> Result<Session<'_>> {
        let marker = self.marker.as_deref().context("the spec has no reference")?;
        let place = marker.spec.reference.as_ref().context("the spec has no reference")?;
        let submission = match self.submission.get() {
            Some(submission) => submission,
            None => {
                let refused = |Refusal(why)| {
                    InputError::new(
                        format_args!("cannot use the reference {}", place.display()),
                        why,
                    )
                };
                let read = marker.read(place)?.map_err(refused)?;
                self.submission.get_or_init(|| read)
            }
        };
        let mut worker = marker.worker()?;
        Ok(Session { built: Built::new(marker, Ok(submission), &mut worker)?, worker })
    }

    /// The session in `place`, which is started if there is none yet.
    pub fn open<'s, 'p>(
        &'s self,
        place: &'p mut Option<Session<'s>>,
    ) -> Result<&'p mut Session<'s>> {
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
        let limit = match self.exists() && !function.is_type {
            true => self
                .session()?
                .slowest(position)?
                .map_or(full, |time| (time * HEADROOM).max(full / 20)),
            false => full / 10,
        };
        // In whole tenths of a second, so that noise in the measurement seldom changes it.
        let tenths = limit.as_millis().div_ceil(SHORTEST.as_millis()) as u32;
        Ok(*known.entry(position).or_insert(full.min(SHORTEST * tenths)))
    }
}

impl Session<'_> {
    /// The position of a bug, a checker or a generator.
    pub fn helper(&self, path: &str) -> Result<usize> {
        let position =
            self.built.spec().functions.iter().rposition(|function| function.name() == path);
        self.callable(position.context("the reference was built without one of its helpers")?)
    }

    pub fn callable(&self, position: usize) -> Result<usize> {
        let subject = self.built.subject(position);
        subject
            .obstacle()
            .map_or(Ok(position), |(verdict, _)| Err(no_answer(&subject, "", verdict.words())))
    }

    /// For each reply to a case, what the function's checker has against it, if anything.
    pub fn check(
        &mut self,
        function: &Function,
        replies: &[(&Case, &Value, &[Option<Value>])],
    ) -> Result<Vec<Option<String>>> {
        let path = function.checker.as_deref().context("the function has no checker")?;
        let checker = self.built.subject(self.helper(path)?);
        let cases = Vec::from_iter(replies.iter().map(|(case, value, after)| {
            let results = results(function, value, after).unwrap_or_default();
            Case {
                arguments: [&case.arguments[..], &results].concat(),
                files: case.files.clone(),
                ..Case::default()
            }
        }));
        let endings = checker.call_each(&mut self.worker, &Vec::from_iter(&cases))?;
        let verdicts = endings.into_iter().map(|ending| match ending {
            Ending::Returned { value, .. } => Ok(value.parts().first().and_then(Value::as_string)),
            Ending::Unfit { value, type_name, .. } => {
                Ok(Some(format!("It gave {value}, which is no `{type_name}`.")))
            }
            _ => Err(anyhow!(
                "the checker `{path}` failed on an answer; it must return for any answer at all"
            )),
        });
        verdicts.collect()
    }

    fn answer(&mut self, position: usize, case: &Case) -> Result<Expectation> {
        let subject = self.built.subject(self.callable(position)?);
        let outcome = subject.call(&mut self.worker, case, subject.function.limits, None)?;
        let Some(answer) = expectation(subject.function, &outcome.ending, &outcome.stdout.head)
        else {
            let (verdict, _) = explain::failure(&subject, &outcome, subject.function.limits);
            bail!(no_answer(&subject, &format!(" on line {}", case.line), verdict.words()));
        };
        Ok(answer)
    }

    /// The reference's longest time for a case, unless it cannot be called.
    fn slowest(&mut self, position: usize) -> Result<Option<Duration>> {
        let subject = self.built.subject(position);
        let mut slowest = Duration::ZERO;
        for case in subject.function.cases.iter().filter(|_| subject.obstacle().is_none()) {
            slowest = slowest
                .max(subject.call(&mut self.worker, case, subject.function.limits, None)?.cpu);
        }
        Ok(subject.obstacle().is_none().then_some(slowest))
    }
}

/// Each `&mut` argument and then the result, unless that is `()`. `None` if one is not of the
/// spec's type.
pub fn results(function: &Function, value: &Value, after: &[Option<Value>]) -> Option<Vec<Value>> {
    let Expectation { returns, after, .. } = stated(function, value, after)?;
    Some(
        after
            .into_iter()
            .map(|(_, value)| value)
            .chain(returns.filter(|_| function.signature.returns != Type::UNIT))
            .collect(),
    )
}

fn stated(function: &Function, value: &Value, after: &[Option<Value>]) -> Option<Expectation> {
    let conformed = |value: &Value, ty| {
        let mut value = value.clone();
        value.conform(ty).then_some(value)
    };
    let mutable = function
        .signature
        .parameters
        .iter()
        .enumerate()
        .filter(|(_, parameter)| parameter.ty.is_mutable());
    let after = mutable
        .map(|(at, parameter)| Some((at, conformed(after.get(at)?.as_ref()?, &parameter.ty)?)));
    Some(Expectation {
        returns: Some(conformed(value, &function.signature.returns)?),
        after: after.collect::<Option<_>>()?,
        ..Expectation::default()
    })
}

/// What is printed counts only for a function that has no other effect, so debug prints are free.
pub fn expectation(function: &Function, ending: &Ending, printed: &[u8]) -> Option<Expectation> {
    let Ending::Returned { value, after } = ending else { return None };
    let stdout = match function.only_prints() {
        true => {
            Some(String::from_utf8(printed.to_vec()).ok().filter(|text| text.len() < MAX_STDOUT)?)
        }
        false => None,
    };
    Some(Expectation { stdout, ..stated(function, value, after)? })
}

/// A student may be reading, so this tells nothing of the case or of the reference's code.
pub fn no_answer(subject: &Subject, place: &str, verdict: &str) -> anyhow::Error {
    let (name, path) = (subject.function.name(), subject.built.spec().path.display());
    let message = format!(
        "the reference gave no answer for `{name}`{place} of {path} ({verdict}), so nothing was \
         marked"
    );
    InputError::new(
        message,
        format_args!("this is the instructor's to fix: `marksheet verify {path}` shows why"),
    )
    .into()
}
