//! Says where a package is not built as its manifest asks.

use std::collections::BTreeSet;
use std::path::Path;

use super::features::MAX_LOCAL_CRATES;
use super::{Dependency, MAX_TARGETS, Package};
use crate::common::text::decode;
use crate::interface::Dependencies;
use crate::submission::Submission;

impl Package {
    /// `allowed` are the spec's crates.
    pub fn notes(&self, allowed: &Dependencies) -> Vec<String> {
        let mut notes = Vec::new();
        if self.has_too_many_targets {
            notes.push(format!(
                "only the first {MAX_TARGETS} programs and {MAX_TARGETS} files of tests were built"
            ));
        }
        let mut packages = vec![self];
        let mut next = 0;
        while let Some(&package) = packages.get(next) {
            next += 1;
            notes.extend(package.completed.problem.clone());
            if let Some(script) = &package.build_script {
                notes.push(format!("the build script `{script}` was not run"));
            }
            for dependency in &package.dependencies {
                if allowed.crate_name_of(&dependency.package).is_some() {
                    notes.extend(other_version(dependency, allowed));
                    continue;
                }
                match self.local_package(dependency) {
                    Ok(local) if packages.iter().any(|seen| seen.folder == local.folder) => {}
                    Ok(local) => packages.push(local),
                    Err(why) if dependency.has_path => {
                        let name = &dependency.package;
                        notes.push(format!("the dependency `{name}` was not built, since {why}"));
                    }
                    Err(_) => {}
                }
            }
        }
        notes.dedup();
        notes
    }

    /// The package in the submission that a dependency means, or else why it cannot be built.
    pub fn local_package(&self, dependency: &Dependency) -> Result<&Package, String> {
        let absent = || "its library is not in what was handed in".to_owned();
        let folder = dependency.folder.as_ref().ok_or_else(absent)?;
        let mut all = self.local_packages.iter().chain([self]);
        let package = all.find(|package| package.folder == *folder).ok_or_else(|| {
            format!("a submission may have at most {MAX_LOCAL_CRATES} `path` dependencies")
        })?;
        if package.library.as_ref().ok_or_else(absent)?.is_proc_macro {
            return Err("a submission's procedural macros are never run".to_owned());
        }
        Ok(package)
    }
}

/// A student's crate never replaces an allowed one. A mere copy, as in a starter, gets no note.
pub fn replaced_crates(submission: &Submission, allowed: &Dependencies) -> BTreeSet<String> {
    let mut notes = BTreeSet::new();
    if allowed.table().is_empty() {
        return notes;
    }
    for home in submission.manifest_folders() {
        for dependency in Package::in_folder(submission, home).dependencies {
            if let Dependency { package, folder: Some(folder), .. } = dependency
                && allowed.crate_name_of(&package).is_some()
                && !is_copy_of_allowed(submission, &folder, allowed)
            {
                notes.insert(format!(
                    "the assignment's `{package}` was used, and not your crate of that name in \
                     `{folder}`; give yours another name"
                ));
            }
        }
    }
    notes
}

fn is_copy_of_allowed(submission: &Submission, folder: &str, allowed: &Dependencies) -> bool {
    submission.rust_files().all(|(file, source)| {
        let Ok(name) = Path::new(file).strip_prefix(folder) else { return true };
        let originals = allowed.table().values().filter_map(|entry| entry.get("path")?.as_str());
        let mut files = originals.flat_map(|path| std::fs::read(Path::new(path).join(name)));
        files.any(|bytes| decode(&bytes).text == source)
    })
}

fn other_version(dependency: &Dependency, allowed: &Dependencies) -> Option<String> {
    let Dependency { package, version, .. } = dependency;
    let given = allowed.choose(package, &dependency.crate_name(), version)?;
    if given.suits(version) {
        return None;
    }
    let [asked, given] =
        [version, &given.version].map(|version| version.to_string().replace('^', ""));
    Some(format!(
        "your Cargo.toml asks for `{package}` {asked}, but the assignment's `{package}` {given} was \
         used"
    ))
}
