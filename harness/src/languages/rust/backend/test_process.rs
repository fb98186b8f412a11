//! Runs a test executable, one test to a process, and reads what its runtime reports.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::explain;
use crate::common::text;
use crate::interface::{ExportId, Interface};
use crate::languages::rust::build::{self, BuildError};
use crate::languages::rust::crates::Crate;
use crate::marking::language::{Conditions, RecordedCall, TestStatus};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{CallOptions, Channel, ProgramCall, ProgramOutcome, Worker};
use crate::sandbox::{Captured, ProcessExit};
use crate::spec::{CaseFile, Limits, MAX_STDOUT};
use crate::value::wire::{reply, test};
use crate::value::{Int, Value};

const REPLY_LIMIT: usize = 64 << 20;
/// What Rust's test harness prints before any test runs, and its exit code after a failure.
const ONE_TEST: &[u8] = b"\nrunning 1 test\n";
const NO_TEST: &[u8] = b"\nrunning 0 tests\n";
const FAILURE: ProcessExit = ProcessExit::Exited(101);

pub struct TestProcess<'a> {
    pub executable: PathBuf,
    pub krate: &'a Crate<'a>,
    /// Each test gets a fresh copy of these. They are named as the submission's files are.
    pub files: &'a [CaseFile],
    /// The size of each thread's stack, if it is not Rust's usual one.
    pub stack_size: Option<usize>,
}

pub struct TestOutcome {
    pub status: TestStatus,
    /// The last panic, even if it was caught or expected.
    pub panic: Option<Panic>,
    /// What the test harness said of a `#[should_panic]` test that failed.
    pub note: Option<String>,
    pub calls: Vec<RecordedCall>,
    /// The functions whose own code a call reached.
    pub bypassed: Vec<ExportId>,
    /// Its standard output has only what the test itself printed.
    pub outcome: ProgramOutcome,
}

pub struct Panic {
    pub message: String,
    /// The file as the compiler named it.
    pub file: String,
    pub line: usize,
}

/// Every file of a submission. A test may read any of them, as under Cargo.
pub fn crate_files(krate: &Crate) -> Vec<CaseFile> {
    let files = krate.outline.submission.files().into_iter();
    files.map(|(name, bytes)| CaseFile { name: name.to_owned(), bytes: bytes.into() }).collect()
}

impl<'a> TestProcess<'a> {
    pub fn new(executable: PathBuf, krate: &'a Crate<'a>, files: &'a [CaseFile]) -> Self {
        TestProcess { executable, krate, files, stack_size: None }
    }

    /// Asks the test harness for the name of each test, and whether it is marked `#[ignore]`. If
    /// the executable fails even at that, the failure is given instead.
    pub fn list(&self, worker: &mut Worker) -> Result<Result<Vec<(String, bool)>, TestOutcome>> {
        let mut ask = |more: &[&str]| -> Result<_> {
            let arguments = [&["--list", "--format=terse"], more].concat();
            let result = self.run(worker, &arguments, None, Conditions::new(Limits::default()))?;
            let is_whole = result.outcome.stdout.is_whole();
            ensure!(is_whole, "the names of the tests pass the limit of {} MB", MAX_STDOUT >> 20);
            let listing = text::lossy(&result.outcome.stdout.head);
            let names = listing.lines().filter_map(|line| line.strip_suffix(": test"));
            let names: Vec<_> = names.map(str::to_owned).collect();
            // A `#![cfg]` that turns off a whole crate takes the runtime's entry with it.
            let is_turned_off =
                result.status == TestStatus::Ended(ProcessExit::Exited(0)) && listing.is_empty();
            let is_listed = result.status == TestStatus::Passed || is_turned_off;
            Ok(if is_listed { Ok(names) } else { Err(result) })
        };
        let (all, ignored) = match (ask(&[])?, ask(&["--ignored"])?) {
            (Ok(all), Ok(ignored)) => (all, ignored.into_iter().collect::<HashSet<_>>()),
            (Err(failure), _) | (_, Err(failure)) => return Ok(Err(failure)),
        };
        Ok(Ok(all.into_iter().map(|name| (name.clone(), ignored.contains(&name))).collect()))
    }

    /// Runs the test of this name, even if it is marked `#[ignore]`. With `answers` it is a replay,
    /// and each of them is a call with what to answer it.
    pub fn run_test(
        &self,
        worker: &mut Worker,
        name: &str,
        answers: Option<&[(RecordedCall, Vec<u8>)]>,
        conditions: Conditions,
    ) -> Result<TestOutcome> {
        let arguments = [
            "--exact",
            name,
            "--include-ignored",
            "--nocapture",
            "--test-threads=1",
            "--format=terse",
        ];
        let mut result = self.run(worker, &arguments, answers, conditions)?;
        if result.outcome.stdout.head.starts_with(NO_TEST) {
            result.status = TestStatus::Absent;
        }
        result.note = take_harness_output(&mut result.outcome.stdout, name);
        // The words of a replayed panic are the reference's, which the student could not know.
        let is_replayed =
            result.panic.as_ref().is_some_and(|own| own.message == test::REPLAYED_PANIC);
        if is_replayed && result.note.as_ref().is_some_and(|note| note.contains("did not contain"))
        {
            result.status = TestStatus::Passed;
        }
        Ok(result)
    }

    pub fn run(
        &self,
        worker: &mut Worker,
        arguments: &[&str],
        answers: Option<&[(RecordedCall, Vec<u8>)]>,
        Conditions { limits, hash_seed }: Conditions,
    ) -> Result<TestOutcome> {
        let request = &encode_request(arguments, answers);
        let mut variables = self.krate.package.variables();
        let slot = build::slot_of(self.krate.outline.submission);
        variables.extend(build::manifest_variables(worker.sandbox, slot, self.krate.home()));
        variables.extend(self.stack_size.map(|size| ("RUST_MIN_STACK".into(), size.to_string())));
        let call = ProgramCall {
            arguments: arguments.iter().map(|argument| (*argument).to_owned()).collect(),
            files: self.files,
            options: CallOptions {
                variables,
                working_directory: self.krate.home(),
                slot: Some(slot),
                hash_seed,
                ..CallOptions::default()
            },
            channel: Some(Channel { request, reply_limit: REPLY_LIMIT }),
            ..ProgramCall::new(&self.executable, "test", limits)
        };
        let outcome = worker.run_program(&call).context("cannot run a test executable")?;
        Ok(TestOutcome::of(outcome, self.krate.interface))
    }
}

fn encode_request(arguments: &[&str], answers: Option<&[(RecordedCall, Vec<u8>)]>) -> Vec<u8> {
    let row = |(call, answer): &(RecordedCall, Vec<u8>)| {
        let function = Value::Int(Int::new(false, call.function.number() as u128));
        Value::List(vec![
            function,
            Value::Text(call.arguments.clone()),
            Value::Text(answer.clone()),
        ])
    };
    let mut request = Vec::new();
    Value::List(["test"].iter().chain(arguments).map(|own| Value::text(own)).collect())
        .encode(&mut request);
    Value::option(answers.map(|answers| Value::List(answers.iter().map(row).collect())))
        .encode(&mut request);
    request
}

/// Takes the test harness's own lines out of what was printed, and gives its note on the test.
fn take_harness_output(stdout: &mut Captured, name: &str) -> Option<String> {
    let printed = text::lossy(stdout.head.strip_prefix(ONE_TEST)?);
    let summary = printed.rfind("\nfailures:\n\n").unwrap_or(printed.len());
    let (own, summary) = printed.split_at(summary);
    let own =
        own.strip_suffix(&format!("{name} --- FAILED\n")).or(own.strip_suffix('F')).unwrap_or(own);
    stdout.total =
        stdout.total.saturating_sub((stdout.head.len().saturating_sub(own.len())) as u64);
    stdout.head = own.into();
    let (_, note) = summary.split_once("\nnote: ")?;
    Some(note.split("\n\nfailures:").next()?.to_owned())
}

impl TestOutcome {
    /// The reply may hold anything, since submitted code shares the runtime's process.
    fn of(outcome: ProgramOutcome, interface: &Interface) -> TestOutcome {
        let mut bytes = &outcome.reply[..];
        let replies: Vec<Value> = std::iter::from_fn(|| Value::decode_next(&mut bytes)).collect();
        let status = match outcome.exit {
            FAILURE => TestStatus::Failed,
            exit => TestStatus::Ended(exit),
        };
        let (calls, bypassed) = Default::default();
        let mut result = TestOutcome { status, panic: None, note: None, calls, bypassed, outcome };
        for reply in &replies {
            match reply {
                Value::Variant(reply::SET_ASIDE, fields) => {
                    let error = fields.first().and_then(Value::as_index);
                    result.status = error.map_or(status, TestStatus::SetAside);
                }
                Value::Variant(reply::RETURNED, fields) => {
                    result.add_report(fields.first().map_or(&[], Value::parts), interface);
                }
                _ => {}
            }
        }
        result
    }

    fn add_report(&mut self, report: &[Value], interface: &Interface) {
        let [status, panic, calls, bypassed] = report else { return };
        match (status.as_index(), self.outcome.exit) {
            (Some(test::PASSED), ProcessExit::Exited(0)) => self.status = TestStatus::Passed,
            (Some(test::FAILED), ProcessExit::Exited(0)) => self.status = TestStatus::Failed,
            (Some(test::UNANSWERED), _) => self.status = TestStatus::Unanswered,
            _ => {}
        }
        self.panic = panic.parts().first().and_then(|panic| {
            let [message, file, line] = panic.parts() else { return None };
            Some(Panic {
                message: message.as_string()?,
                file: file.as_string()?,
                line: line.as_index()?,
            })
        });
        let function = |number: &Value| interface.id_numbered(number.as_index()?);
        let call = |call: &Value| match call.parts() {
            [number, Value::Text(arguments)] => {
                Some(RecordedCall { function: function(number)?, arguments: arguments.clone() })
            }
            _ => None,
        };
        self.calls.extend(calls.parts().iter().filter_map(call));
        self.bypassed = bypassed.parts().iter().filter_map(function).collect();
    }

    /// The verdict, with words for a test that did not pass. `errors` are those of its executable.
    /// For a panic, the words are the panic's own message, and its place is for the caller to add.
    pub fn explain(&self, errors: &[BuildError], limits: Limits) -> (Verdict, Details) {
        let mut details = Details::default();
        let (stdout, stderr) = (&self.outcome.stdout, &self.outcome.stderr);
        let (verdict, why) = match (self.status, &self.note, &self.panic) {
            (TestStatus::Passed, ..) => return (Verdict::Pass, details),
            (TestStatus::Failed, Some(note), _) if note.contains("did not panic") => {
                (Verdict::Panic, "it should have panicked, and did not".to_owned())
            }
            (TestStatus::Failed, Some(note), _) => (Verdict::Panic, note.clone()),
            (TestStatus::Failed, ..)
                if stderr.last_words().lines().any(|line| line.starts_with("Error: ")) =>
            {
                (Verdict::Panic, "it returned an error".to_owned())
            }
            (TestStatus::Failed, _, Some(panic)) => (Verdict::Panic, panic.message.clone()),
            (TestStatus::SetAside(number), ..) if let Some(error) = errors.get(number) => {
                let failure = explain::explain_set_aside(error, "This test");
                (failure.verdict, failure.message)
            }
            (TestStatus::Ended(exit), ..) => {
                let failure = explain::explain_exit(exit, stdout.total + stderr.total, limits);
                (failure.verdict, failure.message)
            }
            _ => (Verdict::Panic, "it failed without saying why".to_owned()),
        };
        details.message = Some(text::shorten(&why, 0, 4096).text);
        details.add_printed(stdout, stderr);
        if matches!(
            self.status,
            TestStatus::Ended(ProcessExit::StackOverflow | ProcessExit::OutOfMemory)
        ) {
            details.stderr = None;
        }
        (verdict, details)
    }
}
