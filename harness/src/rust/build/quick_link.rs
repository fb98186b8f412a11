//! Links a library of exports against the shared `std`, with no C compiler in between.
//!
//! That takes a fifth off a build, and the library is small and quick to load. Executables are
//! linked as usual, because each test starts one, and a shared `std` makes that start slower.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::rust::submission::Submission;

/// The system's libraries that Rust code needs. The C compiler knows their folders.
const SYSTEM_LIBRARIES: [&str; 2] = ["libgcc_s.so", "libc.so"];

#[derive(Debug, Serialize, Deserialize)]
pub struct QuickLink {
    /// The toolchain's shared `std`, which a worker must load before such a library.
    pub standard_library: PathBuf,
    /// The toolchain's own linker, and where it finds the system's libraries. Without them the C
    /// compiler links.
    linker: Option<(PathBuf, Vec<PathBuf>)>,
}

impl QuickLink {
    /// `libraries` is the folder of the standard library. Some distributions leave the shared one out.
    pub(super) fn find(host: &str, libraries: &Path) -> Option<QuickLink> {
        let files = libraries.read_dir().ok().filter(|_| host.ends_with("linux-gnu"))?;
        let names = files.flatten().flat_map(|file| file.file_name().into_string());
        let names = names.filter(|name| name.starts_with("libstd-") && name.ends_with(".so"));
        let [name] = <[String; 1]>::try_from(Vec::from_iter(names)).ok()?;
        let linker = Some(libraries.with_file_name("bin/rust-lld")).filter(|path| path.is_file());
        let folders = SYSTEM_LIBRARIES.into_iter().map(folder_of).collect();
        Some(QuickLink { standard_library: libraries.join(name), linker: linker.zip(folders) })
    }

    /// A shared `std` would not use an allocator that the student declares.
    pub(super) fn suits(submission: &Submission) -> bool {
        let data = submission.data.values().flat_map(|bytes| str::from_utf8(bytes));
        let mut texts = submission.sources.values().map(String::as_str).chain(data);
        !texts.any(|text| text.contains("global_allocator"))
    }

    pub(super) fn flags(&self) -> Vec<String> {
        let mut flags = vec!["-Cprefer-dynamic".to_owned()];
        if let Some((linker, folders)) = &self.linker {
            flags.push(format!("-Clinker={}", linker.display()));
            flags.extend(["-Clinker-flavor=ld.lld", "-Clink-arg=--threads=1"].map(String::from));
            flags.extend(folders.iter().map(|folder| format!("-Clink-arg=-L{}", folder.display())));
        }
        flags
    }
}

fn folder_of(library: &str) -> Option<PathBuf> {
    let question = format!("-print-file-name={library}");
    let answer = Command::new("cc").arg(question).stdin(Stdio::null()).output().ok()?;
    let path = Path::new(str::from_utf8(&answer.stdout).ok()?.trim());
    // For a library that it does not know, the C compiler prints the bare name.
    path.parent().filter(|folder| folder.is_absolute())?.canonicalize().ok()
}
