//! Answers the calls that a student's tests make, as the reference or one of its bugs would.
//!
//! These run in a worker of their own, so nothing of the reference is ever near a test.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::suite::Recorded;
use crate::marking::cases::{ReferenceWorker, stated};
use crate::marking::worker::CallResult;
use crate::spec::{Case, CaseFile, Function};
use crate::value::wire::answer;
use crate::value::{Type, Value};

/// Past so many in one submission, a call is left to the student's own function.
const MAX_CALLS: usize = 20_000;
/// After so many, a version is asked nothing more.
const MAX_TIMEOUTS: usize = 3;

/// A version is a position in the reference's spec: that of a function, or of a bug.
pub struct Oracle<'a> {
    pub session: ReferenceWorker<'a>,
    /// For each call, the answer of each version that was asked.
    known: HashMap<Recorded, HashMap<usize, Answer>>,
    /// By version, so that one bug that hangs hides no other.
    timeouts_left: HashMap<usize, usize>,
}

#[derive(Clone, Default, PartialEq)]
enum Answer {
    /// Each `&mut` argument, then the result.
    Returns(Vec<Value>),
    Panics,
    #[default]
    Unknown,
}

impl<'a> Oracle<'a> {
    pub fn new(session: ReferenceWorker<'a>) -> Oracle<'a> {
        Oracle { session, known: HashMap::new(), timeouts_left: HashMap::new() }
    }

    /// Those of one function's calls to which the bug at `version` gives another answer than the
    /// reference.
    pub fn gets_wrong(&mut self, version: usize, calls: &[Recorded]) -> Result<HashSet<Recorded>> {
        let answers = self.answers(version, calls)?;
        Ok(calls
            .iter()
            .zip(answers)
            .filter(|(call, answer)| *answer != self.known(call.0, call))
            .map(|(call, _)| call.clone())
            .collect())
    }

    /// For one function's calls, as the test's process reads them.
    pub fn encoded(&mut self, version: usize, calls: &[Recorded]) -> Result<Vec<Vec<u8>>> {
        let each = self.answers(version, calls)?.into_iter().map(|answer| {
            let value = match answer {
                Answer::Returns(values) => Value::Variant(answer::RETURNS, values),
                Answer::Panics => Value::Variant(answer::PANICS, Vec::new()),
                Answer::Unknown => Value::Variant(answer::UNKNOWN, Vec::new()),
            };
            let mut bytes = Vec::new();
            value.encode(&mut bytes);
            bytes
        });
        Ok(each.collect())
    }

    fn known(&self, version: usize, call: &Recorded) -> Answer {
        self.known.get(call).and_then(|answers| answers.get(&version)).cloned().unwrap_or_default()
    }

    fn answers(&mut self, version: usize, calls: &[Recorded]) -> Result<Vec<Answer>> {
        let Some((position, _)) = calls.first() else { return Ok(Vec::new()) };
        [*position, version].into_iter().try_for_each(|version| self.ask(version, calls))?;
        let types = result_types(self.session.built.subject(version).function);
        let each =
            calls.iter().map(|call| match (self.known(version, call), self.known(call.0, call)) {
                // A bug's panic would fail even a test that asserts nothing, so a wrong value
                // stands in for it.
                (Answer::Panics, Answer::Returns(right)) => Answer::Returns(
                    right.iter().zip(&types).map(|(value, ty)| value.other(ty)).collect(),
                ),
                (own @ Answer::Returns(_), Answer::Returns(_) | Answer::Panics) => own,
                (_, right) => right,
            });
        Ok(each.collect())
    }

    /// Learns the answers that are not known yet, many to a process.
    fn ask(&mut self, version: usize, calls: &[Recorded]) -> Result<()> {
        let function = &self.session.built.spec().functions[version];
        let mut room = 0..MAX_CALLS.saturating_sub(self.known.len());
        let new = calls.iter().filter(|call| match self.known.get(*call) {
            Some(answers) => !answers.contains_key(&version),
            None => version == call.0 && room.next().is_some(),
        });
        let (new, cases): (Vec<_>, Vec<_>) = new
            .enumerate()
            .filter_map(|(number, call)| Some((call, as_case(function, &call.1, number)?)))
            .unzip();
        let timeouts_left = self.timeouts_left.entry(version).or_insert(MAX_TIMEOUTS);
        let results = self.session.call_each(version, &Vec::from_iter(&cases), timeouts_left)?;
        for (call, (ending, _)) in new.into_iter().zip(results) {
            self.known.entry(call.clone()).or_default().insert(version, answer(function, &ending));
        }
        Ok(())
    }
}

fn as_case(function: &Function, encoded: &[u8], number: usize) -> Option<Case> {
    let mut case = Case { arguments: arguments(function, encoded)?, ..Case::default() };
    for (position, argument) in case
        .arguments
        .iter_mut()
        .enumerate()
        .filter(|(position, _)| function.names_a_file(*position))
    {
        // The test chose the name, so it must not get to name anything here.
        let name = format!("file-{number}-{position}");
        if let Value::Variant(0, contents) = std::mem::replace(argument, Value::text(&name))
            && let [Value::Text(bytes)] = &contents[..]
        {
            case.files.push(CaseFile { name, bytes: bytes[..].into() });
        }
    }
    Some(case)
}

fn answer(function: &Function, ending: &CallResult) -> Answer {
    match ending {
        CallResult::Returned { value, after } => stated(function, value, after)
            .map_or(Answer::Unknown, |stated| Answer::Returns(stated.into_values())),
        CallResult::Panicked { .. } => Answer::Panics,
        _ => Answer::Unknown,
    }
}

fn result_types(function: &Function) -> Vec<&Type> {
    let lent = function.signature.lent().map(|(_, ty)| ty);
    lent.chain([&function.signature.returns]).collect()
}

/// A recorded call's arguments, if they are what the function takes. A file's name is `Ok` of its
/// contents.
pub fn arguments(function: &Function, encoded: &[u8]) -> Option<Vec<Value>> {
    let parameters = &function.signature.parameters;
    let mut bytes = Vec::new();
    crate::value::wire::Token::List(parameters.len()).write(&mut bytes);
    let Value::List(mut values) = Value::decode(&[&bytes, encoded].concat())? else { return None };
    let mut pairs = values.iter_mut().zip(parameters).enumerate();
    pairs
        .all(|(position, (value, parameter))| {
            function.names_a_file(position) || value.conform(&parameter.ty)
        })
        .then_some(values)
}
