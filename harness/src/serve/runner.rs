//! A thread that does one job after another, and tries again those at which we fail.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};

use super::course::Assignment;
use super::course::version::{STAFF_SPEC, STUDENTS_FOLDER, STUDENTS_SPEC};
use super::draft::Draft;
use super::jobs::{Answer, Job, Preview, Question, Work, WorkerProcess};
use super::server::Server;
use super::store::attempts::{self, AttemptId};
use super::store::reports;
use crate::course::class::Export;

/// A runner keeps a process for each of the assignments that it marked last, until it has been idle
/// for a while.
const PROCESSES_KEPT: usize = 2;
const IDLE_TIME: Duration = Duration::from_secs(900);
/// After this many failures an attempt shows as not graded, though it is still tried again.
const QUIET_TRIES: usize = 3;
const FIRST_DELAY: Duration = Duration::from_millis(500);
const LONGEST_DELAY: Duration = Duration::from_secs(30);

pub struct Runner {
    server: Arc<Server>,
    /// The one that was used last is at the end.
    processes: Vec<WorkerProcess>,
}

impl Runner {
    pub fn run(server: Arc<Server>) {
        let mut runner = Runner { server: server.clone(), processes: Vec::new() };
        loop {
            let Some(job) = server.queue.take(IDLE_TIME) else {
                runner.processes.clear();
                continue;
            };
            let start = Instant::now();
            let result = catch_unwind(AssertUnwindSafe(|| runner.carry_out(&job)));
            let result =
                result.unwrap_or_else(|_| Err(anyhow!("marksheet has a bug; please report it")));
            server.queue.finish(&job);
            if let Err(error) = result {
                runner.try_again(job, &format!("{error:#}"), start.elapsed());
            }
        }
    }

    fn carry_out(&mut self, job: &Job) -> Result<()> {
        let server = self.server.clone();
        let course = server.course();
        let assignment =
            course.assignment(&job.assignment).context("the course does not list it now")?;
        let folder = tempfile::tempdir_in(&server.temporary_folder)?;
        let zip = folder.path().join(Export::ATTEMPT);
        let spec = assignment.version.folder.join(STUDENTS_FOLDER).join(STUDENTS_SPEC);
        let question = match job.work {
            Work::Mark(attempt) => return self.mark(assignment, attempt, &zip),
            Work::Run(_) => Question::Run { zip: zip.clone(), spec },
            Work::Check(_) => Question::Check { zip: zip.clone(), spec },
        };
        let files = server.store.read(|db| Draft::open(db, assignment, job.owner)?.to_tree());
        fs::write(
            &zip,
            files.map_err(|error| anyhow!("cannot read the draft: {error:?}"))?.to_zip()?,
        )?;
        let result = match self.ask(assignment, &question)? {
            Answer::Tests(run) => Preview::Tests(run),
            Answer::Findings(report) => Preview::Findings(report),
            _ => bail!("the worker answered another question"),
        };
        server.previews.finish(job, result);
        Ok(())
    }

    fn mark(&mut self, assignment: &Assignment, attempt: AttemptId, zip: &Path) -> Result<()> {
        let server = self.server.clone();
        server.store.read(|db| attempts::copy_archive(db, attempt, &mut File::create(zip)?))?;
        // With nobody waiting, one attempt may use every processor.
        let jobs = if server.queue.len() == 1 { server.jobs } else { 1 };
        match self.ask(assignment, &Question::Mark { zip: zip.to_owned(), jobs })? {
            Answer::Marked(mut report, work) => {
                assignment.version.restore_case_lines(&mut report);
                let version = &assignment.version.facts.marking_hash;
                server.store.write(|db| reports::save(db, attempt, &report, work, version))
            }
            Answer::Unreadable(why) => {
                server.store.write(|db| attempts::set_unreadable(db, attempt, &why))
            }
            _ => bail!("the worker answered another question"),
        }
    }

    /// A process that fails is not kept, so the next try starts afresh.
    fn ask(&mut self, assignment: &Assignment, question: &Question) -> Result<Answer> {
        let spec = assignment.version.folder.join(STAFF_SPEC);
        let mut process = match self.processes.iter().position(|process| process.spec == spec) {
            Some(position) => self.processes.remove(position),
            None => WorkerProcess::start(&self.server.program, &spec)?,
        };
        let answer = process.ask(question)?;
        self.processes.push(process);
        if self.processes.len() > PROCESSES_KEPT {
            self.processes.remove(0);
        }
        Ok(answer)
    }

    /// `time_taken` is how long the try took that failed.
    fn try_again(&self, mut job: Job, reason: &str, time_taken: Duration) {
        let server = &self.server;
        job.failures += 1;
        if job.failures <= QUIET_TRIES {
            let Job { work, assignment, .. } = &job;
            (server.warn)(&format!("{work} of `{assignment}` failed: {reason}"));
        }
        let mut delay = LONGEST_DELAY.min(FIRST_DELAY * (1 << (job.failures - 1).min(16)));
        if job.failures >= QUIET_TRIES {
            let Work::Mark(attempt) = job.work else {
                return server.previews.finish(&job, Preview::Failed);
            };
            // If even this cannot be stored, the attempt goes on showing as queued.
            let _ = server.store.write(|db| attempts::set_failed(db, attempt, reason));
            job.is_background = true;
            // Work at which we always fail, and slowly, must not keep a runner to itself.
            delay = delay.max(time_taken * 10);
        }
        server.queue.add_after(job, delay);
    }
}
