//! One confined run of the compiler, on files written afresh to a folder of its own.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, Result, ensure};

use super::flags::FLAGS;
use super::system_linker::Linker;
use super::{RustToolchain, manifest_dir};
use crate::common::path::{join, path_from};
use crate::common::{text, unrepeatable};
use crate::interface::BuildLimits;
use crate::languages::rust::build::diagnostics::Diagnostic;
use crate::languages::rust::build::diagnostics::blame::{self, MESSAGES_MB, PRODUCT_MB};
use crate::sandbox::{Finished, Folder, Policy, ProcessExit, Quota, Sandbox, Slot, WORK};

/// No submission has a file here, since hidden folders are not read.
pub const SCRATCH: &str = ".marksheet";
const PRODUCT: &str = ".marksheet/product";

#[derive(Clone, Copy)]
pub struct Rustc<'a> {
    pub toolchain: &'a RustToolchain,
    pub sandbox: Sandbox,
    pub limits: BuildLimits,
}

/// The arguments, the environment and the sandbox's paths for compiling one crate.
#[derive(Clone, Default)]
pub struct Options {
    /// Another of the toolchain's programs, to run in the compiler's place.
    pub tool: Option<&'static str>,
    pub arguments: Vec<OsString>,
    pub variables: Vec<(String, String)>,
    pub readable: Vec<PathBuf>,
    /// The folder of the submission to run in. Cargo runs the compiler in the package's folder.
    pub directory: String,
    /// The slot of the crate, if the variables name its folder.
    pub slot: Option<Slot>,
    /// The highest level that a lint may have. With none, every lint is allowed.
    pub cap_lints: Option<&'static str>,
    /// A linker to run once the compiler has made object files, and the library to link those with.
    pub linker: Option<(Linker, PathBuf)>,
}

pub struct Run {
    pub result: Result<Vec<u8>, Failure>,
    pub diagnostics: Vec<Diagnostic>,
    pub cpu: Duration,
}

pub enum Failure {
    /// The diagnostics say why.
    Errors,
    /// The compiler passed a limit, which this names.
    Stopped(String),
}

impl Options {
    pub fn with(mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Options {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Makes a library known to the crate as `name`. Its own dependencies must lie beside it.
    pub fn linking(mut self, name: &str, library: &Path) -> Options {
        if let Some(folder) = library.parent()
            && !self.readable.iter().any(|known| known == folder)
        {
            self = self.searching("dependency", folder);
        }
        self.with([flag_with_path(&format!("--extern={name}="), library)])
    }

    /// Has the compiler search `folder` for libraries of this `kind`, as `-L` names it.
    pub fn searching(mut self, kind: &str, folder: &Path) -> Options {
        self.readable.push(folder.to_owned());
        self.with([flag_with_path(&format!("-L{kind}="), folder)])
    }

    /// How many libraries [`Options::linking`] has made known.
    pub fn crates_linked(&self) -> usize {
        let is_crate = |argument: &&OsString| argument.as_encoded_bytes().starts_with(b"--extern=");
        self.arguments.iter().filter(is_crate).count()
    }

    /// The argument that names a file of the submission. The `./` keeps it from being a flag.
    pub fn path_to(&self, file: &str) -> String {
        let path = path_from(&self.directory, file);
        if path.starts_with(['-', '@']) { format!("./{path}") } else { path }
    }

    /// The name in the submission of a file in the folder for our own files.
    pub fn scratch_file(&self, name: &str) -> String {
        join(&self.directory, &format!("{SCRATCH}/{name}")).unwrap_or_default()
    }
}

impl Rustc<'_> {
    /// An error is ours or the machine's.
    pub fn run<'f>(
        self,
        files: impl IntoIterator<Item = (&'f str, &'f [u8])>,
        root: &str,
        options: &Options,
    ) -> Result<Run> {
        let files: Vec<_> = files.into_iter().collect();
        let remappings = match options.slot {
            Some(slot) => {
                manifest_dir::path_remappings(self.sandbox, slot, &options.directory).into()
            }
            None => Vec::new(),
        };
        let output = match options.linker {
            Some(_) => &["--emit=obj", "--out-dir", SCRATCH][..],
            None => &["-o", PRODUCT],
        };
        let mut options = (options.clone().with(output).with([options.path_to(root)]))
            .with([format!("--cap-lints={}", options.cap_lints.unwrap_or("allow"))])
            .with(remappings.iter().map(|(from, to)| format!("--remap-path-prefix={from}={to}")));
        // The crate's own flags come later, and so take precedence.
        options.arguments.splice(..0, FLAGS.map(OsString::from));
        let (folder, finished) = self.launch(files.iter().copied(), &options)?;

        let mut stderr = String::from_utf8_lossy(&finished.stderr.head).into_owned();
        for (from, to) in remappings.iter().rev() {
            stderr = stderr.replace(from, to);
        }
        let mut diagnostics = Diagnostic::parse_all(&stderr);
        let result = if finished.end == ProcessExit::Exited(0) {
            Ok(self.finish_product(&folder, &options)?)
        } else if let Some(limit) = blame::limit_passed(&finished, &diagnostics, self.limits)? {
            unrepeatable::note();
            Err(Failure::Stopped(limit))
        } else {
            let sources = files.iter().map(|(name, bytes)| (options.path_to(name), *bytes));
            diagnostics = blame::errors_in_source(&finished, diagnostics, &sources.collect())?;
            Err(Failure::Errors)
        };
        Ok(Run { result, diagnostics, cpu: finished.cpu })
    }

    /// Links the compiler's object files, if it has left that to us, and reads the product.
    fn finish_product(self, folder: &Folder, options: &Options) -> Result<Vec<u8>> {
        let home = folder.path().join(WORK).join(&options.directory);
        if let Some((linker, runtime)) = &options.linker {
            let (mut command, readable) = self.toolchain.command_for(&linker.program);
            command.args(linker.arguments(&home.join(SCRATCH), runtime)?).args(["-o", PRODUCT]);
            let linked = self.confine(command, readable, folder, options)?;
            let stderr = linked.stderr.tail_text();
            ensure!(linked.end == ProcessExit::Exited(0), "the linker failed: {}", stderr.trim());
        }
        // MinGW's linker adds `.exe` to a name that has no extension.
        let with_exe = Some(home.join(PRODUCT).with_extension("exe")).filter(|path| path.exists());
        text::read_bounded(&with_exe.unwrap_or(home.join(PRODUCT)), PRODUCT_MB).context(
            "the compiler found no error and made nothing, as it does if it is forced to link \
             statically with `crt-static`",
        )
    }

    /// Runs any of the toolchain's programs. This also gives its folder, which has the `files` under
    /// [`WORK`] as the program left them.
    pub fn launch<'f>(
        self,
        files: impl IntoIterator<Item = (&'f str, &'f [u8])>,
        options: &Options,
    ) -> Result<(Folder, Finished)> {
        let files: Vec<_> = files.into_iter().collect();
        keep_source(&files).context("cannot write to the folder in MARKSHEET_KEEP_SOURCE")?;
        let folder = (self.folder_with(&files, options))
            .context("cannot copy the sources to a temporary folder")?;
        let (mut command, readable) = self.toolchain.command(options.tool)?;
        command.envs(options.variables.iter().cloned()).args(&options.arguments);
        let finished = self.confine(command, readable, &folder, options)?;
        Ok((folder, finished))
    }

    /// A temporary folder that holds `files`, and an empty folder for our own.
    fn folder_with(self, files: &[(&str, &[u8])], options: &Options) -> io::Result<Folder> {
        let folder = self.sandbox.folder(options.slot)?;
        for (name, bytes) in files {
            folder.write(Path::new(WORK).join(name), bytes)?;
        }
        fs::create_dir_all(folder.path().join(WORK).join(&options.directory).join(SCRATCH))?;
        Ok(folder)
    }

    /// Runs a program in `folder`. It may also read the `readable` paths, and those of `options`.
    fn confine(
        self,
        mut command: Command,
        mut readable: Vec<PathBuf>,
        folder: &Folder,
        options: &Options,
    ) -> Result<Finished> {
        readable.extend_from_slice(&options.readable);
        let home = folder.path().join(WORK).join(&options.directory);
        command.env("TMPDIR", SCRATCH).current_dir(home);
        let quota = Quota {
            cpu: self.limits.time,
            memory: self.limits.memory_mb << 20,
            output: MESSAGES_MB << 20,
            kept: (MESSAGES_MB << 20) as usize,
            reply: 0,
            disk: PRODUCT_MB << 20,
        };
        let policy =
            Policy { folder: folder.path().to_owned(), readable, listable: Vec::new(), quota };
        let program = command.get_program().to_owned();
        let finished = (self.sandbox.run(command, &policy))
            .with_context(|| format!("cannot run `{}`", program.display()))?;
        if finished.end.may_depend_on_load() {
            unrepeatable::note();
        }
        Ok(finished)
    }
}

fn flag_with_path(flag: &str, path: &Path) -> OsString {
    [flag.as_ref(), path.as_os_str()].into_iter().collect()
}

/// With `MARKSHEET_KEEP_SOURCE`, each run's files are also written to a numbered folder there.
fn keep_source(files: &[(&str, &[u8])]) -> io::Result<()> {
    static RUNS: AtomicUsize = AtomicUsize::new(1);
    let parent = std::env::var_os("MARKSHEET_KEEP_SOURCE").filter(|path| !path.is_empty());
    let Some(parent) = parent else { return Ok(()) };
    let name = format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let folder = Path::new(&parent).join(name);
    tracing::info!("keeping the compiler's copy of the source in {}", folder.display());
    for (name, bytes) in files {
        let path = folder.join(name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, bytes)?;
    }
    Ok(())
}
