//! Builds a submission, runs the spec's cases on it, and judges what comes back.

mod explain;
mod judge;
mod reference;
mod signature;
mod subject;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};

pub use explain::ending as explain_ending;
pub use subject::Built;

use crate::build::Builder;
use crate::parallel;
use crate::report::{self, CaseReport, FunctionReport, Report, Verdict};
use crate::sandbox::Sandbox;
use crate::spec::{Limits, Spec, Visibility};
use crate::submission::{Listing, Refusal, Submission, Unread};
use crate::worker::Worker;
use reference::Reference;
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
    reference: Option<Reference>,
}

/// One function on its way through its cases.
struct Progress<'a> {
    subject: Subject<'a>,
    /// The verdict and the reason that hold for every case, if it cannot be called.
    obstacle: Option<(Verdict, String)>,
    cases: Vec<CaseReport>,
    timeouts: usize,
}

impl<'a> Marker<'a> {
    /// Fails if the reference does not give every answer that the spec leaves to it.
    pub fn new(spec: &'a Spec, sandbox: Sandbox, chosen: Vec<usize>) -> Result<Marker<'a>> {
        let marker = Marker { chosen, ..Marker::for_verifying(spec, sandbox)? };
        Ok(Marker { reference: Some(Reference::ask(&marker)?), ..marker })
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
        let workers = (0..lanes.clamp(1, self.chosen.len())).map(|_| self.worker());
        let mut workers = workers.collect::<Result<Vec<_>>>()?;
        let built = Built::new(self, handed_in.as_ref(), &mut workers[0])?;
        let mut all = Vec::from_iter(self.chosen.iter().map(|&position| {
            let subject = built.subject(position);
            let cases = vec![CaseReport::default(); subject.function.cases.len()];
            Progress { obstacle: subject.obstacle(), subject, cases, timeouts: 0 }
        }));
        // Nothing that the student sees in full runs after, or beside, what they may not see.
        for visibility in [Visibility::Visible, Visibility::Hidden, Visibility::Secret] {
            let advance =
                |worker: &mut Worker, progress| self.advance(progress, visibility, worker);
            parallel::each(&mut workers, all.iter_mut(), advance)?;
        }
        let report = Report {
            format: report::FORMAT,
            title: self.spec.title.clone(),
            functions: all.into_iter().map(Progress::into_report).collect(),
            refusal: built.build.facts.refusal,
            compile_errors: built.build.facts.errors,
            notes: [&built.submission.notes[..], &built.build.facts.notes].concat(),
            ..Report::default()
        };
        Ok(report.scored())
    }

    fn advance(
        &self,
        progress: &mut Progress,
        visibility: Visibility,
        worker: &mut Worker,
    ) -> Result<()> {
        let Progress { subject, obstacle, cases, timeouts } = progress;
        let function = subject.function;
        for (number, case) in
            function.cases.iter().enumerate().filter(|(_, case)| case.visibility == visibility)
        {
            let answer = || self.reference.as_ref()?.answer(subject.position, number);
            let expectation = case.expectation.as_ref().or_else(answer);
            cases[number] = match obstacle {
                Some((verdict, _)) => judge::not_run(function, case, expectation, *verdict),
                None => {
                    let limits =
                        Limits { time: self.time_limit(subject, *timeouts)?, ..function.limits };
                    let outcome = subject.call(worker, case, limits, expectation)?;
                    judge::judge(subject, case, expectation, limits, outcome)
                }
            };
            *timeouts += usize::from(cases[number].verdict == Verdict::Timeout);
        }
        Ok(())
    }

    /// So that an endless loop which every case hits does not cost cases times limit.
    fn time_limit(&self, subject: &Subject, timeouts: usize) -> Result<Duration> {
        let Limits { time, shorten, .. } = subject.function.limits;
        match &self.reference {
            Some(reference) if shorten && timeouts >= FULL_TIMEOUTS => {
                reference.short_limit(self, subject.position)
            }
            _ => Ok(time),
        }
    }
}

impl Progress<'_> {
    fn into_report(self) -> FunctionReport {
        let function = self.subject.function;
        FunctionReport {
            name: function.name(),
            points: function.points,
            scoring: function.scoring,
            message: self.obstacle.map(|(_, message)| message),
            cases: self.cases,
            ..FunctionReport::default()
        }
    }
}
