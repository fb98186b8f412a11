//! The instructor's own starter: what is taken of it, and what it must not hold.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::stubs::has_stub;
use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::common::parallel;
use crate::common::text;
use crate::marking::cases::Marker;
use crate::rust::source::mentions;
use crate::rust::submission::{Crate, Found};
use crate::spec::Spec;

/// Of hidden files, only `.gitignore` is taken.
pub fn read(starter: &Path) -> Result<Tree> {
    let mut tree = Tree::default();
    tree.copy(starter, if starter.is_file() { "src/lib.rs" } else { "" })?;
    tree.0.remove("marksheet.toml");
    if let Ok(ignored) = fs::read(starter.join(".gitignore")) {
        tree.add(".gitignore", ignored);
    }
    Ok(tree)
}

/// `given` is what was read of the starter, and `visible` holds the files of the visible cases.
pub fn check_is_safe(marker: &Marker, starter: &Path, given: &Tree, visible: &Tree) -> Result<()> {
    let spec = marker.spec();
    let is_withheld = |path: &&PathBuf| {
        fs::read(path).is_ok_and(|bytes| !visible.holds(&bytes) && !is_given_helper(spec, &bytes))
    };
    let files = Vec::from_iter(spec.data_files.keys().filter(is_withheld).chain([&spec.path]));
    let real = starter.canonicalize()?;
    let is_inside = |path: &PathBuf| path.canonicalize().is_ok_and(|path| path.starts_with(&real));
    let is_copied =
        |path: &PathBuf| fs::read(path).is_ok_and(|bytes| !bytes.is_empty() && given.holds(&bytes));
    let private = files.into_iter().find(|path| is_inside(path) || is_copied(path));
    if let Some(path) = private.or(spec.reference.as_ref().filter(|path| is_inside(path))) {
        bail!(InputError::new(
            format_args!("the starter holds {}, which students must not see", path.display()),
            "take it, or its copy, out of the starter; a data file may stay if a visible case uses it"
        ));
    }
    if marker.mark(&marker.loader.read(starter)?, parallel::processors())?.passed {
        bail!(InputError::new(
            "the starter passes every case, so it is a solution",
            "take the answers out of it"
        ));
    }
    if let Some(name) = copy_of_answers(marker, given)? {
        bail!(InputError::new(
            format_args!("the starter's {name} is a copy of a file of the reference"),
            "take it out of the starter"
        ));
    }
    Ok(())
}

/// A module that a withheld suite shares with the students' tests, and that holds no test itself.
fn is_given_helper(spec: &Spec, bytes: &[u8]) -> bool {
    let source = text::decode(bytes).text;
    spec.starter_files().is_some_and(|starter| {
        let mut sources = starter.files.rust_files();
        !mentions(&source, "test")
            && sources.any(|(name, own)| own == source && starter.given.contains(name))
    })
}

/// A file that stands at the same place in both crates is taken to be given on purpose.
fn copy_of_answers<'t>(marker: &Marker, given: &'t Tree) -> Result<Option<&'t String>> {
    let Some(place) = &marker.spec().reference else { return Ok(None) };
    let copy = marker.loader.in_crate(&marker.loader.read(place)?, |krate| {
        Ok(files_with_answers(marker.spec(), krate).into_iter().find_map(|file| {
            let answers = krate.outline.source(file);
            let mut moved = given.0.iter().filter(|(name, _)| !name.ends_with(file));
            moved.find(|(_, bytes)| text::decode(bytes).text == answers).map(|(name, _)| name)
        }))
    })?;
    Ok(copy.ok().flatten())
}

/// The files of the reference that define what the spec marks. A suite, a program or a `via` may
/// reach any function at all.
fn files_with_answers<'k>(spec: &Spec, reference: &'k Crate) -> Vec<&'k str> {
    if !spec.exercises.iter().all(has_stub) {
        let files = reference.outline.submission.rust_files();
        let with_code =
            files.filter(|(name, source)| !name.contains("tests/") && mentions(source, "fn"));
        return with_code.map(|(name, _)| name).collect();
    }
    let files = spec.interface.exports().filter_map(|(_, export)| {
        match reference.outline.find(export, &spec.interface.types) {
            Found::Defined(module, _) => Some(module.file),
            _ => None,
        }
    });
    files.collect()
}
