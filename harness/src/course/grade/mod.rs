//! Marks a whole class, and writes what the instructor needs of it.

mod gradebook;
mod insights;
mod merge;
mod output;
mod pages;
mod plan;
mod record;
mod shard;
mod spreadsheet;
mod summary;

use std::collections::{BTreeMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};

pub use gradebook::Gradebook;
pub use merge::{Shards, split};
pub use output::Output;
pub use pages::page;
pub use plan::{Task, plan};
pub use record::{Column, Record, Row, Status};
pub use shard::Shard;
pub use summary::summary;

use crate::common::parallel;
use crate::course::class::Class;
use crate::marking::assess::assess;
use crate::marking::cases::{HandedIn, Loader, Marker};
use crate::marking::report::Report;
use crate::rust::submission::{ReadError, Submission};
use crate::sandbox;

pub struct Grader<'a> {
    pub marker: &'a Marker<'a>,
    pub class: &'a Class,
    pub output: &'a Output,
}

/// What came of one attempt.
enum Marked {
    Report(Box<Report>, HandedIn),
    Nothing(Status, String),
}

impl Grader<'_> {
    /// Marks each attempt once, and writes its students' files. An error is a failure to write.
    pub fn run(&self, tasks: Vec<Task>, jobs: usize) -> Result<Vec<Row>> {
        let bar = progress_bar(tasks.len());
        let (mut by_attempt, mut rows) = (BTreeMap::<usize, Vec<Task>>::new(), Vec::new());
        for task in tasks {
            match task.attempt {
                Some(attempt) => by_attempt.entry(attempt).or_default().push(task),
                None => rows.push(task.row),
            }
        }
        rows.iter().try_for_each(|row| self.output.remove_student(row))?;
        bar.inc(rows.len() as u64);
        let rows = Mutex::new(rows);
        let jobs = jobs.min(by_attempt.len());
        let mut lanes = Vec::from_iter(0..jobs);
        let graded =
            parallel::each(&mut lanes, by_attempt.into_iter(), |lane, (attempt, group)| {
                let marked = self.mark(attempt);
                // Not before, since the first build also makes the runtime, on all processors.
                sandbox::keep_to_processor(*lane, jobs);
                for task in group {
                    let row = self.conclude(task.row, &marked)?;
                    rows.lock().unwrap_or_else(PoisonError::into_inner).push(row);
                    bar.inc(1);
                }
                Ok(())
            });
        bar.finish_and_clear();
        graded.map(|()| rows.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whatever goes wrong, even a bug of ours, stays with this one attempt.
    fn mark(&self, attempt: usize) -> Marked {
        let marked = catch_unwind(AssertUnwindSafe(|| {
            let handed_in = match read(self.class, attempt, &self.marker.loader) {
                Ok(submission) => Ok(submission),
                Err(ReadError::Refused(refusal)) => Err(refusal),
                Err(ReadError::Damaged(why)) => {
                    return Ok(Marked::Nothing(Status::Unreadable, why));
                }
                Err(ReadError::Io(error)) => {
                    return Err(anyhow!("cannot read the submission: {error}"));
                }
            };
            Ok(Marked::Report(Box::new(assess(self.marker, &handed_in, 1)?), handed_in))
        }));
        let marked =
            marked.unwrap_or_else(|_| Err(anyhow!("marksheet has a bug; please report it")));
        marked.unwrap_or_else(|error| Marked::Nothing(Status::NotGraded, format!("{error:#}")))
    }

    fn conclude(&self, mut row: Row, marked: &Marked) -> Result<Row> {
        match marked {
            Marked::Report(report, handed_in) => {
                row.take_score(report, self.marker.spec().note.as_ref());
                self.output.write_student(&row, report, handed_in.as_ref().ok())?;
            }
            Marked::Nothing(status, why) => {
                (row.status, row.score) = (*status, None);
                row.notes.insert(0, why.clone());
                self.output.remove_student(&row)?;
            }
        }
        Ok(row)
    }
}

fn read(class: &Class, attempt: usize, loader: &Loader) -> Result<Submission, ReadError> {
    loader.snapshot(class.list(attempt, loader.listing())?)
}

/// Adds the `earlier` rows of those who were not marked this time.
pub fn with_earlier(mut rows: Vec<Row>, earlier: &[Row]) -> Vec<Row> {
    let marked: HashSet<String> = rows.iter().map(|row| row.key.clone()).collect();
    rows.extend(earlier.iter().filter(|row| !marked.contains(&row.key)).cloned());
    rows
}

/// It shows only on a terminal.
fn progress_bar(students: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("Grading {wide_bar} {pos}/{len}, {eta} left");
    let bar = ProgressBar::new(students as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.tick();
    bar
}
