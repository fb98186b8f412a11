//! What marking needs from the instructor's side: the answers that the spec leaves to the
//! reference, its random inputs, and the list of each suite's tests. It is the same for every
//! student. The reference is built only if one of these needs it.

use std::collections::HashMap;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail};

use super::library::LoadedLibrary;
use super::loader::Loader;
use super::program_process::BuiltProgram;
use super::reader::HandedIn;
use super::reference_worker::{ReferenceWorker, no_answer};
use super::runner::Conditions;
use super::samples::{Sample, Sampler};
use super::suite_process::BuiltSuite;
use super::{doctest_runner, ending, suite_listing};
use crate::common::input_error::InputError;
use crate::interface::{Export, ExportId, Interface, SourceError};
use crate::rust::build::{CourseDoctest, ViaPlace};
use crate::rust::source::tokens;
use crate::sandbox::ProcessExit;
use crate::spec::{
    CaseFile, ExerciseId, ExerciseKind, Expectation, ExpectedExit, Function, Heading, Program,
    ProgramExpectation, Spec, Suite, TextPattern, Visibility,
};
use crate::submission::{Refusal, Submission};

pub struct Reference<'a> {
    spec: &'a Spec,
    /// This is absent if the spec names no reference.
    pub loader: Option<Loader<'a>>,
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
    tests: HashMap<ExerciseId, Vec<Heading>>,
    /// For a suite of doctests, one for each of its `tests`.
    doctests: HashMap<ExerciseId, Vec<CourseDoctest>>,
    notes: Vec<String>,
}

impl<'a> Reference<'a> {
    /// Finds out all that the `chosen` exercises need. Without `gives_answers` it only lists the
    /// suites' tests, since the reference itself is then what is being tried.
    pub fn ask(
        students: &Loader<'a>,
        chosen: &[ExerciseId],
        gives_answers: bool,
    ) -> Result<Reference<'a>> {
        let spec = students.spec;
        let loader = spec.reference.as_ref().map(|_| Loader::for_reference(spec, students.sandbox));
        let (handed_in, known) = Default::default();
        let reference =
            Reference { spec, loader: loader.transpose()?, handed_in, known, gives_answers };
        reference.check_via_bodies(chosen)?;
        let (mut known, mut worker) = (Known::default(), None);
        for &id in chosen {
            match &spec.exercise(id).kind {
                ExerciseKind::Function(function) => {
                    reference.ask_function(id, function, &mut worker, &mut known)?
                }
                ExerciseKind::Program(program) if gives_answers => {
                    reference.ask_program(id, program, &mut known)?
                }
                ExerciseKind::Suite(suite) if suite.doctests.is_some() => {
                    let doctests = doctest_runner::list(students, spec.exercise(id), suite)?;
                    let headings = doctests.iter().map(|doctest| suite.heading_of(&doctest.name));
                    known.tests.insert(id, headings.collect());
                    known.doctests.insert(id, doctests);
                }
                ExerciseKind::Suite(suite) => {
                    known.tests.insert(id, reference.list_tests(id, suite, students)?);
                }
                ExerciseKind::Program(_) | ExerciseKind::Type(_) => {}
            }
        }
        drop(worker);
        Ok(Reference { known, ..reference })
    }

    /// A `via` that does not even compile against the reference is no student's fault.
    fn check_via_bodies(&self, chosen: &[ExerciseId]) -> Result<()> {
        let mut functions = chosen.iter().filter_map(|&id| self.spec.exercise(id).as_function());
        if let Some(loader) = &self.loader
            && functions.any(|function| function.callable.via.is_some())
        {
            let mut errors = Vec::new();
            for part in loader.interface.parts() {
                errors.extend(
                    loader.builder.library_in(part, self.submission()?)?.metadata.via_errors,
                );
            }
            if !errors.is_empty() {
                bail!(self.spec.via_mistakes(
                    errors.iter().map(|error| via_error(loader.interface, error)).collect()
                ));
            }
        }
        Ok(())
    }

    fn ask_function<'s>(
        &'s self,
        id: ExerciseId,
        function: &Function,
        worker: &mut Option<ReferenceWorker<'s>>,
        known: &mut Known,
    ) -> Result<()> {
        if !self.gives_answers {
            return Ok(());
        }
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

    fn ask_program(&self, id: ExerciseId, program: &Program, known: &mut Known) -> Result<()> {
        let mut unstated = program
            .cases
            .iter()
            .enumerate()
            .filter(|(_, case)| case.expectation.is_none())
            .peekable();
        let Some(loader) = self.loader.as_ref().filter(|_| unstated.peek().is_some()) else {
            return Ok(());
        };
        let built = loader
            .builder
            .in_crate_for(self.part_for(id), self.submission()?, |krate| {
                BuiltProgram::new(loader, krate, program)
            })?
            .map_err(|refusal| anyhow!("{refusal}"))?;
        if let Some(obstacle) = built.obstacle() {
            return Err(no_answer(self.spec, &program.name, "", obstacle.verdict.words()));
        }
        let (mut worker, limits) = (loader.worker()?, self.spec.exercise(id).settings.limits);
        for (number, case) in unstated {
            let outcome = built.run(&mut worker, case, Conditions::new(limits))?;
            if let Some(Ok(left)) = &outcome.folder {
                let is_unchanged = |given: &&CaseFile| {
                    left.iter().any(|file| file.name == given.name && file.bytes == given.bytes)
                };
                let inputs = case.files.iter().filter(is_unchanged).cloned().collect();
                known.program_inputs.insert((id, number), inputs);
            }
            let verdict = match (built.error_reached(&outcome), outcome.exit) {
                (Some(error), _) => ending::explain_set_aside(error, "").0,
                (None, ProcessExit::Exited(code)) => {
                    let stdout = program
                        .checker
                        .is_none()
                        .then(|| TextPattern::Whole(outcome.stdout.head.into()));
                    let answer = ProgramExpectation {
                        stdout,
                        exit: ExpectedExit::Code(code),
                        ..Default::default()
                    };
                    known.program_answers.insert((id, number), answer);
                    continue;
                }
                (None, exit) => ending::explain_exit(exit, 0, limits).0,
            };
            return Err(no_answer(
                self.spec,
                &program.name,
                &format!(" on line {}", case.heading.line),
                verdict.words(),
            ));
        }
        Ok(())
    }

    /// The test harness says which tests a suite has, once the suite is built against the reference.
    /// Without a reference they are those that the spec lists, or that are written in the file.
    fn list_tests(&self, id: ExerciseId, suite: &Suite, students: &Loader) -> Result<Vec<Heading>> {
        let exercise = self.spec.exercise(id);
        let names = match (&suite.listed, &self.loader) {
            _ if suite.files.is_none() => Vec::new(),
            _ if suite.must_not_compile.is_some() => vec![exercise.name.clone()],
            (Some(listed), _) => listed.clone(),
            (None, None) => suite_listing::as_written(suite, &students.builder.toolchain().cfg),
            (None, Some(loader)) => {
                let listed = loader.builder.in_crate_for(
                    self.part_for(id),
                    self.submission()?,
                    |krate| {
                        let built = BuiltSuite::new(
                            loader,
                            krate,
                            (suite, &loader.course_crate(krate)),
                            Visibility::Secret,
                        )?;
                        suite_listing::as_built(loader, krate, exercise, suite, &built)
                    },
                )?;
                listed.map_err(|refusal| self.unusable(&refusal))?
            }
        };
        if names.is_empty() && exercise.settings.withheld == 0 {
            bail!(InputError::new(
                format_args!(
                    "{}:{}: the suite `{}` has no test to run",
                    self.spec.path.display(),
                    exercise.settings.line,
                    exercise.name
                ),
                "give its file a `#[test]` function, or set `run_ignored = true` if they are all \
                 ignored, or `features` if they are behind a feature"
            ));
        }
        Ok(names.iter().map(|name| suite.heading_of(name)).collect())
    }

    /// What the spec asks for and the reference could not supply. Every report says so.
    pub fn notes(&self) -> &[String] {
        &self.known.notes
    }

    pub fn exists(&self) -> bool {
        self.loader.is_some()
    }

    pub fn gives_answers(&self) -> bool {
        self.gives_answers
    }

    pub fn handed_in(&self) -> Result<&HandedIn> {
        if let Some(handed_in) = self.handed_in.get() {
            return Ok(handed_in);
        }
        let (loader, place) = self
            .loader
            .as_ref()
            .zip(self.spec.reference.as_ref())
            .context("the spec has no reference")?;
        let read = loader.read(place)?;
        Ok(self.handed_in.get_or_init(|| read))
    }

    fn submission(&self) -> Result<&Submission> {
        Ok(self.handed_in()?.as_ref().map_err(|refusal| self.unusable(refusal))?)
    }

    fn unusable(&self, Refusal(why): &Refusal) -> InputError {
        let place = self.spec.reference.clone().unwrap_or_default();
        InputError::new(format_args!("cannot use the reference {}", place.display()), why)
    }

    /// What is asked of the member that an exercise marks.
    fn part_for(&self, id: ExerciseId) -> &Interface {
        self.spec.reference_interface.part(self.spec.exercise(id).settings.package.as_ref())
    }

    /// A worker for a spec that marks one crate. Of several, it has only the first.
    pub fn worker(&self) -> Result<ReferenceWorker<'_>> {
        self.worker_for(&self.spec.reference_interface.parts()[0])
    }

    fn worker_for(&self, part: &Interface) -> Result<ReferenceWorker<'_>> {
        let loader = self.loader.as_ref().context("the spec has no reference")?;
        let (mut worker, submission) = (loader.worker()?, self.submission()?);
        let built = loader.builder.library_in(part, submission)?;
        let library = LoadedLibrary::new(loader, submission, built, &mut worker)?;
        Ok(ReferenceWorker { library, worker })
    }

    /// The worker in `place`, which is started unless there is one that has `export`.
    pub fn worker_in<'s, 'p>(
        &'s self,
        place: &'p mut Option<ReferenceWorker<'s>>,
        export: ExportId,
    ) -> Result<&'p mut ReferenceWorker<'s>> {
        let interface = &self.spec.reference_interface;
        let worker = match place.take() {
            Some(worker) if worker.library.has(export) => worker,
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

    /// The heading of each of an exercise's cases, in the order in which a report shows them.
    pub fn headings(&self, id: ExerciseId) -> Vec<&Heading> {
        let exercise = self.spec.exercise(id);
        let random = exercise
            .as_function()
            .and_then(|own| own.random.as_ref())
            .filter(|_| self.gives_answers);
        let mut headings = exercise.written_cases();
        headings.extend(random.map(|random| &random.heading));
        headings.extend(self.tests(id));
        headings
    }

    pub fn doctests(&self, suite: ExerciseId) -> &[CourseDoctest] {
        self.known.doctests.get(&suite).map_or(&[], Vec::as_slice)
    }

    pub fn tests(&self, suite: ExerciseId) -> &[Heading] {
        self.known.tests.get(&suite).map_or(&[], Vec::as_slice)
    }
}

/// Points to the token at which the compiler's error starts.
fn via_error(
    interface: &Interface,
    (place, said): &(ViaPlace, String),
) -> (Option<ExportId>, SourceError) {
    let (export, byte) = match *place {
        ViaPlace::Helpers(byte) => (None, byte),
        ViaPlace::Body(id, byte) => (Some(id), byte),
    };
    let code = match export.map(|id| interface.export(id)) {
        Some(Export::Via { body, .. }) => body,
        _ => &interface.helpers,
    };
    let token = code.get(byte..).and_then(|rest| tokens(rest).next());
    let error = SourceError {
        span: byte..byte + token.map_or(1, |token| token.end()),
        message: format!("this does not compile against the reference: {said}"),
        help: "it is compiled at the root of the crate, with `helpers` in scope".to_owned(),
        needs_via: false,
    };
    (export, error)
}
