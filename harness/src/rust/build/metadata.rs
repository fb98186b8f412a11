//! What a build learned about a submission. It is cached beside the library.

use serde::{Deserialize, Serialize};

use crate::rust::submission::Submission;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct BuildMetadata {
    /// One for each of the spec's functions.
    pub functions: Vec<Status>,
    /// Empty if the crate compiles as it was handed in.
    pub errors: Vec<CompileError>,
    /// Why nothing at all could be marked.
    pub refusal: Option<String>,
    /// What the student should know of how the crate was chosen.
    pub notes: Vec<String>,
    /// The spec's declared types that the student declared differently, or not at all.
    pub altered_types: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Status {
    /// The library exports it. Its types are still to be checked. A macro's function has no
    /// definition.
    Callable(Option<Definition>),
    Mismatched(Option<Definition>),
    Missing(String),
    Broken(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub file: String,
    pub line: usize,
    /// From `fn` to the body, on one line.
    pub header: String,
}

/// Part of the report's format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CompileError {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    pub message: String,
    pub rendered: String,
}

impl BuildMetadata {
    pub fn uniform(functions: usize, status: Status) -> BuildMetadata {
        BuildMetadata { functions: vec![status; functions], ..BuildMetadata::default() }
    }
}

impl CompileError {
    pub fn unplaced(message: String) -> CompileError {
        CompileError { file: None, line: None, rendered: format!("error: {message}"), message }
    }

    /// The same error, drawn afresh as one line of `file`.
    pub fn shown_on(
        &self,
        submission: &Submission,
        file: Option<&str>,
        help: Option<String>,
    ) -> CompileError {
        let mut rendered = format!("error: {}", self.message);
        if let Some((file, line)) = file.zip(self.line) {
            let source = submission.sources[file].lines().nth(line - 1).unwrap_or_default();
            rendered += &format!(
                "\n  --> {file}:{line}\n{line:>4} | {}",
                crate::common::text::shorten(source, 0, 200).text
            );
        }
        rendered.extend(help.map(|help| format!("\n     = help: {help}")));
        CompileError { file: file.map(str::to_owned), rendered, ..self.clone() }
    }

    pub fn headline(&self) -> String {
        match self.file.as_ref().zip(self.line) {
            Some((file, line)) => format!("{} ({file}:{line})", self.message),
            None => self.message.clone(),
        }
    }
}
