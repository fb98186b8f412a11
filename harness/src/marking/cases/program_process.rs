//! One program, built from one crate: the reference's or a student's.

use anyhow::{Context, Result};

use super::loader::Loader;
use super::runner::{Conditions, Obstacle};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallOptions, Channel, ProgramCall, ProgramOutcome, Worker, files_in};
use crate::rust::build::{self, BuildError, Built, ProgramBuild};
use crate::rust::submission::Crate;
use crate::sandbox::Slot;
use crate::spec::{Program, ProgramCase};
use crate::value::Value;
use crate::value::wire::reply;

/// A program replies only to say that it reached a function which does not compile.
const REPLY_LIMIT: usize = 1024;

pub struct BuiltProgram<'a> {
    program: &'a Program,
    pub built: Built<ProgramBuild>,
    slot: Slot,
}

impl<'a> BuiltProgram<'a> {
    pub fn new(loader: &Loader, krate: &Crate, program: &'a Program) -> Result<Self> {
        let wanted = build::Program { name: &program.name, bin: program.bin.as_deref() };
        let built = loader.builder.build(krate, &wanted)?;
        Ok(BuiltProgram { program, built, slot: build::slot_of(krate.outline.submission) })
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        let ProgramBuild { missing, errors, .. } = &self.built.metadata;
        if let Some(why) = missing {
            return Some(Obstacle { verdict: Verdict::Missing, message: why.clone() });
        }
        let first = errors.first().filter(|_| self.built.executable().is_none())?;
        let message = format!("The program does not compile: {}", first.shown.headline());
        Some(Obstacle { verdict: Verdict::CompileError, message })
    }

    /// Also reads back the files that the case expects to be written, or all of them for a checker.
    pub fn run(
        &self,
        worker: &mut Worker,
        case: &ProgramCase,
        conditions: Conditions,
    ) -> Result<ProgramOutcome> {
        self.run_and_read(worker, case, conditions, self.program.is_checked(case))
    }

    /// With `wants_folder`, the outcome has every file that the program left.
    pub fn run_and_read(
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

    /// The error in a function that the run reached, if it reached one that does not compile.
    pub fn error_reached(&self, outcome: &ProgramOutcome) -> Option<&BuildError> {
        let Value::Variant(reply::SET_ASIDE, fields) = Value::decode(&outcome.reply)? else {
            return None;
        };
        self.built.metadata.errors.get(fields.first()?.as_index()?)
    }
}
