//! marksheet's own source, for a platform on which its binary may not run.

use anyhow::{Context, Result};

use super::tree::Tree;

const OWN_SOURCE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/source.rs"));

/// Adds it under `home`, as a package that stands alone, without its tests.
pub fn add(tree: &mut Tree, home: &str) -> Result<()> {
    let path = |name: &str| format!("{home}marksheet-source/{name}");
    for (name, bytes) in OWN_SOURCE {
        tree.add(&path(name), *bytes);
    }
    let manifest = tree.0.get_mut(&path("Cargo.toml")).context("marksheet lacks its manifest")?;
    let mut table: toml::Table = toml::from_slice(manifest)?;
    table.retain(|key, _| !["dev-dependencies", "bench", "test", "example"].contains(&key));
    table.insert("workspace".to_owned(), toml::Table::new().into());
    *manifest = table.to_string().into();
    tree.add(&path(".gitignore"), "/target\n");
    Ok(())
}
