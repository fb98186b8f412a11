//! What a language must say about its files, for a snapshot to be taken.

use super::{Starter, Submission};
use crate::common::path::{join, split};
use crate::common::vocabulary::Vocabulary;
use crate::interface::Interface;

pub trait Layout: Sync {
    fn names(&self) -> &'static FileNames;

    fn vocabulary(&self) -> Vocabulary {
        Vocabulary::default()
    }

    /// The files that the spec asks for by name, in a language whose projects have no fixed ones.
    fn named_files(&self, _interface: &Interface) -> Vec<String> {
        Vec::new()
    }

    fn roots(&self, interface: &Interface) -> Roots {
        let named = self.named_files(interface);
        if named.is_empty() {
            return self.names().usual_roots();
        }
        let names = named.iter().map(|path| split(path).1.to_owned()).collect();
        Roots { names, are_all_needed: true }
    }

    /// A source as people read it: the name and the text of the file, or of each cell of a notebook.
    /// `notebook_of` knows the name of a cell of code, and not that of a cell of text.
    fn readable_parts(&self, path: &str, source: &str) -> Vec<(String, String)> {
        vec![(path.to_owned(), source.to_owned())]
    }

    /// The same with code alone, and no cell of text. Absent for a notebook that is damaged.
    fn code_parts(&self, path: &str, source: &str) -> Option<Vec<(String, String)>> {
        Some(self.readable_parts(path, source))
    }

    /// Whether the language's tools made this file or folder.
    fn is_build_output(&self, path: &str) -> bool;

    /// The value of each string literal in a file of code, which need not be valid.
    fn strings(&self, source: &str) -> Vec<String>;

    /// The names of the files and folders that a file of code may load as modules.
    fn module_names(&self, source: &str) -> Vec<String>;

    /// Whether building this code could read a data file.
    fn may_include_data(&self, source: &str) -> bool;

    fn summarize(&self, source: &str) -> SourceSummary;

    /// Puts loose files where they belong in a project and, with `restores_given_files`, puts the
    /// starter's given files over the student's own copies.
    fn arrange(
        &self,
        submission: Submission,
        interface: &Interface,
        starter: Option<&Starter>,
        restores_given_files: bool,
    ) -> Submission;

    /// Build output, version control, and what editors and archivers leave.
    fn is_clutter(&self, path: &str) -> bool {
        let is_left_by_a_tool = |name: &str| {
            name.starts_with('.')
                || ["__MACOSX", "node_modules", "Thumbs.db", "desktop.ini"].contains(&name)
        };
        self.is_build_output(path) || path.split('/').any(is_left_by_a_tool)
    }
}

/// How a language's projects name their files, and what messages call them.
pub struct FileNames {
    pub language: &'static str,
    /// The word for what a student hands in.
    pub project: &'static str,
    /// The ending of a file of code, with its dot.
    pub ending: &'static str,
    pub notebook_ending: Option<&'static str>,
    /// The file that describes a project.
    pub manifest: &'static str,
    /// The files in which a project's code usually starts.
    pub roots: &'static [&'static str],
    /// The folder of a project that holds its code.
    pub source_folder: &'static str,
    /// The file that stands for its folder as a module.
    pub module_file: &'static str,
}

/// The names of the files in which an assignment's code starts.
#[derive(Clone)]
pub struct Roots {
    pub(super) names: Vec<String>,
    /// Whether a project has all of them, and not just any one.
    are_all_needed: bool,
}

impl Roots {
    pub fn includes(&self, path: &str) -> bool {
        self.names.iter().any(|root| root == split(path).1)
    }

    /// Whether these files make a whole project.
    pub fn are_among<'p>(&self, paths: impl IntoIterator<Item = &'p String>) -> bool {
        let present: Vec<&str> = paths.into_iter().map(|path| split(path).1).collect();
        let is_present = |root: &String| present.contains(&root.as_str());
        if self.are_all_needed {
            self.names.iter().all(is_present)
        } else {
            self.names.iter().any(is_present)
        }
    }
}

pub struct SourceSummary {
    /// How many functions are written, and how many are still stubs.
    pub written: usize,
    pub stubs: usize,
    /// Whether the code asks which files some folder holds.
    pub lists_a_folder: bool,
}

impl FileNames {
    pub fn is_code(&self, path: &str) -> bool {
        path.ends_with(self.ending) || self.is_notebook(path)
    }

    pub fn is_notebook(&self, path: &str) -> bool {
        self.notebook_ending.is_some_and(|ending| path.ends_with(ending))
    }

    /// Whether a project's code lies in its own folder, where a suite's may too.
    pub fn is_flat(&self) -> bool {
        self.source_folder.is_empty()
    }

    /// Whether the file is code or a manifest, which are read as text.
    pub fn is_source(&self, path: &str) -> bool {
        self.is_code(path) || split(path).1 == self.manifest
    }

    /// Whether it is the manifest, or a file that goes with it, such as its lock file.
    pub fn goes_with_manifest(&self, name: &str) -> bool {
        self.manifest.split_inclusive('.').next().is_some_and(|stem| name.starts_with(stem))
    }

    pub fn is_root(&self, path: &str) -> bool {
        self.roots.contains(&split(path).1)
    }

    pub fn usual_roots(&self) -> Roots {
        Roots { names: self.roots.iter().map(ToString::to_string).collect(), are_all_needed: false }
    }

    /// The path that a lone file of code is read as.
    pub fn main_file(&self) -> String {
        join(self.source_folder, self.roots[0]).unwrap_or_default()
    }

    /// Every name that the language's tools look for.
    pub(super) fn known(&self) -> impl Iterator<Item = &'static str> {
        let others = [self.manifest, self.source_folder, self.module_file, "tests"];
        self.roots.iter().copied().chain(others)
    }
}
