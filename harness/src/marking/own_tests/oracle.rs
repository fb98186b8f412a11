//! Answers the calls that a student's tests make, as the reference or one of its bugs would.
//!
//! These run in a worker of their own, so nothing of the reference is ever near a test.

use std::collections::{HashMap, HashSet};
use std::mem::replace;
use std::time::Duration;

use anyhow::Result;

use super::test_set::Test;
use crate::common::unrepeatable;
use crate::marking::cases::{RecordedCall, ReferenceWorker, stated};
use crate::marking::worker::CallResult;
use crate::rust::interface::ExportId;
use crate::spec::{Bug, Callable, Case, CaseFile, Function, Limits};
use crate::value::wire::{Token, answer};
use crate::value::{Type, Value};

/// Past this many calls in one submission, a call is left to the student's own function.
const MAX_CALLS: usize = 20_000;
/// Calls with more bytes of arguments than this are put to one version of a function at a time.
const MAX_BYTES_TOGETHER: usize = 16 << 10;
/// Calls that are made together get only this long, since a bug among them may hang.
const TIME_TOGETHER: Duration = Duration::from_millis(100);
/// After this many timeouts, a version of a function is asked nothing more.
const MAX_TIMEOUTS: usize = 3;

/// For each call, the answer of each version that was asked.
type Answers = HashMap<RecordedCall, HashMap<ExportId, Answer>>;
/// A test's file and name.
type TestKey = (String, String);

/// A version of a function is the reference's own or one of its bugs, and is known by its export.
pub struct Oracle<'a> {
    reference: ReferenceWorker<'a>,
    known: Answers,
    /// If the reference may keep state, then `known` is only for the test in hand, and this has the
    /// answers for each other test.
    known_for_others: HashMap<TestKey, Answers>,
    test_in_hand: TestKey,
    /// Each version has its own count, so that one bug that hangs hides no other.
    timeouts_left: HashMap<ExportId, usize>,
    /// The functions whose versions did not all answer when they were asked together.
    asked_apart: HashSet<ExportId>,
    /// Whether calls that would each have a process of their own may share one.
    pub may_share_a_process: bool,
}

/// Who answers the calls of one function.
#[derive(Clone, Copy)]
pub struct Version<'f> {
    pub function: &'f Function,
    pub limits: Limits,
    /// With no bug, the reference's own function answers.
    pub bug: Option<&'f Bug>,
}

#[derive(Clone, Default, PartialEq)]
enum Answer {
    /// Each `&mut` argument, then the result.
    Returns(Vec<Value>),
    Panics,
    #[default]
    Unknown,
}

impl Version<'_> {
    fn callable(&self) -> &Callable {
        self.bug.map_or(&self.function.callable, |bug| &bug.0)
    }
}

impl<'a> Oracle<'a> {
    pub fn new(reference: ReferenceWorker<'a>) -> Oracle<'a> {
        Oracle {
            known: Answers::new(),
            known_for_others: HashMap::new(),
            test_in_hand: TestKey::default(),
            timeouts_left: HashMap::new(),
            asked_apart: HashSet::new(),
            may_share_a_process: !reference.may_keep_state(),
            reference,
        }
    }

    /// Says whose calls come next. If the reference may keep state, an answer can depend on the
    /// test's earlier calls, so it holds for no other test.
    pub fn turn_to(&mut self, test: &Test) {
        let next = (test.file.clone(), test.name.clone());
        if self.may_share_a_process || next == self.test_in_hand {
            return;
        }
        let known = self.known_for_others.remove(&next).unwrap_or_default();
        let last = replace(&mut self.test_in_hand, next);
        self.known_for_others.insert(last, replace(&mut self.known, known));
    }

    /// Tries to learn the answers to the calls of several tests at once. Unless this gives `true`,
    /// each test's calls must still be asked apart from those of the others.
    pub fn learn_ahead(&mut self, versions: &[Version], calls: &[RecordedCall]) -> Result<bool> {
        for &version in versions {
            let export = version.function.callable.export;
            let own = Vec::from_iter(calls.iter().filter(|call| call.function == export).cloned());
            self.ask_every_version(version, &own)?;
        }
        Ok(calls.iter().all(|call| self.known.contains_key(call)))
    }

    /// Whether `version` gives another answer than the reference to any of the calls.
    pub fn gets_any_wrong(&mut self, version: Version, calls: &[RecordedCall]) -> Result<bool> {
        self.reference.check_callable(version.callable())?;
        let answers = self.answers(version, calls)?;
        Ok(calls.iter().zip(answers).any(|(call, own)| own != self.known(call.function, call)))
    }

    /// The answers to the calls, as the test's process reads them.
    pub fn encoded(&mut self, version: Version, calls: &[RecordedCall]) -> Result<Vec<Vec<u8>>> {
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

    fn known(&self, version: ExportId, call: &RecordedCall) -> Answer {
        self.known.get(call).and_then(|answers| answers.get(&version)).cloned().unwrap_or_default()
    }

    /// How many more calls may be answered.
    fn room(&self) -> usize {
        let for_others: usize = self.known_for_others.values().map(Answers::len).sum();
        MAX_CALLS.saturating_sub(self.known.len() + for_others)
    }

    fn answers(&mut self, version: Version, calls: &[RecordedCall]) -> Result<Vec<Answer>> {
        if !version.function.bugs.is_empty() {
            self.ask_every_version(version, calls)?;
        }
        self.ask(Version { bug: None, ..version }, calls)?;
        self.ask(version, calls)?;
        let (export, types) = (version.callable().export, result_types(version.function));
        let each = calls.iter().map(|call| {
            match (self.known(export, call), self.known(call.function, call)) {
                // A bug's panic would fail even a test that asserts nothing, so a wrong value stands
                // in for it.
                (Answer::Panics, Answer::Returns(right)) => Answer::Returns(
                    right.iter().zip(&types).map(|(value, ty)| value.other(ty)).collect(),
                ),
                (own @ Answer::Returns(_), Answer::Returns(_) | Answer::Panics) => own,
                (_, right) => right,
            }
        });
        Ok(each.collect())
    }

    /// Asks the reference and all of a function's bugs about new calls, in one process. That saves a
    /// process for each bug later. Whatever is not learned here is left to [`Oracle::ask`].
    fn ask_every_version(&mut self, version: Version, calls: &[RecordedCall]) -> Result<()> {
        let function = version.function;
        let new = Vec::from_iter(calls.iter().filter(|call| !self.known.contains_key(call)));
        let bytes: usize = new.iter().map(|call| call.arguments.len()).sum();
        let is_worthwhile = self.may_share_a_process
            && !new.is_empty()
            && bytes <= MAX_BYTES_TOGETHER
            && new.len() <= self.room()
            && !self.asked_apart.contains(&function.callable.export);
        if !is_worthwhile {
            return Ok(());
        }
        self.reference.check_callable(&function.callable)?;
        let mut questions = Vec::new();
        for callable in
            [&function.callable].into_iter().chain(function.bugs.iter().map(|bug| &bug.0))
        {
            for &call in &new {
                let case = as_case(function, call, questions.len());
                questions.extend(case.map(|case| (callable, call, case)));
            }
        }
        let steps = Vec::from_iter(questions.iter().map(|(own, _, case)| (own.export, case)));
        let hurried = version.limits.with_at_most(TIME_TOGETHER);
        let results = unrepeatable::unwatched(|| self.reference.call_together(&steps, hurried))?;
        if results.len() < questions.len() {
            self.asked_apart.insert(function.callable.export);
        }
        for ((callable, call, _), result) in questions.iter().zip(results) {
            self.learn(callable, call, &result);
        }
        Ok(())
    }

    /// Learns the answers that are not known yet, many to a process.
    fn ask(&mut self, version: Version, calls: &[RecordedCall]) -> Result<()> {
        let callable = version.callable();
        let mut room = 0..self.room();
        let new = calls.iter().filter(|call| match self.known.get(*call) {
            Some(answers) => !answers.contains_key(&callable.export),
            None => version.bug.is_none() && room.next().is_some(),
        });
        let with_case = |(number, call)| Some((call, as_case(version.function, call, number)?));
        let (new, cases): (Vec<&RecordedCall>, Vec<Case>) =
            new.enumerate().filter_map(with_case).unzip();
        if cases.is_empty() {
            return Ok(());
        }
        let timeouts_left = self.timeouts_left.entry(callable.export).or_insert(MAX_TIMEOUTS);
        let replies = self.reference.call_each(
            callable,
            &Vec::from_iter(&cases),
            version.limits,
            timeouts_left,
        )?;
        for (call, reply) in new.into_iter().zip(replies) {
            self.learn(callable, call, &reply.result);
        }
        Ok(())
    }

    fn learn(&mut self, callable: &Callable, call: &RecordedCall, result: &CallResult) {
        let answers = self.known.entry(call.clone()).or_default();
        answers.insert(callable.export, answer(callable, result));
    }
}

fn as_case(function: &Function, call: &RecordedCall, number: usize) -> Option<Case> {
    let mut case = Case { arguments: arguments(function, call)?, ..Case::default() };
    let arguments = case.arguments.iter_mut().enumerate();
    for (position, argument) in arguments.filter(|(position, _)| function.names_a_file(*position)) {
        // The test chose the name, so it must not get to name anything here.
        let name = format!("file-{number}-{position}");
        if let Value::Variant(0, contents) = replace(argument, Value::text(&name))
            && let [Value::Text(bytes)] = &contents[..]
        {
            case.files.push(CaseFile { name, bytes: bytes[..].into() });
        }
    }
    Some(case)
}

/// An error of a type that the harness does not know cannot be made again in the test's process.
fn answer(function: &Callable, result: &CallResult) -> Answer {
    match result {
        CallResult::Returned { value: Value::Variant(1, _), .. }
            if function.signature.returns.has_opaque_error() =>
        {
            Answer::Unknown
        }
        CallResult::Returned { value, after } => stated(function, value, after)
            .map_or(Answer::Unknown, |own| Answer::Returns(own.into_values())),
        CallResult::Panicked { .. } => Answer::Panics,
        _ => Answer::Unknown,
    }
}

fn result_types(function: &Function) -> Vec<&Type> {
    let signature = &function.callable.signature;
    signature.mutable_parameters().map(|(_, ty)| ty).chain([&signature.returns]).collect()
}

/// A recorded call's arguments, if they are what the function takes. In place of a file's name
/// stands `Ok` of its contents.
pub fn arguments(function: &Function, call: &RecordedCall) -> Option<Vec<Value>> {
    let parameters = &function.callable.signature.parameters;
    let mut bytes = Vec::new();
    Token::List(parameters.len()).write(&mut bytes);
    bytes.extend(&call.arguments);
    let Value::List(mut values) = Value::decode(&bytes)? else { return None };
    let mut pairs = values.iter_mut().zip(parameters).enumerate();
    let fit = pairs
        .all(|(at, (value, parameter))| function.names_a_file(at) || value.conform(&parameter.ty));
    fit.then_some(values)
}
