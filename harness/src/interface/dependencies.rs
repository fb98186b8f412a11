//! The published packages that submissions may use.

use std::hash::{Hash, Hasher};
use std::path::Path;

use walkdir::WalkDir;

#[derive(Clone, Debug, Default)]
pub struct Dependencies {
    /// The spec's `[dependencies]`, with every `path` made absolute.
    table: toml::Table,
    /// The name, size and time of each file of the packages that have a `path`.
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
