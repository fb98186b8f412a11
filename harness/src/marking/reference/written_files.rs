//! Finds out which files the reference's program writes.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow};

use super::Reference;
use crate::marking::language::Conditions;
use crate::spec::{CaseFile, ExerciseKind};

/// The names of files and folders, or why a folder that a program left cannot be read.
type Written = Result<BTreeSet<String>, String>;

/// What the spec's programs make or change in any case.
pub fn written_by_reference(reference: &Reference) -> Result<Written> {
    let mut worker = reference.context()?.backend.worker()?;
    let mut names = BTreeSet::new();
    for id in reference.spec.exercise_ids() {
        let exercise = reference.spec.exercise(id);
        let ExerciseKind::Program(program) = &exercise.kind else { continue };
        let project = reference.load(id)?;
        let built =
            project.code.program(program)?.runner.map_err(|obstacle| anyhow!(obstacle.message))?;
        for case in program.cases.iter() {
            let conditions = Conditions::new(exercise.settings.limits);
            let outcome = built.run(&mut worker, case, conditions, true)?;
            let left = match outcome.folder.context("the worker did not read the folder")? {
                Ok(left) => left,
                Err(why) => return Ok(Err(why)),
            };
            let written = left.into_iter().filter(|file| !is_among(file, &case.files));
            names.extend(written.map(|file| file.name));
        }
    }
    Ok(Ok(names))
}

/// Whether a file is just as it was given, or is a folder that holds a given file.
fn is_among(left: &CaseFile, given: &[CaseFile]) -> bool {
    if left.name.ends_with('/') {
        return given.iter().any(|file| file.name.starts_with(&left.name));
    }
    given.iter().any(|file| file.name == left.name && file.bytes == left.bytes)
}
