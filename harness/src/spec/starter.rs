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
    /// `places` are those of the reference and of the starter.
    pub(super) fn share_out_files(
        &mut self,
        exercises: &mut [Exercise],
        given: Option<&Node>,
        places: (Option<&Path>, Option<&Path>),
    ) -> Option<Arc<Starter>> {
        let mut starter = self.starter_files(given, places.1);
        let real = |place: Option<&Path>| place?.canonicalize().ok();
        let (reference, starter_place) = (real(places.0), real(places.1));
        let projects =
            starter.as_ref().zip(starter_place.as_deref()).map(|(starter, starter_place)| {
                CourseProjects { starter, starter_place, reference: reference.as_deref() }
            });
        let mut suites = Vec::new();
        let mut students_files = Vec::new();
        for exercise in exercises {
            let ExerciseKind::Suite(Suite { files, extra_files, .. }) = &mut exercise.kind else {
                continue;
            };
            let package = exercise.settings.package.as_ref().map_or("", |it| &it.folder);
            match (&projects, files.as_mut()) {
                (Some(projects), Some(suite)) => {
                    students_files.extend(self.compare_with_starter(
                        suite,
                        extra_files,
                        package,
                        projects,
                    ));
                }
                // Doctests bring no data of their own.
                (Some(projects), None) => {
                    projects.add_shared_data(self.syntax.names(), package, extra_files)
                }
                (None, _) => {}
            }
            suites.extend(files);
        }
        self.warn_of_doubtful_work(&students_files);
        self.warnings.extend(withheld_data::keep_apart(&mut suites, starter.as_mut()));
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
                return self.mistake(
                    node.span(),
                    format!("cannot read the starter: {error}"),
                    help,
                );
            }
            (None, Some(node)) => {
                let help = "name a `starter` at the top; the given files are taken from it";
                return self.mistake(
                    node.span(),
                    "`given` needs a starter, and the spec has none",
                    help,
                );
            }
        };
        let files = Submission { notes: Vec::new(), ..files };
        let mut all_given = BTreeSet::new();
        for node in given.and_then(|node| self.array(node)).unwrap_or_default() {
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
        let patterns = [written.to_owned(), format!("{written}/**")].map(|own| Pattern::new(&own));
        if let Err(error) = &patterns[0] {
            return self.mistake(
                node.span(),
                format!("this is not a pattern: {}", error.msg),
                help,
            );
        }
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let is_match =
            |path: &&str| patterns.iter().flatten().any(|own| own.matches_with(path, options));
        if let Some(large) = starter.too_large.iter().map(String::as_str).find(is_match) {
            let message = format!("`{large}` is too large to be given");
            return self.mistake(
                node.span(),
                message,
                "list it under the `files` of what needs it",
            );
        }
        let all = starter.files();
        let matching: Vec<_> = all.keys().copied().filter(is_match).map(str::to_owned).collect();
        if matching.is_empty() {
            let near = text::nearest(written, all.keys().copied());
            let help = near.map_or(help, |near| format!("did you mean `{near}`?"));
            return self.mistake(
                node.span(),
                format!("no file of the starter matches `{written}`"),
                help,
            );
        }
        Some(matching)
    }
}
