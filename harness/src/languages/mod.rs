//! The languages that marksheet marks. Each has a folder here, and none uses another.

mod python;
mod rust;

use std::path::Path;

use walkdir::WalkDir;

use crate::common::text::notebook_of;
use crate::course::publish::language::Authoring;
use crate::spec::{Syntax, has_table};
use crate::submission::{FileNames, Layout};

/// All that a language provides. Each trait is in a `language` module of the folder that calls it:
///
/// | Folder | Traits | For |
/// |---|---|---|
/// | `value` | `Notation` | Writing values and types |
/// | `submission` | `Layout` | Telling code from data and clutter |
/// | `spec` | `Syntax` | Reading the code in a spec, and writing calls |
/// | `marking` | `Toolchain`, and the traits of what it builds | Building and running submissions |
/// | `course::similar` | `Tokens` | Comparing code |
/// | `course::publish` | `Authoring` | Drafts, starters and handouts |
pub trait Language: Syntax + Authoring {}

impl<T: Syntax + Authoring> Language for T {}

pub const ALL: [&dyn Language; 2] = [&rust::Rust, &python::Python];

/// How far [`of_work`] looks into a folder.
const SEARCH_DEPTH: usize = 4;
const SEARCH_ENTRIES: usize = 2000;

/// The one place where the language is chosen. `path` is a spec, whose `[python]` table decides, or a
/// file of code. Anything else is taken for Rust.
pub fn choose(path: &Path) -> &'static dyn Language {
    let is_code = python::FILE_NAMES.is_code(&path.to_string_lossy());
    if is_code || has_table(path, python::SETTINGS_TABLE) { &python::Python } else { &rust::Rust }
}

/// The language of this name, in any letter case.
pub fn named(name: &str) -> Option<&'static dyn Language> {
    ALL.into_iter().find(|language| language.names().language.eq_ignore_ascii_case(name))
}

/// The language of a file or a folder of code that comes with no spec. Any Rust in it makes it Rust.
pub fn of_work(path: &Path) -> &'static dyn Language {
    let walk = WalkDir::new(path).max_depth(SEARCH_DEPTH).sort_by_file_name().into_iter();
    let entries = walk.filter_entry(|entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !ALL.iter().any(|language| language.is_clutter(&name))
    });
    let files: Vec<String> = entries
        .flatten()
        .take(SEARCH_ENTRIES)
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    let is_used =
        |language: &&dyn Language| files.iter().any(|file| language.names().is_source(file));
    ALL.into_iter().find(is_used).unwrap_or_else(|| choose(path))
}

/// Whether the folder of this spec is where the work is done. In Rust, that takes a package.
pub fn is_beside_work(spec: &Path) -> bool {
    let language = choose(spec);
    spec.is_file()
        && (!is_rust(language) || spec.with_file_name(language.names().manifest).is_file())
}

pub fn is_rust(language: &dyn Language) -> bool {
    language.names().language == rust::Rust.names().language
}

/// The file names of every language, for a command that has no spec.
pub fn file_names() -> Vec<&'static FileNames> {
    ALL.iter().map(|language| language.names()).collect()
}

/// Splits a file into pieces, each with its CSS class. The file's name decides the language.
pub fn highlight<'t>(file_name: &str, text: &'t str) -> Vec<(&'static str, &'t str)> {
    let file_name = notebook_of(file_name).unwrap_or(file_name);
    match ALL.iter().find(|language| language.names().is_code(file_name)) {
        Some(language) => language.highlight(text),
        None => vec![("", text)],
    }
}
