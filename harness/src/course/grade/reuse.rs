//! Keeps each student's report in the cache, so that a regrade marks only what has changed.
//!
//! A report's key is a hash of everything that decides it. Deadlines, rosters and marks by hand are
//! applied to the report afterwards, in every run.

use std::fmt::Debug;
use std::hash::Hash;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::cache::{Cache, Key};
use crate::common::text::count;
use crate::common::unrepeatable;
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::context::HandedIn;
use crate::marking::report::Report;

const FORMAT: u32 = 1;
const FILE: &str = "report.json";

/// The format of [`FILE`].
#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    report: Report,
}

pub struct ReportStore<'a> {
    marker: &'a Marker<'a>,
    cache: Cache,
    /// A hash of all that decides a report, apart from the submission.
    assignment: String,
    /// Whether every submission is marked again, whatever the cache holds.
    is_fresh: bool,
    reused: AtomicUsize,
}

impl<'a> ReportStore<'a> {
    /// Reports are reused only by a later run into the same `output_folder`, which must exist.
    pub fn new(marker: &'a Marker<'a>, output_folder: &Path, is_fresh: bool) -> Result<Self> {
        let assignment =
            Key::of(&(FORMAT, output_folder.canonicalize()?, hash_assignment(marker)?));
        Ok(ReportStore {
            marker,
            cache: Cache::locate(),
            assignment: assignment.name(),
            is_fresh,
            reused: AtomicUsize::new(0),
        })
    }

    /// Gives the report of an earlier run if it still holds, and otherwise marks the submission.
    pub fn report(&self, student: &str, handed_in: &HandedIn) -> Result<Report> {
        let Ok(submission) = handed_in else { return assess(self.marker, handed_in, 1) };
        let key = Key::of(&(&self.assignment, student, submission));
        if let Some(report) = self.load(&key) {
            tracing::info!("reusing the report of {student}, since nothing has changed");
            self.reused.fetch_add(1, Ordering::Relaxed);
            return Ok(report);
        }
        tracing::info!("marking the work of {student}");
        self.mark_and_save(&key, || assess(self.marker, handed_in, 1))
    }

    /// Says which cases the reference fails when it is marked as a student's work, if any.
    pub fn failure_of_reference(&self) -> Option<String> {
        let place = self.marker.spec().reference.as_ref()?;
        let key = Key::of(&self.assignment);
        let mark = || self.marker.mark(&self.marker.context.read(place)?, 1);
        failure_of_reference(self.load(&key).map_or_else(|| self.mark_and_save(&key, mark), Ok))
    }

    fn mark_and_save(&self, key: &Key, mark: impl FnOnce() -> Result<Report>) -> Result<Report> {
        let (report, is_unrepeatable) = unrepeatable::watch(mark);
        let stored = Stored { format: FORMAT, report: report? };
        if !is_unrepeatable {
            self.save(key, &stored)?;
        }
        Ok(stored.report)
    }

    /// How many reports have been reused so far.
    pub fn reused(&self) -> usize {
        self.reused.load(Ordering::Relaxed)
    }

    /// A fresh run removes the stored report instead, in case the new one cannot be kept.
    fn load(&self, key: &Key) -> Option<Report> {
        if self.is_fresh {
            self.cache.remove(key);
            return None;
        }
        let stored: Stored = self.cache.get(key)?.json(FILE).ok()?;
        (stored.format == FORMAT).then_some(stored.report)
    }

    /// A report that would not be read back exactly as it is, to the last digit, is not kept.
    fn save(&self, key: &Key, stored: &Stored) -> Result<()> {
        let json = serde_json::to_vec(stored)?;
        if serde_json::from_slice(&json).is_ok_and(|read: Stored| read.report == stored.report) {
            self.cache.put(key, &vec![(FILE.to_owned(), json)])?;
        }
        Ok(())
    }
}

/// Says what the reference fails, given what came of marking it as a student's work.
pub fn failure_of_reference(marked: Result<Report>) -> Option<String> {
    let report = match marked {
        Ok(report) => report,
        Err(error) => return Some(format!("it could not be marked: {error:#}")),
    };
    let exercise = report.functions.iter().find(|exercise| !exercise.passed())?;
    let first = exercise.failures().next()?;
    let failed = report.functions.iter().flat_map(|exercise| exercise.failures()).count();
    Some(format!(
        "it fails {} itself, so right work may have lost points; `marksheet verify` shows \
             why, starting with `{}` of `{}` ({})",
        count(failed, "case"),
        first.name,
        exercise.name,
        first.verdict.words(report.vocabulary)
    ))
}

/// The spec is hashed as it was loaded. That covers every file that it names, the starter, the seed
/// and `--cases-only`, and will cover any later key without a change here.
fn hash_assignment(marker: &Marker) -> Result<String> {
    let (spec, reference) = (marker.spec(), &marker.reference);
    let mut key = Key::of(&marker.context.backend.fingerprint());
    hash_debug_text(spec, &mut key)?;
    if reference.exists() {
        reference.handed_in()?.as_ref().ok().hash(&mut key);
    }
    // An input on which the reference timed out is left out, so the inputs can differ between runs.
    for sample in spec.exercise_ids().flat_map(|id| reference.samples(id)) {
        sample.choices.hash(&mut key);
    }
    Ok(key.name())
}

/// Hashes a value that holds floating-point numbers, and so does not implement `Hash`.
fn hash_debug_text(value: &impl Debug, key: &mut Key) -> std::fmt::Result {
    std::fmt::Write::write_fmt(key, format_args!("{value:?}"))
}
