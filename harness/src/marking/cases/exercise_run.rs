//! Takes one exercise through its cases. This is the one pipeline: a function, a type, a program
//! and a suite differ only in their runner.

use std::time::Duration;

use anyhow::{Context, Result};

use super::builds::Build;
use super::function_runner::FunctionRunner;
use super::hash_seeds::under_each_seed;
use super::time_limit::TimeLimit;
use super::{program_runner, type_runner};
use crate::common::vocabulary::Vocabulary;
use crate::interface::CompileError;
use crate::marking::calls::judge;
use crate::marking::language::{Judged, Prepared, PreparedCases};
use crate::marking::reference::Reference;
use crate::marking::report::{CaseReport, Details, FunctionReport, Verdict};
use crate::marking::sandbox_messages::add_refusal;
use crate::marking::worker::Worker;
use crate::spec::{Callable, Exercise, ExerciseId, ExerciseKind, Heading, Spec, Visibility};

pub struct ExerciseRun<'a> {
    id: ExerciseId,
    pub exercise: &'a Exercise,
    reference: &'a Reference<'a>,
    vocabulary: Vocabulary,
    /// How many hash seeds a case is tried under, if it uses one.
    pub hash_seeds: u64,
    /// A bug of the reference's, to call in the function's place.
    pub stand_in: Option<&'a Callable>,
    headings: Vec<&'a Heading>,
    cases: Vec<CaseReport>,
    time_limit: TimeLimit,
    why_blocked: Option<String>,
    place: Option<(String, usize)>,
    /// The errors in the student's code that this exercise's own builds found.
    pub errors: Vec<CompileError>,
    /// What staff should know of a case that is not secret.
    pub note: Option<String>,
    /// The longest CPU time of a written case so far.
    pub slowest: Duration,
}

impl<'a> ExerciseRun<'a> {
    pub fn new(id: ExerciseId, spec: &'a Spec, reference: &'a Reference<'a>) -> Self {
        let exercise = spec.exercise(id);
        let headings = reference.headings(id);
        ExerciseRun {
            id,
            exercise,
            reference,
            vocabulary: spec.syntax.vocabulary(),
            hash_seeds: 1,
            stand_in: None,
            cases: vec![CaseReport::default(); headings.len()],
            headings,
            time_limit: TimeLimit::new(exercise.settings.limits),
            why_blocked: None,
            place: None,
            errors: Vec::new(),
            note: None,
            slowest: Duration::ZERO,
        }
    }

    /// The positions of the exercise's cases of one visibility.
    pub fn numbers_of(&self, visibility: Visibility) -> Vec<usize> {
        (0..self.headings.len()).filter(|&at| self.headings[at].visibility == visibility).collect()
    }

    /// Runs the exercise's cases of one visibility. `slowest_of_reference` is asked only if the
    /// time limit has to be shortened.
    pub fn advance(
        &mut self,
        build: &'a Build,
        visibility: Visibility,
        worker: &mut Worker,
        slowest_of_reference: impl Fn(ExerciseId) -> Result<Option<Duration>>,
    ) -> Result<()> {
        let numbers = self.numbers_of(visibility);
        // A student still learns that a function is missing, though all its cases are withheld.
        let is_only_looked_for = visibility == Visibility::Visible
            && self.headings.is_empty()
            && self.exercise.is_in_library();
        if (numbers.is_empty() && !is_only_looked_for) || self.why_blocked.is_some() {
            return Ok(());
        }
        let _span = tracing::info_span!("cases", of = self.exercise.name, ?visibility).entered();
        let Prepared { runner, place, errors } = self.prepare(build, visibility)?;
        self.place = place;
        self.errors.extend(errors);
        let mut runner = match runner {
            Ok(runner) => runner,
            Err(obstacle) => {
                self.block(obstacle.verdict, &obstacle.message);
                return Ok(());
            }
        };
        for number in numbers {
            let limits = self.time_limit.next(|| slowest_of_reference(self.id))?;
            let mut judged =
                under_each_seed(self.hash_seeds, limits, self.vocabulary, |conditions| {
                    runner.run(worker, number, conditions)
                })?;
            tracing::info!(
                "{:?}: {}",
                self.headings[number].name,
                judged.verdict.words(self.vocabulary)
            );
            self.time_limit.count(judged.verdict == Verdict::Timeout);
            self.slowest = self.slowest.max(judged.cpu);
            if judged.verdict != Verdict::Pass {
                add_refusal(worker.signs, &mut judged.details);
            }
            if visibility != Visibility::Secret
                && let Some(why) = &judged.note
            {
                let name = &self.exercise.name;
                let problem = self.vocabulary.terms().does_not_compile;
                self.note.get_or_insert(format!("a test of `{name}` {problem}: {why}"));
            }
            self.cases[number] = self.case_report(number, judged);
            self.cases[number].shortened = limits.time < self.exercise.settings.limits.time;
        }
        Ok(())
    }

    fn prepare(&self, build: &'a Build, visibility: Visibility) -> Result<PreparedCases<'a>> {
        let (id, reference) = (self.id, self.reference);
        let callee = || build.callee.as_deref().context("the exports were not built");
        match &self.exercise.kind {
            ExerciseKind::Function(function) | ExerciseKind::Variable(function) => {
                let runner = FunctionRunner {
                    exercise: id,
                    function,
                    callable: self.stand_in.unwrap_or(&function.callable),
                    callee: callee()?,
                    reference,
                    limits: self.exercise.settings.limits,
                    hash_seeds: self.hash_seeds,
                    reference_worker: None,
                };
                Ok(runner.prepare())
            }
            ExerciseKind::Type(type_spec) => {
                Ok(type_runner::prepare(id, type_spec, callee()?, reference))
            }
            ExerciseKind::Program(program) => {
                program_runner::prepare(build.project, id, program, reference)
            }
            ExerciseKind::Suite(suite) => {
                build.project.code.suite(self.exercise, suite, reference.tests(id), visibility)
            }
        }
    }

    /// Gives every case this verdict, without running any.
    pub fn block(&mut self, verdict: Verdict, message: &str) {
        for number in 0..self.headings.len() {
            let judged = Judged::new(verdict, self.describe(number));
            self.cases[number] = CaseReport { hint: None, ..self.case_report(number, judged) };
        }
        self.why_blocked = Some(message.to_owned());
        self.note = None;
    }

    /// What can be said of a case that was not run.
    fn describe(&self, number: usize) -> Details {
        match &self.exercise.kind {
            ExerciseKind::Function(function) | ExerciseKind::Variable(function)
                if let Some(case) = function.cases.get(number) =>
            {
                let expectation =
                    case.expectation.as_ref().or(self.reference.answer(self.id, number));
                judge::describe(&function.callable, case, expectation)
            }
            ExerciseKind::Program(program) => {
                let case = &program.cases[number];
                let expectation =
                    case.expectation.as_ref().or(self.reference.program_answer(self.id, number));
                program_runner::describe(program, case, expectation)
            }
            _ => Details::default(),
        }
    }

    fn case_report(&self, number: usize, judged: Judged) -> CaseReport {
        let Judged { verdict, details, .. } = judged;
        let heading = self.headings[number];
        CaseReport {
            name: heading.name.clone(),
            verdict,
            visibility: heading.visibility,
            weight: Some(heading.weight).filter(|weight| *weight != 1.0),
            hint: if verdict == Verdict::Pass { None } else { heading.hint.clone() },
            shortened: false,
            details: Details { spec_line: Some(heading.line), ..details },
        }
    }

    pub fn into_report(self) -> FunctionReport {
        let settings = &self.exercise.settings;
        let (file, line) = self.place.unzip();
        let mut report = FunctionReport {
            name: self.exercise.name.clone(),
            points: settings.points,
            extra_credit: settings.extra_credit,
            scoring: settings.scoring,
            file,
            line,
            message: self.why_blocked,
            cases: self.cases,
            ..FunctionReport::default()
        };
        report.withhold(settings.withheld, settings.withheld_weight);
        report
    }
}
