//! What a student handed in: a snapshot of its files, and where its crate and functions are.

mod archive;
mod condition;
mod imports;
mod items;
mod listing;
mod locate;
mod manifest;
mod outline;
mod parsed;
mod program;
mod snapshot;
mod splitter;
mod unpaired;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

pub use archive::{Entry, Zip, is_archive, safe_name};
pub use imports::{Import, imports, imports_of};
pub use items::{Item, Kind};
pub use listing::{Listing, is_clutter, upload_version};
pub use locate::Crate;
pub use outline::{Found, Module, Outline};
pub use parsed::Parsed;

use crate::sandbox::CURRENT_FOLDER;

/// Read once and held in memory, so what is hashed is what is built. The folder is never written
/// to.
#[derive(Debug, Default, PartialEq)]
pub struct Submission {
    /// Rust files and manifests, by relative path with `/` between names.
    pub sources: BTreeMap<String, String>,
    /// Other files that a source file names, as `include_str!` would.
    pub data: BTreeMap<String, Vec<u8>>,
    /// Every file that is not a source, if the spec has a use for them, and those too large to
    /// keep.
    pub others: BTreeMap<String, Arc<[u8]>>,
    pub too_large: BTreeSet<String>,
    /// What was left out, for the student to know.
    pub notes: Vec<String>,
}

/// Why a submission is not built at all, in words for its author.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal(pub String);

/// Why there is no snapshot.
#[derive(Debug)]
pub enum ReadError {
    Refused(Refusal),
    /// An archive cannot be opened. The work in it may well be right.
    Damaged(String),
    /// Ours or the machine's.
    Io(io::Error),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "The submission cannot be marked: {}.", self.0)
    }
}

impl ReadError {
    fn too_much(problem: String) -> ReadError {
        ReadError::Refused(Refusal(problem + "; hand in only your own crate"))
    }

    fn damaged(name: &str, why: impl fmt::Display) -> ReadError {
        ReadError::Damaged(format!("`{name}` cannot be unpacked: {why}"))
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        ReadError::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ReadError::Refused(Refusal(why)) | ReadError::Damaged(why) => f.write_str(why),
            ReadError::Io(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for ReadError {}

impl Submission {
    /// A crate of one file.
    pub fn of_source(source: &str) -> Submission {
        let sources = BTreeMap::from([("lib.rs".to_owned(), source.to_owned())]);
        Submission { sources, ..Submission::default() }
    }

    /// A copy of all that the compiler reads.
    pub fn for_compiler(&self) -> Submission {
        Submission {
            sources: self.sources.clone(),
            data: self.data.clone(),
            ..Submission::default()
        }
    }

    /// The name and the text of the source file that the compiler calls `path`.
    pub fn source_named(&self, path: &str) -> Option<(&str, &str)> {
        let inside = CURRENT_FOLDER.and_then(|folder| path.strip_prefix(folder)?.strip_prefix('/'));
        let (name, source) = self.sources.get_key_value(&join("", inside.unwrap_or(path))?)?;
        Some((name, source))
    }

    pub fn lines(&self, file: &str, bytes: &Range<usize>) -> RangeInclusive<usize> {
        self.line(file, bytes.start)..=self.line(file, bytes.end)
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

fn is_usual_root(path: &str) -> bool {
    matches!(split(path).1, "lib.rs" | "main.rs")
}

/// A folder of a submission, then each that it is inside.
pub fn outwards(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(folder), |folder| (!folder.is_empty()).then(|| split(folder).0))
}

/// A path on the disk as seen from a `folder` that it is inside, with `/` between names.
pub fn relative(path: &Path, folder: &Path) -> String {
    let names = path.strip_prefix(folder).unwrap_or(path).iter();
    Vec::from_iter(names.map(|name| name.to_string_lossy())).join("/")
}
