//! What is taken of the instructor's own starter.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::tree::Tree;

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
