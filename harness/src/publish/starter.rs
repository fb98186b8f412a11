//! The crate that a student is given.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::package::manifest;
use super::tree::Tree;
use super::{handout, rewrite, stubs};
use crate::check::helper;
use crate::input_error::InputError;
use crate::mark::{Loader, Marker};
use crate::spec::Function;
use crate::submission::Submission;

pub fn for_students(marker: &Marker) -> Result<Tree> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    let dependencies = rewrite::for_students(marker, &mut tree)?;
    for file in spec.functions.iter().flat_map(Function::examples).flat_map(|case| &case.files) {
        tree.add(&file.name, &*file.bytes);
    }
    let data = tree.0.keys().filter(|name| !name.starts_with('.') && *name != "marksheet.toml");
    let handout = handout::write(marker, &Vec::from_iter(data.cloned()));

    let mut given = Tree::default();
    if let Some(starter) = &spec.starter {
        check_is_safe(marker, starter, &tree)?;
        given.copy(starter, if starter.is_file() { "src/lib.rs" } else { "" })?;
        given.0.remove("marksheet.toml");
    }
    given.add("Cargo.toml", format!("{}\n[dependencies]\n{dependencies}", manifest(&spec.title)));
    let tolerances = spec.functions.iter().map(|function| function.comparison.tolerance);
    given.add(helper::PATH, helper::source(tolerances.fold(0.0, f64::max)));
    if spec.starter.is_none() {
        add_stubs(&marker.loader, &mut given)?;
    }
    tree.0.extend(given.0);

    // So that `cargo fmt` and `cargo clippy` agree with `marksheet check`.
    if let Some(style) = &spec.style {
        for (name, settings) in [("rustfmt.toml", &style.rustfmt), ("clippy.toml", &style.clippy)] {
            if let Some(settings) = settings.as_ref().filter(|settings| !settings.is_empty()) {
                tree.add(name, settings.to_string());
            }
        }
    }
    tree.add(".gitignore", "/target\n/.marksheet-history.jsonl\n");
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(name, handout);
    Ok(tree)
}

/// They are laid out as the spec's style asks, wherever rustfmt is installed.
fn add_stubs(loader: &Loader, tree: &mut Tree) -> Result<()> {
    let Loader { spec, builder, .. } = loader;
    stubs::add(spec, tree);
    if !builder.toolchain.program("rustfmt").is_file() {
        return Ok(());
    }
    let texts = tree.0.iter().map(|(name, bytes)| (name.clone(), crate::text::lossy(bytes)));
    let stubs = Submission { sources: texts.collect(), ..Submission::default() };
    let settings = spec.style.as_ref().and_then(|style| style.rustfmt.clone()).unwrap_or_default();
    if let Ok(Ok(changed)) =
        loader.in_crate(&Ok(stubs), |found| builder.format(found, &settings))?
    {
        tree.0.extend(changed.into_iter().map(|[name, _, after]| (name, after.into())));
    }
    Ok(())
}

/// `visible` holds the files of the visible cases.
fn check_is_safe(marker: &Marker, starter: &Path, visible: &Tree) -> Result<()> {
    let spec = marker.spec();
    let real = starter.canonicalize()?;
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
    if marker.mark(&marker.loader.read(starter)?, crate::parallel::processors())?.passed {
        bail!(InputError::new(
            "the starter passes every case, so it is a solution",
            "take the answers out of it"
        ));
    }
    Ok(())
}
