//! Holds the allowed crates to the versions in the solution's `Cargo.lock`.

use std::fs;
use std::path::Path;

use cargo_toml::{SemVer, VersionReq};
use serde::Deserialize;
use toml::{Table, Value};

use super::read_table;

#[derive(Deserialize)]
struct LockFile {
    package: Vec<Locked>,
}

#[derive(Deserialize)]
struct Locked {
    name: String,
    version: String,
    /// A crate that has a `path` has none.
    source: Option<String>,
}

/// `allowed`, with the exact version or commit of each crate that the lock file names. That file is
/// in the package's `folder`, or at the top of its workspace.
pub fn pinned(allowed: &Table, folder: &Path) -> Table {
    let is_workspace = |outer: &Path| {
        read_table(&outer.join("Cargo.toml")).is_some_and(|table| table.contains_key("workspace"))
    };
    let top = folder.ancestors().find(|outer| is_workspace(outer)).unwrap_or(folder);
    let text = [folder, top].iter().find_map(|at| fs::read_to_string(at.join("Cargo.lock")).ok());
    let mut allowed = allowed.clone();
    if let Some(lock) = text.and_then(|text| toml::from_str::<LockFile>(&text).ok()) {
        for (name, entry) in allowed.iter_mut() {
            if let Value::Table(entry) = entry {
                pin(name, entry, &lock.package);
            }
        }
    }
    allowed
}

fn pin(name: &str, entry: &mut Table, all: &[Locked]) {
    if entry.contains_key("path") {
        return;
    }
    let text = |key: &str| entry.get(key).and_then(Value::as_str);
    let package = text("package").unwrap_or(name);
    let wanted: VersionReq = text("version").and_then(|text| text.parse().ok()).unwrap_or_default();
    let is_from_git = entry.contains_key("git");
    let matching = all.iter().filter(|locked| locked.name == package).filter_map(|locked| {
        let (version, source) = (locked.version.parse::<SemVer>().ok()?, locked.source.as_ref()?);
        let is_match = source.starts_with("git+") == is_from_git && wanted.matches(&version);
        is_match.then_some((version, source))
    });
    let Some((version, source)) = matching.max() else { return };
    if let Some((_, commit)) = source.split_once('#') {
        entry.retain(|key, _| !["branch", "tag"].contains(&key));
        entry.insert("rev".to_owned(), commit.into());
    } else {
        // Cargo warns of a requirement that has build metadata.
        let version = SemVer { build: Default::default(), ..version };
        entry.insert("version".to_owned(), format!("={version}").into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sandbox::Folder;

    #[test]
    fn each_crate_gets_the_locked_release_that_meets_its_requirement() {
        let lock = "package = [
            { name = 'dice', version = '0.8.5', source = 'registry+a' },
            { name = 'dice', version = '0.9.2+b', source = 'registry+a' },
            { name = 'dice', version = '0.8.9' },
            { name = 'grid', version = '1.0.0', source = 'git+b?branch=next#c0ffee' },
        ]";
        let allowed = "dice = { version = '0.8' }
            newer = { version = '0.9', package = 'dice' }
            grid = { git = 'b', branch = 'next' }
            unlocked = { version = '1' }";
        let expected = "dice = { version = '=0.8.5' }
            newer = { version = '=0.9.2', package = 'dice' }
            grid = { git = 'b', rev = 'c0ffee' }
            unlocked = { version = '1' }";
        let folder = Folder::new().unwrap();
        folder.write("Cargo.toml", "[workspace]").unwrap();
        folder.write("Cargo.lock", lock).unwrap();
        let pinned = pinned(&allowed.parse().unwrap(), &folder.path().join("member"));
        assert_eq!(pinned, expected.parse().unwrap());
    }
}
