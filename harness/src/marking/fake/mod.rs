//! A language for tests, which needs no compiler. Its functions and its students' tests are closures,
//! and its values are integers and lists of them.
//!
//! A signature reads `sum(list) -> int`. The parameters are called `a`, `b` and so on.

mod backend;
mod own_tests;
pub mod syntax;

use std::collections::HashMap;
use std::fs;

use anyhow::Result;

pub use own_tests::Calls;

use crate::interface::Interface;
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::language::TestStatus;
use crate::marking::report::{Report, Verdict};
use crate::marking::worker::CallResult;
use crate::sandbox::{ProcessExit, Sandbox};
use crate::spec::Spec;
use crate::value::{Int, Value};

/// The text of the reference's one file. It tells the reference from the student's work.
const REFERENCE: &str = "the reference";

/// Takes the integers of all its arguments, in order.
pub type Function = fn(&mut Process, &[i64]) -> CallResult;
pub type TestBody = fn(&mut Calls) -> Result<(), TestStatus>;

/// What a reference or a student wrote.
#[derive(Clone, Default)]
pub struct Code {
    functions: HashMap<&'static str, Function>,
    tests: Vec<(String, TestBody)>,
}

/// What the calls of one process share.
#[derive(Default)]
pub struct Process {
    pub memory: i64,
    pub printed: String,
    hash_seed: u64,
    used_hash_seed: bool,
}

struct Fake {
    reference: Code,
    student: Code,
}

#[derive(Clone, Copy)]
struct FakeProject<'a> {
    code: &'a Code,
    interface: &'a Interface,
}

impl Code {
    pub fn with(name: &'static str, function: Function) -> Code {
        Code::default().and(name, function)
    }

    pub fn and(mut self, name: &'static str, function: Function) -> Code {
        self.functions.insert(name, function);
        self
    }

    pub fn test(mut self, name: &str, body: TestBody) -> Code {
        self.tests.push((name.to_owned(), body));
        self
    }
}

impl Process {
    /// Stands for making a hashed collection.
    pub fn hash_seed(&mut self) -> u64 {
        self.used_hash_seed = true;
        self.hash_seed
    }
}

pub fn returns(number: i64) -> CallResult {
    CallResult::Returned { value: integer(number), after: Vec::new() }
}

pub fn returns_list(numbers: &[i64]) -> CallResult {
    let value = Value::List(numbers.iter().copied().map(integer).collect());
    CallResult::Returned { value, after: Vec::new() }
}

pub fn panics(message: &str) -> CallResult {
    let (message, file) = (message.to_owned(), String::new());
    CallResult::Panicked {
        is_unwritten: message == "not written",
        message,
        file,
        line: 1,
        exception: None,
    }
}

pub fn hangs() -> CallResult {
    CallResult::Lost(ProcessExit::OutOfTime)
}

pub fn exits() -> CallResult {
    CallResult::Lost(ProcessExit::Exited(0))
}

/// The instructor's view of the student's report.
pub fn mark(spec: &str, reference: Code, student: Code) -> Report {
    try_to_mark(spec, reference, student).unwrap()
}

pub fn try_to_mark(spec: &str, reference: Code, student: Code) -> Result<Report> {
    let folder = tempfile::tempdir()?;
    let [path, model, work] =
        ["spec.toml", "model.fake", "work.fake"].map(|name| folder.path().join(name));
    fs::write(&model, REFERENCE)?;
    fs::write(&work, "the student's work")?;
    fs::write(&path, format!("reference = 'model.fake'\n{spec}"))?;
    let spec = Spec::load(&path, &syntax::FakeSyntax)?;
    let toolchain = Fake { reference, student };
    let marker = Marker::new(&toolchain, &spec, Sandbox::detect())?;
    assess(&marker, &marker.context.read(&work)?, 1)
}

pub fn verdicts(report: &Report) -> Vec<Verdict> {
    report.cases().map(|case| case.verdict).collect()
}

fn integer(number: i64) -> Value {
    Value::Int(Int::new(number < 0, number.unsigned_abs().into()))
}

fn integers(values: &[Value]) -> Vec<i64> {
    let of_value = |value: &Value| match value {
        Value::Int(int) => vec![int.to_string().parse().unwrap()],
        list => integers(list.parts()),
    };
    values.iter().flat_map(of_value).collect()
}
