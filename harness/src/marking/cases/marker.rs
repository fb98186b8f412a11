//! Takes each of the spec's exercises through its cases, and makes the report.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::exercise_run::{CrateUnderTest, ExerciseRun};
use super::library::LoadedLibrary;
use super::loader::Loader;
use super::reader::HandedIn;
use super::reference::Reference;
use super::runner::Obstacle;
use super::subjects::{self, is_marked_in, is_most_open, subject_of, subjects};
use crate::common::parallel;
use crate::interface::{CompileError, Interface, OnCompileError};
use crate::marking::report::{FunctionReport, Report, Verdict};
use crate::marking::worker::Worker;
use crate::rust::build::{BuildError, OTHER_EDITION};
use crate::rust::submission::{Crate, Parsed};
use crate::sandbox::{self, Sandbox};
use crate::spec::{Bug, Exercise, ExerciseId, Spec, Visibility};
use crate::submission::Refusal;

/// An answer that depends on a two-way tie then passes by luck once in sixteen times.
const HASH_SEEDS: u64 = 4;

/// Marks any number of submissions against one spec, from any number of threads.
pub struct Marker<'a> {
    pub loader: Loader<'a>,
    pub reference: Reference<'a>,
    /// How many hash seeds a case is tried under, if it uses one.
    pub hash_seeds: u64,
    chosen: Vec<ExerciseId>,
    /// The reference's longest time for a case of each exercise. It is measured once, so that all
    /// students get the same shortened limit.
    slowest: Mutex<HashMap<ExerciseId, Option<Duration>>>,
}

impl<'a> Marker<'a> {
    /// Fails if the reference does not give every answer that the spec leaves to it.
    pub fn new(spec: &'a Spec, sandbox: Sandbox) -> Result<Marker<'a>> {
        Marker::of_some(spec, sandbox, spec.exercise_ids().collect())
    }

    pub fn of_some(
        spec: &'a Spec,
        sandbox: Sandbox,
        chosen: Vec<ExerciseId>,
    ) -> Result<Marker<'a>> {
        Marker::with_loader(Loader::new(spec, sandbox)?, chosen, true)
    }

    /// A marker for the reference itself. Where the spec expects no answer in particular, a case
    /// passes with any answer at all.
    pub fn for_verifying(spec: &'a Spec, sandbox: Sandbox) -> Result<Marker<'a>> {
        Marker::with_loader(
            Loader::for_reference(spec, sandbox)?,
            spec.exercise_ids().collect(),
            false,
        )
    }

    fn with_loader(
        loader: Loader<'a>,
        chosen: Vec<ExerciseId>,
        has_answers: bool,
    ) -> Result<Marker<'a>> {
        let reference = Reference::ask(&loader, &chosen, has_answers)?;
        Ok(Marker { loader, reference, hash_seeds: HASH_SEEDS, chosen, slowest: Mutex::default() })
    }

    /// Marks under the limits of `spec`, which is otherwise the same. The reference has already
    /// given its answers, under the limits that it had.
    pub fn with_limits_of(self, spec: &'a Spec) -> Result<Marker<'a>> {
        Ok(Marker { loader: Loader::new(spec, self.loader.sandbox)?, ..self })
    }

    pub fn spec(&self) -> &'a Spec {
        self.loader.spec
    }

    /// Makes the instructor's view. Up to `lanes` exercises run at once. An error is never the
    /// student's.
    pub fn mark(&self, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
        let parsed = match handed_in.as_ref().map_err(Refusal::clone).and_then(Parsed::new) {
            Ok(parsed) => parsed,
            Err(refusal) => return Ok(self.refuse(handed_in, &refusal, Verdict::CompileError)),
        };
        let cfg = &self.loader.builder.toolchain().cfg;
        let (mut crates, mut absent) = (Vec::new(), Vec::new());
        for part in self.loader.interface.parts() {
            match parsed.locate(part, cfg) {
                Ok(krate) => crates.push(krate),
                Err(refusal) => absent.push((part, refusal)),
            }
        }
        if crates.is_empty() {
            // Work that is marked wholly by hand need not be a crate.
            if self.spec().exercises.is_empty() && self.spec().sections().is_empty() {
                return Ok(self.report(Vec::new(), parsed.submission.notes.clone()).scored());
            }
            return Ok(self.refuse(handed_in, &absent[0].1, Verdict::Missing));
        }
        // A member that is absent costs only its own exercises.
        let mut runs = self.start_chosen();
        for (part, Refusal(why)) in absent {
            let message = format!("This part of the submission cannot be marked: {why}.");
            for run in runs.iter_mut().filter(|run| run.exercise.settings.package == part.member) {
                run.block(Obstacle { verdict: Verdict::Missing, message: message.clone() });
            }
        }
        self.mark_runs(&crates, runs, lanes)
    }

    /// The same for a spec that marks one crate, which has been found.
    pub fn mark_crate(&self, krate: &Crate, lanes: usize) -> Result<Report> {
        self.mark_runs(std::slice::from_ref(krate), self.start_chosen(), lanes)
    }

    fn mark_runs(&self, crates: &[Crate], runs: Vec<ExerciseRun>, lanes: usize) -> Result<Report> {
        let interfaces: Vec<Vec<Interface>> =
            crates.iter().map(|krate| self.spec().more_open_interfaces(krate.interface)).collect();
        let mut more_open = Vec::new();
        for (krate, interfaces) in crates.iter().zip(&interfaces) {
            for interface in interfaces {
                more_open.push(subjects::built_for(&self.loader, krate, interface)?);
            }
        }
        let builds: Vec<&Crate> = more_open.iter().chain(crates).collect();
        let mut workers = self.loader.workers(lanes.min(self.chosen.len()))?;
        let libraries = self.libraries_for(&self.chosen, &self.loader, &builds, &mut workers)?;
        let subjects = subjects(&self.loader, &builds, &libraries, self.hash_seeds);
        let mut runs = runs;
        self.run_all(&subjects, &mut runs, &mut workers)?;

        let mut errors = Vec::new();
        for (position, library) in libraries.iter().enumerate() {
            if let Some(library) = library
                && is_most_open(position, &builds)
            {
                let found = BuildError::in_students_code(&library.metadata().errors);
                CompileError::add_new(&mut errors, found);
            }
        }
        CompileError::add_new(
            &mut errors,
            runs.iter_mut().flat_map(|run| std::mem::take(&mut run.errors)),
        );
        if let Some(first) = errors
            .first()
            .filter(|_| self.loader.interface.on_compile_error == OnCompileError::Zero)
        {
            let message = format!("The crate does not compile: {}", first.headline());
            runs.iter_mut().for_each(|run| {
                run.block(Obstacle { verdict: Verdict::CompileError, message: message.clone() })
            });
        }
        let mut notes = crates[0].outline.submission.notes.clone();
        for krate in crates {
            let mut more =
                [krate.notes(), krate.package.notes(&krate.interface.dependencies)].concat();
            more.retain(|note| !notes.contains(note));
            notes.extend(more);
        }
        let limits = errors.iter().filter(|error| error.file.is_none());
        notes.extend(limits.map(|error| format!("a build was not finished: {}", error.message)));
        let mut report = Report { compile_errors: errors, ..self.report(runs, notes) };
        for (&id, marked) in self.chosen.iter().zip(&mut report.functions) {
            let position = subjects::position_of(self.spec().exercise(id), builds.iter().copied());
            if position.is_some_and(|position| !is_most_open(position, &builds)) {
                // A compiler's error can quote a withheld `via`, and so can a crate as it loads.
                marked.message_withheld = marked.message.is_some();
            }
        }
        let notes: Vec<String> = report.functions.iter().filter_map(note_on_edition).collect();
        report.notes.extend(notes);
        Ok(report.scored())
    }

    fn refuse(&self, handed_in: &HandedIn, refusal: &Refusal, verdict: Verdict) -> Report {
        let mut runs = self.start_chosen();
        runs.iter_mut()
            .for_each(|run| run.block(Obstacle { verdict, message: refusal.to_string() }));
        let notes =
            handed_in.as_ref().map(|submission| submission.notes.clone()).unwrap_or_default();
        Report { refusal: Some(refusal.to_string()), ..self.report(runs, notes) }.scored()
    }

    fn report(&self, runs: Vec<ExerciseRun>, mut notes: Vec<String>) -> Report {
        notes.extend(self.spec().note.clone());
        let functions = runs.into_iter().map(ExerciseRun::into_report).collect();
        Report { functions, notes, ..Report::new(&self.spec().title) }
    }

    fn start(&self, id: ExerciseId) -> ExerciseRun<'_> {
        ExerciseRun::new(id, self.spec().exercise(id), &self.reference)
    }

    fn start_chosen(&self) -> Vec<ExerciseRun<'_>> {
        self.chosen.iter().map(|&id| self.start(id)).collect()
    }

    /// Each crate's library of exports, if a function or a type is to be marked in it. The most open
    /// build of a member is made for a less open one too, since it alone gives the errors to show.
    fn libraries_for<'k>(
        &self,
        exercises: &[ExerciseId],
        loader: &'k Loader,
        crates: &[&'k Crate],
        workers: &mut [Worker],
    ) -> Result<Vec<Option<LoadedLibrary<'k>>>> {
        let libraries = crates.iter().enumerate().map(|(position, krate)| {
            let is_needed_by = |exercise: &Exercise| {
                (is_marked_in(exercise, krate) && is_most_open(position, crates))
                    || subjects::position_of(exercise, crates.iter().copied()) == Some(position)
            };
            let mut exercises = exercises.iter().map(|&id| self.spec().exercise(id));
            if !exercises.any(|exercise| exercise.is_in_library() && is_needed_by(exercise)) {
                return Ok(None);
            }
            let built = loader.build_library(krate, workers.len())?;
            LoadedLibrary::new(loader, krate.outline.submission, built, &mut workers[0]).map(Some)
        });
        libraries.collect()
    }

    /// Nothing that the student sees in full runs after, or beside, what they may not see.
    fn run_all<'k>(
        &self,
        subjects: &[CrateUnderTest<'k>],
        runs: &mut [ExerciseRun<'k>],
        workers: &mut [Worker],
    ) -> Result<()> {
        let count = workers.len();
        // A lane that has a suite or a program to build gains from more processors.
        let only_calls = runs.iter().all(|run| run.exercise.is_in_library());
        let mut lanes: Vec<_> = workers.iter_mut().enumerate().collect();
        for visibility in [Visibility::Visible, Visibility::Hidden, Visibility::Secret] {
            let mut queue: Vec<_> = runs.iter_mut().collect();
            if count > 1 {
                // If the longest exercise came last, the other lanes would stand idle meanwhile.
                queue.sort_by_key(|run| Reverse(run.numbers_of(visibility).len()));
            }
            parallel::each(&mut lanes, queue.into_iter(), |(lane, worker), run| {
                if only_calls {
                    sandbox::keep_to_processor(*lane, count);
                }
                let Some(subject) = subject_of(run.exercise, subjects) else { return Ok(()) };
                run.advance(subject, visibility, worker, |id| self.slowest_of_reference(id))
            })?;
        }
        Ok(())
    }

    /// Runs each bug of the reference through its function's cases.
    pub fn mark_bugs(&self, bugs: &[(ExerciseId, &Bug)]) -> Result<Vec<FunctionReport>> {
        let ids: Vec<_> = bugs.iter().map(|(id, _)| *id).collect();
        let reports = self.on_reference(&ids, |loader, subjects| {
            let mut runs: Vec<_> = ids.iter().map(|&id| self.start(id)).collect();
            runs.iter_mut().zip(bugs).for_each(|(run, (_, bug))| run.stand_in = Some(&bug.0));
            self.run_all(subjects, &mut runs, &mut loader.workers(parallel::processors())?)?;
            Ok(runs.into_iter().map(ExerciseRun::into_report).collect())
        })?;
        Ok(reports.unwrap_or_default())
    }

    /// Gives `None` if there is no reference to measure, and the whole limit if it cannot be run.
    fn slowest_of_reference(&self, id: ExerciseId) -> Result<Option<Duration>> {
        let mut known = self.slowest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(slowest) = known.get(&id) {
            return Ok(*slowest);
        }
        let full = self.spec().exercise(id).settings.limits.time;
        let slowest = self.on_reference(&[id], |loader, subjects| {
            let (mut run, mut worker) = (self.start(id), loader.worker()?);
            let Some(subject) = subject_of(run.exercise, subjects) else { return Ok(full) };
            for visibility in [Visibility::Visible, Visibility::Hidden, Visibility::Secret] {
                run.advance(subject, visibility, &mut worker, |_| Ok(Some(full)))?;
            }
            let slowest = run.slowest;
            Ok(if run.into_report().message.is_some() { full } else { slowest })
        })?;
        Ok(*known.entry(id).or_insert(slowest))
    }

    /// Does `work` on the reference, built for these exercises, if there is a reference.
    fn on_reference<T>(
        &self,
        exercises: &[ExerciseId],
        work: impl FnOnce(&Loader, &[CrateUnderTest]) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(loader) = &self.reference.loader else { return Ok(None) };
        let Ok(Ok(parsed)) = self.reference.handed_in()?.as_ref().map(Parsed::new) else {
            return Ok(None);
        };
        let cfg = &loader.builder.toolchain().cfg;
        let crates = loader.interface.parts().iter().map(|part| parsed.locate(part, cfg));
        let Ok(crates) = crates.collect::<Result<Vec<_>, _>>() else { return Ok(None) };
        let crates: Vec<&Crate> = crates.iter().collect();
        let libraries = self.libraries_for(exercises, loader, &crates, &mut loader.workers(1)?)?;
        work(loader, &subjects(loader, &crates, &libraries, 1)).map(Some)
    }
}

/// Staff are told of a suite that does not compile inside the student's crate because of its edition.
fn note_on_edition(suite: &FunctionReport) -> Option<String> {
    // Submitted code never ran in these cases, so it had no say in their messages.
    let shown = suite.cases.iter().filter(|case| {
        case.visibility != Visibility::Secret
            && [Verdict::Missing, Verdict::Signature].contains(&case.verdict)
    });
    let mut messages = shown.filter_map(|case| case.details.message.as_ref());
    let editions =
        messages.find_map(|message| message.split_once(OTHER_EDITION)?.1.split_once(')'))?.0;
    Some(format!("a test of `{}` does not compile: {OTHER_EDITION}{editions}", suite.name))
}
