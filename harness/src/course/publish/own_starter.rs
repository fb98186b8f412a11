//! What is taken of the instructor's own starter.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::tree::Tree;
use crate::spec::Spec;
use crate::submission::Layout;

/// Of hidden files, only `.gitignore` is taken.
pub fn read(layout: &dyn Layout, starter: &Path) -> Result<Tree> {
    let mut tree = Tree::default();
    let name = if starter.is_file() { layout.names().main_file() } else { String::new() };
    tree.copy(layout, starter, &name)?;
    tree.0.remove("marksheet.toml");
    if let Ok(ignored) = fs::read(starter.join(".gitignore")) {
        tree.add(".gitignore", ignored);
    }
    Ok(tree)
}

/// The spec's own starter, which is empty if it names none.
pub fn of(spec: &Spec) -> Result<Tree> {
    spec.starter.as_ref().map_or(Ok(Tree::default()), |place| read_for(spec, place))
}

/// Reads a spec's starter or its reference. A lone file takes the name that the spec asks for.
pub fn read_for(spec: &Spec, place: &Path) -> Result<Tree> {
    let names = spec.syntax.names();
    if !place.is_file() || spec.syntax.words().settings_table.is_none() {
        return read(spec.syntax, place);
    }
    let actual = place.file_name().unwrap_or_default().to_string_lossy();
    let name = match &spec.interface.scripts.file {
        Some(wanted) if names.is_notebook(wanted) == names.is_notebook(&actual) => wanted,
        _ => &*actual,
    };
    let mut tree = Tree::default();
    tree.copy(spec.syntax, place, name)?;
    Ok(tree)
}
