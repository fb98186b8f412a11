//! Marks every student's attempts, and settles which one counts.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow};

use super::output::Output;
use super::plan::{Candidate, Choice, Task};
use super::record::{Row, Status, Timing};
use super::reuse::ReportStore;
use super::work::{self, Fingerprint, Sources};
use crate::common::parallel;
use crate::course::class::Class;
use crate::course::class::counting::{self, RecordedAttempt};
use crate::course::progress::Progress;
use crate::marking::cases::Marker;
use crate::marking::report::{Report, Verdict, points};
use crate::sandbox;
use crate::submission::ReadError;

pub struct Grader<'a> {
    pub marker: &'a Marker<'a>,
    pub class: &'a Class,
    pub output: &'a Output,
    pub reports: &'a ReportStore<'a>,
}

/// What came of one attempt.
enum Marked {
    Report(Box<Report>, Sources, Option<Fingerprint>),
    NoReport(Status, String),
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
            let marked: Vec<_> = attempts.into_iter().map(mark).collect();
            // The first build also makes the runtime, for which it needs all the processors.
            sandbox::pin_to_processor(*job, jobs);
            for task in group {
                let row = self.conclude(task, &marked)?;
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
    fn mark(&self, student: &str, attempt: usize) -> Marked {
        let marked = catch_unwind(AssertUnwindSafe(|| self.try_to_mark(student, attempt)));
        let marked =
            marked.unwrap_or_else(|_| Err(anyhow!("marksheet has a bug; please report it")));
        marked.unwrap_or_else(|error| Marked::NoReport(Status::NotGraded, format!("{error:#}")))
    }

    fn try_to_mark(&self, student: &str, attempt: usize) -> Result<Marked> {
        let context = &self.marker.context;
        let handed_in = match work::read(self.class, attempt, context) {
            Ok(submission) => Ok(submission),
            Err(ReadError::Refused(refusal)) => Err(refusal),
            Err(ReadError::Damaged(why)) => return Ok(Marked::NoReport(Status::Unreadable, why)),
            Err(ReadError::Io(error)) => {
                return Err(anyhow!("cannot read the submission: {error}"));
            }
        };
        let report = Box::new(self.reports.report(student, &handed_in)?);
        let described =
            handed_in.ok().map(|files| work::describe(self.class, attempt, context, &files));
        let (sources, fingerprint) = described.unzip();
        Ok(Marked::Report(report, sources.unwrap_or_default(), fingerprint))
    }

    /// `marked` has the result of each of the task's candidates.
    fn conclude(&self, task: Task, marked: &[Marked]) -> Result<Row> {
        let Task { mut row, candidates, recorded, choice } = task;
        let Some((candidate, result)) = best(&candidates, marked) else { return Ok(row) };
        row.timing = candidate.timing.clone();
        let (report, sources, fingerprint) = match result {
            Marked::Report(report, sources, fingerprint) => (report, sources, fingerprint),
            Marked::NoReport(status, why) => {
                row.withhold_score(*status, why.clone());
                return Ok(row);
            }
        };
        if !candidate.is_accepted {
            row.status = Status::TooLate;
        }
        row.take_score(report, self.marker.spec().note.as_ref());
        row.work = fingerprint.clone();
        if candidates.len() > 1 {
            row.timing.add_words(&format!("the best of {} attempts", candidates.len()));
        }
        row.notes.extend(marked.iter().filter_map(|other| match other {
            Marked::NoReport(_, why) => Some(format!("another attempt was left out: {why}")),
            Marked::Report(..) => None,
        }));
        self.weigh_recorded_attempts(&mut row, &recorded);
        if choice == Choice::Latest && row.status == Status::Refused {
            row.notes.push("an earlier attempt was not marked, since the latest counts".to_owned());
        }
        if choice == Choice::OrderUnknown {
            let why = "there are several attempts, and nothing says which is the latest; remove \
                       the others, or give an override";
            row.withhold_score(Status::InDoubt, why.to_owned());
        }
        self.output.write_student(&row, report, sources)?;
        Ok(row)
    }

    /// Gives the row the score of an attempt that the download does not hold, if that one counts.
    fn weigh_recorded_attempts(&self, row: &mut Row, recorded: &[(RecordedAttempt, Timing)]) {
        let attempts: Vec<_> = recorded.iter().map(|(attempt, _)| *attempt).collect();
        let was_accepted = row.status != Status::TooLate;
        let marked = if was_accepted { row.score } else { None };
        let counted = counting::count(self.marker.spec().counts, marked, &attempts);
        if let Some((attempt, timing)) =
            recorded.iter().find(|(attempt, _)| Some(*attempt) == counted.recorded)
        {
            let why =
                if was_accepted { "the best attempt" } else { "a later attempt was not accepted" };

            // The site's score has the penalty in it already.
            row.timing = Timing { penalty_percent: 0.0, ..timing.clone() };
            row.timing.add_words(why);
            row.status = Status::Graded;
            row.score = attempt.score;
            row.recorded_score = attempt.score;
            let score = attempt.score.unwrap_or_default();
            row.notes.push(format!(
                "the export lacks the files of the attempt that counts, so its score of {} is the \
                 one that Gradescope recorded",
                points(score, score)
            ));
        }
        if counted.is_score_missing {
            let why = "the last accepted attempt has no score, and the export lacks its files; \
                       activate it on Gradescope and export again";
            match counted.recorded {
                Some(_) => row.notes.push(why.to_owned()),
                None => row.withhold_score(Status::InDoubt, why.to_owned()),
            }
        }
    }
}

/// The attempt with the highest score after its penalty, and the latest of those. If we failed to
/// mark any attempt, the best is not known, so that failure is the result.
fn best<'m>(
    candidates: &'m [Candidate],
    marked: &'m [Marked],
) -> Option<(&'m Candidate, &'m Marked)> {
    let rank = |(candidate, result): &(&Candidate, &Marked)| match result {
        Marked::Report(report, ..) => {
            counting::after_penalty(report, candidate.timing.penalty_percent)
        }
        Marked::NoReport(Status::NotGraded, _) => f64::INFINITY,
        Marked::NoReport(..) => f64::NEG_INFINITY,
    };
    candidates.iter().zip(marked).max_by(|a, b| rank(a).total_cmp(&rank(b)))
}
