//! What a toolchain offers for linking a library of exports quickly: a shared `std`, and a linker
//! that needs no C compiler in between.
//!
//! Executables are linked as usual, because each test starts one, and a shared `std` makes that
//! start slower.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::rust::submission::Submission;

/// The name of the toolchain's own linker.
pub(super) const LINKER: &str = "rust-lld";

#[derive(Debug, Serialize, Deserialize)]
pub struct QuickLink {
    /// The toolchain's shared `std`, which a worker must load before a library that uses it.
    pub standard_library: PathBuf,
    /// What all Rust code needs besides `std`, as arguments for the linker. This is absent if
    /// some of it was not found.
    pub(super) base_libraries: Option<Vec<OsString>>,
}

impl QuickLink {
    /// `libraries` is the folder of the standard library. Some distributions leave the shared one out.
    pub(super) fn find(host: &str, libraries: &Path) -> Option<QuickLink> {
        if !host.ends_with("linux-gnu") {
            return None;
        }
        let standard_library = only_file(libraries, "libstd-", ".so")?;
        Some(QuickLink { standard_library, base_libraries: base_libraries(libraries) })
    }

    /// A shared `std` would not use an allocator that the student declares.
    pub(super) fn suits(submission: &Submission) -> bool {
        !submission.has_text("global_allocator")
    }
}

/// The compiler's own arithmetic comes first, as it does under Cargo. It has some functions that
/// the system's maths library has too, and the two can round differently.
fn base_libraries(libraries: &Path) -> Option<Vec<OsString>> {
    let arithmetic = only_file(libraries, "libcompiler_builtins-", ".rlib")?;
    let mut arguments = vec![arithmetic.into(), "-L".into(), folder_of_c_library()?.into()];
    arguments.extend(["--as-needed", "-l:libm.so.6", "-lc"].map(OsString::from));
    Some(arguments)
}

/// The file in `folder` whose name has this start and this end, if there is exactly one.
fn only_file(folder: &Path, start: &str, end: &str) -> Option<PathBuf> {
    let names = folder.read_dir().ok()?.flatten().flat_map(|file| file.file_name().into_string());
    let names = names.filter(|name| name.starts_with(start) && name.ends_with(end));
    let [name] = <[String; 1]>::try_from(Vec::from_iter(names)).ok()?;
    Some(folder.join(name))
}

fn folder_of_c_library() -> Option<PathBuf> {
    let question = "-print-file-name=libc.so";
    let answer = Command::new("cc").arg(question).stdin(Stdio::null()).output().ok()?;
    let path = Path::new(str::from_utf8(&answer.stdout).ok()?.trim());
    // For a library that it does not know, the C compiler prints the bare name.
    path.parent().filter(|folder| folder.is_absolute())?.canonicalize().ok()
}
