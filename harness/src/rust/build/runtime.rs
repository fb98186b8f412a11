//! Builds the runtime crate from the copy of its source that this binary carries.

use std::path::Path;

use anyhow::{Result, bail};

use super::cache::Files;
use super::rustc::{Failure, Options, Rustc};
use crate::spec::BuildLimits;

const LIBRARY: &str = "lib__marksheet.rlib";

macro_rules! embedded {
    ($($name:literal),*) => {
        [$((concat!("marksheet/", $name), include_str!(concat!("../../../runtime/", $name)))),*]
    };
}

const SOURCES: [(&str, &str); 8] = embedded!(
    "lib.rs",
    "call.rs",
    "glue.rs",
    "precompiled.rs",
    "receiver.rs",
    "tests.rs",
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

/// Makes the runtime that was built into `folder` known to a crate.
pub fn link(options: Options, folder: &Path) -> Options {
    super::link(options, "__marksheet", &folder.join(LIBRARY))
}
