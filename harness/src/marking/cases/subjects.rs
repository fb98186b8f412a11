//! Which crate each exercise is marked in. There is one for each member of a workspace, and the
//! same crate is built again for each `via` that more open cases must not find in it.

use anyhow::{Result, anyhow};

use super::exercise_run::CrateUnderTest;
use super::library::LoadedLibrary;
use super::loader::Loader;
use crate::interface::Interface;
use crate::rust::submission::Crate;
use crate::spec::Exercise;

pub fn is_marked_in(exercise: &Exercise, krate: &Crate) -> bool {
    exercise.settings.package == krate.interface.member
}

/// The same crate, as it is built for another interface.
pub fn built_for<'k>(
    loader: &Loader,
    krate: &Crate<'k>,
    interface: &'k Interface,
) -> Result<Crate<'k>> {
    let cfg = &loader.builder.toolchain().cfg;
    krate.parsed.locate(interface, cfg).map_err(|refusal| anyhow!("{refusal}"))
}

/// Whether this is the most open of the builds of its member, which come first among `crates`.
pub fn is_most_open(position: usize, crates: &[&Crate]) -> bool {
    let member = &crates[position].interface.member;
    crates[..position].iter().all(|other| other.interface.member != *member)
}

/// The position of the first crate that has what the exercise calls. Gives `None` if the exercise's
/// member was not handed in.
pub fn position_of<'k>(
    exercise: &Exercise,
    crates: impl IntoIterator<Item = &'k Crate<'k>>,
) -> Option<usize> {
    let export = exercise.as_function().map(|function| function.callable.export);
    crates.into_iter().position(|krate| {
        let is_exported = |wanted| krate.interface.exports().any(|(id, _)| id == wanted);
        is_marked_in(exercise, krate) && export.is_none_or(is_exported)
    })
}

pub fn subjects<'k>(
    loader: &'k Loader,
    crates: &[&'k Crate],
    libraries: &'k [Option<LoadedLibrary>],
    hash_seeds: u64,
) -> Vec<CrateUnderTest<'k>> {
    let pairs = crates.iter().zip(libraries.iter().map(Option::as_ref));
    pairs.map(|(krate, library)| CrateUnderTest { loader, krate, library, hash_seeds }).collect()
}

pub fn subject_of<'k>(
    exercise: &Exercise,
    subjects: &[CrateUnderTest<'k>],
) -> Option<CrateUnderTest<'k>> {
    position_of(exercise, subjects.iter().map(|subject| subject.krate)).map(|at| subjects[at])
}
