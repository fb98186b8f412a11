//! Errors in code: the instructor's, as the spec is read, and the student's, as it is built.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::common::text::place;

/// A mistake in code that the instructor wrote.
#[derive(Debug)]
pub struct SourceError {
    /// Bytes of that code.
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
    /// Whether the code is fine, and only more than the harness can call without a `via`.
    pub needs_via: bool,
}

/// This is part of the report's format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CompileError {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    pub message: String,
    pub rendered: String,
}

impl CompileError {
    pub fn unplaced(message: String) -> CompileError {
        CompileError { file: None, line: None, rendered: format!("error: {message}"), message }
    }

    /// Adds the errors that `known` does not have yet. Several builds may each find the same one.
    pub fn add_new(known: &mut Vec<CompileError>, errors: impl IntoIterator<Item = CompileError>) {
        let before: Vec<_> = known.iter().map(CompileError::headline).collect();
        for error in errors {
            if !before.contains(&error.headline()) && !known.contains(&error) {
                known.push(error);
            }
        }
    }

    /// The message with its place.
    pub fn headline(&self) -> String {
        match self.file.as_ref().zip(self.line) {
            Some((file, line)) => format!("{} ({})", self.message, place(file, line)),
            None => self.message.clone(),
        }
    }
}
