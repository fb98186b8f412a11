//! The crate that a student is given.

use anyhow::Result;

use super::package::manifest;
use super::tree::Tree;
use super::{handout, own_starter, rewrite, stubs};
use crate::marking::cases::{Loader, Marker};
use crate::marking::check::helper;
use crate::rust::submission::Submission;
use crate::spec::Function;

pub fn for_students(marker: &Marker) -> Result<Tree> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    let dependencies = rewrite::for_students(marker, &mut tree)?;
    for file in spec.functions().flat_map(Function::examples).flat_map(|case| &case.files) {
        tree.add(&file.name, &*file.bytes);
    }
    let data = tree.0.keys().filter(|name| !name.starts_with('.') && *name != "marksheet.toml");
    let handout = handout::write(marker, &Vec::from_iter(data.cloned()));

    let mut given = Tree::default();
    if let Some(starter) = &spec.starter {
        given = own_starter::read(starter)?;
        own_starter::check_is_safe(marker, starter, &given, &tree)?;
    }
    given.add("Cargo.toml", format!("{}\n[dependencies]\n{dependencies}", manifest(&spec.title)));
    let tolerances = spec.callables().map(|callable| callable.comparison.tolerance);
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
    let ignored = tree.0.entry(".gitignore".to_owned()).or_default();
    ignored.splice(..0, *b"/target\n/.marksheet-history.jsonl\n");
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(name, handout);
    Ok(tree)
}

/// They are laid out as the spec's style asks, wherever rustfmt is installed.
fn add_stubs(loader: &Loader, tree: &mut Tree) -> Result<()> {
    let Loader { spec, builder, .. } = loader;
    stubs::add(spec, tree);
    if !builder.toolchain().program("rustfmt").is_file() {
        return Ok(());
    }
    let texts =
        tree.0.iter().map(|(name, bytes)| (name.clone(), crate::common::text::lossy(bytes)));
    let stubs = Submission { sources: texts.collect(), ..Submission::default() };
    let settings = spec.style.as_ref().and_then(|style| style.rustfmt.clone()).unwrap_or_default();
    if let Ok(changed) = builder.format(&stubs, &settings)? {
        tree.0.extend(changed.into_iter().map(|own| (own.file, own.after.into())));
    }
    Ok(())
}
