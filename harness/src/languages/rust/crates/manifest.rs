//! Reads a student's `Cargo.toml` by Cargo's rules, or as much of it as makes sense. Nothing that
//! it names is ever run.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use cargo_toml::{AbstractFilesystem, Manifest, Profiles};
use toml::{Table, Value};

use super::EDITIONS;
use crate::common::path::{ancestors, join, split};
use crate::languages::rust::signatures::Checks;
use crate::submission::Submission;

/// What stands for the name of a package that has none.
const UNNAMED: &str = "submission";
const MAX_KB: usize = 64;

/// A manifest with its workspace's settings and all its targets filled in.
pub(super) struct CompletedManifest {
    pub manifest: Manifest,
    pub has_name: bool,
    /// Whether the edition is known. A whole manifest that names none means 2015, as for Cargo.
    pub has_edition: bool,
    pub checks: Checks,
    /// Why only a part of the file was read, as a note for the report.
    pub problem: Option<String>,
}

/// The folder of the manifest that is nearest above `file`.
pub(super) fn folder_above<'f>(submission: &Submission, file: &'f str) -> Option<&'f str> {
    ancestors(split(file).0).find(|folder| text_in(submission, folder).is_some())
}

/// The manifest in the folder `found_in`, if there is one, for a package whose files are in `home`.
pub(super) fn read(
    submission: &Submission,
    found_in: Option<&str>,
    home: &str,
) -> CompletedManifest {
    let written = found_in.and_then(|folder| text_in(submission, folder));
    let text = written.unwrap_or_default();
    let workspace = found_in.and_then(|folder| workspace_around(submission, folder));
    let complete = |text: &str| {
        if text.len() > MAX_KB << 10 {
            return Err(format!("it is larger than the limit of {MAX_KB} KB"));
        }
        let mut manifest = Manifest::from_str(text).map_err(|error| error.to_string())?;
        if manifest.package.is_none() {
            return Err("it has no `[package]`".to_owned());
        }
        let workspace = workspace.as_ref().map(|(manifest, path)| (manifest, path.as_path()));
        (manifest.complete_from_abstract_filesystem(Folder { submission, home }, workspace))
            .map_err(|error| error.to_string())?;
        keep_tested_examples(&mut manifest, text);
        apply_patches(&mut manifest, submission, home);
        Ok(manifest)
    };
    let why = match complete(text) {
        Ok(manifest) => {
            // Cargo reads profiles only at the root of a workspace.
            let checks = checks_of(&workspace.as_ref().map_or(&manifest, |(root, _)| root).profile);
            return CompletedManifest {
                manifest,
                has_name: true,
                has_edition: true,
                checks,
                problem: None,
            };
        }
        Err(why) => why,
    };
    let problem = written.and(found_in).and_then(|folder| join(folder, "Cargo.toml")).map(|file| {
        format!("only a part of `{file}` was read: {}", why.lines().next().unwrap_or_default())
    });
    // Cargo would refuse this manifest. The work beside it may be right all the same.
    let mut table: Table = text.parse().unwrap_or_default();
    let name = stated_in_package(text, "name");
    let edition =
        stated_in_package(text, "edition").filter(|year| EDITIONS.contains(&year.as_str()));
    let mut package = Table::new();
    package.insert("name".to_owned(), name.as_deref().unwrap_or(UNNAMED).into());
    if let Some(year) = &edition {
        package.insert("edition".to_owned(), year.as_str().into());
    }
    let keys = ["dev-dependencies", "dependencies", "features", "test", "bin", "lib"];
    table.retain(|key, _| keys.contains(&key));
    table.insert("package".to_owned(), package.into());
    let mut manifest = complete(&table.to_string());
    for key in keys {
        table.remove(key);
        manifest = manifest.or_else(|_| complete(&table.to_string()));
    }
    CompletedManifest {
        manifest: manifest
            .or(Manifest::from_str("[workspace]"))
            .expect("an empty workspace is valid"),
        has_name: name.is_some(),
        has_edition: edition.is_some(),
        checks: Checks::default(),
        problem,
    }
}

/// `cargo test` runs an example or a benchmark only if it has `test = true`. `cargo_toml` takes that
/// for the default, so this reads the text itself.
fn keep_tested_examples(manifest: &mut Manifest, text: &str) {
    let table: Table = text.parse().unwrap_or_default();
    for (key, products) in [("example", &mut manifest.example), ("bench", &mut manifest.bench)] {
        let written = table.get(key).and_then(Value::as_array).into_iter().flatten();
        let tested: Vec<Option<&str>> = written
            .filter(|target| target.get("test") == Some(&Value::Boolean(true)))
            .map(|target| target.get("name")?.as_str())
            .collect();
        products.retain(|product| tested.contains(&product.name.as_deref()));
    }
}

/// Gives a `path` to each dependency that a `[patch]` in `home`, or above it, takes from a folder.
fn apply_patches(manifest: &mut Manifest, submission: &Submission, home: &str) {
    let mut paths = HashMap::new();
    for (levels, folder) in ancestors(home).enumerate() {
        let Some(Ok(outer)) = text_in(submission, folder).map(Manifest::from_str) else { continue };
        for (name, patch) in outer.patch.values().flatten() {
            if let Some(path) = patch.detail().and_then(|detail| detail.path.as_ref()) {
                let package = patch.package().unwrap_or(name).to_owned();
                paths.insert(package, "../".repeat(levels) + path);
            }
        }
    }
    let mut tables = vec![&mut manifest.dependencies, &mut manifest.dev_dependencies];
    for target in manifest.target.values_mut() {
        tables.extend([&mut target.dependencies, &mut target.dev_dependencies]);
    }
    for (name, dependency) in tables.into_iter().flatten() {
        if let Some(path) = paths.get(dependency.package().unwrap_or(name))
            && let Ok(detail) = dependency.try_detail_mut()
        {
            detail.path.get_or_insert(path.clone());
        }
    }
}

/// The `test` profile inherits from `dev`.
fn checks_of(profiles: &Profiles) -> Checks {
    let profiles = || profiles.test.iter().chain(&profiles.dev);
    Checks {
        overflow: profiles().find_map(|profile| profile.overflow_checks).unwrap_or(true),
        debug_assertions: profiles().find_map(|profile| profile.debug_assertions).unwrap_or(true),
    }
}

fn text_in<'s>(submission: &'s Submission, folder: &str) -> Option<&'s str> {
    submission.sources.get(&join(folder, "Cargo.toml")?).map(String::as_str)
}

/// The string on the first line that sets `key`, even in a file that is not valid TOML.
fn stated_in_package(text: &str, key: &str) -> Option<String> {
    let line = text.lines().find(|line| line.trim_start().starts_with(key))?;
    line.parse::<Table>().ok()?.get(key).and_then(Value::as_str).map(str::to_owned)
}

/// The workspace's manifest, and the relative path to its folder from `folder`.
fn workspace_around(submission: &Submission, folder: &str) -> Option<(Manifest, PathBuf)> {
    ancestors(folder).enumerate().find_map(|(levels, outer)| {
        let manifest = Manifest::from_str(text_in(submission, outer)?).ok()?;
        manifest.workspace.is_some().then(|| (manifest, PathBuf::from("../".repeat(levels))))
    })
}

/// A folder of the snapshot, as `cargo_toml` looks through it for targets.
struct Folder<'a> {
    submission: &'a Submission,
    home: &'a str,
}

impl AbstractFilesystem for Folder<'_> {
    fn file_names_in(&self, folder: &str) -> io::Result<HashSet<Box<str>>> {
        let folder = join(self.home, folder).ok_or(io::ErrorKind::NotFound)?;
        let paths = self.submission.sources.keys().chain(self.submission.data.keys());
        let inside = paths.filter_map(|path| Path::new(path).strip_prefix(&folder).ok());
        Ok(inside.filter_map(|path| Some(path.iter().next()?.to_str()?.into())).collect())
    }
}
