//! What a toolchain offers for linking a library of exports, or of unit tests, quickly.
//!
//! Real executables are linked as usual, because each test starts one, and a shared `std` makes that
//! start slower.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use object::{Object, ObjectSymbol};
use serde::{Deserialize, Serialize};

use crate::common::text;
use crate::rust::submission::Submission;
use crate::sandbox::Folder;

/// The compiler would give the first five. With `-Bsymbolic`, code that was compiled for an executable
/// can be a library. With the next two, the loader maps a library in two parts and not four, which it
/// does for each case. `runtime/unwinding.rs` explains the last.
const LINKER_FLAGS: [&str; 9] = [
    "-shared",
    "--eh-frame-hdr",
    "--gc-sections",
    "--strip-all",
    "-znoexecstack",
    "-Bsymbolic",
    "-znorelro",
    "-znoseparate-code",
    "--wrap=_Unwind_Resume",
];

/// How the names of Rust's own functions start, in the two ways that the compiler mangles them.
const RUST_PREFIXES: [&str; 2] = ["_ZN", "_R"];
/// The other names that almost any crate uses. None of them is in a library of maths.
const COMMON_NAMES: [&str; 11] = [
    "main",
    "bcmp",
    "memcmp",
    "memcpy",
    "memmove",
    "memset",
    "strlen",
    "rust_eh_personality",
    "_Unwind_Resume",
    "_GLOBAL_OFFSET_TABLE_",
    "__tls_get_addr",
];

#[derive(Debug, Serialize, Deserialize)]
pub struct QuickLink {
    /// The toolchain's shared `std`, which must be loaded before a library that uses it.
    pub standard_library: PathBuf,
    pub(super) linker: Option<Linker>,
}

/// The system's linker. The toolchain's own takes longer to start than this takes for a small link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Linker {
    pub program: PathBuf,
    /// The compiler's own arithmetic, which the shared `std` does not lend.
    arithmetic: PathBuf,
}

#[derive(PartialEq)]
pub(super) struct ObjectFile {
    /// The path from the folder in which the linker runs.
    path: PathBuf,
    bytes: Vec<u8>,
}

impl QuickLink {
    pub(super) const SHARED_STD: &str = "-Cprefer-dynamic";
    /// This spares any link the work of merging equal strings, and of hashing the whole product.
    pub(super) const WITHOUT_EXTRAS: &str = "-Clink-arg=-Wl,-O0,--build-id=none";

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
        trial
            .args(LINKER_FLAGS)
            .args(linker.libraries_of_maths())
            .current_dir(folder.path())
            .stdin(Stdio::null());
        trial.output().ok()?.status.success().then_some(linker)
    }

    /// The arguments that link the `objects` against `library`.
    /// Reading the libraries of maths takes a third of a link, so they are named only if needed.
    pub fn arguments(&self, objects: &[ObjectFile], library: &Path) -> Vec<OsString> {
        let mut arguments = Vec::from(LINKER_FLAGS.map(OsString::from));
        arguments
            .extend(objects.iter().map(|object| (&object.path).into()).chain([library.into()]));
        if objects.iter().any(ObjectFile::may_use_maths) {
            arguments.extend(self.libraries_of_maths());
        }
        arguments
    }

    /// The loader finds all else that a library needs. It would take the oldest version of a maths
    /// function, though, so the linker chooses those as it does under Cargo.
    fn libraries_of_maths(&self) -> [OsString; 3] {
        [self.arithmetic.clone().into(), "--as-needed".into(), "-l:libm.so.6".into()]
    }
}

impl ObjectFile {
    /// The object files in the `folder` of `home`, in a fixed order. There must be at least one.
    pub fn all_in(home: &Path, folder: &str, most_mb: u64) -> Result<Vec<ObjectFile>> {
        let mut objects = Vec::new();
        for entry in home.join(folder).read_dir()? {
            let path = Path::new(folder).join(entry?.file_name());
            if path.extension().is_some_and(|extension| extension == "o") {
                let bytes = text::read_bounded(&home.join(&path), most_mb)?;
                objects.push(ObjectFile { path, bytes });
            }
        }
        ensure!(!objects.is_empty(), "the compiler left no object file");
        objects.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(objects)
    }

    fn may_use_maths(&self) -> bool {
        let Ok(file) = object::File::parse(&*self.bytes) else { return true };
        let is_ordinary = |name: &str| {
            COMMON_NAMES.contains(&name)
                || RUST_PREFIXES.iter().any(|start| name.starts_with(start))
        };
        file.symbols().any(|symbol| symbol.is_undefined() && !symbol.name().is_ok_and(is_ordinary))
    }
}

/// The file in `folder` whose name has this start and this end, if there is exactly one.
fn only_file(folder: &Path, start: &str, end: &str) -> Option<PathBuf> {
    let names = folder.read_dir().ok()?.flatten().flat_map(|file| file.file_name().into_string());
    let names = names.filter(|name| name.starts_with(start) && name.ends_with(end));
    let [name] = <[String; 1]>::try_from(Vec::from_iter(names)).ok()?;
    Some(folder.join(name))
}
