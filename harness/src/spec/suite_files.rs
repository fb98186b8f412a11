//! Gathers what comes along with a suite's file: its modules, and the data that it names.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use super::course_crate::CourseCrate;
use super::reader::{MAX_FILE_MB, Node, Reader};
use super::settings::Visibility;
use crate::common::text;
use crate::rust::source::{Cfg, tokens};
use crate::rust::submission::{
    Outline, Parsed, Submission, is_clutter, join, outwards, relative, split,
};

const MAX_FILES: usize = 2_000;
const MAX_TOTAL_MB: usize = 64;

pub(super) type Files = BTreeMap<String, Arc<[u8]>>;

/// Files are named from `base`, which stands for the folder of the student's package.
#[derive(Clone, Debug, Default)]
pub struct SuiteFiles {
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
    /// The last name in each path that the course's crate has in a string.
    pub(super) named_by_course: BTreeSet<String>,
    /// What the tests of each visibility get, if the spec withholds any test.
    pub(super) views: BTreeMap<Visibility, View>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub files: Files,
    /// The `listed` files that only less open tests use.
    pub withheld_listed: BTreeSet<String>,
}

impl Reader<'_> {
    /// Reads a suite's `file`.
    pub(super) fn suite_files(
        &mut self,
        node: &Node,
        course: &CourseCrate,
        reference: Option<&Path>,
        visibility: Visibility,
    ) -> Option<SuiteFiles> {
        let file = self.path(node)?;
        if !file.is_file() || file.extension().is_none_or(|ending| ending != "rs") {
            let help = "name one `.rs` file of tests";
            return self.mistake(node.span(), "this is not a Rust file", help);
        }
        let off_limits: Vec<&Path> = [self.path].into_iter().chain(reference).collect();
        let suite = match SuiteFiles::gather(&file, self.folder, &off_limits) {
            Ok(suite) => suite,
            Err(error) => {
                let message = format!("cannot read this suite: {error}");
                return self.mistake(node.span(), message, "correct that file");
            }
        };
        let files = suite.files.iter();
        self.files.extend(files.map(|(name, bytes)| (suite.base.join(name), bytes.clone())));
        Some(SuiteFiles { visibility, named_by_course: course.file_names.clone(), ..suite })
    }
}

impl SuiteFiles {
    /// The suite's own visibility, and that of each of its tests.
    pub(super) fn visibilities(&self) -> BTreeSet<Visibility> {
        self.tests.values().copied().chain([self.visibility]).collect()
    }

    /// Whether the suite has the path of this file, or of a folder that it is in.
    pub fn names(&self, path: &str) -> bool {
        outwards(path).any(|outer| self.paths.contains(outer))
    }

    /// Whether a file has a test that students may not see.
    pub(super) fn has_withheld_test(&self, name: &str) -> bool {
        let mut tests = self.tests.iter();
        (name == self.root && self.visibility > Visibility::Visible)
            || tests.any(|((file, _), of_test)| file == name && *of_test > Visibility::Visible)
    }

    /// Whether the crate itself may read this data file, whichever test is running.
    pub(super) fn is_named_by_course(&self, name: &str) -> bool {
        self.named_by_course.contains(split(name).1)
    }

    pub(super) fn files_for(&self, visibility: Visibility) -> &Files {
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

    /// Nothing at or under `off_limits` comes along, unless the suite's own file is there too.
    fn gather(file: &Path, spec_folder: &Path, off_limits: &[&Path]) -> io::Result<SuiteFiles> {
        let file = file.canonicalize()?;
        let base = base_of(&file, &Path::new(".").join(spec_folder).canonicalize()?);
        let off_limits = off_limits.iter().filter_map(|path| path.canonicalize().ok());
        let off_limits = Vec::from_iter(off_limits.filter(|path| !file.starts_with(path)));
        let root = relative(&file, &base);
        let mut suite = SuiteFiles { base, root: root.clone(), ..SuiteFiles::default() };
        suite.add(&root)?;
        while let Some(module) = suite.module_to_add()? {
            suite.add(&module)?;
        }
        suite.modules = suite.files.keys().cloned().collect();
        suite.paths = named_paths(&suite.sources());
        for name in suite.paths.clone() {
            if suite.may_take(&name) && suite.base.join(&name).symlink_metadata().is_ok() {
                suite.add_data(&name, &off_limits)?;
            }
        }
        Ok(suite)
    }

    /// Adds a file, or the files in a folder. Links are followed.
    fn add_data(&mut self, name: &str, off_limits: &[PathBuf]) -> io::Result<()> {
        let is_off_limits = |path: &Path| off_limits.iter().any(|limit| path.starts_with(limit));
        let place = self.base.join(name);
        let entries = WalkDir::new(&place).follow_links(true).sort_by_file_name().into_iter();
        let entries = entries.filter_entry(|entry| {
            !is_off_limits(entry.path()) && !is_clutter(&relative(entry.path(), &place))
        });
        for entry in entries {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(&place);
                    // An editor's lock file is a link that leads nowhere.
                    if is_clutter(&relative(path, &place)) {
                        continue;
                    }
                    let path = relative(path, &self.base);
                    let problem = format!("{path} is a broken link, or cannot be opened");
                    return Err(io::Error::other(problem));
                }
            };
            let inner = relative(entry.path(), &self.base);
            let is_in_folder = inner != name;
            let is_unwanted = inner.ends_with(".rs") || self.files.contains_key(&inner);
            if !entry.file_type().is_file() || (is_in_folder && is_unwanted) {
                continue;
            }
            if is_off_limits(&entry.path().canonicalize()?) {
                return Err(io::Error::other(format!(
                    "{inner} is a link to the reference or the spec, which students may not have; \
                     put a copy in its place"
                )));
            }
            self.add(&inner)?;
        }
        Ok(())
    }

    /// The suite's Rust files, as the reader of Rust takes them.
    pub fn sources(&self) -> Submission {
        sources_among(&self.files)
    }

    fn add(&mut self, name: &str) -> io::Result<()> {
        let bytes = text::read_bounded(&self.base.join(name), MAX_FILE_MB)
            .map_err(|error| io::Error::other(format!("{name}: {error}")))?;
        self.files.insert(name.to_owned(), bytes.into());
        let total: usize = self.files.values().map(|bytes| bytes.len()).sum();
        if self.files.len() > MAX_FILES || total > MAX_TOTAL_MB << 20 {
            let limits = format!("{MAX_FILES} files or {MAX_TOTAL_MB} MB");
            return Err(io::Error::other(format!(
                "with the data that it names, it passes {limits}"
            )));
        }
        Ok(())
    }

    /// A module that the suite declares, and that has not been read yet.
    fn module_to_add(&self) -> io::Result<Option<String>> {
        let sources = self.sources();
        let parsed = Parsed::new(&sources).map_err(|refusal| io::Error::other(refusal.0))?;
        let declared =
            Outline::new(&parsed, &self.root, Cfg::default().with_tests()).declared_files();
        let is_new = |name: &String| !self.files.contains_key(name) && self.may_take(name);
        Ok(declared.into_iter().find(|name| is_new(name) && self.base.join(name).is_file()))
    }

    /// The crate's own source and manifest are the student's to supply, and may be the reference's.
    pub(super) fn may_take(&self, name: &str) -> bool {
        let beside_root =
            self.root.strip_suffix(".rs").unwrap_or_default().trim_end_matches("/mod");
        let top = name.split('/').next().unwrap_or_default();
        let is_students = top == "src" || name.starts_with("Cargo.");
        // A hidden file at the top, such as `.env`, is the course's own business, and is never taken.
        (!is_students || name.starts_with(&format!("{beside_root}/"))) && !is_clutter(top)
    }
}

pub(super) fn sources_among(files: &Files) -> Submission {
    let sources = files.iter().filter(|(name, _)| name.ends_with(".rs"));
    let sources = sources.map(|(name, bytes)| (name.clone(), text::decode(bytes).text));
    Submission { sources: sources.collect(), ..Submission::default() }
}

/// Each string that could be the path of a file or a folder, from the package's folder as a running
/// test means it, or from the string's own file as `include_str!` does.
pub(super) fn named_paths(sources: &Submission) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    for (file, source) in sources.rust_files() {
        for path in possible_paths(source) {
            paths.extend(["", split(file).0].into_iter().filter_map(|from| join(from, &path)));
        }
    }
    paths.remove("");
    paths
}

/// The part of each string that could be a path. Of `"{}/data/{name}.txt"`, that is `data`.
fn possible_paths(source: &str) -> impl Iterator<Item = String> {
    let strings = tokens(source).filter_map(|token| token.string()).filter(|own| own.len() < 256);
    strings.filter_map(|string| {
        let string = string.trim_start_matches("{}").trim_start_matches('/');
        let known = string.split_once('{').map_or(string, |(before, _)| split(before).0);
        (known.contains(char::is_alphanumeric) && !known.contains('\0')).then(|| known.to_owned())
    })
}

/// The folder above `tests`, or else the crate's folder or the spec's, whichever is nearer.
fn base_of(file: &Path, spec_folder: &Path) -> PathBuf {
    let folders = || file.ancestors().skip(1);
    let inside = folders().take_while(|folder| !spec_folder.starts_with(folder));
    let above_tests = inside.filter(|folder| folder.ends_with("tests")).find_map(Path::parent);
    let is_base = |folder: &&Path| *folder == spec_folder || folder.join("Cargo.toml").is_file();
    let base = above_tests.or_else(|| folders().take(4).find(is_base)).or(file.parent());
    base.unwrap_or(file).to_owned()
}
