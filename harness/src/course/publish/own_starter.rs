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
    spec.starter.as_ref().map_or(Ok(Tree::default()), |place| read(spec.syntax, place))
}
