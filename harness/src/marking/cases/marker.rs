//! Takes each of the spec's functions through its cases, and makes the report.

use anyhow::Result;

use super::case_runner::CaseRunner;
use super::loader::{HandedIn, Loader};
use super::reference::Reference;
use super::subject::{FunctionUnderTest, LoadedLibrary};
use super::{judge, random};
use crate::common::parallel;
use crate::marking::report::{CaseReport, FunctionReport, Report, Verdict};
use crate::marking::worker::Worker;
use crate::sandbox::Sandbox;
use crate::spec::{Expectation, Spec, Visibility};

/// Marks any number of submissions against one spec, from any number of threads.
pub struct Marker<'a> {
    pub loader: Loader<'a>,
    /// The positions of the functions to mark.
    chosen: Vec<usize>,
    /// Absent while the reference itself is being verified.
    pub reference: Option<Reference<'a>>,
}

/// One function on its way through its cases.
struct Progress<'a> {
    /// The function that the subject is marked as. It is the subject's own, unless that is a bug.
    position: usize,
    subject: FunctionUnderTest<'a>,
    /// The verdict and the reason that hold for every case, if it cannot be called.
    obstacle: Option<(Verdict, String)>,
    cases: Vec<CaseReport>,
    timeouts: usize,
}

impl<'a> Marker<'a> {
    /// Fails if the reference does not give every answer that the spec leaves to it.
    pub fn new(spec: &'a Spec, sandbox: Sandbox) -> Result<Marker<'a>> {
        Marker::of_some(spec, sandbox, (0..spec.functions.len()).collect())
    }

    /// For only the functions at these positions.
    pub fn of_some(spec: &'a Spec, sandbox: Sandbox, chosen: Vec<usize>) -> Result<Marker<'a>> {
        let loader = Loader::new(spec, sandbox)?;
        let reference = Some(Reference::ask(&loader, &chosen)?);
        Ok(Marker { loader, chosen, reference })
    }

    /// Its cases pass with any answer at all, where the spec expects none in particular.
    pub fn for_verifying(spec: &'a Spec, sandbox: Sandbox) -> Result<Marker<'a>> {
        let chosen = (0..spec.functions.len()).collect();
        Ok(Marker { loader: Loader::new(spec, sandbox)?, chosen, reference: None })
    }

    pub fn spec(&self) -> &'a Spec {
        self.loader.spec
    }

    /// What the reference gave, for a case that states no expectation.
    pub fn answer(&self, function: usize, case: usize) -> Option<&Expectation> {
        self.reference.as_ref()?.answer(function, case)
    }

    /// The instructor's view. Up to `lanes` functions run at once. An error is never the student's.
    pub fn mark(&self, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
        // They start up while the compiler works.
        let mut workers = self.loader.workers(lanes.min(self.chosen.len()))?;
        let built = LoadedLibrary::new(&self.loader, handed_in.as_ref(), &mut workers[0])?;
        let pairs = self.chosen.iter().map(|&position| (position, position));
        let functions = self.mark_as(&built, pairs, &mut workers)?;
        let spec = self.spec();
        let metadata = built.build.metadata;
        let report = Report {
            functions,
            notes: [&built.submission.notes[..], &metadata.notes, spec.note.as_slice()].concat(),
            refusal: metadata.refusal,
            compile_errors: metadata.errors,
            ..Report::new(&spec.title)
        };
        Ok(report.scored())
    }

    /// Each pair is the position of one of the spec's functions, and that of what stands for it in
    /// the build.
    pub fn mark_as(
        &self,
        built: &LoadedLibrary,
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
                progress.advance(self.reference.as_ref(), visibility, worker)
            })?;
        }
        Ok(all.into_iter().map(Progress::into_report).collect())
    }
}

impl Progress<'_> {
    /// Runs its cases of one visibility.
    fn advance(
        &mut self,
        reference: Option<&Reference>,
        visibility: Visibility,
        worker: &mut Worker,
    ) -> Result<()> {
        let function = self.subject.function;
        let mut runner = CaseRunner::new(self.position, &self.subject, reference);
        let cases = function.cases.iter().enumerate();
        for (number, case) in cases.filter(|(_, case)| case.visibility == visibility) {
            let expectation =
                case.expectation.as_ref().or_else(|| reference?.answer(self.position, number));
            self.cases[number] = match self.obstacle {
                Some((verdict, _)) => judge::not_run(function, case, expectation, verdict),
                None => runner.judge(worker, case, expectation, runner.limits(self.timeouts)?)?,
            };
            self.timeouts += usize::from(self.cases[number].verdict == Verdict::Timeout);
        }
        let settings = function.random.as_ref().filter(|random| random.visibility == visibility);
        if let Some((settings, reference)) = settings.zip(reference) {
            let samples = &reference.samples[&self.position];
            let limits = runner.limits(self.timeouts)?;
            self.cases[function.cases.len()] = match self.obstacle {
                Some((verdict, _)) => random::not_run(settings, verdict),
                None => random::judge(&mut runner, worker, settings, samples, limits)?,
            };
        }
        Ok(())
    }

    fn into_report(self) -> FunctionReport {
        let function = self.subject.function;
        let definition = self.subject.definition();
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
