//! Drafts a spec from an assignment that exists. Each exercise is tried on the solution first, so
//! the draft passes `verify` as it is.
//!
//! Each module uses only those above it.

mod assignment;

mod dependencies;
mod library;
mod programs;
mod suites;

use anyhow::Result;

use crate::course::publish::draft::assignment::{Assignment, given_key, unusable};
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::language::{Draft, DraftRequest};
use crate::languages::rust::Rust;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::crates::{Package, Parsed};
use crate::sandbox::Sandbox;
use crate::submission::Refusal;
use assignment::members::{self, Member};
use assignment::{given_files, optimize_key};

pub fn draft(request: &DraftRequest, sandbox: Sandbox) -> Result<Draft> {
    let assignment = assignment::read(request)?;
    let members =
        members::members(&assignment).map_err(|why| unusable(&Rust, request.solution, &why.0))?;
    let warnings: Vec<String> =
        members.iter().filter_map(|member| differing_names(&assignment, member)).collect();
    let mut exercises = Exercises::new(&assignment);
    let (allowed, mut trial) = dependencies::build(&assignment, &members, sandbox, &mut exercises)?;
    let spec = trial.spec_for_building()?;
    let backend = dependencies::backend(&spec, sandbox)?;
    let mut types = Vec::new();
    for member in members.iter().filter(|member| member.is_covered_by(&assignment)) {
        trial.package_key = member.package_key.clone();
        exercises.package_key = member.package_key.clone();
        for declared in add_member(member, &backend, &trial, &mut exercises)? {
            if !types.contains(&declared) {
                types.push(declared);
            }
        }
    }
    let mut top = given_key(&given_files(&assignment)) + optimize_key(&assignment);
    top += &library::types_key(&types);
    top += &dependencies::table(&allowed, Some(request.folder));
    exercises.into_draft(request, &assignment, &top, warnings)
}

/// Tests name the crate, so none that does is the same in a starter that has another name.
fn differing_names(assignment: &Assignment, member: &Member) -> Option<String> {
    let name_in = |files| Package::in_folder(files, &member.folder).library_name();
    let solutions = name_in(&assignment.solution)?;
    let starters = name_in(&assignment.starter.as_ref()?.files)?;
    (solutions != starters).then(|| {
        format!(
            "the solution's crate is named `{solutions}` and the starter's `{starters}`, so the \
             starter's doctests that name it are left out, and its public tests are drafted as \
             hidden; give both the same name in Cargo.toml, and draft again"
        )
    })
}

/// Drafts the exercises of one package. Gives the types that the spec must declare for them.
fn add_member(
    member: &Member,
    backend: &RustBackend,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<Vec<String>> {
    let assignment = trial.assignment;
    let refused = |Refusal(why)| unusable(&Rust, &assignment.place, &why);
    let parsed = Parsed::new(&member.files).map_err(refused)?;
    let mut krate =
        parsed.locate(backend.interface, &backend.builder.toolchain().cfg).map_err(refused)?;
    suites::add(&krate, backend, trial, exercises)?;
    krate.package.programs.retain(|program| assignment.covers(&program.root));
    programs::add(&krate, trial, exercises)?;
    library::add(&krate.outline, trial, exercises)
}
