//! The compiler's fixed flags. `build.rs` shares this file, so that the runtime which it compiles
//! ahead of time is the very one that marksheet would compile.

use std::path::Path;

/// As `cargo test` builds, without what only a debugger needs.
///
/// Optimised code in several codegen units would get ThinLTO, which loses a test's `main`: it does not
/// see that `test_entry!` calls that function, under another name.
pub const FLAGS: [&str; 6] = [
    "--error-format=json",
    "-Coverflow-checks=on",
    "-Cdebug-assertions=on",
    "-Cdebuginfo=0",
    "-Cembed-bitcode=no",
    "-Clto=off",
];

pub const RUNTIME_FLAGS: [&str; 3] =
    ["--crate-name=__marksheet", "--crate-type=rlib", "--edition=2021"];
/// The runtime's files are compiled in a folder of this name, which a panic's place then shows.
pub const RUNTIME_FOLDER: &str = "marksheet";

/// Two toolchains with the same identity can use each other's libraries. `version` is all that
/// `rustc -vV` prints, and `libraries` is the folder of the target's standard library.
pub fn identity(version: &str, libraries: &Path) -> String {
    let files = libraries.read_dir().into_iter().flatten().flatten();
    let sizes = files.filter_map(|file| {
        let name = file.file_name().into_string().ok()?;
        if name.starts_with("libstd-") { Some((name, file.metadata().ok()?.len())) } else { None }
    });
    let mut sizes: Vec<_> = sizes.collect();
    sizes.sort();
    format!("{}\n{sizes:?}", version.trim())
}
