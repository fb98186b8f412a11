//! Finds the crate in a submission, and its modules and functions.

mod course_crate;
mod layout;
mod locate;
mod loose;
mod manifest;
mod outline;
mod package;
mod parsed;
mod placing;
mod search;
mod starter;
mod usage;

pub use course_crate::{CourseCrate, members};
pub use layout::FILE_NAMES;
pub use locate::Crate;
pub use outline::{Member, Module, Outline, implemented_for};
pub use package::{Dependency, EDITIONS, Package, Target};
pub use parsed::Parsed;
pub use search::Found;
pub use usage::{Part, Usage};

use std::collections::BTreeMap;

use crate::common::path::split;
use crate::submission::Submission;

impl Submission {
    /// A crate of one file.
    pub(in crate::languages::rust) fn of_source(source: &str) -> Submission {
        let sources = BTreeMap::from([("lib.rs".to_owned(), source.to_owned())]);
        Submission { sources, ..Submission::default() }
    }

    /// A copy of all that the compiler reads.
    pub(in crate::languages::rust) fn for_compiler(&self) -> Submission {
        Submission {
            sources: self.sources.clone(),
            data: self.data.clone(),
            given: self.given.clone(),
            allowed_roots: self.allowed_roots.clone(),
            ..Submission::default()
        }
    }

    /// The name and the text of each `.rs` file.
    pub(in crate::languages::rust) fn rust_files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.code(&FILE_NAMES)
    }

    /// Each folder that has a `Cargo.toml`.
    fn manifest_folders(&self) -> impl Iterator<Item = &str> {
        let files = self.sources.keys().map(|path| split(path));
        files.filter(|(_, name)| *name == FILE_NAMES.manifest).map(|(folder, _)| folder)
    }

    fn may_be_root(&self, file: &str) -> bool {
        self.allowed_roots.as_ref().is_none_or(|roots| roots.iter().any(|root| root == file))
    }
}

fn is_usual_root(path: &str) -> bool {
    FILE_NAMES.is_root(path)
}

/// The items that share the highest rank.
fn all_best<T, K: Ord>(mut items: Vec<T>, rank: impl Fn(&T) -> K) -> Vec<T> {
    let best = items.iter().map(&rank).max();
    items.retain(|item| Some(rank(item)) == best);
    items
}
