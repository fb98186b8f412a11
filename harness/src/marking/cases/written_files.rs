//! Finds out which files the reference's program writes.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow};

use super::marker::Marker;
use super::program_process::BuiltProgram;
use super::runner::Conditions;
use crate::spec::{CaseFile, ExerciseKind};

/// The names of the files and folders that the spec's programs make or change in any case. If a
/// folder that one left cannot be read, this gives the reason.
pub fn written_by_reference(marker: &Marker) -> Result<Result<BTreeSet<String>, String>> {
    let (spec, reference) = (marker.spec(), &marker.reference);
    let loader = reference.loader.as_ref().context("the spec has no reference")?;
    let submission = reference.handed_in()?.as_ref().map_err(|refusal| anyhow!("{refusal}"))?;
    let mut worker = loader.worker()?;
    let mut names = BTreeSet::new();
    for exercise in &spec.exercises {
        let ExerciseKind::Program(program) = &exercise.kind else { continue };
        let part = spec.reference_interface.part(exercise.settings.package.as_ref());
        let built = loader
            .builder
            .in_crate_for(part, submission, |krate| BuiltProgram::new(loader, krate, program))?
            .map_err(|refusal| anyhow!("{refusal}"))?;
        for case in program.cases.iter() {
            let conditions = Conditions::new(exercise.settings.limits);
            let outcome = built.run_and_read(&mut worker, case, conditions, true)?;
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
