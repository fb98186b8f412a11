//! `starter` and `given`: the files that students start from, and which of them are the course's.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use glob::{MatchOptions, Pattern};

use super::reader::{Node, Reader};
use super::students_work::CourseProjects;
use super::{Exercise, ExerciseKind, Suite, withheld_data};
use crate::common::text;
use crate::submission::{Layout, Listing, ReadError, Starter, Submission};

#[derive(Clone, Copy)]
pub(super) struct ProjectPaths<'a> {
    pub reference: Option<&'a Path>,
    pub starter: Option<&'a Path>,
}

/// Reads the reference or the starter, which may be a lone file.
pub fn read_project(
    layout: &'static dyn Layout,
    place: &Path,
    keeps_data: bool,
) -> Result<Submission, ReadError> {
    let mut listing = Listing::new(layout, &[], keeps_data);
    listing.add_path(place, &layout.names().main_file())?;
    listing.into_submission()
}

impl Reader<'_> {
    /// Reads the starter, and then settles which files are each suite's, since that depends on it.
    pub(super) fn assign_suite_files(
        &mut self,
        exercises: &mut [Exercise],
        given: Option<&Node>,
        places: ProjectPaths,
    ) -> Option<Arc<Starter>> {
        let mut starter = self.starter_files(given, places.starter);
        let real = |place: Option<&Path>| place?.canonicalize().ok();
        let reference = real(places.reference);
        let starter_place = real(places.starter);
        let projects = match (&starter, &starter_place) {
            (Some(starter), Some(starter_place)) => {
                Some(CourseProjects { starter, starter_place, reference: reference.as_deref() })
            }
            _ => None,
        };
        let mut suites = Vec::new();
        let mut students_files = Vec::new();
        for exercise in exercises {
            let ExerciseKind::Suite(Suite { files, extra_files, .. }) = &mut exercise.kind else {
                continue;
            };
            let package = exercise.settings.package.as_ref().map_or("", |member| &member.folder);
            match (&projects, files.as_mut()) {
                (Some(projects), Some(suite)) => {
                    let found = self.compare_with_starter(suite, extra_files, package, projects);
                    students_files.extend(found);
                }
                // Doctests bring no data of their own.
                (Some(projects), None) => {
                    projects.add_shared_data(self.syntax.names(), package, extra_files)
                }
                (None, _) => {}
            }
            if let Some(files) = files {
                suites.push(files);
            }
        }
        self.warn_of_ambiguous_files(&students_files);
        self.warnings.extend(withheld_data::withhold(&mut suites, starter.as_mut()));
        starter.map(Arc::new)
    }

    fn starter_files(&mut self, given: Option<&Node>, place: Option<&Path>) -> Option<Starter> {
        let project = self.syntax.names().project;
        let files = match (place.map(|place| read_project(self.syntax, place, true)), given) {
            (Some(Ok(files)), _) => files,
            (None, None) => return None,
            (Some(Err(error)), None) => {
                self.warnings.push(format!(
                    "cannot read the starter: {error}; until it is an ordinary {project}, loose files \
                     are not laid over it, and no file that a suite reads counts as a student's work"
                ));
                return None;
            }
            (Some(Err(error)), Some(node)) => {
                let help = format!("name a `starter` that is an ordinary {project}");
                let message = format!("cannot read the starter: {error}");
                return self.mistake(node.span(), message, help);
            }
            (None, Some(node)) => {
                let help = "name a `starter` at the top; the given files are taken from it";
                let message = "`given` needs a starter, and the spec has none";
                return self.mistake(node.span(), message, help);
            }
        };
        let files = Submission { notes: Vec::new(), ..files };
        let mut all_given = BTreeSet::new();
        for node in self.items(given) {
            all_given.extend(self.files_matching(node, &files).unwrap_or_default());
        }
        Some(Starter { files, given: all_given })
    }

    /// A folder's name stands for all that is in it.
    fn files_matching(&mut self, node: &Node, starter: &Submission) -> Option<Vec<String>> {
        let written = self.string(Some(node))?.replace('\\', "/");
        let written = written.trim_start_matches("./").trim_end_matches('/');
        let example = self.syntax.names().main_file();
        let help =
            format!("write a path from the starter's folder, such as `{example}` or `tests/**`");
        let patterns = [Pattern::new(written), Pattern::new(&format!("{written}/**"))];
        if let Err(error) = &patterns[0] {
            let message = format!("this is not a pattern: {}", error.msg);
            return self.mistake(node.span(), message, help);
        }
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let is_match =
            |path: &&str| patterns.iter().flatten().any(|glob| glob.matches_with(path, options));
        if let Some(large) = starter.too_large.iter().map(String::as_str).find(is_match) {
            let message = format!("`{large}` is too large to be given");
            let help = "list it under the `files` of what needs it";
            return self.mistake(node.span(), message, help);
        }
        let all = starter.files();
        let matching: Vec<_> = all.keys().copied().filter(is_match).map(str::to_owned).collect();
        if matching.is_empty() {
            let near = text::nearest(written, all.keys().copied());
            let help = near.map_or(help, |near| format!("did you mean `{near}`?"));
            let message = format!("no file of the starter matches `{written}`");
            return self.mistake(node.span(), message, help);
        }
        Some(matching)
    }
}
