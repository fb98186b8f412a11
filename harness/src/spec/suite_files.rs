//! Gathers what comes along with a suite's file: its modules, and the data that it names.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::language::{Files, SuiteOutline, SuiteToCut, Syntax};
use super::reader::{MAX_FILE_MB, Node, Reader};
use super::settings::Visibility;
use super::students_code::StudentsCode;
use crate::common::path::{ancestors, join, relative, split};
use crate::common::text;
use crate::submission::{FileNames, Refusal, Submission};

const MAX_FILES: usize = 2_000;
const MAX_TOTAL_MB: usize = 64;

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
    students_code: StudentsCode,
    /// What the tests of each visibility get, if the spec withholds any test.
    pub(super) views: BTreeMap<Visibility, View>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub files: Files,
    /// The `listed` files that only less open tests use.
    pub withheld_listed: BTreeSet<String>,
}

/// What the course's projects say about the files that lie around a suite.
pub(super) struct Surroundings<'a> {
    /// The last name in each path that the course's code has in a string.
    pub named_by_course: BTreeSet<String>,
    pub students_code: &'a StudentsCode,
    pub reference: Option<&'a Path>,
}

impl Reader<'_> {
    /// Reads a suite's `file`.
    pub(super) fn suite_files(
        &mut self,
        node: &Node,
        surroundings: Surroundings,
        visibility: Visibility,
    ) -> Option<SuiteFiles> {
        let file = self.path(node)?;
        let (names, endings) = (self.syntax.names(), self.syntax.suite_endings());
        if !file.is_file() || !endings.iter().any(|end| file.to_string_lossy().ends_with(end)) {
            let help = format!("name one {} file of tests", text::backticked(endings, "or"));
            let message = format!("this is not a {} file", names.language);
            return self.mistake(node.span(), message, help);
        }
        let suite = match SuiteFiles::gather(self, &file, &surroundings) {
            Ok(suite) => suite,
            Err(error) => {
                let message = format!("cannot read this suite: {error}");
                return self.mistake(node.span(), message, "correct that file");
            }
        };
        for name in suite.modules_only_in_reference() {
            self.warn_once(format!(
                "{} imports {name}, which only the reference has, so each student's own is used; \
                 put a stub in the starter if they write it, and if not, the file itself",
                suite.root
            ));
        }
        let files = suite.files.iter();
        self.files.extend(files.map(|(name, bytes)| (suite.base.join(name), bytes.clone())));
        Some(SuiteFiles { visibility, named_by_course: surroundings.named_by_course, ..suite })
    }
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

    /// The modules that the suite imports from each submission, though nothing asks students for them.
    fn modules_only_in_reference(&self) -> BTreeSet<String> {
        let imported = self.outline(&[]).unwrap_or_default().declared_files.into_iter();
        let code = &self.students_code;
        let is_package = |name: &str| split(name).1 == self.syntax.names().module_file;
        imported
            .filter(|name| code.has(name) && !code.is_asked_for(name) && !is_package(name))
            .collect()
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

    /// Neither the spec nor any of the reference comes along, unless the suite's own file is there too.
    fn gather(reader: &Reader, file: &Path, around: &Surroundings) -> io::Result<SuiteFiles> {
        let (syntax, file) = (reader.syntax, file.canonicalize()?);
        let spec_folder = Path::new(".").join(reader.folder).canonicalize()?;
        let reference = around.reference.and_then(|path| path.canonicalize().ok());
        let base = base_of(syntax.names(), &file, &spec_folder, reference.as_deref());
        let off_limits = reader.path.canonicalize().into_iter().chain(reference);
        let off_limits: Vec<_> = off_limits.filter(|path| !file.starts_with(path)).collect();
        let root = relative(&file, &base);
        let mut suite = SuiteFiles::new(syntax, base, root.clone());
        suite.students_code = around.students_code.clone();
        suite.add(&root)?;
        while let Some(module) = suite.module_to_add(&off_limits)? {
            suite.add(&module)?;
        }
        suite.modules = suite.files.keys().cloned().collect();
        suite.paths = suite.named_paths(&suite.sources());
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
        let syntax = self.syntax;
        let place = self.base.join(name);
        let entries = WalkDir::new(&place).follow_links(true).sort_by_file_name().into_iter();
        let entries = entries.filter_entry(|entry| {
            !is_off_limits(entry.path()) && !syntax.is_clutter(&relative(entry.path(), &place))
        });
        for entry in entries {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(&place);
                    // An editor's lock file is a link that leads nowhere.
                    if syntax.is_clutter(&relative(path, &place)) {
                        continue;
                    }
                    let path = relative(path, &self.base);
                    let problem = format!("{path} is a broken link, or cannot be opened");
                    return Err(io::Error::other(problem));
                }
            };
            let inner = relative(entry.path(), &self.base);
            let is_in_folder = inner != name;
            let is_unwanted = self.is_code(&inner) || self.files.contains_key(&inner);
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
    fn module_to_add(&self, off_limits: &[PathBuf]) -> io::Result<Option<String>> {
        let declared =
            self.outline(&[]).map_err(|refusal| io::Error::other(refusal.0))?.declared_files;
        let is_new = |name: &String| !self.files.contains_key(name) && self.may_take(name);
        // Where a module is found by its name alone, the solution may lie beside the suite.
        let is_solution = |name: &String| {
            let path = self.real_path(name);
            self.syntax.names().is_flat() && off_limits.iter().any(|limit| path.starts_with(limit))
        };
        Ok(declared
            .into_iter()
            .find(|name| is_new(name) && !is_solution(name) && self.base.join(name).is_file()))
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

/// The folder above `tests`, or else the project's folder or the spec's, whichever is nearer. Where
/// tests lie beside the code, the suite's own folder takes the place of the spec's.
fn base_of(
    names: &FileNames,
    file: &Path,
    spec_folder: &Path,
    reference: Option<&Path>,
) -> PathBuf {
    let folders = || file.ancestors().skip(1);
    let inside = folders().take_while(|folder| !spec_folder.starts_with(folder));
    let above_tests = inside.filter(|folder| folder.ends_with("tests")).find_map(Path::parent);
    let is_project = |folder: &Path| {
        folder.join(names.manifest).is_file() || (names.is_flat() && Some(folder) == reference)
    };
    let nearest = folders().take(4).find(|folder| *folder == spec_folder || is_project(folder));
    let nearest = nearest.filter(|folder| !names.is_flat() || is_project(folder));
    let base = above_tests.or(nearest).or(file.parent());
    base.unwrap_or(file).to_owned()
}
