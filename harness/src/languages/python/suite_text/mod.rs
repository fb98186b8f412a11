//! What the text of a suite shows before it is run: its modules, its tests, and what each test uses.

mod cutting;
mod imports;
mod parts;

pub use cutting::cut;
pub use imports::{conftests_of, imports_of};
pub use parts::{Part, Shape, parts_of};

use crate::spec::{SuiteOutline, WrittenTest};
use crate::submission::Submission;

/// The ending of a suite that is doctests among prose.
pub const TEXT_ENDING: &str = ".txt";

pub fn outline(sources: &Submission, root: &str) -> SuiteOutline {
    let mut outline = SuiteOutline { declared_files: conftests_of(root), tests: Vec::new() };
    for (file, source) in &sources.sources {
        outline.declared_files.extend(imports::files_imported_by(file, source));
        for Part { test, bytes, .. } in parts_of(file, source, file == root) {
            let written = |name| WrittenTest { name, file: file.clone(), start: bytes.start };
            outline.tests.extend(test.map(written));
        }
    }
    outline
}
