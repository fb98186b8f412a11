//! What a student handed in: a snapshot of its files, and where its crate and functions are.

mod imports;
mod items;
mod locate;
mod manifest;
mod outline;
mod read;

use std::collections::BTreeMap;

pub use imports::imports;
pub use items::{Item, Kind};
pub use locate::{Crate, Parsed};
pub use outline::{Found, Module, Outline};
pub use read::Refusal;

use crate::sandbox::CURRENT_FOLDER;

/// Read once and held in memory, so what is hashed is what is built. The folder is never written to.
#[derive(Debug, Default)]
pub struct Submission {
    /// Rust files and manifests, by relative path with `/` between names.
    pub sources: BTreeMap<String, String>,
    /// Other files that a source file names, as `include_str!` would.
    pub data: BTreeMap<String, Vec<u8>>,
    /// What was left out, for the student to know.
    pub notes: Vec<String>,
}

impl Submission {
    /// A crate of one file.
    pub fn of_source(source: &str) -> Submission {
        let sources = BTreeMap::from([("lib.rs".to_owned(), source.to_owned())]);
        Submission { sources, ..Submission::default() }
    }

    /// The name and the text of the source file that the compiler calls `path`.
    pub fn source_named(&self, path: &str) -> Option<(&str, &str)> {
        let inside = CURRENT_FOLDER.and_then(|folder| path.strip_prefix(folder)?.strip_prefix('/'));
        let (name, source) = self.sources.get_key_value(&join("", inside.unwrap_or(path))?)?;
        Some((name, source))
    }

    /// The line, from 1, on which byte `at` of a source file stands.
    pub fn line(&self, file: &str, at: usize) -> usize {
        let before = self.sources.get(file).and_then(|source| source.get(..at));
        1 + before.map_or(0, |before| before.matches('\n').count())
    }
}

/// `path` as seen from `folder`, with `.` and `..` worked out. `None` if it leaves the submission.
pub fn join(folder: &str, path: &str) -> Option<String> {
    let mut names = Vec::new();
    for name in folder.split('/').chain(path.split(['/', '\\'])) {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()?),
            _ => names.push(name),
        }
    }
    (!path.starts_with('/')).then(|| names.join("/"))
}

/// A relative path's folder and its last name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}
