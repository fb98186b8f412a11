//! Chooses the shortcuts in building, for a toolchain.
//!
//! No shortcut may change a mark. Where one does not suit a crate, the compiler or the linker refuses
//! it, and the crate is then built as Cargo would build it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::flags;
use super::system_linker::Linker;
use crate::common::plain_builds;

/// What `build.rs` has made. A file is empty if it could not be made.
pub static PRECOMPILED_RUNTIME: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/lib__marksheet.rlib"));
pub static SHARED_RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.library"));
const COMPILED_BY: &str = include_str!(concat!(env!("OUT_DIR"), "/runtime-toolchain.txt"));

/// What a shortcut needs, or else why it is off.
type Shortcut<T> = Result<T, String>;

#[derive(Debug, Serialize, Deserialize)]
pub struct Shortcuts {
    /// The binary carries the runtime compiled for this toolchain.
    pub ready_runtime: Shortcut<()>,
    /// The path of `libstd.so`. The crates that a spec allows can be shared only with this.
    pub shared_std: Shortcut<PathBuf>,
    pub small_link: Shortcut<Linker>,
}

/// With `MARKSHEET_PLAIN_BUILDS=1`, everything is compiled and linked as Cargo would do it.
pub fn are_allowed() -> Shortcut<()> {
    require(!plain_builds::are_required(), &format!("{} is 1", plain_builds::VARIABLE))
}

impl Shortcuts {
    /// `version` is all that `rustc -vV` prints, and `libraries` is the standard library's folder.
    pub fn choose(version: &str, host: &str, libraries: &Path) -> Shortcuts {
        let ready_runtime = are_allowed().and_then(|()| {
            let is_ready = flags::identity(version, libraries) == COMPILED_BY;
            require(is_ready, "marksheet was built with another toolchain")
        });
        let shared_std = are_allowed().and_then(|()| {
            require(host.ends_with("linux-gnu"), "it needs Linux with glibc")?;
            only_file(libraries, "libstd-", ".so")
        });
        let small_link = ready_runtime.clone().and(shared_std.clone()).and_then(|_| {
            require(!SHARED_RUNTIME.is_empty(), "marksheet was built without a shared runtime")?;
            Linker::find(only_file(libraries, "libcompiler_builtins-", ".rlib")?)
        });
        Shortcuts { ready_runtime, shared_std, small_link }
    }

    /// The name of each shortcut, with the reason if it is off.
    pub fn states(&self) -> [(&'static str, Option<String>); 5] {
        [
            ("the ready runtime", self.ready_runtime.clone().err()),
            ("the shared `std`", self.shared_std.clone().err()),
            ("the shared allowed crates", self.shared_std.clone().err()),
            ("the small link", self.small_link.clone().err()),
            ("the short glue", are_allowed().err()),
        ]
    }
}

fn require(condition: bool, otherwise: &str) -> Shortcut<()> {
    if condition { Ok(()) } else { Err(otherwise.to_owned()) }
}

/// The one file in `folder` whose name has this start and this end.
fn only_file(folder: &Path, start: &str, end: &str) -> Shortcut<PathBuf> {
    let files = folder.read_dir().into_iter().flatten().flatten();
    let names = files.filter_map(|file| file.file_name().into_string().ok());
    let names: Vec<String> =
        names.filter(|name| name.starts_with(start) && name.ends_with(end)).collect();
    match &names[..] {
        [name] => Ok(folder.join(name)),
        _ => Err(format!("the toolchain has no single {start}*{end}")),
    }
}
