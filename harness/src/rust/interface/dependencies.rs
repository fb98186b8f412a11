//! The crates that submissions may use.

use std::hash::{Hash, Hasher};
use std::path::Path;

use walkdir::WalkDir;

#[derive(Clone, Debug, Default)]
pub struct Dependencies {
    /// Cargo's `[dependencies]`, with every `path` made absolute.
    table: toml::Table,
    /// The name, size and time of each file of the crates that have a `path`.
    local_files: Vec<String>,
}

impl Dependencies {
    pub fn new(table: toml::Table) -> Dependencies {
        let folders = table.values().filter_map(|dependency| dependency.get("path")?.as_str());
        let local_files = folders.flat_map(|folder| describe_files(Path::new(folder))).collect();
        Dependencies { table, local_files }
    }

    pub fn table(&self) -> &toml::Table {
        &self.table
    }

    /// The names by which source code refers to the crates.
    pub fn crate_names(&self) -> impl Iterator<Item = String> {
        self.table.keys().map(|name| name.replace('-', "_"))
    }

    /// The name in source code of the allowed crate that is published as `package`.
    pub fn crate_name_of(&self, package: &str) -> Option<String> {
        let is_wanted = |(name, entry): &(&String, &toml::Value)| {
            let own = entry.get("package").and_then(toml::Value::as_str).unwrap_or(name);
            own.replace('-', "_") == package.replace('-', "_")
        };
        self.table.iter().find(is_wanted).map(|(name, _)| name.replace('-', "_"))
    }
}

impl Hash for Dependencies {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.table.to_string(), &self.local_files).hash(hasher);
    }
}

fn describe_files(folder: &Path) -> Vec<String> {
    let is_source = |entry: &walkdir::DirEntry| {
        !["target", ".git"].map(Some).contains(&entry.file_name().to_str())
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_source);
    let files = entries.flatten().filter(|entry| !entry.file_type().is_dir());
    let describe = |file: walkdir::DirEntry| {
        let version = file.path().metadata().ok().map(|file| (file.len(), file.modified().ok()));
        format!("{:?} {version:?}", file.path())
    };
    files.map(describe).collect()
}
