//! What a build learned about a submission. It is cached beside what was built.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::interface::{CompileError, ExportId, Interface};
use crate::submission::Refusal;

/// Errors with these codes say that a name does not exist.
const MISSING_NAME: [&str; 13] = [
    "E0405", "E0407", "E0412", "E0422", "E0425", "E0432", "E0433", "E0463", "E0531", "E0532",
    "E0560", "E0583", "E0609",
];

/// What is known of a library of exports.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct BuildMetadata {
    pub exports: BTreeMap<ExportId, Status>,
    /// This is empty if everything compiles as it was handed in.
    pub errors: Vec<BuildError>,
    /// The errors in the instructor's `via` and `helpers`, each with its place there.
    pub via_errors: Vec<(ViaPlace, String)>,
    /// The folder that the compiler ran in. The files that panics name are relative to it.
    pub home: String,
    /// The spec's declared types that the student declared differently, or not at all.
    pub altered_types: Vec<String>,
    /// Whether the library needs the shared runtime, and not the shared `std`.
    pub uses_shared_runtime: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Status {
    /// The library exports it, and its types are still to be checked. A function that a macro
    /// defines has no definition to point to.
    Callable(Option<Definition>),
    /// It is there, but cannot be called as the spec says. The text names the difference.
    Mismatched(Option<Definition>, String),
    Missing(String),
    /// It, or something that it needs, does not compile.
    Broken(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub file: String,
    pub line: usize,
    /// From `fn` to the body, on one line.
    pub header: String,
}

/// A byte of the Rust text that the instructor wrote in the spec.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum ViaPlace {
    Helpers(usize),
    Body(ExportId, usize),
}

/// One of the compiler's errors, with what the harness needs in order to explain it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BuildError {
    pub shown: CompileError,
    /// Such as `E0308`.
    pub code: Option<String>,
    /// The byte of the file at which the error starts.
    pub byte: usize,
    /// What the compiler wrote under the place, such as "expected `i64`, found `&str`".
    pub label: Option<String>,
    /// A place in the student's own code that the compiler also pointed to, as `file:line`.
    pub related: Option<String>,
    /// Whether the error is in the instructor's code, which the student's crate does not suit.
    pub is_in_course_code: bool,
}

/// Why rustfmt or Clippy could not judge the crate, with the file and the line if it said.
#[derive(Serialize, Deserialize)]
pub struct ToolFailure {
    pub why: String,
    pub place: Option<(String, usize)>,
}

impl BuildMetadata {
    /// Gives every export the same status.
    pub(super) fn uniform(interface: &Interface, status: &Status) -> BuildMetadata {
        let exports = interface.exports().map(|(id, _)| (id, status.clone())).collect();
        BuildMetadata { exports, ..BuildMetadata::default() }
    }

    pub(super) fn refused(interface: &Interface, refusal: &Refusal) -> BuildMetadata {
        BuildMetadata::uniform(interface, &Status::Missing(refusal.to_string()))
    }
}

impl BuildError {
    pub(super) fn unplaced(message: String) -> BuildError {
        BuildError {
            shown: CompileError::unplaced(message),
            code: None,
            byte: 0,
            label: None,
            related: None,
            is_in_course_code: false,
        }
    }

    /// The errors in the student's own code, as a report shows them.
    pub fn in_students_code(errors: &[BuildError]) -> impl Iterator<Item = CompileError> {
        errors.iter().filter(|error| !error.is_in_course_code).map(|error| error.shown.clone())
    }

    pub fn has_code(&self, codes: &[&str]) -> bool {
        self.code.as_deref().is_some_and(|code| codes.contains(&code))
    }

    /// Whether the error only says that something does not exist.
    pub fn is_missing_name(&self) -> bool {
        let starts = ["no method named", "no function or", "no variant", "cannot find"];
        self.has_code(&MISSING_NAME)
            || starts.iter().any(|start| self.shown.message.starts_with(start))
    }

    /// Words an error in the instructor's code as what `who` needed of the student's.
    pub fn as_need_of(&self, who: &str) -> String {
        let mut words = match self.is_missing_name() {
            true => format!("{who} needs something that your crate does not have"),
            false => format!("{who} cannot use your code as it is written"),
        };
        words += &format!(": {}", self.shown.message);
        let label = self.label.as_ref().filter(|_| !self.is_missing_name());
        words.extend(label.map(|label| format!(" ({label})")));
        words.push('.');
        words.extend(self.related.as_ref().map(|place| format!(" See {place}.")));
        words
    }
}
