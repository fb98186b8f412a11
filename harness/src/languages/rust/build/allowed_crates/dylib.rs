//! Links all the crates that a spec allows into one shared library.
//!
//! A submission that links a large crate by itself takes seconds and tens of megabytes. With this
//! library it holds only its own code. The library is Rust's `dylib`, so it and every crate that
//! links it need the standard library as a shared library too.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::AllowedCrates;
use crate::cache::{Cache, Entry, Files, Key};
use crate::languages::rust::build::toolchain::{Options, RustToolchain};
use crate::sandbox::{self, Folder};

/// A crate that has this line takes the allowed crates from the shared library.
pub const LINK: &str = "extern crate __marksheet_allowed as _;";
const NAME: &str = "__marksheet_allowed";
const FILE: &str = "lib__marksheet_allowed.so";

/// A shared `std` does not use an allocator that another crate declares. This declaration changes
/// nothing, but makes the compiler refuse any other. A crate that has one is then linked plainly.
const ALLOCATOR: &str =
    "#[global_allocator] static ALLOCATOR: ::std::alloc::System = ::std::alloc::System;";

pub struct SharedLibrary {
    library: Entry,
    /// A copy of the shared `std`, since submitted code may be unable to read the toolchain's. It
    /// has an entry of its own so that the compiler does not find it beside the library.
    standard_library: (Entry, String),
}

impl SharedLibrary {
    /// Gives `None` where the crates cannot be shared. `version` goes into the cache key.
    pub fn get(
        cache: &Cache,
        toolchain: &RustToolchain,
        crates: &AllowedCrates,
        version: &impl Hash,
    ) -> Result<Option<SharedLibrary>> {
        let Ok(original) = &toolchain.shortcuts.shared_std else {
            return Ok(None);
        };
        let name = original.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let library = cache.get_or_build_once(&Key::of(&(NAME, version)), || {
            // An empty entry records the failure, so that no later run tries again.
            Ok(link(toolchain, crates, original).unwrap_or_else(|error| {
                eprintln!(
                    "note: the allowed crates cannot be linked into one shared library. Marks are \
                     the same, but each submission takes longer. The reason: {error:#}"
                );
                Files::new()
            }))
        })?;
        if !library.path().join(FILE).exists() {
            return Ok(None);
        }
        let copy = || Ok(vec![(name.clone(), std::fs::read(original)?)]);
        let copied = cache.get_or_build_once(&Key::of(&(&name, &toolchain.version)), copy)?;
        Ok(Some(SharedLibrary { library, standard_library: (copied, name) }))
    }

    /// Adds the flags for a crate that has the line [`LINK`].
    pub fn link(&self, options: Options) -> Options {
        options.linking(NAME, &self.library.path().join(FILE)).with(["-Cprefer-dynamic"])
    }

    /// What must be loaded, in this order, before a crate that was linked with this library.
    pub fn files_to_load(&self) -> Vec<PathBuf> {
        let (entry, name) = &self.standard_library;
        vec![entry.path().join(name), self.library.path().join(FILE)]
    }
}

/// Links the library, and makes sure that a program can start with it. Neither step is confined,
/// since no submitted code takes part.
fn link(
    toolchain: &RustToolchain,
    crates: &AllowedCrates,
    standard_library: &Path,
) -> Result<Files> {
    eprintln!("     Linking them into one shared library");
    let folder = Folder::new()?;
    let flags = ["--edition=2021", "-Cprefer-dynamic", "-Cstrip=symbols"];
    let options = crates.link(Options::default()).with(flags);
    let compile = |source: &str, options: Options| {
        let (mut command, _) = toolchain.command(None)?;
        command.arg(folder.write("source.rs", source)?).args(options.arguments);
        run(command.current_dir(folder.path()).env("TMPDIR", folder.path()))
    };

    let imports = crates.libraries.keys().map(|name| format!("extern crate r#{name} as _;\n"));
    let as_library = options.clone().with([
        "--crate-type=dylib".to_owned(),
        format!("--crate-name={NAME}"),
        // Calls inside the library are bound now, which makes it much quicker to load.
        format!("-Clink-arg=-Wl,-Bsymbolic-functions,-soname,{FILE}"),
    ]);
    compile(&(imports.collect::<String>() + ALLOCATOR), as_library)?;

    let library = folder.path().join(FILE);
    let as_program = options.linking(NAME, &library).with(["--crate-name=probe"]);
    compile(&format!("{LINK} fn main() {{}}"), as_program)?;
    let search_path = sandbox::library_search_path(&[standard_library.into(), library.clone()])?;
    run(Command::new(folder.path().join("probe")).envs(search_path))?;
    Ok(vec![(FILE.to_owned(), std::fs::read(library)?)])
}

fn run(command: &mut Command) -> Result<()> {
    let output = command.stdin(Stdio::null()).output().context("cannot start a program")?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    let reason = stderr.lines().find(|line| line.contains("error")).unwrap_or(stderr.trim());
    ensure!(output.status.success(), "{reason} ({})", output.status);
    Ok(())
}
