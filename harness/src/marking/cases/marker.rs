//! Takes each of the spec's exercises through its cases, and makes the report.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow};

use super::builds::Builds;
use super::exercise_run::ExerciseRun;
use crate::common::parallel;
use crate::common::text::capitalized;
use crate::interface::{CompileError, Interface, OnCompileError};
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::language::{LoadError, Project, Toolchain};
use crate::marking::reference::Reference;
use crate::marking::report::{FunctionReport, Report, Verdict};
use crate::marking::worker::Worker;
use crate::sandbox::{self, Sandbox};
use crate::spec::{Bug, Exercise, ExerciseId, Spec, Visibility};
use crate::submission::Refusal;

/// An answer that depends on a two-way tie then passes by luck once in sixteen times.
const HASH_SEEDS: u64 = 4;
const MOST_OPEN_FIRST: [Visibility; 3] =
    [Visibility::Visible, Visibility::Hidden, Visibility::Secret];

/// Marks any number of submissions against one spec, from any number of threads.
pub struct Marker<'a> {
    pub context: MarkingContext<'a>,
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
    pub fn new(toolchain: &'a dyn Toolchain, spec: &'a Spec, sandbox: Sandbox) -> Result<Self> {
        Marker::for_exercises(
            MarkingContext::new(toolchain, spec, sandbox)?,
            spec.exercise_ids().collect(),
        )
    }

    pub fn for_exercises(context: MarkingContext<'a>, chosen: Vec<ExerciseId>) -> Result<Self> {
        Marker::with_context(context, chosen, true)
    }

    /// A marker for the reference itself. Where the spec expects no answer in particular, a case
    /// passes with any answer at all.
    pub fn for_verifying(
        toolchain: &'a dyn Toolchain,
        spec: &'a Spec,
        sandbox: Sandbox,
    ) -> Result<Self> {
        let context = MarkingContext::for_reference(toolchain, spec, sandbox)?;
        Marker::with_context(context, spec.exercise_ids().collect(), false)
    }

    fn with_context(
        context: MarkingContext<'a>,
        chosen: Vec<ExerciseId>,
        has_answers: bool,
    ) -> Result<Self> {
        let reference = Reference::precompute(&context, &chosen, has_answers)?;
        Ok(Marker { context, reference, hash_seeds: HASH_SEEDS, chosen, slowest: Mutex::default() })
    }

    /// Marks under the limits of `spec`, which is otherwise the same. The reference has already
    /// given its answers, under the limits that it had.
    pub fn with_limits_of(self, spec: &'a Spec) -> Result<Self> {
        let context = MarkingContext::new(self.context.toolchain, spec, self.context.sandbox)?;
        Ok(Marker { context, ..self })
    }

    pub fn spec(&self) -> &'a Spec {
        self.context.spec
    }

    /// Makes the instructor's view. Up to `jobs` exercises run at once. An error is never the
    /// student's.
    pub fn mark(&self, handed_in: &HandedIn, jobs: usize) -> Result<Report> {
        let submission = match handed_in {
            Ok(submission) => submission,
            Err(refusal) => return Ok(self.refuse(&[], refusal, Verdict::CompileError)),
        };
        let (mut projects, mut absent) = (Vec::new(), Vec::new());
        for part in self.context.interface.parts() {
            match self.context.backend.load(submission, part) {
                Ok(project) => projects.push(project),
                Err(LoadError::Absent(refusal)) => absent.push((part, refusal)),
                Err(LoadError::Unreadable(refusal)) => {
                    return Ok(self.refuse(&submission.notes, &refusal, Verdict::CompileError));
                }
            }
        }
        if projects.is_empty() {
            // Work that is marked wholly by hand need not have any code.
            if self.spec().exercises.is_empty() && self.spec().sections().is_empty() {
                return Ok(self.report(Vec::new(), submission.notes.clone()).scored());
            }
            return Ok(self.refuse(&submission.notes, &absent[0].1, Verdict::Missing));
        }
        // A member that is absent costs only its own exercises.
        let mut runs = self.start_chosen();
        for (part, Refusal(why)) in absent {
            let message = format!("This part of the submission cannot be marked: {why}.");
            for run in runs.iter_mut().filter(|run| run.exercise.settings.package == part.member) {
                run.block(Verdict::Missing, &message);
            }
        }
        self.mark_runs(&projects, runs, jobs)
    }

    /// The same for a spec that marks one project, which has been found.
    pub fn mark_project(&self, project: &Project, jobs: usize) -> Result<Report> {
        self.mark_runs(std::slice::from_ref(project), self.start_chosen(), jobs)
    }

    fn mark_runs(
        &self,
        projects: &[Project],
        runs: Vec<ExerciseRun>,
        jobs: usize,
    ) -> Result<Report> {
        let (spec, submission) = (self.spec(), projects[0].submission);
        let interfaces: Vec<Interface> = projects
            .iter()
            .flat_map(|project| spec.more_open_interfaces(project.interface))
            .collect();
        let mut more_open = Vec::new();
        for interface in &interfaces {
            let project = self.context.backend.load(submission, interface);
            more_open.push(project.map_err(|error| anyhow!("{}", error.into_refusal()))?);
        }
        let all: Vec<&Project> = more_open.iter().chain(projects).collect();
        let mut workers = self.context.workers(jobs.min(self.chosen.len()))?;
        let builds = Builds::new(&self.context, &all, &self.exercises(&self.chosen), &mut workers)?;
        // This shortens the lifetime of the runs to that of the builds, which they borrow.
        let mut runs = runs;
        self.run_all(&builds, &mut runs, &mut workers)?;

        let compile_errors = compile_errors(&builds, &mut runs);
        if let Some(first) = compile_errors.first()
            && self.context.interface.on_compile_error == OnCompileError::Zero
        {
            let terms = spec.syntax.vocabulary().terms();
            let work = capitalized(terms.the_work);
            let message = format!("{work} {}: {}", terms.does_not_compile, first.headline());
            for run in &mut runs {
                run.block(Verdict::CompileError, &message);
            }
        }
        let notes_on_runs: Vec<String> =
            runs.iter_mut().filter_map(|run| run.note.take()).collect();
        let notes = notes_on_builds(projects, &compile_errors);
        let mut report = Report { compile_errors, ..self.report(runs, notes) };
        let callees =
            builds.0.iter().filter(|build| build.is_most_open).flat_map(|build| &build.callee);
        report.notes.extend(callees.flat_map(|callee| callee.notes()));
        for note in projects.iter().flat_map(|project| project.code.notes()) {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
        report.notes.extend(notes_on_runs);
        for (&id, marked) in self.chosen.iter().zip(&mut report.functions) {
            // A compiler's error can quote a withheld `via`, and so can a library as it loads.
            let has_withheld_via =
                builds.of(spec.exercise(id)).is_some_and(|build| !build.is_most_open);
            marked.message_withheld = has_withheld_via && marked.message.is_some();
        }
        Ok(report.scored())
    }

    fn refuse(&self, notes: &[String], refusal: &Refusal, verdict: Verdict) -> Report {
        let mut runs = self.start_chosen();
        for run in &mut runs {
            run.block(verdict, &refusal.to_string());
        }
        Report { refusal: Some(refusal.to_string()), ..self.report(runs, notes.to_vec()) }.scored()
    }

    fn report(&self, runs: Vec<ExerciseRun>, mut notes: Vec<String>) -> Report {
        notes.extend(self.spec().note.clone());
        let functions = runs.into_iter().map(ExerciseRun::into_report).collect();
        let installed = self.context.backend.installed().cloned();
        Report { functions, notes, installed, ..Report::new(self.spec()) }
    }

    fn start(&self, id: ExerciseId) -> ExerciseRun<'_> {
        ExerciseRun::new(id, self.spec(), &self.reference)
    }

    fn start_chosen(&self) -> Vec<ExerciseRun<'_>> {
        let start = |&id| {
            let mut run = self.start(id);
            run.hash_seeds = self.hash_seeds;
            run
        };
        self.chosen.iter().map(start).collect()
    }

    fn exercises(&self, ids: &[ExerciseId]) -> Vec<&'a Exercise> {
        ids.iter().map(|&id| self.spec().exercise(id)).collect()
    }

    /// All visible cases finish before a hidden one starts, so hidden inputs cannot leak into visible
    /// output.
    fn run_all<'k>(
        &self,
        builds: &'k Builds,
        runs: &mut [ExerciseRun<'k>],
        workers: &mut [Worker],
    ) -> Result<()> {
        let count = workers.len();
        // A worker that has a suite or a program to build gains from more processors.
        let only_calls = runs.iter().all(|run| run.exercise.is_in_library());
        let mut numbered_workers: Vec<_> = workers.iter_mut().enumerate().collect();
        for visibility in MOST_OPEN_FIRST {
            let mut queue: Vec<_> = runs.iter_mut().collect();
            if count > 1 {
                // If the longest exercise came last, the other workers would stand idle meanwhile.
                queue.sort_by_key(|run| Reverse(run.numbers_of(visibility).len()));
            }
            parallel::each(&mut numbered_workers, queue.into_iter(), |(number, worker), run| {
                if only_calls {
                    sandbox::pin_to_processor(*number, count);
                }
                let Some(build) = builds.of(run.exercise) else { return Ok(()) };
                run.advance(build, visibility, worker, |id| self.slowest_of_reference(id))
            })?;
        }
        Ok(())
    }

    /// Runs each bug of the reference through its function's cases.
    pub fn mark_bugs(&self, bugs: &[(ExerciseId, &Bug)]) -> Result<Vec<FunctionReport>> {
        let ids: Vec<_> = bugs.iter().map(|(id, _)| *id).collect();
        let reports = self.on_reference(&ids, |context, builds| {
            let mut runs: Vec<_> = ids.iter().map(|&id| self.start(id)).collect();
            for (run, (_, bug)) in runs.iter_mut().zip(bugs) {
                run.stand_in = Some(&bug.0);
            }
            self.run_all(builds, &mut runs, &mut context.workers(parallel::processors())?)?;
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
        let slowest = self.on_reference(&[id], |context, builds| {
            let (mut run, mut worker) = (self.start(id), context.backend.worker()?);
            let Some(build) = builds.of(run.exercise) else { return Ok(full) };
            for visibility in MOST_OPEN_FIRST {
                run.advance(build, visibility, &mut worker, |_| Ok(Some(full)))?;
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
        work: impl FnOnce(&MarkingContext, &Builds) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(context) = &self.reference.context else { return Ok(None) };
        let handed_in = self.reference.handed_in()?;
        let projects = context.interface.parts().iter().map(|part| context.load(handed_in, part));
        let Ok(projects) = projects.collect::<Result<Vec<_>, _>>() else { return Ok(None) };
        let projects: Vec<&Project> = projects.iter().collect();
        let builds =
            Builds::new(context, &projects, &self.exercises(exercises), &mut context.workers(1)?)?;
        work(context, &builds).map(Some)
    }
}

/// The errors in the student's code that any build found, each once.
fn compile_errors(builds: &Builds, runs: &mut [ExerciseRun]) -> Vec<CompileError> {
    let mut errors = Vec::new();
    for build in &builds.0 {
        if build.is_most_open
            && let Some(callee) = &build.callee
        {
            CompileError::add_new(&mut errors, callee.compile_errors());
        }
    }
    for run in runs {
        CompileError::add_new(&mut errors, run.errors.drain(..));
    }
    errors
}

fn notes_on_builds(projects: &[Project], errors: &[CompileError]) -> Vec<String> {
    let mut notes = projects[0].submission.notes.clone();
    for project in projects {
        let mut more = project.notes.clone();
        more.retain(|note| !notes.contains(note));
        notes.extend(more);
    }
    let limits = errors.iter().filter(|error| error.file.is_none());
    notes.extend(limits.map(|error| format!("a build was not finished: {}", error.message)));
    notes
}
