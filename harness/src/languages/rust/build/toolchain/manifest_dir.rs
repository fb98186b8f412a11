//! The absolute paths that Cargo gives to a crate. `sandbox/folder_path.rs` says why they work in the
//! compiler's folder and in each case's.

use crate::common::path::path_from;
use crate::sandbox::{Sandbox, Slot, WORK};
use crate::submission::Submission;

/// Any number will do, as long as one submission always gets the same.
pub fn slot_of(submission: &Submission) -> Slot {
    Slot(submission.sources.values().map(String::len).sum::<usize>() as u8)
}

/// What Cargo sets, both for the compiler and for a test, for the package in `folder`.
pub fn manifest_variables(sandbox: Sandbox, slot: Slot, folder: &str) -> [(String, String); 2] {
    let folder = absolute(sandbox, slot, folder);
    let manifest = format!("{folder}/Cargo.toml");
    [("CARGO_MANIFEST_DIR".to_owned(), folder), ("CARGO_MANIFEST_PATH".to_owned(), manifest)]
}

/// The absolute paths of the submission and of its folder `home`, each with its path from `home`.
pub fn path_remappings(sandbox: Sandbox, slot: Slot, home: &str) -> [(String, String); 2] {
    ["", home].map(|folder| {
        let relative = format!("./{}", path_from(home, folder));
        (absolute(sandbox, slot, folder), relative.trim_end_matches('/').to_owned())
    })
}

fn absolute(sandbox: Sandbox, slot: Slot, folder: &str) -> String {
    format!("{}/{WORK}/{folder}", sandbox.folder_path(slot)).trim_end_matches('/').to_owned()
}
