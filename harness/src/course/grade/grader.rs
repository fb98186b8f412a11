//! Marks every student's attempts, and stores the report of the one that counts.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow};

use super::output::Output;
use super::plan::Task;
use super::record::{Row, Status};
use super::reuse::ReportStore;
use super::settle::{Marked, Settled, settle};
use super::work::{self, Sources, Work};
use crate::common::parallel;
use crate::course::class::Class;
use crate::course::progress::Progress;
use crate::marking::cases::Marker;
use crate::marking::report::Verdict;
use crate::sandbox;
use crate::submission::ReadError;

pub struct Grader<'a> {
    pub marker: &'a Marker<'a>,
    pub class: &'a Class,
    pub output: &'a Output,
    pub reports: &'a ReportStore<'a>,
}

impl Grader<'_> {
    /// Marks the work of a student or a group once, and stores its report. An error is a failure to
    /// write.
    pub fn run(&self, tasks: Vec<Task>, jobs: usize, progress: &dyn Progress) -> Result<Vec<Row>> {
        progress.start_marking(tasks.len());
        let mut by_attempts = BTreeMap::<Vec<usize>, Vec<Task>>::new();
        for task in tasks {
            let attempts = task.candidates.iter().map(|candidate| candidate.attempt).collect();
            by_attempts.entry(attempts).or_default().push(task);
        }
        let without_work = by_attempts.remove(&Vec::new()).unwrap_or_default();
        progress.advance(without_work.len());
        let rows = Mutex::new(without_work.into_iter().map(|task| task.row).collect::<Vec<_>>());
        let jobs = jobs.min(by_attempts.len());
        let mut threads: Vec<_> = (0..jobs).collect();
        let mut queue: Vec<_> = by_attempts.into_iter().collect();
        // If the slowest student came last, the other processors would stand idle meanwhile.
        queue.sort_by_cached_key(|(attempts, group)| {
            Reverse((self.earlier_timeouts(&group[0].row), attempts.len()))
        });
        let graded = parallel::each(&mut threads, queue.into_iter(), |job, (attempts, group)| {
            let mark = |attempt| self.mark(&group[0].row.key, attempt);
            let (marked, works): (Vec<_>, Vec<_>) = attempts.into_iter().map(mark).unzip();
            // The first build also makes the runtime, for which it needs all the processors.
            sandbox::pin_to_processor(*job, jobs);
            for task in group {
                let row = self.conclude(&task, &marked, &works)?;
                rows.lock().unwrap_or_else(PoisonError::into_inner).push(row);
                progress.advance(1);
            }
            Ok(())
        });
        progress.finish_marking();
        graded.map(|()| rows.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// How many of the student's cases timed out in the last run into this folder.
    fn earlier_timeouts(&self, row: &Row) -> usize {
        let report = self.output.earlier_report(row).unwrap_or_default();
        report.cases().filter(|case| case.verdict == Verdict::Timeout).count()
    }

    /// Whatever goes wrong, even a bug of ours, stays with this one attempt.
    fn mark(&self, student: &str, attempt: usize) -> (Marked, Work) {
        let marked = catch_unwind(AssertUnwindSafe(|| self.try_to_mark(student, attempt)));
        let marked =
            marked.unwrap_or_else(|_| Err(anyhow!("marksheet has a bug; please report it")));
        marked.unwrap_or_else(|error| {
            (Marked::NoReport(Status::NotGraded, format!("{error:#}")), None)
        })
    }

    fn try_to_mark(&self, student: &str, attempt: usize) -> Result<(Marked, Work)> {
        let context = &self.marker.context;
        let handed_in = match work::read(self.class, attempt, context) {
            Ok(submission) => Ok(submission),
            Err(ReadError::Refused(refusal)) => Err(refusal),
            Err(ReadError::Damaged(why)) => {
                return Ok((Marked::NoReport(Status::Unreadable, why), None));
            }
            Err(ReadError::Io(error)) => {
                return Err(anyhow!("cannot read the submission: {error}"));
            }
        };
        let report = Box::new(self.reports.report(student, &handed_in)?);
        let list = |listing| self.class.list(attempt, listing);
        let work = handed_in.ok().map(|files| work::describe(list, context, &files));
        Ok((Marked::Report(report), work))
    }

    /// `marked` and `works` have an entry for each of the task's candidates.
    fn conclude(&self, task: &Task, marked: &[Marked], works: &[Work]) -> Result<Row> {
        let Settled { mut row, chosen } = settle(task, marked, self.marker.spec());
        if let Some(chosen) = chosen
            && let Marked::Report(report) = &marked[chosen]
        {
            match &works[chosen] {
                Some((sources, fingerprint)) => {
                    row.work = Some(fingerprint.clone());
                    self.output.write_student(&row, report, sources)?;
                }
                None => self.output.write_student(&row, report, &Sources::default())?,
            }
        }
        Ok(row)
    }
}
