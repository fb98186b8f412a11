//! The crate that a student is given.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{Tree, handout, manifest, rewrite, stubs};
use crate::input_error::InputError;
use crate::mark::Marker;
use crate::spec::Visibility;

const HELPER: &str = include_str!("../../kit/assert_equals.rs.txt");

pub fn for_students(marker: &Marker) -> Result<Tree> {
    let (spec, mut tree) = (marker.spec, Tree::default());
    let dependencies = rewrite::for_students(marker, &mut tree)?;
    if let Some(starter) = &spec.starter {
        check_is_safe(marker, starter, &tree)?;
        let mut given = Tree::default();
        given.copy(starter, if starter.is_file() { "src/lib.rs" } else { "" })?;
        given.0.remove("marksheet.toml");
        tree.0.extend(given.0);
    }
    tree.add("Cargo.toml", format!("{}\n[dependencies]\n{dependencies}", manifest(&spec.title)));
    if spec.starter.is_none() {
        stubs::add(spec, &mut tree);
    }
    let tolerance =
        spec.functions.iter().map(|function| function.comparison.tolerance).fold(0.0, f64::max);
    tree.add("tests/common/mod.rs", HELPER.replace("@TOLERANCE@", &format!("{tolerance:?}")));
    tree.add(".gitignore", "/target\n/.marksheet-history.jsonl\n");
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(name, handout::write(marker));
    let visible = spec
        .functions
        .iter()
        .flat_map(|function| function.cases.iter())
        .filter(|case| case.visibility == Visibility::Visible);
    visible.flat_map(|case| &case.files).for_each(|file| tree.add(&file.name, &*file.bytes));
    Ok(tree)
}

/// `visible` holds the files of the visible cases.
fn check_is_safe(marker: &Marker, starter: &Path, visible: &Tree) -> Result<()> {
    let (spec, real) = (marker.spec, starter.canonicalize()?);
    let is_hidden = |path: &&PathBuf| {
        std::fs::read(path).is_ok_and(|bytes| !visible.0.values().any(|shown| *shown == bytes))
    };
    let mut private = [&spec.path]
        .into_iter()
        .chain(&spec.reference)
        .chain(spec.data_files.iter().filter(is_hidden));
    if let Some(path) =
        private.find(|path| path.canonicalize().is_ok_and(|path| path.starts_with(&real)))
    {
        let message = format!("the starter holds {}, which students must not see", path.display());
        bail!(InputError::new(message, "give the starter a folder of its own"));
    }
    if marker.mark(&marker.read(starter)?, crate::parallel::processors())?.passed {
        bail!(InputError::new(
            "the starter passes every case, so it is a solution",
            "take the answers out of it"
        ));
    }
    Ok(())
}
