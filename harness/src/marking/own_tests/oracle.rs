//! Answers the calls that a student's tests make, as the reference or one of its bugs would.
//!
//! These run in a worker of their own, so nothing of the reference is ever near a test. The calls of
//! one test are made in their order in a fresh process, as they would be under any test runner.

use std::collections::HashMap;
use std::mem::replace;
use std::rc::Rc;
use std::slice;

use anyhow::Result;

use crate::interface::{ExportId, Interface};
use crate::marking::calls::stated;
use crate::marking::cases::Marker;
use crate::marking::language::{Callee, Conditions, RecordedCall, Table};
use crate::marking::reference::ReferenceWorker;
use crate::marking::worker::{CallResult, Worker};
use crate::spec::{Bug, Callable, Case, CaseFile, Function, Limits, Passing};
use crate::submission::Submission;
use crate::value::wire::{Token, answer};
use crate::value::{Type, Value};

/// The result of each of some calls, or `None` for one that could not be made.
type Results = Rc<Vec<Option<CallResult>>>;

pub struct Oracle<'a> {
    marker: &'a Marker<'a>,
    submission: &'a Submission,
    /// What the student's functions are built for. Their answers may be shown, so it has no withheld `via`.
    interface: &'a Interface,
    /// The functions whose calls are recorded.
    functions: Vec<&'a Function>,
    /// The limits of the slowest of them.
    limits: Limits,
    reference: ReferenceWorker<'a>,
    /// This is loaded only for a test that fails with the reference.
    student: Option<(Box<dyn Callee + 'a>, Worker)>,
    known: HashMap<(Answerer, Vec<RecordedCall>), Results>,
    pub timeouts: usize,
}

/// A right solution to replay a test with. Each keeps more of the student's than the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Solution {
    Reference,
    /// The student's functions run, for their side effects. The test gets a copy of their answer
    /// where that is right, and the reference's answer elsewhere.
    OwnValues,
    /// The same, but a right answer is not copied, so it keeps its address and its capacity.
    OwnFunctions,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Answerer {
    Reference,
    Student,
    /// The reference, with a bug in the place of one function.
    Bug {
        function: ExportId,
        bug: ExportId,
    },
}

#[derive(Clone, PartialEq)]
enum Answer {
    /// Each mutable argument, then the result.
    Returns(Vec<Value>),
    /// In a language with exceptions, the names of the class and its bases, and then the message.
    Panics(Vec<Value>),
    Unknown,
}

impl<'a> Oracle<'a> {
    pub fn new(
        marker: &'a Marker,
        submission: &'a Submission,
        interface: &'a Interface,
        functions: &[&'a Function],
    ) -> Result<Self> {
        let spec = marker.spec();
        let limits = spec.exercises.iter().map(|exercise| exercise.settings.limits);
        Ok(Oracle {
            marker,
            submission,
            interface,
            functions: functions.to_vec(),
            limits: limits
                .max_by_key(|limits| (limits.time, limits.memory_mb))
                .unwrap_or(spec.limits),
            reference: marker.reference.worker()?,
            student: None,
            known: HashMap::new(),
            timeouts: 0,
        })
    }

    /// The answers of a right `solution` to these calls, except where a `bug` gets one wrong.
    pub fn table(
        &mut self,
        solution: Solution,
        bug: Option<(&Function, &Bug)>,
        calls: &[RecordedCall],
    ) -> Result<Table> {
        let right = self.results(Answerer::Reference, calls)?;
        let students = match solution {
            Solution::Reference => Results::default(),
            _ => self.results(Answerer::Student, calls)?,
        };
        let mut mistakes = bug.map_or(Ok(Vec::new()), |bug| self.mistakes(bug, calls))?.into_iter();
        let mut table = Table::new();
        for (position, call) in calls.iter().enumerate() {
            let student = students.get(position).and_then(Option::as_ref);
            let right = self.right_answer(solution, call, right[position].as_ref(), student)?;
            let value = match (mistakes.next().flatten().unwrap_or(right), student) {
                (Answer::Returns(values), Some(CallResult::Returned { .. })) => {
                    Value::Variant(answer::RETURNS_AFTER_OWN, values)
                }
                (Answer::Returns(values), _) => Value::Variant(answer::RETURNS, values),
                (Answer::Panics(fields), _) => Value::Variant(answer::PANICS, fields),
                (Answer::Unknown, _) => Value::Variant(answer::UNKNOWN, Vec::new()),
            };
            let mut bytes = Vec::new();
            value.encode(&mut bytes);
            table.push((call.clone(), bytes));
        }
        Ok(table)
    }

    /// Whether a bug gives another answer than the reference to any of the calls.
    pub fn gets_any_wrong(
        &mut self,
        bug: (&Function, &Bug),
        calls: &[RecordedCall],
    ) -> Result<bool> {
        self.reference.check_callable(&bug.1.0)?;
        let is_called = calls.iter().any(|call| call.function == bug.0.callable.export);
        Ok(is_called && self.mistakes(bug, calls)?.iter().any(Option::is_some))
    }

    /// The student's answer if the spec accepts it, and otherwise the reference's.
    fn right_answer(
        &mut self,
        solution: Solution,
        call: &RecordedCall,
        right: Option<&CallResult>,
        student: Option<&CallResult>,
    ) -> Result<Answer> {
        let Some((function, right)) = self.function(call).zip(right) else {
            return Ok(Answer::Unknown);
        };
        if let Some(student) = student
            && let Some(case) = as_case(function, call, 0)
            && self.reference.accepts(function, &case, self.limits, right, student)?
        {
            return Ok(match answer(&function.callable, student) {
                copy @ Answer::Returns(_) if solution == Solution::OwnValues => copy,
                _ => Answer::Unknown,
            });
        }
        Ok(answer(&function.callable, right))
    }

    /// For each call, the bug's answer if that is not the reference's.
    fn mistakes(
        &mut self,
        (function, Bug(bug)): (&Function, &Bug),
        calls: &[RecordedCall],
    ) -> Result<Vec<Option<Answer>>> {
        let export = function.callable.export;
        let right = self.results(Answerer::Reference, calls)?;
        let buggy = self.results(Answerer::Bug { function: export, bug: bug.export }, calls)?;
        let each = calls.iter().enumerate().map(|(position, call)| {
            let function = self.function(call)?;
            let right = answer(&function.callable, right[position].as_ref()?);
            match (answer(&function.callable, buggy[position].as_ref()?), right) {
                // A bug's panic would fail even a test that asserts nothing, so a wrong value stands
                // in for it.
                (Answer::Panics(_), Answer::Returns(right)) => {
                    let pairs = right.iter().zip(result_types(function));
                    Some(Answer::Returns(pairs.map(|(value, ty)| value.other(ty)).collect()))
                }
                (Answer::Panics(buggy), Answer::Panics(right))
                    if buggy.first() == right.first() =>
                {
                    None
                }
                (Answer::Unknown, _) | (_, Answer::Unknown) => None,
                (buggy, right) => (buggy != right).then_some(buggy),
            }
        });
        Ok(each.collect())
    }

    fn function(&self, call: &RecordedCall) -> Option<&'a Function> {
        self.functions.iter().copied().find(|function| function.callable.export == call.function)
    }

    /// Makes the calls in their order. After a crash, the rest get a new process. After a timeout,
    /// they are not made.
    fn results(&mut self, answerer: Answerer, calls: &[RecordedCall]) -> Result<Results> {
        let key = (answerer, calls.to_vec());
        if let Some(results) = self.known.get(&key) {
            return Ok(results.clone());
        }
        let mut cases = Vec::new();
        for (position, call) in calls.iter().enumerate() {
            let Some(function) = self.function(call) else { continue };
            self.reference.check_callable(&function.callable)?;
            let export = match answerer {
                Answerer::Bug { function, bug } if function == call.function => bug,
                _ => call.function,
            };
            if let Some(case) = as_case(function, call, position) {
                cases.push((position, export, case));
            }
        }
        if answerer == Answerer::Student && self.student.is_none() {
            let backend = &self.marker.context.backend;
            let mut worker = backend.worker()?;
            let callee =
                backend.callee(self.submission, self.interface, slice::from_mut(&mut worker))?;
            self.student = Some((callee, worker));
        }
        let (callee, worker) = match &mut self.student {
            Some((callee, worker)) if answerer == Answerer::Student => (&**callee, worker),
            _ => (&*self.reference.callee, &mut self.reference.worker),
        };
        cases.retain(|(_, export, _)| callee.obstacle(*export).is_none());

        let mut results: Vec<_> = calls.iter().map(|_| None).collect();
        let mut left = cases.iter();
        while left.len() > 0 {
            let steps: Vec<_> = left.clone().map(|(_, export, case)| (*export, case)).collect();
            let outcome = callee.call_in_turn(worker, &steps, Conditions::new(self.limits))?;
            let is_timeout = outcome.is_timeout();
            let endings = outcome.earlier.into_iter().chain([outcome.ending]);
            for (ending, (position, ..)) in endings.zip(&mut left) {
                results[*position] = Some(ending);
            }
            if is_timeout {
                self.timeouts += 1;
                break;
            }
        }
        Ok(self.known.entry(key).or_insert(Rc::new(results)).clone())
    }
}

fn as_case(function: &Function, call: &RecordedCall, number: usize) -> Option<Case> {
    let mut case = decoded(function, call)?;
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
        _ if result.objection().is_some() => Answer::Unknown,
        CallResult::Returned { value, after } => stated(function, value, after)
            .map_or(Answer::Unknown, |answer| Answer::Returns(answer.into_values())),
        CallResult::Panicked { exception: Some(exception), message, .. } => {
            let classes = exception.classes.iter().map(|name| Value::text(name));
            Answer::Panics(vec![Value::List(classes.collect()), Value::text(message)])
        }
        CallResult::Panicked { .. } => Answer::Panics(Vec::new()),
        _ => Answer::Unknown,
    }
}

fn result_types(function: &Function) -> Vec<&Type> {
    let signature = &function.callable.signature;
    signature.mutable_parameters().map(|(_, ty)| ty).chain([&signature.returns]).collect()
}

/// A recorded call's arguments, if they are what the function takes. In place of a file's name
/// stands `Ok` of its contents, and in place of what the call left out stands its default.
pub fn arguments(function: &Function, call: &RecordedCall) -> Option<Vec<Value>> {
    decoded(function, call).map(|case| case.arguments)
}

/// An argument that may be left out is recorded as an option.
fn decoded(function: &Function, call: &RecordedCall) -> Option<Case> {
    let parameters = &function.callable.signature.parameters;
    let mut bytes = Vec::new();
    Token::List(parameters.len()).write(&mut bytes);
    bytes.extend(&call.arguments);
    let Value::List(values) = Value::decode(&bytes)? else { return None };
    let (mut case, mut is_after_a_gap) = (Case::default(), false);
    for (at, (recorded, parameter)) in values.into_iter().zip(parameters).enumerate() {
        let (mut value, is_omitted) = match (&parameter.default, recorded) {
            (None, value) => (value, false),
            (Some(default), Value::Variant(0, _)) => (default.value.clone(), true),
            (Some(_), option) => (option.parts().first()?.clone(), false),
        };
        if !function.names_a_file(at) && !value.conform(&parameter.ty) {
            return None;
        }
        is_after_a_gap |= is_omitted;
        case.arguments.push(value);
        case.passing.push(if is_omitted {
            Passing::Omitted
        } else if is_after_a_gap || parameter.is_keyword_only {
            Passing::ByKeyword
        } else {
            Passing::ByPosition
        });
    }
    Some(case)
}
