//! The instructor's own starter: what is taken of it, and what it must not hold.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::common::parallel;
use crate::common::text;
use crate::marking::cases::Marker;
use crate::marking::check::helper;
use crate::rust::submission::Found;
use crate::spec::{Function, Spec};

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
    let is_withheld = |path: &&PathBuf| fs::read(path).is_ok_and(|bytes| !visible.holds(&bytes));
    let files = Vec::from_iter(spec.data_files.iter().filter(is_withheld).chain([&spec.path]));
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

/// A file that stands at the same place in both crates is taken to be given on purpose.
fn copy_of_answers<'t>(marker: &Marker, given: &'t Tree) -> Result<Option<&'t String>> {
    let Some(place) = &marker.spec().reference else { return Ok(None) };
    let copy = marker.loader.in_crate(&marker.loader.read(place)?, |krate| {
        let interface = &marker.spec().interface;
        Ok(interface.exports().find_map(|(_, export)| {
            let Found::Defined(module, _) = krate.outline.find(export, &interface.types) else {
                return None;
            };
            let answers = krate.outline.source(module.file);
            let mut moved = given.0.iter().filter(|(name, _)| !name.ends_with(module.file));
            moved.find(|(_, bytes)| text::decode(bytes).text == answers).map(|(name, _)| name)
        }))
    })?;
    Ok(copy.ok().flatten())
}

/// Where the starter's files would stand in place of those that the handout speaks of.
pub fn starter_warnings(spec: &Spec) -> Result<Vec<String>> {
    let given = spec.starter.as_deref().map(read).transpose()?.unwrap_or_default();
    let examples = spec.functions().flat_map(Function::examples);
    let data = Vec::from_iter(examples.flat_map(|case| &case.files));
    let warnings = given.0.iter().filter_map(|(name, bytes)| {
        let namesakes = Vec::from_iter(data.iter().filter(|file| file.name == *name));
        if !namesakes.is_empty() && namesakes.iter().all(|file| *file.bytes != **bytes) {
            Some(format!("the starter's {name} is not the file of that name in the examples"))
        } else if name == helper::PATH && !text::lossy(bytes).contains("assert_equals") {
            Some(format!("the starter has its own {name}, so students get no `assert_equals`"))
        } else {
            None
        }
    });
    Ok(warnings.collect())
}
