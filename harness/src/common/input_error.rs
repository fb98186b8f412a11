//! The user's own mistakes. A student's fault is a verdict instead, and any other error is ours.

use std::fmt;

/// Something wrong with the command line or with a file that it names, ready to print. It is the
/// user's to fix, and never a score.
#[derive(Debug)]
pub struct InputError(String);

impl InputError {
    pub fn new(message: impl fmt::Display, help: impl fmt::Display) -> InputError {
        InputError(format!("error: {message}\n  = help: {help}"))
    }

    /// For text that is laid out as an error already.
    pub fn rendered(text: String) -> InputError {
        InputError(text)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for InputError {}
