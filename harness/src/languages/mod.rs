pub mod rust;

use crate::submission::FileNames;

/// The file names of every language, for a command that has no spec.
pub const FILE_NAMES: &[&FileNames] = &[&crate::rust::submission::FILE_NAMES];

/// Splits a file into pieces, each with its CSS class. The file's name decides the language.
pub fn highlight<'t>(file_name: &str, text: &'t str) -> Vec<(&'static str, &'t str)> {
    if crate::rust::submission::FILE_NAMES.is_code(file_name) {
        crate::rust::highlight::highlight(text)
    } else {
        vec![("", text)]
    }
}
