//! Supplies the runtime crate. This binary carries it compiled for the toolchain that built
//! marksheet, and as source for any other.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::flags::{RUNTIME_FLAGS, RUNTIME_FOLDER};
use super::rustc::{Failure, Options, Rustc};
use super::shortcuts::{PRECOMPILED_RUNTIME, SHARED_RUNTIME};
use crate::cache::{Cache, Entry, Files, Key};
use crate::interface::BuildLimits;

/// What generated code calls the runtime.
const NAME: &str = "__marksheet";
const LIBRARY: &str = "lib__marksheet.rlib";
const SHARED: &str = "runtime.library";

macro_rules! embedded {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../../runtime/", $name)))),*]
    };
}

const SOURCES: [(&str, &str); 14] = embedded!(
    "lib.rs",
    "call.rs",
    "channel.rs",
    "file_hooks.rs",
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

/// The runtime in the cache.
pub struct Runtime(Entry);

impl Runtime {
    /// `tools_stamp` identifies the compiler and this binary.
    pub fn get(cache: &Cache, tools_stamp: &str, rustc: Rustc) -> Result<Runtime> {
        let (cache, key) = (cache.trusting_stamps(), Key::of(&("runtime", tools_stamp)));
        match cache.get(&key) {
            Some(entry) => Ok(Runtime(entry)),
            None => Ok(Runtime(cache.put(&key, &build(rustc)?)?)),
        }
    }

    pub fn link(&self, options: Options) -> Options {
        options.linking(NAME, &self.0.path().join(LIBRARY))
    }

    /// The runtime and `std` as one shared library, if `system_linker` is in use.
    pub fn shared_library(&self) -> Option<PathBuf> {
        Some(self.0.path().join(SHARED)).filter(|path| path.is_file())
    }
}

fn build(rustc: Rustc) -> Result<Files> {
    let shortcuts = &rustc.toolchain.shortcuts;
    let library = match shortcuts.ready_runtime {
        Ok(()) => PRECOMPILED_RUNTIME.to_vec(),
        Err(_) => compile(rustc)?,
    };
    let mut files = vec![(LIBRARY.to_owned(), library)];
    if shortcuts.small_link.is_ok() {
        files.push((SHARED.to_owned(), SHARED_RUNTIME.to_vec()));
    }
    Ok(files)
}

fn compile(rustc: Rustc) -> Result<Vec<u8>> {
    // A spec's limits are for submissions.
    let rustc = Rustc { limits: BuildLimits::default(), ..rustc };
    let files = SOURCES.map(|(name, text)| (format!("{RUNTIME_FOLDER}/{name}"), text));
    let borrowed = files.iter().map(|(path, text)| (path.as_str(), text.as_bytes()));
    let run = rustc.run(borrowed, &files[0].0, &Options::default().with(RUNTIME_FLAGS))?;
    let why = match run.result {
        Ok(library) => return Ok(library),
        Err(Failure::Stopped(why)) => why,
        Err(Failure::Errors) => run.diagnostics[0].plain(),
    };
    bail!("cannot build marksheet's runtime; if this Rust is old, run `rustup update`: {why}")
}
