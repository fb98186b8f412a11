//! The packages of the solution that are drafted: its only one, or each member of its workspace.

use std::path::Path;

use toml::{Table, Value};

use crate::common::path::{join, split};
use crate::course::publish::draft::assignment::Assignment;
use crate::interface::Interface;
use crate::languages::rust::crates::{Package, Parsed};
use crate::languages::rust::source::Cfg;
use crate::submission::{Refusal, Submission};
use crate::value::quoted;

pub struct Member {
    /// The solution, in which only this package's crates can be located.
    pub files: Submission,
    /// The package's folder within the solution.
    pub folder: String,
    /// The line that names it in an exercise's table. It is empty if there is no other package.
    pub package_key: String,
}

impl Member {
    /// Whether any of the package is in the part that is drafted.
    pub fn is_covered_by(&self, assignment: &Assignment) -> bool {
        let mut files = self.files.rust_files().map(|(file, _)| file);
        files.any(|file| Path::new(file).starts_with(&self.folder) && assignment.covers(file))
    }
}

pub fn members(assignment: &Assignment) -> Result<Vec<Member>, Refusal> {
    let solution = &assignment.solution;
    let mut packages = workspace_packages(solution);
    let is_workspace = packages.len() > 1;
    if !is_workspace {
        // The package in the folder that was named is preferred to any that is nested in it.
        let mut interface = Interface::default();
        interface.library_name = Package::in_folder(solution, "").library_name();
        packages = vec![Parsed::new(solution)?.locate(&interface, &Cfg::default())?.package];
    }
    let members = packages.into_iter().map(|package| {
        let roots = package.crates().map(|target| target.root.clone()).collect();
        let package_key = match package.name() {
            Some(name) if is_workspace => format!("package = {}\n", quoted(name)),
            _ => String::new(),
        };
        let files = Submission { allowed_roots: Some(roots), ..solution.clone() };
        Member { files, folder: package.folder, package_key }
    });
    Ok(members.collect())
}

/// The members of the workspace at the top of `solution`, apart from procedural macros.
fn workspace_packages(solution: &Submission) -> Vec<Package> {
    let root = manifest_in(solution, "");
    if !root.contains_key("workspace") {
        return Vec::new();
    }
    let mut pending: Vec<String> = (solution.sources.keys().map(|path| split(path)))
        .filter(|(folder, name)| {
            *name == "Cargo.toml" && (folder.is_empty() || lists_member(&root, Path::new(folder)))
        })
        .map(|(folder, _)| folder.to_owned())
        .collect();
    let mut packages: Vec<Package> = Vec::new();
    while let Some(folder) = pending.pop() {
        let is_known = packages.iter().any(|package| package.folder == folder);
        if is_known || !manifest_in(solution, &folder).contains_key("package") {
            continue;
        }
        // Cargo makes a member of each `path` dependency too.
        let package = Package::in_folder(solution, &folder);
        let dependencies = package.dependencies().iter().filter_map(|entry| entry.folder.clone());
        pending.extend(dependencies.filter(|folder| !excludes(&root, Path::new(folder))));
        packages.push(package);
    }
    packages.retain(|package| package.crates().next().is_some_and(|first| !first.is_proc_macro));
    packages.sort_by(|one, other| one.folder.cmp(&other.folder));
    packages
}

/// Whether a workspace's manifest has `folder` among its `members`.
pub fn lists_member(manifest: &Table, folder: &Path) -> bool {
    let options = glob::MatchOptions { require_literal_separator: true, ..Default::default() };
    let mut patterns =
        paths_under(manifest, "members").filter_map(|path| glob::Pattern::new(&path).ok());
    patterns.any(|pattern| pattern.matches_path_with(folder, options))
        && !excludes(manifest, folder)
}

fn excludes(manifest: &Table, folder: &Path) -> bool {
    paths_under(manifest, "exclude").any(|excluded| folder.starts_with(excluded))
}

fn paths_under(manifest: &Table, key: &str) -> impl Iterator<Item = String> {
    let list = manifest.get("workspace").and_then(|workspace| workspace.get(key)?.as_array());
    list.into_iter().flatten().filter_map(Value::as_str).filter_map(|path| join("", path))
}

/// The `Cargo.toml` in a folder. It is empty if there is none, or if it is not TOML.
pub fn manifest_in(files: &Submission, folder: &str) -> Table {
    let text = join(folder, "Cargo.toml").and_then(|path| files.sources.get(&path));
    text.and_then(|text| text.parse().ok()).unwrap_or_default()
}
