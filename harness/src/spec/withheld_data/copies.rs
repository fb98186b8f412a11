//! Keeps withheld files out of submissions, where any case could read them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::common::text::is_same_text;
use crate::spec::suite_files::SuiteFiles;
use crate::spec::{Spec, Visibility};
use crate::submission::Starter;

struct WithheldFile<'s> {
    suite: &'s SuiteFiles,
    name: &'s str,
    bytes: &'s [u8],
}

/// The files of the suites that no visible test has whole.
fn withheld_files<'s>(suites: &[&'s SuiteFiles]) -> Vec<WithheldFile<'s>> {
    let mut open = BTreeSet::new();
    for suite in suites.iter().filter(|suite| suite.visibility == Visibility::Visible) {
        let files = suite.files_for(Visibility::Visible).iter();
        open.extend(files.map(|(name, bytes)| (name.as_str(), &**bytes)));
    }
    let mut files = Vec::new();
    for &suite in suites {
        for (name, bytes) in &suite.files {
            let is_open = open.contains(&(name.as_str(), &**bytes))
                || suite.never_withheld.contains(name)
                || suite.is_named_by_course(name);
            if suite.has_withheld_test(name) || !is_open {
                files.push(WithheldFile { suite, name, bytes });
            }
        }
    }
    files
}

/// The starter's files are put into submissions, as given files and under loose ones. Its data
/// stays, since students have that anyway and their code may read it.
pub(super) fn remove_from_starter(starter: &mut Starter, suites: &[&SuiteFiles]) {
    for WithheldFile { suite, name, bytes } in withheld_files(suites) {
        if !suite.modules.contains(name) {
            continue;
        }
        // Helpers are often alike by chance, and tests are not.
        let is_anywhere = suite.has_withheld_test(name);
        let is_copy = |path: &str, copy: &[u8]| {
            (is_anywhere || Path::new(path).ends_with(name)) && is_same_text(copy, bytes)
        };
        starter.files.sources.retain(|path, source| !is_copy(path, source.as_bytes()));
        starter.files.data.retain(|path, data| !is_copy(path, data));
    }
}

impl Spec {
    /// Where the withheld files of suites and cases are, in case that is inside a submission.
    pub fn withheld_paths(&self) -> Vec<PathBuf> {
        let suites: Vec<_> = self.suites().filter_map(|suite| suite.files.as_ref()).collect();
        let reference = self.reference.as_ref().and_then(|place| place.canonicalize().ok());
        // The reference may need such a file for itself, and is never part of a submission.
        let is_references =
            |path: &Path| reference.as_ref().is_some_and(|place| path.starts_with(place));
        let mut paths = Vec::new();
        for WithheldFile { suite, name, .. } in withheld_files(&suites) {
            let path = suite.real_path(name);
            if suite.has_withheld_test(name) || !is_references(&path) {
                paths.push(path);
            }
        }
        // Right work may read a file that it was handed.
        let starter = self.starter_files().map(|starter| starter.files.files()).unwrap_or_default();
        let is_handed_out = |path: &Path| starter.keys().any(|name| path.ends_with(name));
        let of_cases = self.withheld_case_files().into_iter();
        paths.extend(of_cases.filter(|path| !is_references(path) && !is_handed_out(path)));
        paths
    }
}
