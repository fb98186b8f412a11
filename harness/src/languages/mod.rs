//! The languages that marksheet marks. Each has a folder here, and none uses another.

mod python;
mod rust;

use std::path::Path;

use crate::course::publish::language::Authoring;
use crate::spec::{Syntax, has_table};
use crate::submission::FileNames;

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

const ALL: [&dyn Language; 2] = [&rust::Rust, &python::Python];

/// The one place where the language is chosen. `path` is a spec, whose `[python]` table decides, or a
/// file of code. Anything else is taken for Rust.
pub fn choose(path: &Path) -> &'static dyn Language {
    let is_code = python::FILE_NAMES.is_code(&path.to_string_lossy());
    if is_code || has_table(path, python::SETTINGS_TABLE) { &python::Python } else { &rust::Rust }
}

/// The file names of every language, for a command that has no spec.
pub fn file_names() -> Vec<&'static FileNames> {
    ALL.iter().map(|language| language.names()).collect()
}

/// Splits a file into pieces, each with its CSS class. The file's name decides the language.
pub fn highlight<'t>(file_name: &str, text: &'t str) -> Vec<(&'static str, &'t str)> {
    match ALL.iter().find(|language| language.names().is_code(file_name)) {
        Some(language) => language.highlight(text),
        None => vec![("", text)],
    }
}
