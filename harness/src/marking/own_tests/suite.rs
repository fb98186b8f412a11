//! Builds a crate with all its tests, and runs them one to a process, as cases are run.

use std::time::Duration;

use anyhow::Result;

use crate::marking::cases::{LoadedLibrary, Loader};
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::rust::build::{Assembly, plain_test_name};
use crate::rust::submission::Crate;
use crate::spec::{CaseFile, Function, Limits};
use crate::value::{Int, Value};

const SYMBOL: &str = "__marksheet_tests";
const MAX_TESTS: usize = 1000;
/// After so many, a test gets a tenth of its time.
const FULL_TIMEOUTS: usize = 3;

pub struct Suite<'a> {
    pub built: LoadedLibrary<'a>,
    pub assembly: &'a Assembly,
    worker: Worker,
    files: Vec<CaseFile>,
    limits: Limits,
    timeouts: usize,
    pub tests: Vec<Test>,
}

#[derive(Clone)]
pub struct Test {
    number: usize,
    pub name: String,
    pub file: String,
    /// Its name in the assembly, which has the same lines.
    pub assembled_file: String,
    pub line: usize,
    pub is_doctest: bool,
    pub is_ignored: bool,
}

/// A call of the function at a position in the spec, with its arguments as the test's process
/// encoded them.
pub type Recorded = (usize, Vec<u8>);

pub struct TestResult {
    /// Absent if it never reported: it crashed, or passed a limit.
    pub status: Option<usize>,
    pub calls: Vec<Recorded>,
    /// The functions whose own code a call reached.
    pub bypassed: Vec<usize>,
    pub outcome: Outcome,
}

impl<'a> Suite<'a> {
    pub fn new(loader: &'a Loader, krate: &Crate, assembly: &'a Assembly) -> Result<Suite<'a>> {
        let mut worker = loader.worker()?;
        let built = LoadedLibrary::new(loader, Ok(&assembly.submission), &mut worker)?;
        let files = data_files(loader, krate);
        let limits = loader.spec.limits;
        let mut suite =
            Suite { built, assembly, worker, files, limits, timeouts: 0, tests: Vec::new() };
        if suite.built.build.library.is_some()
            && let CallResult::Returned { value, .. } = suite
                .built
                .call(&mut suite.worker, SYMBOL, &[Value::option(None)], &[], limits)?
                .ending
        {
            let listed = value.parts().iter().enumerate().take(MAX_TESTS);
            suite.tests =
                listed.filter_map(|(number, listed)| suite.test(number, listed)).collect();
        }
        Ok(suite)
    }

    fn test(&self, number: usize, listed: &Value) -> Option<Test> {
        let [name, file, line, Value::Bool(is_ignored)] = listed.parts() else { return None };
        let (assembled_file, _) = self.assembly.submission.source_named(&file.as_string()?)?;
        let (file, is_doctest) = self.assembly.origin(assembled_file)?;
        let name = plain_test_name(&name.as_string()?);
        Some(Test {
            number,
            name,
            file: file.to_owned(),
            assembled_file: assembled_file.to_owned(),
            line: line.as_index()?,
            is_doctest,
            is_ignored: *is_ignored,
        })
    }

    /// With `answers`, it is a replay: each is a call and what to answer it with.
    pub fn run(
        &mut self,
        test: &Test,
        answers: Option<&[(Recorded, Vec<u8>)]>,
    ) -> Result<TestResult> {
        let index = |number: usize| Value::Int(Int::new(false, number as u128));
        let row = |((position, call), answer): &(Recorded, Vec<u8>)| {
            Value::List(vec![
                index(*position),
                Value::Text(call.clone()),
                Value::Text(answer.clone()),
            ])
        };
        let table = answers.map(|answers| Value::List(answers.iter().map(row).collect()));
        let arguments = [Value::option(Some(index(test.number))), Value::option(table)];
        let limits = self.limits();
        let outcome = self.built.call(&mut self.worker, SYMBOL, &arguments, &self.files, limits)?;
        self.timeouts += usize::from(outcome.is_timeout());
        let mut ran = TestResult { status: None, calls: Vec::new(), bypassed: Vec::new(), outcome };
        if let CallResult::Returned { value, .. } = &ran.outcome.ending
            && let [status, _, calls, bypassed] = value.parts()
        {
            let call = |call: &Value| match call.parts() {
                [position, Value::Text(arguments)] => {
                    Some((position.as_index()?, arguments.clone()))
                }
                _ => None,
            };
            (ran.status, ran.calls) =
                (status.as_index(), calls.parts().iter().filter_map(call).collect());
            ran.bypassed = bypassed.parts().iter().filter_map(Value::as_index).collect();
        }
        Ok(ran)
    }

    pub fn limits(&self) -> Limits {
        let is_short = self.limits.shorten && self.timeouts >= FULL_TIMEOUTS;
        let short = (self.limits.time / 10).max(Duration::from_millis(100)).min(self.limits.time);
        Limits { time: if is_short { short } else { self.limits.time }, ..self.limits }
    }
}

/// The student's own files as they lie in the crate's folder, and the handout's for those that are
/// absent.
fn data_files(loader: &Loader, krate: &Crate) -> Vec<CaseFile> {
    let mut files: Vec<CaseFile> = Vec::new();
    let home = if krate.home().is_empty() { String::new() } else { format!("{}/", krate.home()) };
    for (path, bytes) in &krate.outline.submission.others {
        // The longer name is where `env!("CARGO_MANIFEST_DIR")` leads.
        let names = path
            .strip_prefix(&home)
            .into_iter()
            .flat_map(|name| [name].into_iter().chain((name != path).then_some(path.as_str())));
        files.extend(names.map(|name| CaseFile { name: name.to_owned(), bytes: bytes.clone() }));
    }
    let examples = loader.spec.functions.iter().flat_map(Function::examples);
    files.extend(examples.flat_map(|case| case.files.iter().cloned()));
    let mut kept: Vec<CaseFile> = Vec::new();
    for file in files {
        if !kept.iter().any(|other| other.clashes_with(&file)) {
            kept.push(file);
        }
    }
    kept
}
