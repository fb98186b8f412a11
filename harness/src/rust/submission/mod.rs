//! What a student handed in: a snapshot of its files, and where its crate and functions are.

mod archive;
mod listing;
mod locate;
mod loose;
mod manifest;
mod misnamed;
mod outline;
mod package;
mod parsed;
mod placing;
mod search;
mod snapshot;
mod starter;
mod usage;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

pub use archive::{Entry, Zip, is_archive, safe_name};
pub use listing::{Listing, is_clutter, upload_version};
pub use locate::Crate;
pub use loose::join_loose_modules;
pub use outline::{Member, Module, Outline, implemented_for};
pub use package::{Dependency, EDITIONS, Package, Target};
pub use parsed::Parsed;
pub use search::Found;
pub use starter::Starter;
pub use usage::{Part, Usage};

use crate::common::text;

/// A submission is read once and held in memory, so what is hashed is what is built. The folder
/// that it came from is never written to.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Submission {
    /// Rust files and manifests, by relative path with `/` between names.
    pub sources: BTreeMap<String, String>,
    /// All the other files, unless neither the compiler nor the spec could read one.
    pub data: BTreeMap<String, Arc<[u8]>>,
    /// The data files that were left out for their size.
    pub too_large: BTreeSet<String>,
    /// The links that were not followed.
    pub links: BTreeSet<String>,
    /// The files that are the course's, and not the student's own work.
    pub given: BTreeSet<String>,
    /// If the course's files were put in, the crate's root must be one of these files.
    pub allowed_roots: Option<Vec<String>>,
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
            given: self.given.clone(),
            allowed_roots: self.allowed_roots.clone(),
            ..Submission::default()
        }
    }

    /// The name and the text of each `.rs` file.
    pub fn rust_files(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.sources.iter().map(|(path, source)| (path.as_str(), source.as_str()));
        all.filter(|(path, _)| path.ends_with(".rs"))
    }

    fn may_be_root(&self, file: &str) -> bool {
        self.allowed_roots.as_ref().is_none_or(|roots| roots.iter().any(|root| root == file))
    }

    /// The name and the text of the source file that the compiler, run in the folder `home`, calls
    /// `path`.
    pub fn source_named(&self, home: &str, path: &str) -> Option<(&str, &str)> {
        let (name, source) = self.sources.get_key_value(&join(home, path)?)?;
        Some((name, source))
    }

    /// Adds or replaces a file, whether it is a source or not. A data file that has the name of
    /// one of its folders makes way, such as the `tests` that `rustc tests.rs` leaves.
    pub fn insert(&mut self, path: String, bytes: &[u8]) {
        for folder in outwards(&path) {
            self.data.remove(folder);
        }
        if snapshot::is_source(&path) {
            self.sources.insert(path, text::decode(bytes).text);
        } else {
            self.data.insert(path, bytes.into());
        }
    }

    /// Every file that was kept, with its bytes.
    pub fn files(&self) -> BTreeMap<&str, &[u8]> {
        let sources = self.sources.iter().map(|(path, source)| (path.as_str(), source.as_bytes()));
        let data = self.data.iter().map(|(path, bytes)| (path.as_str(), &bytes[..]));
        sources.chain(data).collect()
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

/// The way to `path` from the folder `home`, with `..` where it is outside that folder.
pub fn path_from(home: &str, path: &str) -> String {
    let ways = outwards(home).enumerate().filter_map(|(levels, outer)| {
        let rest = Path::new(path).strip_prefix(outer).ok()?;
        Some("../".repeat(levels) + &relative(rest, Path::new("")))
    });
    ways.into_iter().next().unwrap_or_default()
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
