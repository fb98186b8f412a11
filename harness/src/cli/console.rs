//! What a command leaves behind: results on standard output, diagnostics on standard error, and an
//! exit code.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result};

use crate::common::input_error::InputError;
use crate::common::text;
use crate::marking::report::paint_diagnostics;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed,
    FellShort,
    Misused,
    Failed,
}

impl Exit {
    pub fn of(passed: bool) -> Exit {
        if passed { Exit::Passed } else { Exit::FellShort }
    }
}

/// Says what went wrong, and whose it is to fix.
pub fn complain(error: anyhow::Error) -> Exit {
    if let Some(mistake) = error.downcast_ref::<InputError>() {
        diagnose(&mistake.to_string());
        return Exit::Misused;
    }
    diagnose(&format!(
        "error: {error:#}\n  = note: this is no fault of the submission, and no score"
    ));
    Exit::Failed
}

pub fn warn(message: impl Display) {
    diagnose(&format!("warning: {message}"));
}

pub fn warn_of_each(messages: impl IntoIterator<Item = impl Display>) {
    for message in messages {
        warn(message);
    }
}

pub fn diagnose(message: &str) {
    let message = if io::stderr().is_terminal() {
        paint_diagnostics(message)
    } else {
        text::escape_controls(message)
    };
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

/// A reader that has seen enough, as `head` does, changes nothing.
pub fn print(results: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(results.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the results"),
    }
}
