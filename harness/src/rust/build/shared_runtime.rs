//! Links the runtime once into a shared library, and links students' code against that.
//!
//! Most of an ordinary link goes into reading the runtime and `std`, which are the same for every
//! student. With this library the compiler stops at an object file, and the linker reads little else.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::cache::{Cache, Entry, Key};
use super::quick_link::LINKER;
use super::rustc::{Options, Rustc};
use crate::rust::interface::BuildLimits;
use crate::rust::submission::Submission;

const FILE: &str = "lib__marksheet.so";
const LINKER_FLAGS: [&str; 7] =
    ["-flavor", "gnu", "-shared", "--threads=1", "--eh-frame-hdr", "--strip-all", "-znoexecstack"];

/// Each case loads the student's library afresh. With these flags the loader maps it in two parts
/// and not four, and looks up only the functions that the case calls.
const QUICK_TO_LOAD: [&str; 3] = ["--gc-sections", "--no-rosegment", "-znorelro"];
const LAZY_CALLS: &str = "-Crelro-level=off";

/// Code with one of these words can need a library or a symbol that only the compiler knows of.
const FOREIGN_CODE: [&str; 2] = ["extern", "asm"];

pub(super) struct SharedRuntime {
    entry: Entry,
    base_libraries: Vec<OsString>,
}

impl SharedRuntime {
    /// `runtime` is the compiled runtime, and `tools` stands for what made it. This gives `None` if
    /// the toolchain cannot link in this way, and the compiler then does the linking.
    pub fn get(cache: &Cache, tools: &str, rustc: Rustc, runtime: &Path) -> Option<SharedRuntime> {
        let quick_link = rustc.toolchain.quick_link()?;
        let has_linker = rustc.toolchain.program(LINKER).is_file();
        let base_libraries = quick_link.base_libraries.clone().filter(|_| has_linker)?;
        let key = Key::of(&(FILE, tools));
        if let Some(entry) = cache.get(&key) {
            return Some(SharedRuntime { entry, base_libraries });
        }
        let options = linker_options(runtime)
            .with(["-Bsymbolic", "-soname", FILE, "--whole-archive"])
            .with([runtime, Path::new("--no-whole-archive"), &quick_link.standard_library])
            .with(&base_libraries);
        // A spec's limits are for submissions.
        let linked = Rustc { limits: BuildLimits::default(), ..rustc }.link_alone(&options);
        let library = linked.inspect_err(|error| tracing::info!("{error:#}")).ok()?;
        let entry = cache.put(&key, &vec![(FILE.to_owned(), library)]).ok()?;
        Some(SharedRuntime { entry, base_libraries })
    }

    /// A worker must load this after the shared `std`, and before a library that was linked with it.
    pub fn path(&self) -> PathBuf {
        self.entry.path().join(FILE)
    }

    /// Whether a crate that is compiled with `options` needs no more than the runtime and `std`.
    pub fn suits(submission: &Submission, options: &Options) -> bool {
        options.crates_linked() == 1 && !FOREIGN_CODE.iter().any(|word| submission.has_text(word))
    }

    /// Changes the options of a library so that it is linked against this one.
    pub fn link(&self, options: Options) -> Options {
        let runtime = self.path();
        let linker = linker_options(&runtime).with(QUICK_TO_LOAD);
        let linker = linker.with([runtime]).with(&self.base_libraries);
        Options { linker: Some(Box::new(linker)), ..options.with([LAZY_CALLS]) }
    }
}

fn linker_options(input: &Path) -> Options {
    let options =
        Options { tool: Some(LINKER), readable: vec![input.into()], ..Options::default() };
    options.with(LINKER_FLAGS)
}
