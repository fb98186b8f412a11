//! Links a student's library against one shared library that holds the runtime and `std`.
//!
//! Most of an ordinary link goes into reading those, which are the same for every student. Here the
//! compiler stops at object files, and the system's `ld` reads little else. The toolchain's `lld`
//! takes longer to start than this whole link.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::sandbox::Folder;

#[rustfmt::skip]
const FLAGS: [&str; 10] = [
    // The compiler would give these too.
    "-shared", "--eh-frame-hdr", "--gc-sections", "--strip-all", "-znoexecstack",
    // A crate that needs any other library fails here, and then gets an ordinary link.
    "--no-undefined",
    // The crate's own functions are called directly, as they are after an ordinary link.
    "-Bsymbolic",
    // The loader maps the library in two parts and not four, which it does for each case.
    "-znorelro", "-znoseparate-code",
    // `runtime/unwinding.rs` explains this.
    "--wrap=_Unwind_Resume",
];
const SYSTEM_LIBRARIES: [&str; 3] = ["--as-needed", "-l:libm.so.6", "-lc"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Linker {
    pub program: PathBuf,
    /// The path of `libcompiler_builtins`, whose symbols the shared runtime does not export.
    builtins: PathBuf,
}

impl Linker {
    /// Fails unless the system's linker takes our flags and finds the libraries that they name.
    pub fn find(builtins: PathBuf) -> Result<Linker, String> {
        // A confined program can run from these two folders, and not from any folder in `PATH`.
        let beside_c_compiler = which::which("cc").map(|path| path.with_file_name("ld"));
        let mut places = beside_c_compiler.into_iter().chain(["/usr/bin/ld".into()]);
        let program = places.find(|path| path.is_file()).ok_or("the system has no `ld`")?;
        let linker = Linker { program, builtins };
        let output = Folder::new().and_then(|folder| {
            let mut trial = Command::new(&linker.program);
            trial.args(FLAGS).arg(&linker.builtins).args(SYSTEM_LIBRARIES);
            trial.current_dir(folder.path()).stdin(Stdio::null()).output()
        });
        match output {
            Ok(output) if output.status.success() => Ok(linker),
            Ok(output) => Err(String::from_utf8_lossy(&output.stderr).trim().to_owned()),
            Err(error) => Err(format!("cannot run {}: {error}", linker.program.display())),
        }
    }

    /// The arguments that link the object files in `folder` against the shared `runtime`.
    pub fn arguments(&self, folder: &Path, runtime: &Path) -> io::Result<Vec<OsString>> {
        let entries = folder.read_dir()?.map(|entry| Ok(entry?.path()));
        let mut objects: Vec<PathBuf> = entries.collect::<io::Result<_>>()?;
        objects.retain(|path| path.extension().is_some_and(|extension| extension == "o"));
        if objects.is_empty() {
            return Err(io::Error::other("the compiler left no object file"));
        }
        objects.sort();
        let mut arguments = Vec::from(FLAGS.map(OsString::from));
        arguments.extend(objects.into_iter().map(OsString::from));
        arguments.extend([runtime.into(), self.builtins.clone().into()]);
        arguments.extend(SYSTEM_LIBRARIES.map(OsString::from));
        Ok(arguments)
    }
}
