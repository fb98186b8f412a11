//! Reads the compiler's errors, decides whose fault they are, and renders them for the student.

pub mod blame;
mod json;
mod render;

use serde::{Deserialize, Serialize};

pub use json::{Diagnostic, LINK_ERROR};
pub use render::{Crates, lost_quote, render};

use crate::interface::CompileError;

/// Errors with these codes say that a name does not exist.
const MISSING_NAME: [&str; 13] = [
    "E0405", "E0407", "E0412", "E0422", "E0425", "E0432", "E0433", "E0463", "E0531", "E0532",
    "E0560", "E0583", "E0609",
];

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

pub type ToolResult<T> = Result<T, ToolFailure>;

impl BuildError {
    pub fn unplaced(message: String) -> BuildError {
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
        let message = &self.shown.message;
        let mut text = if self.is_missing_name() {
            format!("{who} needs something that your crate does not have: {message}.")
        } else {
            let label = self.label.as_ref().map(|label| format!(" ({label})")).unwrap_or_default();
            format!("{who} cannot use your code as it is written: {message}{label}.")
        };
        if let Some(place) = &self.related {
            text += &format!(" See {place}.");
        }
        text
    }
}
