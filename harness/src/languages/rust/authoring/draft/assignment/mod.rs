//! Finds the solution's crate and the starter's, and what the starter gives to students.

pub mod external_inputs;
pub mod members;
pub mod public_items;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::common::input_error::InputError;
use crate::common::path::split;
use crate::course::publish::draft::assignment::{Arrangement, Assignment, read_files};
use crate::course::publish::language::DraftRequest;
use crate::languages::rust::Rust;
use crate::languages::rust::source::{Kind, SourceFile, mentions};
use crate::submission::Submission;

const LIBRARY: &str = "src/lib.rs";
/// Where an exercise in Exercism's layout has the solution's `src/lib.rs`, and its manifest.
const SOLUTION_SOURCES: [&str; 2] = [".meta/example.rs", ".meta/exemplar.rs"];
const SOLUTION_MANIFEST: &str = ".meta/Cargo-example.toml";
/// Where it has its settings.
const SETTINGS: &str = ".meta/config.json";

pub fn read(request: &DraftRequest) -> Result<Assignment> {
    let has = |name: &&str| request.solution.join(name).is_file();
    let mut solved_by = Vec::new();
    if let Some(source) = SOLUTION_SOURCES.into_iter().find(has) {
        solved_by.push((LIBRARY.to_owned(), source.to_owned()));
        if has(&SOLUTION_MANIFEST) {
            solved_by.push(("Cargo.toml".to_owned(), SOLUTION_MANIFEST.to_owned()));
        }
    }
    Assignment::read(&Rust, request, &Arrangement { lone_file: LIBRARY.to_owned(), solved_by })
}

pub fn read_crate(place: &Path) -> Result<Submission, InputError> {
    read_files(&Rust, place, LIBRARY)
}

/// The solution's own manifest, if the `Cargo.toml` of the crate that was named is the starter's.
pub fn solution_manifest(assignment: &Assignment) -> Option<PathBuf> {
    let path = assignment.place.join(SOLUTION_MANIFEST);
    (assignment.was_separated() && path.is_file()).then_some(path)
}

/// The key `optimize`, if the exercise's settings say that its tests need a release build.
pub fn optimize_key(assignment: &Assignment) -> &'static str {
    let text = fs::read_to_string(assignment.place.join(SETTINGS)).unwrap_or_default();
    let settings: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
    if settings["custom"]["test-in-release-mode"] == true {
        "# The exercise's settings say that its tests need a release build.\noptimize = true\n"
    } else {
        ""
    }
}

/// Whether the starter has this name anywhere. Without a starter, students are taken to write all
/// that is public.
pub fn starter_has(assignment: &Assignment, name: &str) -> bool {
    let Some(starter) = &assignment.starter else { return true };
    starter.files.rust_files().any(|(_, source)| mentions(source, name))
}

/// The sources and test data that the starter has just as the solution does.
pub fn given_files(assignment: &Assignment) -> Vec<&str> {
    let is_code = |name: &str| name.starts_with("src/") || name.starts_with("tests/");
    let is_for_students = |name: &str| {
        let source = assignment.solution.sources.get(name);
        name.starts_with("src/") && source.is_some_and(|source| is_left_to_fill(name, source))
    };
    let mut files = assignment.unchanged_files();
    files.retain(|name| is_code(name) && !is_for_students(name));
    files
}

/// Whether students may add to a file that the solution left as it was. It may be a place for their
/// helpers, or the one where they must declare their modules.
fn is_left_to_fill(name: &str, source: &str) -> bool {
    let Ok(file) = SourceFile::parse(source) else { return true };
    let has = |kinds: &[Kind]| file.all_items().any(|item| kinds.contains(&item.kind));
    if has(&[Kind::Function]) {
        // The solution may have had no need of a stub that students are offered.
        let mut functions = file.all_items().filter(|item| item.kind == Kind::Function);
        return functions.any(|function| function.is_unwritten(source));
    }
    ["lib.rs", "mod.rs"].contains(&split(name).1)
        || !has(&[Kind::Type, Kind::Alias, Kind::Trait, Kind::Constant])
}
