//! Links a student's library, or their unit tests, against one shared library that holds the runtime,
//! `std` and Rust's test harness.
//!
//! Most of an ordinary link goes into reading those, which are the same for every student. Here the
//! compiler stops at object files, and the linker reads little else. Tests then become a library too,
//! which a case server loads in a fraction of the time that starting a program takes.

use anyhow::Result;

use super::quick_link::QuickLink;
use super::request::Workshop;
use super::rustc::Options;
use crate::rust::submission::Submission;

/// With this flag the loader looks up only the functions that a case calls.
const LAZY_CALLS: &str = "-Crelro-level=off";
/// Code with one of these words can need a library that only the compiler knows of, or have a symbol
/// that only a full link would refuse.
const FOREIGN_CODE: [&str; 4] = ["extern", "asm", "no_mangle", "export_name"];
/// Tests with one of these words must be a real executable. They could ask for its path, run code
/// while they load, lack a `main`, or have variables for each thread in a form that no library may.
const OF_EXECUTABLES: [&str; 4] = ["current_exe", "link_section", "no_main", "thread_local"];

/// Changes the `options` of a library so that it is linked against the shared runtime. This gives
/// `None` if there is none, or if the crate may need more than it holds.
pub fn for_library(
    workshop: &Workshop,
    submission: &Submission,
    options: &Options,
) -> Result<Option<Options>> {
    let suits = options.crates_linked() == 1
        && QuickLink::suits(submission)
        && !FOREIGN_CODE.iter().any(|word| submission.has_text(word));
    let linker = workshop.toolchain.quick_link().and_then(|quick_link| quick_link.linker.clone());
    let stub = workshop.shared()?.shared_runtime().map(|runtime| runtime.stub);
    Ok(linker.zip(stub).filter(|_| suits).map(|linker| Options {
        linker: Some(linker),
        ..options.clone().with([QuickLink::SHARED_STD, LAZY_CALLS])
    }))
}

/// The same for a crate that is compiled with `--test`.
pub fn for_tests(
    workshop: &Workshop,
    submission: &Submission,
    options: &Options,
) -> Result<Option<Options>> {
    let has_case_servers = workshop.rustc().sandbox.limits;
    if !has_case_servers || OF_EXECUTABLES.iter().any(|word| submission.has_text(word)) {
        return Ok(None);
    }
    for_library(workshop, submission, options)
}
