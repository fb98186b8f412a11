//! Gathers what comes along with a suite's file: its modules, and the data that it names.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::reader::{MAX_FILE_MB, Node, Reader};
use super::settings::Visibility;
use super::students_code::StudentsCode;
use super::suite_files::SuiteFiles;
use crate::common::path::{relative, split};
use crate::common::text;
use crate::submission::FileNames;

const MAX_FILES: usize = 2_000;
const MAX_TOTAL_MB: usize = 64;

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

    /// The modules that the suite imports from each submission, though nothing asks students for them.
    fn modules_only_in_reference(&self) -> BTreeSet<String> {
        let imported = self.outline(&[]).unwrap_or_default().declared_files.into_iter();
        let code = &self.students_code;
        let is_package = |name: &str| split(name).1 == self.syntax.names().module_file;
        imported
            .filter(|name| code.has(name) && !code.is_asked_for(name) && !is_package(name))
            .collect()
    }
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
