//! Runs a student's test in the fake language, recording its calls and answering them from a table.

use std::collections::HashMap;

use anyhow::Result;

use super::{FakeProject, Process, integer, integers};
use crate::interface::ExportId;
use crate::marking::language::{
    OwnTests, RecordedCall, Review, Table, Test, TestResult, TestStatus, TestedFunction,
};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::CallResult;
use crate::spec::Limits;
use crate::submission::Submission;
use crate::value::Value;
use crate::value::wire::answer;

pub struct FakeTests<'a>(pub(super) FakeProject<'a>);

/// What a test calls the assigned functions through.
pub struct Calls<'a> {
    project: FakeProject<'a>,
    process: Process,
    /// In a replay, the answers that have not been used yet.
    answers: Option<Table>,
    recorded: Vec<RecordedCall>,
    bypassed: Vec<ExportId>,
}

impl Calls<'_> {
    /// Calls a function that takes one integer and returns one. An error ends the test.
    pub fn call(&mut self, name: &str, argument: i64) -> Result<i64, TestStatus> {
        let mut exports = self.project.interface.exports();
        let (function, _) = exports.find(|(_, export)| export.name() == name).unwrap();
        let mut call = RecordedCall { function, arguments: Vec::new() };
        integer(argument).encode(&mut call.arguments);
        self.recorded.push(call.clone());
        if let Some(answers) = &mut self.answers {
            let position = answers.iter().position(|(asked, _)| *asked == call);
            let (_, bytes) = answers.remove(position.ok_or(TestStatus::Unanswered)?);
            match Value::decode(&bytes).unwrap() {
                Value::Variant(answer::PANICS, _) => return Err(TestStatus::Failed),
                Value::Variant(answer::UNKNOWN, _) => self.bypassed.push(function),
                values => return Ok(integers(values.parts())[0]),
            }
        }
        match self.project.code.functions[name](&mut self.process, &[argument]) {
            CallResult::Returned { value, .. } => Ok(integers(&[value])[0]),
            CallResult::Lost(exit) => Err(TestStatus::Ended(exit)),
            _ => Err(TestStatus::Failed),
        }
    }

    pub fn expect(&mut self, name: &str, argument: i64, expected: i64) -> Result<(), TestStatus> {
        if self.call(name, argument)? == expected { Ok(()) } else { Err(TestStatus::Failed) }
    }
}

impl OwnTests for FakeTests<'_> {
    fn tests(&self) -> Vec<Test> {
        let tests = self.0.code.tests.iter().enumerate();
        tests
            .map(|(number, (name, _))| Test { number, name: name.clone(), ..Test::default() })
            .collect()
    }

    fn run(&mut self, test: &Test, answers: Option<&Table>, _: Limits) -> Result<TestResult> {
        let mut calls = Calls {
            project: self.0,
            process: Process::default(),
            answers: answers.cloned(),
            recorded: Vec::new(),
            bypassed: Vec::new(),
        };
        let status =
            self.0.code.tests[test.number].1(&mut calls).err().unwrap_or(TestStatus::Passed);
        Ok(TestResult {
            status,
            cause: None,
            was_skipped: false,
            calls: calls.recorded,
            bypassed: calls.bypassed,
            verdict: if status == TestStatus::Passed { Verdict::Pass } else { Verdict::Panic },
            details: Details::default(),
            output: String::new(),
        })
    }

    fn review(&self) -> Review {
        Review::default()
    }

    fn describe(&self, _: ExportId, _: bool) -> Result<TestedFunction> {
        Ok(TestedFunction::default())
    }

    fn run_on_reference(&self, _: &Submission, _: &[&Test]) -> Result<HashMap<usize, bool>> {
        unimplemented!()
    }
}
