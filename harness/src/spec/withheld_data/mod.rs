//! Decides what the tests of each visibility are built and run with. Marking and publishing both go
//! by this, so a test never has the code or the data that only less open tests use.
//!
//! Only running a test could tell which files it opens. So each data file goes by the strings in
//! the suites, and belongs to the tests whose strings describe its path most fully.

mod case_files;
mod copies;
mod names;
mod via;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub(super) use names::Names;

use super::language::Files;
use super::settings::Visibility;
use super::suite_files::{SuiteFiles, View};
use crate::common::path::{join, split};
use crate::submission::Starter;

/// The tests of one suite that have one visibility, with those that are more open.
struct Tests<'s> {
    suite: &'s SuiteFiles,
    /// The suite's position among all the suites.
    position: usize,
    visibility: Visibility,
    /// The suite's files, without the code of less open tests.
    files: Files,
    names: Names,
    /// The folders in which these tests may open any file.
    whole_folders: BTreeSet<String>,
}

/// For each file on the disk, the tests that have it, with the name that they have it by.
type Holders<'t> = BTreeMap<PathBuf, Vec<(&'t Tests<'t>, &'t str)>>;

/// Gives each suite its views, and takes what is withheld out of the starter. Returns a warning
/// for each file whose visibility is ambiguous.
pub(super) fn withhold(
    suites: &mut [&mut SuiteFiles],
    starter: Option<&mut Starter>,
) -> BTreeSet<String> {
    let mut warnings = BTreeSet::new();
    let views = views(&read_only(suites), &mut warnings);
    for (position, visibility, view) in views {
        suites[position].views.insert(visibility, view);
    }
    if let Some(starter) = starter {
        copies::remove_from_starter(starter, &read_only(suites));
    }
    for suite in suites {
        if let Some((_, least_open)) = suite.views.last_key_value() {
            suite.files = least_open.files.clone();
        }
    }
    warnings
}

/// Whether the strings of the suite's visible tests could lead to the data file `name`.
pub(super) fn is_named_by_visible_test(suite: &SuiteFiles, name: &str) -> bool {
    if suite.visibility > Visibility::Visible {
        return false;
    }
    let files = SuiteFiles::cut(&[suite], Visibility::Visible);
    files.iter().any(|files| Names::of(suite, files).could_mean(name))
}

fn read_only<'s>(suites: &'s [&mut SuiteFiles]) -> Vec<&'s SuiteFiles> {
    suites.iter().map(|suite| &**suite).collect()
}

/// Each view, with its suite's position and its visibility.
fn views(
    suites: &[&SuiteFiles],
    warnings: &mut BTreeSet<String>,
) -> Vec<(usize, Visibility, View)> {
    let visibilities: BTreeSet<_> = suites.iter().flat_map(|suite| suite.visibilities()).collect();
    if visibilities.len() < 2 {
        return Vec::new();
    }
    let mut all = Vec::new();
    for visibility in visibilities {
        for (position, files) in SuiteFiles::cut(suites, visibility).into_iter().enumerate() {
            let suite = suites[position];
            if suite.visibilities().contains(&visibility) {
                let names = Names::of(suite, &files);
                let data = files.keys().chain(&suite.listed).map(String::as_str);
                let whole_folders = names.folders_used_whole(data);
                all.push(Tests { suite, position, visibility, files, names, whole_folders });
            }
        }
    }
    let mut holders = Holders::new();
    for tests in &all {
        for name in tests.files.keys() {
            holders.entry(tests.suite.real_path(name)).or_default().push((tests, name));
        }
    }
    let mut views = Vec::new();
    for tests in &all {
        let view = tests.view(&all, &holders);
        warnings.extend(tests.ambiguity_warnings(&all, &view));
        views.push((tests.position, tests.visibility, view));
    }
    views
}

impl Tests<'_> {
    fn view(&self, all: &[Tests], holders: &Holders) -> View {
        let mut files = self.files.clone();
        files.retain(|name, _| {
            self.suite.modules.contains(name)
                || !(self.is_withheld(name, &holders[&self.suite.real_path(name)])
                    || self.is_backup_of_withheld(name, holders))
        });
        let listed = self.suite.listed.iter().filter(|name| {
            let of_suite = all.iter().filter(|tests| tests.position == self.position);
            let holders: Vec<_> = of_suite.map(|tests| (tests, name.as_str())).collect();
            self.is_withheld(name, &holders)
        });
        View { files, withheld_listed: listed.cloned().collect() }
    }

    /// Warns of the files that a less open test names, in each folder that these tests name.
    fn ambiguity_warnings(&self, all: &[Tests], view: &View) -> Vec<String> {
        let mut groups: BTreeMap<_, Vec<&str>> = BTreeMap::new();
        for name in self.files.keys().chain(&self.suite.listed) {
            let folder = split(name).0;
            if !self.names.has_whole_path(folder) || self.suite.modules.contains(name) {
                continue;
            }
            let names_it_more_fully = |tests: &&Tests| {
                tests.visibility > self.visibility
                    && self.names.score(name) < tests.names.score(name)
                    && tests.suite.real_path(name) == self.suite.real_path(name)
            };
            let Some(less_open) = all.iter().find(names_it_more_fully) else { continue };
            let is_kept = view.files.contains_key(name)
                || (self.suite.listed.contains(name) && !view.withheld_listed.contains(name));
            groups.entry((&less_open.suite.root, folder, is_kept)).or_default().push(name);
        }
        let mut warnings = Vec::new();
        for ((root, _, is_kept), names) in groups {
            let outcome = if is_kept {
                "so it is not withheld from them; if it is meant to be, move it to another folder"
            } else {
                "but they run without it; if they need it, write its whole path in one of them, \
                 and if not, move it to another folder"
            };
            let more = match names.len() - 1 {
                0 => String::new(),
                others => format!(" (and {others} more there)"),
            };
            warnings.push(format!(
                "a withheld test of {root} names {}{more}, and more open tests name its folder, \
                 {outcome}",
                names[0]
            ));
        }
        warnings
    }

    /// Whether `name` is an editor's copy of a withheld file, as `a.txt~` and `a.txt.orig` are of
    /// `a.txt`, and these tests do not name it.
    fn is_backup_of_withheld(&self, name: &str, holders: &Holders) -> bool {
        let (folder, file) = split(name);
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let is_withheld = |original: String| {
            let holders = holders.get(&self.suite.real_path(&original));
            holders.is_some_and(|holders| self.is_withheld(&original, holders))
        };
        let originals = [file.trim_matches(['~', '#']), stem].into_iter();
        let originals = originals.filter(|original| *original != file);
        originals.filter_map(|original| join(folder, original)).any(is_withheld)
            && !self.names.has(file)
    }

    /// Whether the data file `name` is for less open tests than these.
    fn is_withheld(&self, name: &str, holders: &[(&Tests, &str)]) -> bool {
        let (open, withheld): (Vec<_>, Vec<_>) =
            holders.iter().copied().partition(|(tests, _)| tests.visibility <= self.visibility);
        withheld.into_iter().any(|(less_open, path)| {
            // A module may be read as data only where its whole text is open.
            if less_open.suite.modules.contains(path) {
                return !open.iter().any(|(tests, name)| {
                    tests.suite.modules.contains(*name)
                        && tests.files[*name] == less_open.files[path]
                });
            }
            let is_same_file = less_open.position == self.position && path == name;
            if is_same_file && self.whole_folders.contains(split(name).0) {
                return false;
            }
            let score = less_open.names.score(path);
            less_open.names.could_mean(path)
                && !self.suite.is_named_by_course(name)
                && open.iter().all(|(tests, name)| {
                    !tests.names.has_whole_path(name) && tests.names.score(path) < score
                })
        })
    }
}
