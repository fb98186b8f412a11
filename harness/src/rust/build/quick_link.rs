//! What a toolchain offers for linking a library of exports quickly.
//!
//! Executables are linked as usual, because each test starts one, and a shared `std` makes that
//! start slower.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::rust::submission::Submission;
use crate::sandbox::Folder;

/// The compiler would give all but the last two. With those, the loader maps a library in two parts
/// and not four, which it does for each case.
const LINKER_FLAGS: [&str; 7] = [
    "-shared",
    "--eh-frame-hdr",
    "--gc-sections",
    "--strip-all",
    "-znoexecstack",
    "-znorelro",
    "-znoseparate-code",
];

#[derive(Debug, Serialize, Deserialize)]
pub struct QuickLink {
    /// The toolchain's shared `std`, which a worker must load before a library that uses it.
    pub standard_library: PathBuf,
    pub(super) linker: Option<Linker>,
}

/// The system's linker. The toolchain's own takes longer to start than this takes for a small link.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Linker {
    pub program: PathBuf,
    /// The compiler's own arithmetic, which the shared `std` does not lend.
    arithmetic: PathBuf,
}

impl QuickLink {
    /// `libraries` is the folder of the standard library. Some distributions leave the shared one out.
    pub(super) fn find(host: &str, libraries: &Path) -> Option<QuickLink> {
        if !host.ends_with("linux-gnu") {
            return None;
        }
        let standard_library = only_file(libraries, "libstd-", ".so")?;
        Some(QuickLink { standard_library, linker: Linker::find(libraries) })
    }

    /// A shared `std` would not use an allocator that the student declares.
    pub(super) fn suits(submission: &Submission) -> bool {
        !submission.has_text("global_allocator")
    }
}

impl Linker {
    /// Gives `None` unless the linker takes our flags and finds what they name.
    fn find(libraries: &Path) -> Option<Linker> {
        // A confined program can run from these two folders, and not from any folder in `PATH`.
        let beside_c_compiler = which::which("cc").ok()?.with_file_name("ld");
        let program =
            [beside_c_compiler, "/usr/bin/ld".into()].into_iter().find(|path| path.is_file())?;
        let arithmetic = only_file(libraries, "libcompiler_builtins-", ".rlib")?;
        let (linker, folder) = (Linker { program, arithmetic }, Folder::new().ok()?);
        let mut trial = Command::new(&linker.program);
        trial.args(linker.arguments(&[])).current_dir(folder.path()).stdin(Stdio::null());
        trial.output().ok()?.status.success().then_some(linker)
    }

    /// The arguments that make a library of `inputs`.
    ///
    /// The loader finds all else that the library needs. It would take the oldest version of a
    /// maths function, though, so the linker chooses those as it does under Cargo.
    pub fn arguments(&self, inputs: &[&Path]) -> Vec<OsString> {
        let files = inputs.iter().copied().chain([&*self.arithmetic]).map(OsString::from);
        let maths = ["--as-needed", "-l:libm.so.6"].map(OsString::from);
        LINKER_FLAGS.map(OsString::from).into_iter().chain(files).chain(maths).collect()
    }
}

/// The file in `folder` whose name has this start and this end, if there is exactly one.
fn only_file(folder: &Path, start: &str, end: &str) -> Option<PathBuf> {
    let names = folder.read_dir().ok()?.flatten().flat_map(|file| file.file_name().into_string());
    let names = names.filter(|name| name.starts_with(start) && name.ends_with(end));
    let [name] = <[String; 1]>::try_from(Vec::from_iter(names)).ok()?;
    Some(folder.join(name))
}
