//! Builds the runtime crate from the copy of its source that this binary carries.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::cache::{Entry, Files};
use super::rustc::{Failure, Options, Rustc};
use crate::rust::interface::BuildLimits;

/// What generated code calls the runtime.
pub const NAME: &str = "__marksheet";
const LIBRARY: &str = "lib__marksheet.rlib";

macro_rules! embedded {
    ($($name:literal),*) => {
        [$((concat!("marksheet/", $name), include_str!(concat!("../../../runtime/", $name)))),*]
    };
}

const SOURCES: [(&str, &str); 11] = embedded!(
    "lib.rs",
    "call.rs",
    "channel.rs",
    "glue.rs",
    "libc_hooks.rs",
    "precompiled.rs",
    "receiver.rs",
    "recording.rs",
    "test_process.rs",
    "types.rs",
    "wire.rs"
);

pub fn build(rustc: Rustc) -> Result<Files> {
    let flags = ["--crate-name=__marksheet", "--crate-type=rlib", "--edition=2021"];
    // A spec's limits are for submissions.
    let rustc = Rustc { limits: BuildLimits::default(), ..rustc };
    let run = rustc.run(SOURCES, SOURCES[0].0, &Options::default().with(flags))?;
    let why = match run.result {
        Ok(library) => return Ok(vec![(LIBRARY.to_owned(), library)]),
        Err(Failure::Stopped(why)) => why,
        Err(Failure::Errors) => run.diagnostics[0].plain(),
    };
    bail!("cannot build marksheet's runtime; if this Rust is old, run `rustup update`: {why}")
}

pub fn library(entry: &Entry) -> PathBuf {
    entry.path().join(LIBRARY)
}
