//! What a language must provide for its submissions to be marked.
//!
//! Its [`Toolchain`] gives a [`Backend`] for a spec, and that loads each submission. A language only
//! builds and runs code, and explains how it failed. Values are compared, and verdicts are scored,
//! by the rest of `marking`. Whatever is wrong with a submission is a result, and never an error.

pub mod call_graph;
mod own_tests;
mod runner;

use anyhow::Result;

pub use own_tests::{
    Cause, OwnTests, Purpose, RecordedCall, Review, Table, Test, TestResult, TestStatus,
    TestedFunction,
};
pub use runner::{CaseRunner, Conditions, Failure, Judged, Obstacle, Prepared, PreparedCases};

use crate::interface::{CompileError, ExportId, Interface, SourceError};
use crate::marking::report::{Finding, Installed};
use crate::marking::worker::{FailureSigns, Outcome, ProgramOutcome, Worker};
use crate::sandbox::Sandbox;
use crate::spec::{
    Callable, Case, Exercise, Heading, Limits, Program, ProgramCase, Spec, Style, Suite, Visibility,
};
use crate::submission::{Refusal, Submission};

/// The language's compiler or interpreter on this machine.
pub trait Toolchain: Sync {
    /// `interface` is the spec's own, or the reference's, which adds its bugs, checkers and generators.
    fn backend<'a>(
        &self,
        spec: &'a Spec,
        interface: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Box<dyn Backend + 'a>>;

    fn failure_signs(&self) -> &'static FailureSigns;

    /// What `doctor` shows of it.
    fn describe(&self) -> Result<Description>;

    /// Marks code that tries each thing that the sandbox forbids. Gives each, and whether it was stopped.
    fn try_sandbox(&self, sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>>;
}

/// Builds any number of submissions for one spec, from any number of threads.
pub trait Backend: Sync {
    /// A text that changes whenever the toolchain, this binary or the sandbox does.
    fn fingerprint(&self) -> String;

    fn version(&self) -> &str;

    /// What a report says of the packages that were installed for the spec.
    fn installed(&self) -> Option<&Installed> {
        None
    }

    fn worker(&self) -> Result<Worker>;

    /// Finds the code in a submission that one `part` of the interface asks for.
    fn load<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
    ) -> Result<Project<'a>, LoadError>;

    /// Builds that code for its exports to be called, by one of the `workers` or by several at once.
    /// With no workers, only its errors may be asked for.
    fn callee<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
        workers: &mut [Worker],
    ) -> Result<Box<dyn Callee + 'a>>;

    /// The names of a suite's tests or doctests, as far as they are known without the reference.
    fn written_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>>;
}

/// The code of one [`Project`].
pub trait Loaded: Sync {
    fn program<'a>(&'a self, program: &'a Program) -> Result<Prepared<Box<dyn Runnable + 'a>>>;

    /// `tests` are all of the suite's. The build holds none that is less open than `visibility`.
    fn suite<'a>(
        &'a self,
        exercise: &Exercise,
        suite: &'a Suite,
        tests: &'a [Heading],
        visibility: Visibility,
    ) -> Result<PreparedCases<'a>>;

    /// Builds a suite against this code, which is the reference's, and asks it for its tests.
    fn list_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>>;

    /// What the student should know of how their code was loaded for the cases that have run.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// A list of findings for each check of style that is turned on, such as formatting or lints.
    /// Each list stands for an equal share of the points, which only an empty list earns.
    fn check_style(&self, style: &Style) -> Result<Vec<Vec<Finding>>>;

    /// What the spec's rules are checked against.
    fn call_graph(&self) -> Result<call_graph::CallGraph<'_>>;

    fn own_tests<'a>(&'a self, purpose: Purpose) -> Result<Box<dyn OwnTests + 'a>>;

    /// Small changes to this code, which is the reference's, wherever the exercises of `spec` reach.
    fn mutants(&self, spec: &Spec) -> Result<Vec<Mutant>>;

    /// Whether a finding is in one of the reference's bugs, checkers or generators.
    fn is_in_reference_only_code(&self, spec: &Spec, finding: &Finding) -> bool;

    /// Whether a function's body ignores its arguments, as a placeholder's does.
    fn ignores_arguments(&self, function: ExportId) -> bool;
}

/// The functions and methods of one submission, ready to be called.
pub trait Callee: Sync {
    /// The errors in the student's own code.
    fn compile_errors(&self) -> Vec<CompileError>;

    /// What the student should know of how their code was loaded.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The errors in the instructor's code: in the `via` of an export, or else in `helpers`.
    fn via_errors(&self) -> Vec<(Option<ExportId>, SourceError)>;

    /// The file and the line at which an export is defined.
    fn place_of(&self, export: ExportId) -> Option<(String, usize)>;

    /// Why two values of a type may change each other, where the language can see a likely reason.
    fn shared_state(&self, _type: ExportId) -> Option<String> {
        None
    }

    /// Why an export cannot be called as the spec says, if it cannot.
    fn obstacle(&self, export: ExportId) -> Option<Obstacle>;

    /// Calls each export with its case, in turn and in one process. `reply_limit` is the most bytes
    /// that the encoded answers may take.
    fn call(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        conditions: Conditions,
        reply_limit: usize,
    ) -> Result<Outcome>;

    /// Explains a call that did not return.
    fn explain(&self, callable: &Callable, outcome: &Outcome, limits: Limits) -> Failure;
}

/// One program of one submission, ready to be run.
pub trait Runnable {
    /// Reads back the files that the case expects to be written or, with `wants_folder`, all of them.
    fn run(
        &self,
        worker: &mut Worker,
        case: &ProgramCase,
        conditions: Conditions,
        wants_folder: bool,
    ) -> Result<ProgramOutcome>;

    /// Gives `None` if the program simply exited. With `may_panic`, an ordinary panic counts as that.
    fn explain(&self, outcome: &ProgramOutcome, limits: Limits, may_panic: bool)
    -> Option<Failure>;
}

/// The part of a submission that is marked. A workspace has one for each member.
pub struct Project<'a> {
    pub submission: &'a Submission,
    pub interface: &'a Interface,
    /// Its folder in the submission, and the file in which its code starts.
    pub folder: String,
    pub main_file: String,
    /// What the student should know of how it was found and how it is built.
    pub notes: Vec<String>,
    pub code: Box<dyn Loaded + 'a>,
}

pub enum LoadError {
    /// Some source is past a limit of the parser.
    Unreadable(Refusal),
    /// The submission has no such project, or has two.
    Absent(Refusal),
}

pub struct Description {
    /// The version and the place of the compiler or the interpreter.
    pub toolchain: String,
    /// Each shortcut in building, with the reason if it is off.
    pub shortcuts: Vec<(&'static str, Option<String>)>,
}

/// The reference with one change to one file.
pub struct Mutant {
    pub file: String,
    /// All of that file, once it is changed.
    pub source: String,
    pub change: Change,
    /// Whether a function that has random inputs leads to it.
    pub gets_random_inputs: bool,
}

/// What is shown of a mutant.
pub struct Change {
    pub place: String,
    /// The line as the reference has it.
    pub line: String,
    pub old: String,
    pub new: String,
}

impl LoadError {
    pub fn into_refusal(self) -> Refusal {
        let (LoadError::Unreadable(refusal) | LoadError::Absent(refusal)) = self;
        refusal
    }
}

impl Mutant {
    pub fn applied_to(&self, reference: &Submission) -> Submission {
        let mut mutated = reference.clone();
        mutated.sources.insert(self.file.clone(), self.source.clone());
        mutated
    }
}
