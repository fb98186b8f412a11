//! One program, built from one crate: the reference's or a student's.

use anyhow::{Context, Result};

use super::failure_messages::{SIGNS, advice_on_panic, explain_exit, explain_set_aside};
use crate::common::text::lossy;
use crate::languages::rust::build::{self, BuildError, Builder, Built, ProgramBuild};
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::unwritten_by;
use crate::marking::language::{Conditions, Failure, Obstacle, Prepared, Runnable};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallOptions, Channel, ProgramCall, ProgramOutcome, Worker, files_in};
use crate::sandbox::{ProcessExit, Slot};
use crate::spec::{Limits, Program, ProgramCase};
use crate::submission::Submission;
use crate::value::Value;
use crate::value::wire::reply;

/// A program replies only to say that it reached a function which does not compile.
const REPLY_LIMIT: usize = 1024;

struct BuiltProgram<'a> {
    program: &'a Program,
    submission: &'a Submission,
    built: Built<ProgramBuild>,
    slot: Slot,
}

pub fn prepare<'a>(
    builder: &Builder,
    krate: &Crate<'a>,
    program: &'a Program,
) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
    let wanted = build::Program { name: &program.name, bin: program.bin.as_deref() };
    let (built, submission) = (builder.build(krate, &wanted)?, krate.outline.submission);
    let place = built.metadata.root.clone().map(|root| (root, 1));
    let errors = BuildError::in_students_code(&built.metadata.errors).collect();
    let program = BuiltProgram { program, submission, built, slot: build::slot_of(submission) };
    let obstacle = program.obstacle();
    let runnable: Box<dyn Runnable> = Box::new(program);
    Ok(Prepared { place, errors, ..Prepared::new(runnable, obstacle) })
}

impl BuiltProgram<'_> {
    fn obstacle(&self) -> Option<Obstacle> {
        let ProgramBuild { missing, errors, .. } = &self.built.metadata;
        if let Some(why) = missing {
            return Some(Obstacle { verdict: Verdict::Missing, message: why.clone() });
        }
        if self.built.executable().is_some() {
            return None;
        }
        let message = format!("The program does not compile: {}", errors.first()?.shown.headline());
        Some(Obstacle { verdict: Verdict::CompileError, message })
    }

    /// The error in a function that the run reached, if it reached one that does not compile.
    fn error_reached(&self, outcome: &ProgramOutcome) -> Option<&BuildError> {
        let Value::Variant(reply::SET_ASIDE, fields) = Value::decode(&outcome.reply)? else {
            return None;
        };
        self.built.metadata.errors.get(fields.first()?.as_index()?)
    }
}

impl Runnable for BuiltProgram<'_> {
    fn run(
        &self,
        worker: &mut Worker,
        case: &ProgramCase,
        conditions: Conditions,
        wants_folder: bool,
    ) -> Result<ProgramOutcome> {
        let executable = self.built.executable().context("the build gave no program")?;
        let Conditions { limits, hash_seed } = conditions;
        let written = case.expectation.iter().flat_map(|expectation| &expectation.writes);
        let home = &self.built.metadata.home;
        let call = ProgramCall {
            arguments: case.arguments.clone(),
            files: &files_in(home, &case.files),
            options: CallOptions {
                stdin: &case.stdin,
                variables: case.variables.clone(),
                working_directory: home,
                slot: Some(self.slot),
                hash_seed,
            },
            channel: Some(Channel { request: &[], reply_limit: REPLY_LIMIT }),
            wanted_files: written.map(|(name, _)| name.clone()).collect(),
            wants_folder,
            kept_bytes: (limits.output_mb << 20) as usize,
            ..ProgramCall::new(&executable, &self.program.name, limits)
        };
        worker.run_program(&call).context("cannot run the program")
    }

    fn explain(
        &self,
        outcome: &ProgramOutcome,
        limits: Limits,
        may_panic: bool,
    ) -> Option<Failure> {
        if let Some(error) = self.error_reached(outcome) {
            return Some(explain_set_aside(error, "The program"));
        }
        let ProcessExit::Exited(code) = outcome.exit else {
            let printed = outcome.stdout.total + outcome.stderr.total;
            return Some(explain_exit(outcome.exit, printed, limits));
        };
        if code != SIGNS.panic_exit_code {
            return None;
        }
        let (file, line, panic) = last_panic(outcome)?;
        if may_panic && unwritten_by(&panic).is_none() {
            return None;
        }
        let source = self.submission.source_named(&self.built.metadata.home, &file);
        Some(Failure {
            verdict: Verdict::Panic,
            message: advice_on_panic(&panic).unwrap_or("The program panicked.".to_owned()),
            actual: Some(format!("panicked: {panic}")),
            place: source.map(|(file, _)| (file.to_owned(), line)),
        })
    }
}

/// The file, the line and the message of the last panic that the program printed.
fn last_panic(outcome: &ProgramOutcome) -> Option<(String, usize, String)> {
    let printed = lossy(&outcome.stderr.head);
    let (place, rest) = printed.rsplit_once(" panicked at ")?.1.split_once(":\n")?;
    let (file, line) = place.rsplit_once(':')?.0.rsplit_once(':')?;
    let message = rest.split("\nnote: run with").next()?.trim_end();
    Some((file.to_owned(), line.parse().ok()?, message.to_owned()))
}
