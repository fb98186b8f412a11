//! What a language must provide for a student's own tests to be run and replayed.

use std::collections::HashMap;

use anyhow::Result;

use crate::interface::{CompileError, ExportId};
use crate::marking::report::{Details, Finding, Verdict};
use crate::sandbox::ProcessExit;
use crate::spec::{Function, Limits};
use crate::submission::Submission;

/// The tests of one project, built and listed.
pub trait OwnTests {
    fn tests(&self) -> Vec<Test>;

    /// Runs a test in a process of its own. With `answers` this is a replay: each recorded function
    /// answers from that table, in place of the student's code.
    fn run(&mut self, test: &Test, answers: Option<&Table>, limits: Limits) -> Result<TestResult>;

    /// Whether the language's own tools would run other tests before this one in its process, so
    /// that it may need what they leave behind.
    fn can_follow_others(&self, _test: &Test) -> bool {
        false
    }

    /// Runs tests that use an assigned type with the types of the `reference`. Gives whether
    /// each passed, by its number. One that does not build or does not finish there is left out.
    fn run_on_reference(
        &self,
        reference: &Submission,
        tests: &[&Test],
    ) -> Result<HashMap<usize, bool>>;

    fn review(&self) -> Review;

    /// `has_tests` tells whether any test could have called it.
    fn describe(&self, function: ExportId, has_tests: bool) -> Result<TestedFunction>;
}

pub enum Purpose<'a> {
    /// For `marksheet run`, which shows the student all that happens.
    Run,
    /// For marking. Each call of these functions is recorded.
    Record(&'a [&'a Function]),
}

#[derive(Clone, Default)]
pub struct Test {
    /// Its position among all the tests.
    pub number: usize,
    pub name: String,
    pub file: String,
    pub line: usize,
    pub is_ignored: bool,
    pub is_doctest: bool,
    pub uses_assigned_type: bool,
    /// Whether it is to run after the tests before it. Their calls then count as its own, but their
    /// failures do not.
    pub follows_others: bool,
    /// Its outcome, if the build has settled that and there is nothing to run.
    pub settled: Option<(Verdict, Details)>,
}

/// A call that a test made of an assigned function.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RecordedCall {
    pub function: ExportId,
    /// The arguments, as the test's process encoded them.
    pub arguments: Vec<u8>,
}

/// Calls, each with its answer as the test's process reads it.
pub type Table = Vec<(RecordedCall, Vec<u8>)>;

pub struct TestResult {
    pub status: TestStatus,
    pub cause: Option<Cause>,
    /// Whether it passed only in that it skipped itself, or failed as it is marked to.
    pub was_skipped: bool,
    pub calls: Vec<RecordedCall>,
    /// The recorded functions for which the student's code answered a call, in place of the table.
    pub bypassed: Vec<ExportId>,
    pub verdict: Verdict,
    pub details: Details,
    /// All that the test printed, for [`Purpose::Run`].
    pub output: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TestStatus {
    Passed,
    Failed,
    /// The build has no test of that name.
    Absent,
    /// In a replay, it made a call that its table has no answer for.
    Unanswered,
    /// It reached a function that does not compile, for this one of the build's errors.
    SetAside(usize),
    /// It crashed, passed a limit or called `exit`.
    Ended(ProcessExit),
}

/// Why a test failed, where that says nothing of the answers that it expects.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    TestDoesNotCompile,
    /// The top level of its file reports that, as a test of its own.
    ImportFailed,
    TestIsUnwritten,
    HelperIsUnwritten,
}

/// What can be said of the tests without running them.
#[derive(Default)]
pub struct Review {
    /// For [`Purpose::Run`], every error in the project, with any advice.
    pub compile_errors: Vec<CompileError>,
    /// Findings that lose the points for having no wrong test.
    pub faults: Vec<Finding>,
    pub advice: Vec<Finding>,
    pub notes: Vec<String>,
}

/// An assigned function, as the student defined it.
#[derive(Default)]
pub struct TestedFunction {
    pub file: String,
    pub line: usize,
    pub is_generic: bool,
    /// Why its calls cannot be recorded, in words that follow its name.
    pub why_unrecorded: Option<&'static str>,
}

impl TestResult {
    pub fn is_timeout(&self) -> bool {
        matches!(self.status, TestStatus::Ended(ProcessExit::OutOfTime | ProcessExit::Stalled))
    }
}
