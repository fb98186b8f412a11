//! What marking needs from the instructor's side: the answers that the spec leaves to the
//! reference, its random inputs, and the list of each suite's tests. It is the same for every
//! student. The reference is built only if one of these needs it.

mod samples;
mod sequences;
mod worker;
mod written_files;

use std::collections::HashMap;
use std::slice;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};

pub use samples::{Sample, Sampler, cases};
pub use sequences::SampleSequence;
pub use worker::{ReferenceWorker, checker_call};
pub use written_files::written_by_reference;

use crate::common::input_error::InputError;
use crate::interface::{ExportId, Interface};
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::language::{Conditions, Project};
use crate::marking::random::StepMaker;
use crate::marking::report::Verdict;
use crate::sandbox::ProcessExit;
use crate::spec::{
    CaseFile, ExerciseId, ExerciseKind, Expectation, ExpectedExit, Function, Heading, Program,
    ProgramExpectation, Spec, Suite, TextPattern,
};
use crate::submission::{Refusal, Submission};
use worker::no_answer;

pub struct Reference<'a> {
    spec: &'a Spec,
    /// This is absent if the spec names no reference.
    pub context: Option<MarkingContext<'a>>,
    handed_in: OnceLock<HandedIn>,
    known: Known,
    gives_answers: bool,
}

/// A case is known here by its exercise and its position there.
#[derive(Default)]
struct Known {
    answers: HashMap<(ExerciseId, usize), Expectation>,
    program_answers: HashMap<(ExerciseId, usize), ProgramExpectation>,
    /// The files of a checked case that the reference leaves as they were given.
    program_inputs: HashMap<(ExerciseId, usize), Vec<CaseFile>>,
    /// The random inputs that the reference takes, with its answers.
    samples: HashMap<ExerciseId, Vec<Sample>>,
    sequences: HashMap<ExerciseId, Vec<SampleSequence>>,
    tests: HashMap<ExerciseId, Vec<Heading>>,
    notes: Vec<String>,
}

impl<'a> Reference<'a> {
    /// Finds out all that the `chosen` exercises need. Without `gives_answers` it only lists the
    /// suites' tests, since the reference itself is then what is being tried.
    pub fn precompute(
        students: &MarkingContext<'a>,
        chosen: &[ExerciseId],
        gives_answers: bool,
    ) -> Result<Reference<'a>> {
        let spec = students.spec;
        let mut reference = Reference {
            spec,
            context: None,
            handed_in: OnceLock::new(),
            known: Known::default(),
            gives_answers,
        };
        if spec.reference.is_some() {
            reference.context =
                Some(MarkingContext::for_reference(students.toolchain, spec, students.sandbox)?);
        }
        reference.check_via_bodies(chosen)?;
        let (mut known, mut worker) = (Known::default(), None);
        for &id in chosen {
            match &spec.exercise(id).kind {
                ExerciseKind::Function(function) | ExerciseKind::Variable(function)
                    if gives_answers =>
                {
                    reference.precompute_function(id, function, &mut worker, &mut known)?
                }
                ExerciseKind::Type(type_spec)
                    if gives_answers && let Some(settings) = &type_spec.random =>
                {
                    let worker = reference.worker_in(&mut worker, type_spec.export)?;
                    let limits = spec.exercise(id).settings.limits;
                    let sequences = worker.sequences(StepMaker { type_spec, settings }, limits)?;
                    known.sequences.insert(id, sequences);
                }
                ExerciseKind::Program(program) if gives_answers => {
                    reference.precompute_program(id, program, &mut known)?
                }
                ExerciseKind::Suite(suite) => {
                    known.tests.insert(id, reference.list_tests(id, suite, students)?);
                }
                _ => {}
            }
        }
        drop(worker);
        Ok(Reference { known, ..reference })
    }

    /// A `via` that does not even compile against the reference is no student's fault.
    fn check_via_bodies(&self, chosen: &[ExerciseId]) -> Result<()> {
        let mut functions = chosen.iter().filter_map(|&id| self.spec.exercise(id).as_function());
        if !self.exists() || functions.all(|function| function.callable.via.is_none()) {
            return Ok(());
        }
        let mut errors = Vec::new();
        for part in self.spec.reference_interface.parts() {
            errors.extend(
                self.context()?.backend.callee(self.submission()?, part, &mut [])?.via_errors(),
            );
        }
        if !errors.is_empty() {
            bail!(self.spec.via_mistakes(errors));
        }
        Ok(())
    }

    fn precompute_function<'s>(
        &'s self,
        id: ExerciseId,
        function: &Function,
        worker: &mut Option<ReferenceWorker<'s>>,
        known: &mut Known,
    ) -> Result<()> {
        let (limits, export) = (self.spec.exercise(id).settings.limits, function.callable.export);
        for (number, case) in function.cases.iter().enumerate() {
            if case.expectation.is_none() && function.checker.is_none() {
                let answer = self.worker_in(worker, export)?.answer(function, case, limits)?;
                known.answers.insert((id, number), answer);
            }
        }
        if let Some(settings) = &function.random {
            let sampler = Sampler { function, settings, limits };
            let samples = sampler.for_seed(self.worker_in(worker, export)?)?;
            if samples.unanswered > 0 {
                known.notes.push(format!(
                    "{} of the {} random inputs of `{}` were not tried, since the reference crashed \
                     or passed a limit; the instructor should narrow them",
                    samples.unanswered, settings.count, function.callable.name
                ));
            }
            known.samples.insert(id, samples.answered);
        }
        Ok(())
    }

    fn precompute_program(
        &self,
        id: ExerciseId,
        program: &Program,
        known: &mut Known,
    ) -> Result<()> {
        if !self.exists() || program.cases.iter().all(|case| case.expectation.is_some()) {
            return Ok(());
        }
        let project = self.load(id)?;
        let built = project.code.program(program)?.runner;
        let built = built.map_err(|obstacle| {
            no_answer(
                self.spec,
                &program.name,
                "",
                obstacle.verdict.words(self.spec.syntax.vocabulary()),
            )
        })?;
        let mut worker = self.context()?.backend.worker()?;
        let limits = self.spec.exercise(id).settings.limits;
        let cases = program.cases.iter().enumerate();
        for (number, case) in cases.filter(|(_, case)| case.expectation.is_none()) {
            let outcome =
                built.run(&mut worker, case, Conditions::new(limits), program.is_checked(case))?;
            if let Some(Ok(left)) = &outcome.folder {
                let is_unchanged = |given: &&CaseFile| {
                    left.iter().any(|file| file.name == given.name && file.bytes == given.bytes)
                };
                let inputs = case.files.iter().filter(is_unchanged).cloned().collect();
                known.program_inputs.insert((id, number), inputs);
            }
            let verdict = match outcome.exit {
                ProcessExit::OutOfTime | ProcessExit::Stalled => Some(Verdict::Timeout),
                _ => built.explain(&outcome, limits, true).map(|failure| failure.verdict),
            };
            let (None | Some(Verdict::Panic), ProcessExit::Exited(code)) = (verdict, outcome.exit)
            else {
                let place = format!(" on line {}", case.heading.line);
                let verdict = verdict.unwrap_or_default().words(self.spec.syntax.vocabulary());
                return Err(no_answer(self.spec, &program.name, &place, verdict));
            };
            let exit = match built.explain(&outcome, limits, false) {
                Some(_) => worker.signs.panic_exit(),
                None => ExpectedExit::Code(code),
            };
            let stdout =
                program.checker.is_none().then(|| TextPattern::Whole(outcome.stdout.head.into()));
            let answer = ProgramExpectation { stdout, exit, ..Default::default() };
            known.program_answers.insert((id, number), answer);
        }
        Ok(())
    }

    /// The test harness says which tests a suite has, once the suite is built against the reference.
    /// Without a reference they are those that the spec lists, or that are written in the file.
    fn list_tests(
        &self,
        id: ExerciseId,
        suite: &Suite,
        students: &MarkingContext,
    ) -> Result<Vec<Heading>> {
        let exercise = self.spec.exercise(id);
        let names = match &suite.listed {
            _ if suite.doctests.is_some() => students.backend.written_tests(exercise, suite)?,
            _ if suite.files.is_none() => Vec::new(),
            _ if suite.must_not_compile.is_some() => vec![exercise.name.clone()],
            Some(listed) => listed.clone(),
            None if self.exists() => self.load(id)?.code.list_tests(exercise, suite)?,
            None => students.backend.written_tests(exercise, suite)?,
        };
        if names.is_empty() && exercise.settings.withheld == 0 {
            let place = format!("{}:{}", self.spec.path.display(), exercise.settings.line);
            let words = self.spec.syntax.words();
            let a_test = words.a_test;
            let has_features = words.refused_keys.iter().all(|(key, _)| *key != "features");
            let features =
                if has_features { ", or `features` if they are behind a feature" } else { "" };
            bail!(InputError::new(
                format_args!("{place}: the suite `{}` has no test to run", exercise.name),
                format_args!(
                    "give its file {a_test}, or set `run_ignored = true` if they are all \
                     ignored{features}"
                )
            ));
        }
        Ok(names.iter().map(|name| suite.heading_of(name)).collect())
    }

    /// What the spec asks for and the reference could not supply. Every report says so.
    pub fn notes(&self) -> &[String] {
        &self.known.notes
    }

    pub fn exists(&self) -> bool {
        self.context.is_some()
    }

    pub fn gives_answers(&self) -> bool {
        self.gives_answers
    }

    pub fn handed_in(&self) -> Result<&HandedIn> {
        if let Some(handed_in) = self.handed_in.get() {
            return Ok(handed_in);
        }
        let place = self.spec.reference.as_ref().context("the spec has no reference")?;
        let read = self.context()?.read(place)?;
        Ok(self.handed_in.get_or_init(|| read))
    }

    fn submission(&self) -> Result<&Submission> {
        Ok(self.handed_in()?.as_ref().map_err(|refusal| self.unusable(refusal))?)
    }

    fn unusable(&self, Refusal(why): &Refusal) -> InputError {
        let place = self.spec.reference.clone().unwrap_or_default();
        InputError::new(format_args!("cannot use the reference {}", place.display()), why)
    }

    fn context(&self) -> Result<&MarkingContext<'a>> {
        self.context.as_ref().context("the spec has no reference")
    }

    /// The reference's project for the member that an exercise marks.
    fn load(&self, id: ExerciseId) -> Result<Project<'_>> {
        let part =
            self.spec.reference_interface.part(self.spec.exercise(id).settings.package.as_ref());
        let project = self.context()?.load(self.handed_in()?, part);
        Ok(project.map_err(|refusal| self.unusable(&refusal))?)
    }

    /// A worker for a spec that marks one project. Of several, it has only the first.
    pub fn worker(&self) -> Result<ReferenceWorker<'_>> {
        self.worker_for(&self.spec.reference_interface.parts()[0])
    }

    fn worker_for<'s>(&'s self, part: &'s Interface) -> Result<ReferenceWorker<'s>> {
        let backend = &self.context()?.backend;
        let mut worker = backend.worker()?;
        let callee = backend.callee(self.submission()?, part, slice::from_mut(&mut worker))?;
        Ok(ReferenceWorker { spec: self.spec, part, callee, worker })
    }

    /// The worker in `place`, which is started unless there is one that has `export`.
    pub fn worker_in<'s, 'p>(
        &'s self,
        place: &'p mut Option<ReferenceWorker<'s>>,
        export: ExportId,
    ) -> Result<&'p mut ReferenceWorker<'s>> {
        let interface = &self.spec.reference_interface;
        let worker = match place.take() {
            Some(worker) if worker.part.id_numbered(export.number()).is_some() => worker,
            _ => self.worker_for(interface.part(interface.owner_of(export)))?,
        };
        Ok(place.insert(worker))
    }

    /// What the reference gave for a function's case that states no expectation.
    pub fn answer(&self, function: ExerciseId, case: usize) -> Option<&Expectation> {
        self.known.answers.get(&(function, case))
    }

    /// The same for a program's case.
    pub fn program_answer(&self, program: ExerciseId, case: usize) -> Option<&ProgramExpectation> {
        self.known.program_answers.get(&(program, case))
    }

    pub fn program_inputs(&self, program: ExerciseId, case: usize) -> &[CaseFile] {
        self.known.program_inputs.get(&(program, case)).map_or(&[], Vec::as_slice)
    }

    pub fn samples(&self, function: ExerciseId) -> &[Sample] {
        self.known.samples.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn sequences(&self, type_spec: ExerciseId) -> &[SampleSequence] {
        self.known.sequences.get(&type_spec).map_or(&[], Vec::as_slice)
    }

    /// The heading of each of an exercise's cases, in the order in which a report shows them.
    pub fn headings(&self, id: ExerciseId) -> Vec<&Heading> {
        let exercise = self.spec.exercise(id);
        let mut headings = exercise.written_cases();
        if self.gives_answers {
            headings.extend(exercise.random_case());
        }
        headings.extend(self.tests(id));
        headings
    }

    pub fn tests(&self, suite: ExerciseId) -> &[Heading] {
        self.known.tests.get(&suite).map_or(&[], Vec::as_slice)
    }
}
