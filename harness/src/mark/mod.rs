//! Builds a submission, runs the spec's cases on it, and judges what comes back.

mod explain;
mod judge;
mod random;
mod reference;
mod signature;
mod steps;
mod subject;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub use explain::ending as explain_ending;
pub use reference::{Reference, Session};
pub use subject::Built;

use crate::build::Builder;
use crate::parallel;
use crate::report::{self, CaseReport, FunctionReport, Report, Verdict};
use crate::sandbox::Sandbox;
use crate::spec::{Case, Expectation, Limits, Spec, Visibility};
use crate::submission::{Listing, Refusal, Submission, Unread};
use crate::worker::{Ending, Worker};
use subject::Subject;

/// A function gets this many timeouts at the full limit.
const FULL_TIMEOUTS: usize = 2;

/// What was handed in, or why it was not even read.
pub type HandedIn = Result<Submission, Refusal>;

/// Marks any number of submissions against one spec, from any number of threads.
pub struct Marker<'a> {
    pub spec: &'a Spec,
    sandbox: Sandbox,
    pub builder: Builder<'a>,
    /// The positions of the functions to mark.
    chosen: Vec<usize>,
    /// Absent while the reference itself is being verified.
    pub reference: Option<Reference<'a>>,
}

/// One function on its way through its cases.
struct Progress<'a> {
    /// The function that the subject is marked as. It is the subject's own, unless that is a bug.
    position: usize,
    subject: Subject<'a>,
    /// The verdict and the reason that hold for every case, if it cannot be called.
    obstacle: Option<(Verdict, String)>,
    cases: Vec<CaseReport>,
    timeouts: usize,
}

/// What it takes to judge calls of one function, on one thread.
struct Trial<'a> {
    position: usize,
    subject: &'a Subject<'a>,
    reference: Option<&'a Reference<'a>>,
    session: Option<Session<'a>>,
}

impl<'a> Marker<'a> {
    /// Fails if the reference does not give every answer that the spec leaves to it.
    pub fn new(spec: &'a Spec, sandbox: Sandbox, chosen: Vec<usize>) -> Result<Marker<'a>> {
        let marker = Marker { chosen, ..Marker::for_verifying(spec, sandbox)? };
        let reference = Some(Reference::ask(&marker)?);
        Ok(Marker { reference, ..marker })
    }

    /// Its cases pass with any answer at all, where the spec expects none in particular.
    pub fn for_verifying(spec: &'a Spec, sandbox: Sandbox) -> Result<Marker<'a>> {
        let (builder, chosen) = (Builder::new(spec, sandbox)?, (0..spec.functions.len()).collect());
        Ok(Marker { spec, sandbox, builder, chosen, reference: None })
    }

    /// What is the instructor's, even if it is inside a submission.
    pub fn off_limits(&self) -> Vec<PathBuf> {
        let ours = [&self.spec.path, &self.builder.cache.folder];
        ours.into_iter().chain(&self.spec.reference).cloned().collect()
    }

    pub fn listing(&self) -> Listing {
        Listing::new(&self.off_limits(), self.spec.needs_other_files())
    }

    pub fn snapshot(&self, listing: Listing) -> Result<Submission, Unread> {
        let mut submission = listing.into_submission()?;
        submission.join_program(&self.spec.functions);
        Ok(submission)
    }

    pub fn worker(&self) -> Result<Worker> {
        Worker::start(self.sandbox).context("cannot start a worker")
    }

    /// Reads a folder, a source file or an archive.
    pub fn read(&self, place: &Path) -> Result<HandedIn> {
        let mut listing = self.listing();
        let name = place.file_name().unwrap_or_default().to_string_lossy();
        match listing.add_path(place, &name).and_then(|()| self.snapshot(listing)) {
            Err(Unread::Io(error)) => {
                Err(error).with_context(|| format!("cannot read {}", place.display()))
            }
            read => Ok(read.map_err(|unread| Refusal(unread.to_string()))),
        }
    }

    /// The instructor's view. Up to `lanes` functions run at once. An error is never the student's.
    pub fn mark(&self, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
        // They start up while the compiler works.
        let mut workers = self.workers(lanes.min(self.chosen.len()))?;
        let built = Built::new(self, handed_in.as_ref(), &mut workers[0])?;
        let functions = self.mark_as(
            &built,
            self.chosen.iter().map(|&position| (position, position)),
            &mut workers,
        )?;
        let report = Report {
            format: report::FORMAT,
            title: self.spec.title.clone(),
            functions,
            notes: [
                &built.submission.notes[..],
                &built.build.facts.notes,
                self.spec.note.as_slice(),
            ]
            .concat(),
            refusal: built.build.facts.refusal,
            compile_errors: built.build.facts.errors,
            ..Report::default()
        };
        Ok(report.scored())
    }

    pub fn workers(&self, lanes: usize) -> Result<Vec<Worker>> {
        (0..lanes.max(1)).map(|_| self.worker()).collect()
    }

    /// Each pair is the position of one of the spec's functions, and that of what stands for it in
    /// the build.
    pub fn mark_as(
        &self,
        built: &Built,
        pairs: impl Iterator<Item = (usize, usize)>,
        workers: &mut [Worker],
    ) -> Result<Vec<FunctionReport>> {
        let mut all = Vec::from_iter(pairs.map(|(position, built_as)| {
            let subject = built.subject(built_as);
            let has_random = self.reference.is_some() && subject.function.random.is_some();
            let cases =
                vec![CaseReport::default(); subject.function.cases.len() + usize::from(has_random)];
            Progress { position, obstacle: subject.obstacle(), subject, cases, timeouts: 0 }
        }));
        // Nothing that the student sees in full runs after, or beside, what they may not see.
        for visibility in [Visibility::Visible, Visibility::Hidden, Visibility::Secret] {
            parallel::each(workers, all.iter_mut(), |worker, progress| {
                self.advance(progress, visibility, worker)
            })?;
        }
        Ok(all.into_iter().map(Progress::into_report).collect())
    }

    fn advance(
        &self,
        progress: &mut Progress,
        visibility: Visibility,
        worker: &mut Worker,
    ) -> Result<()> {
        let Progress { position, subject, obstacle, cases, timeouts } = progress;
        let (function, reference) = (subject.function, self.reference.as_ref());
        let mut trial = Trial { position: *position, subject, reference, session: None };
        for (number, case) in
            function.cases.iter().enumerate().filter(|(_, case)| case.visibility == visibility)
        {
            let expectation =
                case.expectation.as_ref().or_else(|| reference?.answer(*position, number));
            cases[number] = match obstacle {
                Some((verdict, _)) => judge::not_run(function, case, expectation, *verdict),
                None => trial.judge(worker, case, expectation, trial.limits(*timeouts)?)?,
            };
            *timeouts += usize::from(cases[number].verdict == Verdict::Timeout);
        }
        if let Some((settings, reference)) =
            function.random.as_ref().filter(|random| random.visibility == visibility).zip(reference)
        {
            let (samples, limits) = (&reference.samples[position], trial.limits(*timeouts)?);
            cases[function.cases.len()] = match obstacle {
                Some((verdict, _)) => random::not_run(settings, *verdict),
                None => random::judge(&mut trial, worker, settings, samples, limits)?,
            };
        }
        Ok(())
    }
}

impl<'a> Trial<'a> {
    /// So that an endless loop which every case hits does not cost cases times limit.
    fn limits(&self, timeouts: usize) -> Result<Limits> {
        let function = self.subject.function;
        Ok(match self.reference.filter(|_| function.limits.shorten && timeouts >= FULL_TIMEOUTS) {
            Some(reference) => {
                Limits { time: reference.short_limit(self.position, function)?, ..function.limits }
            }
            None => function.limits,
        })
    }

    fn session(&mut self) -> Result<&mut Session<'a>> {
        self.reference.context("the spec has no reference")?.open(&mut self.session)
    }

    /// Runs one case, alone in a process.
    fn judge(
        &mut self,
        worker: &mut Worker,
        case: &Case,
        expectation: Option<&Expectation>,
        limits: Limits,
    ) -> Result<CaseReport> {
        let (subject, function) = (self.subject, self.subject.function);
        if function.is_type {
            return steps::judge(subject, worker, case, limits);
        }
        let outcome = subject.call(worker, case, limits, expectation)?;
        let is_checked =
            expectation.is_none() && function.checker.is_some() && self.reference.is_some();
        let objection = match &outcome.ending {
            Ending::Returned { value, after } if is_checked => {
                match reference::results(function, value, after) {
                    Some(_) => {
                        self.session()?.check(function, &[(case, value, after)])?.pop().flatten()
                    }
                    None => {
                        Some("It gave a value that the assignment's types do not have.".to_owned())
                    }
                }
            }
            _ => None,
        };
        Ok(judge::judge(subject, case, expectation, limits, outcome, objection))
    }
}

impl Progress<'_> {
    fn into_report(self) -> FunctionReport {
        let (function, definition) = (self.subject.function, self.subject.definition());
        FunctionReport {
            name: function.name(),
            points: function.points,
            withheld: function.withheld,
            file: definition.map(|at| at.file.clone()),
            line: definition.map(|at| at.line),
            scoring: function.scoring,
            message: self.obstacle.map(|(_, message)| message),
            cases: self.cases,
            ..FunctionReport::default()
        }
    }
}
