//! Tells the students' modules from a suite's own, in a language that keeps both in one folder.
//!
//! A module that is taken for the suite's would be run in place of every student's, and would be
//! published. So a module that the reference or the starter has is the students', unless something
//! shows that it is not.

use std::collections::BTreeSet;
use std::path::Path;

use super::reader::Reader;
use crate::common::path::{ancestors, join, split};
use crate::common::text::is_same_text;
use crate::submission::{FileNames, Submission};

/// The files of code that a suite must take from each submission.
#[derive(Clone, Debug, Default)]
pub(super) struct StudentsCode {
    /// Those that the spec names.
    named: BTreeSet<String>,
    in_starter: BTreeSet<String>,
    in_reference: BTreeSet<String>,
}

impl StudentsCode {
    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && self.in_starter.is_empty() && self.in_reference.is_empty()
    }

    pub fn names_a_notebook(&self, names: &FileNames) -> bool {
        self.named.iter().any(|name| names.is_notebook(name))
    }

    /// `name` is a path from the suite's own folder, which may lie inside a project.
    pub fn has(&self, name: &str) -> bool {
        self.is_asked_for(name) || has_path(&self.in_reference, name)
    }

    /// Whether students can know that they are to write it.
    pub fn is_asked_for(&self, name: &str) -> bool {
        self.named.iter().any(|named| Path::new(name).ends_with(named))
            || has_path(&self.named, name)
            || has_path(&self.in_starter, name)
    }
}

fn has_path(paths: &BTreeSet<String>, name: &str) -> bool {
    paths.iter().any(|path| Path::new(path).ends_with(name))
}

impl Reader<'_> {
    pub(super) fn students_code(
        &self,
        reference: &Submission,
        starter: &Submission,
    ) -> StudentsCode {
        let names = self.syntax.names();
        let (reference, starter) = (&reference.sources, &starter.sources);
        let is_courses = |path: &String| {
            let copies = reference.get(path).zip(starter.get(path));
            self.syntax.is_test_file(path)
                || copies.is_some_and(|(one, other)| is_same_text(one.as_bytes(), other.as_bytes()))
        };
        // A package is the students' if any of its modules is.
        let with_packages = |paths: Vec<&String>| {
            let mut all = BTreeSet::new();
            for path in paths.into_iter().filter(|path| !is_courses(path)) {
                let folders = ancestors(split(path).0).filter(|folder| !folder.is_empty());
                all.extend(folders.filter_map(|folder| join(folder, names.module_file)));
                all.insert(path.clone());
            }
            all
        };
        StudentsCode {
            named: self.syntax.named_files(&self.interface).into_iter().collect(),
            in_starter: with_packages(starter.keys().collect()),
            in_reference: with_packages(reference.keys().collect()),
        }
    }
}
