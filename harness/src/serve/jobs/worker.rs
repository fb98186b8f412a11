//! The child process. It has one spec, asks its reference once, and then answers questions until its
//! input ends. So it also ends when the server is killed.

use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::protocol::{Answer, Question};
use super::snapshot;
use crate::common::input_error::InputError;
use crate::course::class::Export;
use crate::course::grade::work;
use crate::course::publish::language::Authoring;
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::context::MarkingContext;
use crate::marking::own_tests::RunOptions;
use crate::marking::{attempt, check};
use crate::sandbox::{self, Sandbox};
use crate::spec::Spec;
use crate::submission::{Listing, ReadError};

/// How long the process may take to end by itself, once its input has ended.
const TIME_TO_END: Duration = Duration::from_secs(1);

struct Worker<'a> {
    language: &'a dyn Authoring,
    spec: &'a Spec,
    sandbox: Sandbox,
    /// Run and Check need no reference, so this is made only when it is first needed.
    marker: Option<Marker<'a>>,
}

/// Lets the server's pages go ahead of all that this thread starts. It costs submitted code nothing,
/// since the sandbox counts no time in which a process waits for a processor.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    {
        const NICENESS: i32 = 5;
        // If this fails, pages are only slower in a rush.
        let _ = rustix::process::nice(NICENESS);
    }
}

pub fn run(language: &dyn Authoring, spec: &Spec, sandbox: Sandbox) -> Result<()> {
    let mut worker = Worker { language, spec, sandbox, marker: None };
    for line in read_input()? {
        let answer =
            worker.answer(serde_json::from_str(&line?)?).unwrap_or_else(|error| {
                match error.downcast_ref::<InputError>() {
                    Some(mistake) => Answer::Mistake(mistake.to_string()),
                    None => Answer::Failure(format!("{error:#}")),
                }
            });
        if writeln!(io::stdout(), "{}", serde_json::to_string(&answer)?).is_err() {
            // The server is gone, and the next one will ask again.
            break;
        }
    }
    Ok(())
}

/// Reads on a thread of its own, so that a job of a server that was killed does not run on.
fn read_input() -> Result<Receiver<io::Result<String>>> {
    let (sender, lines) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let _ = io::stdin().lines().try_for_each(|line| sender.send(line));
        drop(sender);
        thread::sleep(TIME_TO_END);
        sandbox::interrupt();
    })?;
    Ok(lines)
}

impl<'a> Worker<'a> {
    fn answer(&mut self, question: Question) -> Result<Answer> {
        let (language, sandbox) = (self.language, self.sandbox);
        match question {
            Question::Snapshot { home, allow } => {
                snapshot::make(language, self.marker()?, &allow, &home)
            }
            Question::Mark { zip, jobs } => mark(self.marker()?, &zip, jobs),
            Question::Run { zip, spec } => {
                let spec = Spec::load(&spec, self.spec.syntax)?;
                let options = RunOptions { filter: None, is_exact: false, shows_output: true };
                Ok(Answer::Tests(attempt::run_tests(language, spec, sandbox, &zip, &options)?))
            }
            Question::Check { zip, spec } => {
                let spec = Spec::load(&spec, self.spec.syntax)?;
                let context = MarkingContext::new(language, &spec, sandbox)?;
                Ok(Answer::Findings(Box::new(check::report(&context, &context.read(&zip)?)?)))
            }
        }
    }

    fn marker(&mut self) -> Result<&Marker<'a>> {
        let marker = match self.marker.take() {
            Some(marker) => marker,
            None => Marker::new(self.language, self.spec, self.sandbox)?,
        };
        Ok(self.marker.insert(marker))
    }
}

/// Reads the attempt as `grade` reads it from the server's export.
fn mark(marker: &Marker, zip: &Path, jobs: usize) -> Result<Answer> {
    let reader = &marker.context.reader;
    let list = |mut listing: Listing| listing.add_path(zip, Export::ATTEMPT).map(|()| listing);
    let handed_in = match list(reader.listing()).and_then(|listing| reader.snapshot(listing)) {
        Ok(submission) => Ok(submission),
        Err(ReadError::Refused(refusal)) => Err(refusal),
        Err(ReadError::Damaged(why)) => return Ok(Answer::Unreadable(why)),
        Err(ReadError::Io(error)) => return Err(error.into()),
    };
    let report = Box::new(assess(marker, &handed_in, jobs)?);
    let work = handed_in.ok().map(|files| work::describe(list, &marker.context, &files));
    Ok(Answer::Marked(report, work))
}
