//! What the runners of functions, types, programs and suites have in common.

use std::time::Duration;

use anyhow::Result;

use crate::common::text::shorten;
use crate::interface::CompileError;
use crate::marking::report::{Details, KEPT, Verdict};
use crate::marking::worker::Worker;
use crate::spec::Limits;

/// Runs the cases of one exercise, on one thread.
pub trait CaseRunner {
    /// `number` counts the exercise's cases from 0.
    fn run(&mut self, worker: &mut Worker, number: usize, conditions: Conditions)
    -> Result<Judged>;
}

/// What came of building one exercise.
pub struct Prepared<R> {
    pub runner: Result<R, Obstacle>,
    /// The file and the line at which the student defined it.
    pub place: Option<(String, usize)>,
    /// The errors in the student's code that this build found.
    pub errors: Vec<CompileError>,
}

pub type PreparedCases<'a> = Prepared<Box<dyn CaseRunner + 'a>>;

/// Why none of an exercise's cases can be run, and the verdict that they all get.
#[derive(Clone)]
pub struct Obstacle {
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Copy)]
pub struct Conditions {
    pub limits: Limits,
    /// This decides the order of every hashed collection in the submitted code.
    pub hash_seed: u64,
}

/// One run of one case, with its verdict.
#[derive(Default)]
pub struct Judged {
    pub verdict: Verdict,
    pub details: Details,
    pub cpu: Duration,
    /// Whether another hash seed could have changed the run.
    pub used_hash_seed: bool,
    /// Why a test does not compile, where staff should know of that.
    pub note: Option<String>,
}

/// Why submitted code gave no answer.
pub struct Failure {
    pub verdict: Verdict,
    /// Words that a beginner can act on.
    pub message: String,
    /// What came in place of the answer, such as a panic with its message.
    pub actual: Option<String>,
    /// The student's file and line.
    pub place: Option<(String, usize)>,
}

impl<R> Prepared<R> {
    pub fn new(runner: R, obstacle: Option<Obstacle>) -> Prepared<R> {
        Prepared { runner: obstacle.map_or(Ok(runner), Err), place: None, errors: Vec::new() }
    }

    pub fn blocked(verdict: Verdict, message: String) -> Prepared<R> {
        Prepared { runner: Err(Obstacle { verdict, message }), place: None, errors: Vec::new() }
    }

    pub fn map<S>(self, change: impl FnOnce(R) -> S) -> Prepared<S> {
        Prepared { runner: self.runner.map(change), place: self.place, errors: self.errors }
    }
}

impl Judged {
    pub fn new(verdict: Verdict, details: Details) -> Judged {
        Judged { verdict, details, ..Judged::default() }
    }
}

impl Conditions {
    pub fn new(limits: Limits) -> Conditions {
        Conditions { limits, hash_seed: 0 }
    }
}

impl Failure {
    pub fn new(verdict: Verdict, message: impl Into<String>) -> Failure {
        Failure { verdict, message: message.into(), actual: None, place: None }
    }

    pub fn add_to(self, details: &mut Details) -> Verdict {
        if let Some(actual) = self.actual {
            details.actual = Some(shorten(&actual, 0, KEPT).text);
        }
        (details.file, details.line) = self.place.unzip();
        details.message = Some(self.message);
        self.verdict
    }
}
