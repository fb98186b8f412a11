//! Supplies the runtime crate. This binary carries it compiled for the toolchain that built
//! marksheet, and as source for any other.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::cache::{Entry, Files};
use super::recipe::{RUNTIME_FLAGS, RUNTIME_FOLDER};
use super::rustc::{Failure, Options, Rustc};
use super::toolchain::takes_shortcuts;
use crate::rust::interface::BuildLimits;

/// What generated code calls the runtime.
pub const NAME: &str = "__marksheet";
const LIBRARY: &str = "lib__marksheet.rlib";
const SHARED: &str = "runtime.library";
const STUB: &str = "runtime.stub";

/// What `build.rs` has made. A file is empty if it could not be made.
static COMPILED: [(&str, &[u8]); 3] = [
    (LIBRARY, include_bytes!(concat!(env!("OUT_DIR"), "/lib__marksheet.rlib"))),
    (SHARED, include_bytes!(concat!(env!("OUT_DIR"), "/runtime.library"))),
    (STUB, include_bytes!(concat!(env!("OUT_DIR"), "/runtime.stub"))),
];
const COMPILED_BY: &str = include_str!(concat!(env!("OUT_DIR"), "/runtime-toolchain.txt"));

macro_rules! embedded {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../runtime/", $name)))),*]
    };
}

const SOURCES: [(&str, &str); 13] = embedded!(
    "lib.rs",
    "call.rs",
    "channel.rs",
    "glue.rs",
    "libc_hooks.rs",
    "precompiled.rs",
    "receiver.rs",
    "recording.rs",
    "short_glue.rs",
    "test_process.rs",
    "types.rs",
    "unwinding.rs",
    "wire.rs"
);

pub(super) struct SharedRuntime {
    /// This must be loaded before a library that links it.
    pub library: PathBuf,
    /// An empty library of the same name. It is all that the linker needs, and is quicker to read.
    pub stub: PathBuf,
}

pub fn build(rustc: Rustc) -> Result<Files> {
    if takes_shortcuts() && rustc.toolchain.identity() == COMPILED_BY {
        let made = COMPILED.iter().filter(|(_, bytes)| !bytes.is_empty());
        return Ok(made.map(|(name, bytes)| ((*name).to_owned(), bytes.to_vec())).collect());
    }
    Ok(vec![(LIBRARY.to_owned(), compile(rustc)?)])
}

fn compile(rustc: Rustc) -> Result<Vec<u8>> {
    // A spec's limits are for submissions.
    let rustc = Rustc { limits: BuildLimits::default(), ..rustc };
    let files = SOURCES.map(|(name, text)| (format!("{RUNTIME_FOLDER}/{name}"), text));
    let borrowed = files.iter().map(|(path, text)| (path.as_str(), text));
    let run = rustc.run(borrowed, &files[0].0, &Options::default().with(RUNTIME_FLAGS))?;
    let why = match run.result {
        Ok(library) => return Ok(library),
        Err(Failure::Stopped(why)) => why,
        Err(Failure::Errors) => run.diagnostics[0].plain(),
    };
    bail!("cannot build marksheet's runtime; if this Rust is old, run `rustup update`: {why}")
}

pub fn library(entry: &Entry) -> PathBuf {
    entry.path().join(LIBRARY)
}

pub(super) fn shared(entry: &Entry) -> Option<SharedRuntime> {
    let file = |name| Some(entry.path().join(name)).filter(|path| path.is_file());
    Some(SharedRuntime { library: file(SHARED)?, stub: file(STUB)? })
}
