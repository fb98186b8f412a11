//! Links a student's library against one shared library that holds the runtime and `std`.
//!
//! Most of an ordinary link goes into reading the runtime and `std`, which are the same for every
//! student. Here the compiler stops at an object file, and the linker reads little else.

use std::path::PathBuf;

use super::quick_link::Linker;
use super::rustc::Options;
use crate::rust::submission::Submission;

/// With this flag the loader looks up only the functions that a case calls.
const LAZY_CALLS: &str = "-Crelro-level=off";
/// Code with one of these words can need a library that only the compiler knows of, or have a symbol
/// that only a full link would refuse.
const FOREIGN_CODE: [&str; 4] = ["extern", "asm", "no_mangle", "export_name"];

pub(super) struct SharedRuntime {
    /// This must be loaded before a library that links it.
    pub library: PathBuf,
    /// An empty library of the same name. It is all that the linker needs, and is quicker to read.
    pub stub: PathBuf,
}

impl SharedRuntime {
    /// Whether a crate that is compiled with `options` needs no more than the runtime and `std`.
    pub fn suits(submission: &Submission, options: &Options) -> bool {
        options.crates_linked() == 1 && !FOREIGN_CODE.iter().any(|word| submission.has_text(word))
    }

    /// Changes the options of a library so that `linker` links it against this one.
    pub fn link(&self, options: Options, linker: &Linker) -> Options {
        Options { linker: Some((linker.clone(), self.stub.clone())), ..options.with([LAZY_CALLS]) }
    }
}
