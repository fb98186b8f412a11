//! A suite's file with its modules and its data, and what the tests of each visibility get of them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::language::{Files, SuiteOutline, SuiteToCut, Syntax};
use super::settings::Visibility;
use super::students_code::StudentsCode;
use crate::common::path::{ancestors, join, split};
use crate::common::text;
use crate::submission::{Refusal, Submission};

/// Files are named from `base`, which stands for the folder of the student's package.
#[derive(Clone, Debug)]
pub struct SuiteFiles {
    pub(super) syntax: &'static dyn Syntax,
    pub base: PathBuf,
    /// The file that holds the tests.
    pub root: String,
    /// What the suite's least open tests are built and run with.
    pub files: Files,
    /// The root and the files of its modules. The other files are data.
    pub(super) modules: BTreeSet<String>,
    /// Each string of the modules that could be the path of a file or a folder.
    pub(super) paths: BTreeSet<String>,
    pub(super) visibility: Visibility,
    /// The visibility of each written test, by its file and its first byte there.
    pub(super) tests: BTreeMap<(String, usize), Visibility>,
    /// The names of what the spec lists under `files`.
    pub(super) listed: Vec<String>,
    /// The files that a test may need although it does not name them or their items.
    pub(super) never_withheld: BTreeSet<String>,
    /// The last name in each path that the course's code has in a string.
    pub(super) named_by_course: BTreeSet<String>,
    pub(super) students_code: StudentsCode,
    /// What the tests of each visibility get, if the spec withholds any test.
    pub(super) views: BTreeMap<Visibility, View>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub files: Files,
    /// The `listed` files that only less open tests use.
    pub withheld_listed: BTreeSet<String>,
}

impl SuiteFiles {
    /// A suite that has no files yet.
    pub fn new(syntax: &'static dyn Syntax, base: PathBuf, root: String) -> SuiteFiles {
        SuiteFiles {
            syntax,
            base,
            root,
            files: Files::new(),
            modules: BTreeSet::new(),
            paths: BTreeSet::new(),
            visibility: Visibility::Visible,
            tests: BTreeMap::new(),
            listed: Vec::new(),
            never_withheld: BTreeSet::new(),
            named_by_course: BTreeSet::new(),
            students_code: StudentsCode::default(),
            views: BTreeMap::new(),
        }
    }

    pub(super) fn is_code(&self, name: &str) -> bool {
        name == self.root || self.syntax.names().is_code(name)
    }

    /// Whether the work is a notebook, which no test tool can import by itself.
    pub fn is_for_notebook(&self) -> bool {
        self.students_code.names_a_notebook(self.syntax.names())
    }

    /// Whether a file is the root or one of its modules, and not data.
    pub fn has_module(&self, name: &str) -> bool {
        self.modules.contains(name)
    }

    pub(super) fn outline(&self, features: &[String]) -> Result<SuiteOutline, Refusal> {
        self.syntax.read_suite(&self.sources(), &self.root, features)
    }

    /// The files of each suite, without the tests that are less open than `visibility`.
    pub(super) fn cut(suites: &[&SuiteFiles], visibility: Visibility) -> Vec<Files> {
        let to_cut: Vec<_> = suites.iter().map(|suite| suite.to_cut(visibility)).collect();
        suites.first().map_or(Vec::new(), |suite| suite.syntax.cut_suites(&to_cut))
    }

    fn to_cut(&self, visibility: Visibility) -> SuiteToCut<'_> {
        let sources = self.sources();
        let real_paths = sources.sources.keys().map(|name| (name.clone(), self.real_path(name)));
        let tests = self
            .tests
            .iter()
            .map(|((file, start), of_test)| ((&**file, *start), *of_test <= visibility));
        SuiteToCut {
            root: &self.root,
            files: &self.files,
            real_paths: real_paths.collect(),
            sources,
            modules: &self.modules,
            never_withheld: &self.never_withheld,
            tests: tests.collect(),
            stays: self.visibility <= visibility,
        }
    }

    /// The suite's own visibility, and that of each of its tests.
    pub(super) fn visibilities(&self) -> BTreeSet<Visibility> {
        self.tests.values().copied().chain([self.visibility]).collect()
    }

    /// Whether the suite has the path of this file, or of a folder that it is in.
    pub fn names(&self, path: &str) -> bool {
        ancestors(path).any(|outer| self.paths.contains(outer))
    }

    /// Whether a file has a test that students may not see.
    pub(super) fn has_withheld_test(&self, name: &str) -> bool {
        let mut tests = self.tests.iter();
        (name == self.root && self.visibility > Visibility::Visible)
            || tests.any(|((file, _), of_test)| file == name && *of_test > Visibility::Visible)
    }

    /// Whether the solution itself may read this data file, whichever test is running.
    pub(super) fn is_named_by_course(&self, name: &str) -> bool {
        self.named_by_course.contains(split(name).1)
    }

    pub fn files_for(&self, visibility: Visibility) -> &Files {
        self.views.get(&visibility).map_or(&self.files, |view| &view.files)
    }

    pub(super) fn withholds_listed(&self, name: &str, visibility: Visibility) -> bool {
        self.views.get(&visibility).is_some_and(|view| view.withheld_listed.contains(name))
    }

    /// Where a file really is, so that a link counts as the file that it leads to.
    pub(super) fn real_path(&self, name: &str) -> PathBuf {
        let path = self.base.join(name);
        path.canonicalize().unwrap_or(path)
    }

    /// The suite's files of code, as text.
    pub fn sources(&self) -> Submission {
        self.sources_among(&self.files)
    }

    pub(super) fn sources_among(&self, files: &Files) -> Submission {
        let sources = files.iter().filter(|(name, _)| self.is_code(name));
        let sources = sources.map(|(name, bytes)| (name.clone(), text::decode(bytes).text));
        Submission { sources: sources.collect(), ..Submission::default() }
    }

    /// Each string that could be the path of a file or a folder, from the package's folder as a
    /// running test means it, or from the string's own file as a build does.
    pub(super) fn named_paths(&self, sources: &Submission) -> BTreeSet<String> {
        let mut paths = BTreeSet::new();
        for (file, source) in &sources.sources {
            for path in
                self.syntax.strings(source).iter().filter_map(|string| possible_path(string))
            {
                paths.extend(["", split(file).0].into_iter().filter_map(|from| join(from, path)));
            }
        }
        paths.remove("");
        paths
    }

    /// The project's own source and manifest are the student's to supply, and may be the reference's.
    pub(super) fn may_take(&self, name: &str) -> bool {
        let names = self.syntax.names();
        let beside_root = match split(&self.root) {
            (folder, name) if name == names.module_file && !folder.is_empty() => folder,
            _ => self.root.trim_end_matches(names.ending),
        };
        let top = name.split('/').next().unwrap_or_default();
        let is_students = top == names.source_folder || names.goes_with_manifest(name);
        // A hidden file at the top, such as `.env`, is private to the course, and is never taken.
        (!is_students || name.starts_with(&format!("{beside_root}/")))
            && !self.students_code.has(name)
            && !self.syntax.is_clutter(top)
    }
}

/// The part of a string that could be a path. Of `"{}/data/{name}.txt"`, that is `data`.
fn possible_path(string: &str) -> Option<&str> {
    let rest = string.trim_start_matches("{}").trim_start_matches('/');
    let known = rest.split_once('{').map_or(rest, |(before, _)| split(before).0);
    let is_path =
        string.len() < 256 && known.contains(char::is_alphanumeric) && !known.contains('\0');
    is_path.then_some(known)
}
