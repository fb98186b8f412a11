//! Runs a test executable, one test to a process, and reads what its runtime reports.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::failure_messages;
use crate::common::path::join;
use crate::common::text;
use crate::interface::{ExportId, Interface};
use crate::languages::rust::build::{self, BuildError};
use crate::languages::rust::crates::Crate;
use crate::marking::language::{Conditions, Failure, RecordedCall, Table, TestStatus};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{CallOptions, Channel, ProgramCall, ProgramOutcome, Worker};
use crate::sandbox::{Captured, ProcessExit, Slot};
use crate::spec::{CaseFile, Limits, MAX_STDOUT};
use crate::value::wire::{reply, test};
use crate::value::{Int, Value};

const REPLY_LIMIT: usize = 64 << 20;
/// What Rust's test harness prints before any test runs, and its exit code after a failure.
const ONE_TEST: &[u8] = b"\nrunning 1 test\n";
const NO_TEST: &[u8] = b"\nrunning 0 tests\n";
const FAILURE: ProcessExit = ProcessExit::Exited(101);

/// The folder that each test of one crate gets a fresh copy of.
pub struct TestFolder<'a> {
    krate: &'a Crate<'a>,
    /// These are named as the submission's files are.
    files: Vec<CaseFile>,
    slot: Slot,
}

pub struct TestProcess<'a> {
    executable: PathBuf,
    folder: &'a TestFolder<'a>,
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

/// The course's `files`, placed in the crate's folder. A name may lead out of it with `..`.
pub fn in_crate_folder(krate: &Crate, files: impl Iterator<Item = CaseFile>) -> Vec<CaseFile> {
    let moved = |file: CaseFile| Some(CaseFile { name: join(krate.home(), &file.name)?, ..file });
    files.filter_map(moved).collect()
}

/// Every file of a submission. A test may read any of them, as under Cargo.
pub fn crate_files(krate: &Crate) -> Vec<CaseFile> {
    let files = krate.outline.submission.files().into_iter();
    files.map(|(name, bytes)| CaseFile { name: name.to_owned(), bytes: bytes.into() }).collect()
}

impl<'a> TestFolder<'a> {
    pub fn new(krate: &'a Crate<'a>, files: Vec<CaseFile>) -> Self {
        TestFolder { krate, files, slot: build::slot_of(krate.outline.submission) }
    }

    pub fn process(&self, executable: PathBuf) -> TestProcess<'_> {
        TestProcess { executable, folder: self, stack_size: None }
    }
}

/// Each test's name and whether it is marked `#[ignore]`, or how the executable failed to list them.
type TestList = Result<Vec<(String, bool)>, TestStatus>;

impl TestProcess<'_> {
    pub fn list(&self, worker: &mut Worker) -> Result<TestList> {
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
            Ok(if is_listed { Ok(names) } else { Err(result.status) })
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
        answers: Option<&Table>,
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
            result.panic.as_ref().is_some_and(|panic| panic.message == test::REPLAYED_PANIC);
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
        answers: Option<&Table>,
        Conditions { limits, hash_seed }: Conditions,
    ) -> Result<TestOutcome> {
        let request = &encode_request(arguments, answers);
        let TestFolder { krate, ref files, slot } = *self.folder;
        let mut variables = krate.package.variables();
        variables.extend(build::manifest_variables(worker.sandbox, slot, krate.home()));
        if let Some(size) = self.stack_size {
            variables.push(("RUST_MIN_STACK".into(), size.to_string()));
        }
        let call = ProgramCall {
            arguments: arguments.iter().map(|argument| (*argument).to_owned()).collect(),
            files,
            options: CallOptions {
                variables,
                working_directory: krate.home(),
                slot: Some(slot),
                hash_seed,
                ..CallOptions::default()
            },
            channel: Some(Channel { request, reply_limit: REPLY_LIMIT }),
            ..ProgramCall::new(&self.executable, "test", limits)
        };
        let outcome = worker.run_program(&call).context("cannot run a test executable")?;
        Ok(TestOutcome::of(outcome, krate.interface))
    }
}

fn encode_request(arguments: &[&str], answers: Option<&Table>) -> Vec<u8> {
    let row = |(call, answer): &(RecordedCall, Vec<u8>)| {
        let function = Value::Int(Int::new(false, call.function.number() as u128));
        Value::List(vec![
            function,
            Value::Text(call.arguments.clone()),
            Value::Text(answer.clone()),
        ])
    };
    let mut request = Vec::new();
    Value::List(["test"].iter().chain(arguments).map(|word| Value::text(word)).collect())
        .encode(&mut request);
    Value::option(answers.map(|answers| Value::List(answers.iter().map(row).collect())))
        .encode(&mut request);
    request
}

/// Takes the test harness's own lines out of what was printed, and gives its note on the test.
fn take_harness_output(stdout: &mut Captured, name: &str) -> Option<String> {
    let printed = text::lossy(stdout.head.strip_prefix(ONE_TEST)?);
    let summary = printed.rfind("\nfailures:\n\n").unwrap_or(printed.len());
    let (by_test, summary) = printed.split_at(summary);
    let by_test = by_test
        .strip_suffix(&format!("{name} --- FAILED\n"))
        .or(by_test.strip_suffix('F'))
        .unwrap_or(by_test);
    stdout.total =
        stdout.total.saturating_sub((stdout.head.len().saturating_sub(by_test.len())) as u64);
    stdout.head = by_test.into();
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
        let mut result = TestOutcome {
            status,
            panic: None,
            note: None,
            calls: Vec::new(),
            bypassed: Vec::new(),
            outcome,
        };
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
        let failed = |why: &str| Failure::new(Verdict::Panic, why);
        let has_returned_error =
            || stderr.tail_text().lines().any(|line| line.starts_with("Error: "));
        let Failure { verdict, message, .. } = match (self.status, &self.note, &self.panic) {
            (TestStatus::Passed, ..) => return (Verdict::Pass, details),
            (TestStatus::Failed, Some(note), _) if note.contains("did not panic") => {
                failed("it should have panicked, and did not")
            }
            (TestStatus::Failed, Some(note), _) => failed(note),
            (TestStatus::Failed, ..) if has_returned_error() => failed("it returned an error"),
            (TestStatus::Failed, _, Some(panic)) => failed(&panic.message),
            (TestStatus::SetAside(number), ..) if let Some(error) = errors.get(number) => {
                failure_messages::explain_set_aside(error, "This test")
            }
            (TestStatus::Ended(exit), ..) => {
                failure_messages::explain_exit(exit, stdout.total + stderr.total, limits)
            }
            _ => failed("it failed without saying why"),
        };
        details.message = Some(text::shorten(&message, 0, 4096).text);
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
