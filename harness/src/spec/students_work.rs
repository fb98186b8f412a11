//! Tells the students' work from the course's data, among the files that a suite reads.
//!
//! A file that differs between the starter and the reference is what students are to write. A file
//! that is the same in both is the course's, so that no student can edit an expected output.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use super::CaseFile;
use super::reader::{MAX_FILE_MB, Reader};
use super::suite_files::SuiteFiles;
use super::withheld_data::{Names, is_named_by_visible_test};
use crate::common::path::{relative, split};
use crate::common::text::{self, is_same_text};
use crate::submission::{FileNames, Starter};

/// The course's two projects, with the real path of each.
pub(super) struct CourseProjects<'a> {
    pub starter: &'a Starter,
    pub starter_place: &'a Path,
    pub reference: Option<&'a Path>,
}

/// A file that a suite reads from each submission.
pub(super) struct StudentsFile {
    name: String,
    is_sample: bool,
    /// Whether a visible test of that suite reads it.
    is_visible: bool,
}

impl CourseProjects<'_> {
    /// The folder of the projects that the suite's paths count from, given that of its `package`.
    fn home_of(&self, suite: &SuiteFiles, package: &str) -> String {
        let mut places = self.reference.into_iter().chain([self.starter_place]);
        match places.find(|place| suite.base.starts_with(place)) {
            Some(place) => relative(&suite.base, place),
            None => package.to_owned(),
        }
    }

    /// The files directly in a folder of the reference that the starter lacks.
    fn only_in_reference(&self, folder: &str) -> Vec<String> {
        let Some(reference) = self.reference else { return Vec::new() };
        let handed_out = self.starter.files.files();
        let mut names = Vec::new();
        for entry in fs::read_dir(reference.join(folder)).into_iter().flatten().flatten() {
            let path = entry.path();
            if path.is_file() && !handed_out.contains_key(&*relative(&path, reference)) {
                names.push(entry.file_name().to_string_lossy().into_owned());
            }
        }
        names.sort();
        names
    }

    /// Adds the data of a package that is the same in both projects, unless `files` has its name.
    pub fn add_shared_data(&self, names: &FileNames, package: &str, files: &mut Vec<CaseFile>) {
        let Some(reference) = self.reference else { return };
        for (path, handed_out) in self.starter.files.files() {
            if !Path::new(path).starts_with(package) {
                continue;
            }
            let name = relative(Path::new(path), Path::new(package));
            let is_in_source_folder = name.starts_with(&format!("{}/", names.source_folder));
            if is_in_source_folder || names.goes_with_manifest(&name) || names.is_code(&name) {
                continue;
            }
            let Ok(solved) = text::read_bounded(&reference.join(path), MAX_FILE_MB) else {
                continue;
            };
            let file = CaseFile { name, bytes: solved.into() };
            if is_same_text(&file.bytes, handed_out)
                && !files.iter().any(|other| other.clashes_with(&file))
            {
                files.push(file);
            }
        }
    }
}

impl Reader<'_> {
    /// Takes the students' work out of the suite, so that its tests read each student's own copy.
    pub(super) fn compare_with_starter(
        &mut self,
        suite: &mut SuiteFiles,
        listed: &[CaseFile],
        package: &str,
        projects: &CourseProjects,
    ) -> Vec<StudentsFile> {
        let mut students_files = Vec::new();
        let home = projects.home_of(suite, package);
        let names = Names::of(suite, &suite.files);
        for (path, handed_out) in projects.starter.files.files() {
            if !Path::new(path).starts_with(&home) {
                continue;
            }
            let name = relative(Path::new(path), Path::new(&home));
            suite.note_handed_out(&name, handed_out);
            let Some(place) = projects.reference.map(|reference| reference.join(path)) else {
                continue;
            };
            let Ok(solved) = text::read_bounded(&place, MAX_FILE_MB) else { continue };
            if is_same_text(&solved, handed_out) {
                // The suite may be kept outside the projects, or may format the file's name.
                if suite.may_take_as_data(&name) && names.could_make(&name) {
                    suite.files.entry(name).or_insert(solved.into());
                }
                continue;
            }
            if projects.starter.given.contains(path) || suite.is_test_code(&name) {
                continue;
            }
            if !suite.reads_as_data(&name) {
                self.leave_to_students(suite, &name, &place);
                continue;
            }
            // `files` fills only the working folder, and the build must find the same copy.
            if let Some(file) = listed.iter().find(|file| file.name == name) {
                suite.files.insert(name, file.bytes.clone());
                continue;
            }
            let is_sample = is_sample_of(handed_out, &solved);
            let is_visible = is_named_by_visible_test(suite, &name);
            self.leave_to_students(suite, &name, &place);
            students_files.push(StudentsFile { name, is_sample, is_visible });
        }
        let is_left_behind = |name: &String| {
            let comes_along =
                suite.files.contains_key(name) || listed.iter().any(|file| file.name == *name);
            !comes_along && suite.may_take_as_data(name) && names.has(name)
        };
        if let Some(name) = projects.only_in_reference(&home).into_iter().find(is_left_behind) {
            self.warn_once(format!(
                "{} may read {name}, which only the reference has, so right work may fail; put it \
                 in the starter or under the suite's `files`, or a placeholder if students write it",
                suite.root
            ));
        }
        students_files
    }

    /// `solved` is the reference's copy, which the suite's data may also have through a link. A
    /// module that is loaded from there under another path is meant to be the reference's.
    fn leave_to_students(&mut self, suite: &mut SuiteFiles, name: &str, solved: &Path) {
        let solved = solved.canonicalize().ok();
        let mut copies: Vec<String> = suite.files.keys().cloned().collect();
        let is_link =
            |copy: &String| !suite.modules.contains(copy) && Some(suite.real_path(copy)) == solved;
        copies.retain(|copy| copy == name || is_link(copy));
        for copy in &copies {
            suite.files.remove(copy);
            suite.modules.remove(copy);
            self.files.remove(&suite.base.join(copy));
        }
    }

    /// Warns of each file that may as well be a table of cases as an answer.
    pub(super) fn warn_of_ambiguous_files(&mut self, files: &[StudentsFile]) {
        for StudentsFile { name, is_sample, .. } in files {
            let is_visible = files.iter().any(|file| file.name == *name && file.is_visible);
            if *is_sample || !is_visible || name.starts_with("tests/") {
                self.warn_once(format!(
                    "{name} differs between the starter and the reference, so it is marked as the \
                     students' work, and tests read their own copy; if it is the course's, list it \
                     under `given`, or under the suite's `files`"
                ));
            }
        }
    }
}

impl SuiteFiles {
    /// The reference may have more tests and helpers in these files than the starter has.
    fn is_test_code(&self, name: &str) -> bool {
        let is_beside_root = Path::new(name).starts_with(split(&self.root).0);
        self.is_code(name) && (is_beside_root || name.starts_with("tests/"))
    }

    fn reads_as_data(&self, name: &str) -> bool {
        let has_copy = self.files.contains_key(name) && !self.modules.contains(name);
        has_copy || (self.names(name) && self.may_take_as_data(name))
    }

    fn may_take_as_data(&self, name: &str) -> bool {
        self.may_take(name) && !self.is_code(name)
    }

    /// Nothing is cut from a module that students are given whole.
    fn note_handed_out(&mut self, name: &str, handed_out: &[u8]) {
        let is_same = self.files.get(name).is_some_and(|bytes| is_same_text(bytes, handed_out));
        if is_same && self.modules.contains(name) && !self.has_withheld_test(name) {
            self.never_withheld.insert(name.to_owned());
        }
    }
}

/// Whether the starter's copy has some lines, and the reference's has them all.
fn is_sample_of(handed_out: &[u8], solved: &[u8]) -> bool {
    let (handed_out, solved) = (text::decode(handed_out).text, text::decode(solved).text);
    let all: HashSet<&str> = solved.lines().map(str::trim).collect();
    let mut lines = handed_out.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
    lines.peek().is_some() && lines.all(|line| all.contains(line))
}
