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

use crate::submission::Submission;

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
        self.code(&FILE_NAMES)
    }

    fn may_be_root(&self, file: &str) -> bool {
        self.allowed_roots.as_ref().is_none_or(|roots| roots.iter().any(|root| root == file))
    }
}

fn is_usual_root(path: &str) -> bool {
    FILE_NAMES.is_root(path)
}
