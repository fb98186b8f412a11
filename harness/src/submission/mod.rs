//! What a student handed in: a snapshot of its files, from a folder, an archive or loose uploads.

mod archive;
mod language;
mod listing;
mod misnamed;
mod snapshot;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::{fmt, io};

pub use archive::{Entry, Zip, is_archive, safe_name};
pub use language::{FileNames, Layout, Roots, SourceSummary};
pub use listing::{Listing, upload_version};

use crate::common::path::{ancestors, join};
use crate::common::text;

/// A submission is read once and held in memory, so what is hashed is what is built. The folder
/// that it came from is never written to.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Submission {
    /// Code and manifests, by relative path with `/` between names.
    pub sources: BTreeMap<String, String>,
    /// The code in each cell of a notebook, by the name that a place in it has.
    pub cells: BTreeMap<String, String>,
    /// All the other files, unless neither the compiler nor the spec could read one.
    pub data: BTreeMap<String, Arc<[u8]>>,
    /// The data files that were left out for their size.
    pub too_large: BTreeSet<String>,
    /// The links that were not followed.
    pub links: BTreeSet<String>,
    /// The files that are the course's, and not the student's own work.
    pub given: BTreeSet<String>,
    /// If the course's files were put in, the code must start in one of these files.
    pub allowed_roots: Option<Vec<String>>,
    /// What was left out, for the student to know.
    pub notes: Vec<String>,
}

/// What students start from. Its files are named from the folder of its package.
#[derive(Debug, Default)]
pub struct Starter {
    pub files: Submission,
    /// The files that are the course's.
    pub given: BTreeSet<String>,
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
    /// A failure of marksheet or of the machine, and not of the submission.
    Io(io::Error),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "The submission cannot be marked: {}.", self.0)
    }
}

impl ReadError {
    fn too_much(problem: String, layout: &dyn Layout) -> ReadError {
        let project = layout.names().project;
        ReadError::Refused(Refusal(format!("{problem}; hand in only your own {project}")))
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
    /// The name and the text of each source file that is not a manifest.
    pub fn code(&self, names: &FileNames) -> impl Iterator<Item = (&str, &str)> {
        let all = self.sources.iter().map(|(path, source)| (path.as_str(), source.as_str()));
        all.filter(|(path, _)| names.is_code(path))
    }

    /// The name and the text of the source file that the compiler, run in the folder `home`, calls
    /// `path`.
    pub fn source_named(&self, home: &str, path: &str) -> Option<(&str, &str)> {
        let (name, source) = self.sources.get_key_value(&join(home, path)?)?;
        Some((name, source))
    }

    /// Adds or replaces a file, whether it is a source or not. A data file that has the name of
    /// one of its folders makes way, such as an executable called `tests`.
    pub fn insert(&mut self, layout: &dyn Layout, path: String, bytes: &[u8]) {
        for folder in ancestors(&path) {
            self.data.remove(folder);
        }
        if layout.names().is_source(&path) {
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
