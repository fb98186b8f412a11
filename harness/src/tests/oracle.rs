//! Answers the calls that a student's tests make, as the reference or one of its bugs would.
//!
//! These run in a worker of their own, so nothing of the reference is ever near a test.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::suite::Recorded;
use crate::mark::{Built, Marker};
use crate::spec::{CaseFile, Function, SpecError};
use crate::submission::Submission;
use crate::value::wire::answer;
use crate::value::{Type, Value};
use crate::worker::{Ending, Worker};

/// Past either of these, for one submission, a call is left to the student's own function.
const MAX_CALLS: usize = 10_000;
const MAX_TIMEOUTS: usize = 3;

pub struct Oracle<'a> {
    built: Built<'a>,
    worker: Worker,
    /// By the position of the version that was asked.
    known: HashMap<(usize, Recorded), Answer>,
    timeouts: usize,
}

#[derive(Clone, PartialEq)]
enum Answer {
    /// Each `&mut` argument, then the result.
    Returns(Vec<Value>),
    Panics(String),
    Unknown,
}

impl<'a> Oracle<'a> {
    /// The marker's spec has the bugs after the functions.
    pub fn new(marker: &'a Marker, reference: &'a Submission) -> Result<Oracle<'a>> {
        let mut worker = marker.worker()?;
        let built = Built::new(marker, Ok(reference), &mut worker)?;
        let broken = (0..marker.spec.functions.len())
            .map(|position| built.subject(position))
            .find(|subject| subject.obstacle().is_some());
        if let Some(subject) = broken {
            let help = format!(
                "this is the instructor's to fix: `marksheet verify {}` shows why",
                marker.spec.path.display()
            );
            bail!(SpecError::new(
                format_args!(
                    "the reference's `{}` cannot be called, so nothing was marked",
                    subject.function.name()
                ),
                help
            ));
        }
        Ok(Oracle { built, worker, known: HashMap::new(), timeouts: 0 })
    }

    /// Whether the bug at `version` gives this call another answer than the reference does.
    pub fn differs(&mut self, version: usize, call: &Recorded) -> Result<bool> {
        Ok(self.answer(version, call)? != self.answer(call.0, call)?)
    }

    /// As the test's process reads it. `version` is the call's own position, or that of a bug.
    pub fn encoded(&mut self, version: usize, call: &Recorded) -> Result<Vec<u8>> {
        let value = match self.answer(version, call)? {
            Answer::Returns(values) => Value::Variant(answer::RETURNS, values),
            Answer::Panics(message) => Value::Variant(answer::PANICS, vec![Value::text(&message)]),
            Answer::Unknown => Value::Variant(answer::UNKNOWN, Vec::new()),
        };
        let mut bytes = Vec::new();
        value.encode(&mut bytes);
        Ok(bytes)
    }

    fn answer(&mut self, version: usize, call: &Recorded) -> Result<Answer> {
        let key = (version, call.clone());
        if let Some(answer) = self.known.get(&key) {
            return Ok(answer.clone());
        }
        let mut answer = self.ask(version, call)?;
        if version != call.0 {
            let right = self.answer(call.0, call)?;
            let types = result_types(self.built.subject(version).function);
            answer = match (answer, right) {
                // A panic would fail even a test that asserts nothing, so a wrong value stands in for it.
                (Answer::Panics(_), Answer::Returns(right)) => Answer::Returns(
                    right.iter().zip(types).map(|(value, ty)| value.other(ty)).collect(),
                ),
                (wrong @ Answer::Returns(_), Answer::Returns(_) | Answer::Panics(_)) => wrong,
                (_, right) => right,
            };
        }
        Ok(self.known.entry(key).or_insert(answer).clone())
    }

    fn ask(&mut self, version: usize, (_, encoded): &Recorded) -> Result<Answer> {
        if self.known.len() >= MAX_CALLS || self.timeouts >= MAX_TIMEOUTS {
            return Ok(Answer::Unknown);
        }
        let subject = self.built.subject(version);
        let function = subject.function;
        let Some(mut arguments) = arguments(function, encoded) else { return Ok(Answer::Unknown) };
        let mut files = Vec::new();
        for (position, argument) in arguments
            .iter_mut()
            .enumerate()
            .filter(|(position, _)| function.names_a_file(*position))
        {
            // The test chose the name, so it must not get to name anything here.
            let name = format!("file-{position}");
            if let Value::Variant(0, contents) = std::mem::replace(argument, Value::text(&name))
                && let [Value::Text(bytes)] = &contents[..]
            {
                files.push(CaseFile { name, bytes: bytes[..].into() });
            }
        }
        let outcome = self.built.call(
            &mut self.worker,
            &crate::build::symbol(version),
            &arguments,
            &files,
            function.limits,
        )?;
        self.timeouts += usize::from(outcome.is_timeout());
        Ok(match outcome.ending {
            Ending::Returned { value, after } => {
                let lent = after
                    .into_iter()
                    .zip(&function.signature.parameters)
                    .filter(|(_, parameter)| parameter.ty.is_mutable());
                let mut values = Vec::from_iter(lent.filter_map(|(value, _)| value).chain([value]));
                let fits = values
                    .iter_mut()
                    .zip(result_types(function))
                    .all(|(value, ty)| value.conform(ty));
                if fits { Answer::Returns(values) } else { Answer::Unknown }
            }
            Ending::Panicked { message, .. } => Answer::Panics(message),
            _ => Answer::Unknown,
        })
    }
}

fn result_types(function: &Function) -> Vec<&Type> {
    let lent = function
        .signature
        .parameters
        .iter()
        .map(|parameter| &parameter.ty)
        .filter(|ty| ty.is_mutable());
    lent.chain([&function.signature.returns]).collect()
}

/// A recorded call's arguments, if they are what the function takes. A file's name is `Ok` of its contents.
pub fn arguments(function: &Function, encoded: &[u8]) -> Option<Vec<Value>> {
    let (parameters, mut bytes) = (&function.signature.parameters, Vec::new());
    crate::value::wire::Token::List(parameters.len()).write(&mut bytes);
    let Value::List(mut values) = Value::decode(&[&bytes, encoded].concat())? else { return None };
    let mut pairs = values.iter_mut().zip(parameters).enumerate();
    pairs
        .all(|(position, (value, parameter))| {
            function.names_a_file(position) || value.conform(&parameter.ty)
        })
        .then_some(values)
}
