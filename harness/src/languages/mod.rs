//! The languages that marksheet marks. Each has a folder here, and none uses another.

mod rust;

use std::path::Path;

use crate::course::publish::language::Authoring;
use crate::spec::Syntax;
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

const ALL: [&dyn Language; 1] = [&rust::Rust];

/// The one place where the language is chosen, from the path of an assignment's spec or solution.
/// Rust is the only one so far.
pub fn choose(_assignment: &Path) -> &'static dyn Language {
    ALL[0]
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
