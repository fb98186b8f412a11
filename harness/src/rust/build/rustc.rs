//! One confined run of the compiler, on files written afresh to a folder of its own.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::diagnostic::Diagnostic;
use super::recipe::FLAGS;
use super::toolchain::Toolchain;
use crate::common::{text, unrepeatable};
use crate::rust::interface::BuildLimits;
use crate::rust::submission::{join, path_from};
use crate::sandbox::{Finished, Folder, Policy, ProcessExit, Quota, Sandbox};

/// No submission has a file here, since hidden folders are not read.
pub const SCRATCH: &str = ".marksheet";
const MESSAGES_MB: u64 = 16;
const PRODUCT_MB: u64 = 128;

#[derive(Clone, Copy)]
pub struct Rustc<'a> {
    pub toolchain: &'a Toolchain,
    pub sandbox: Sandbox,
    pub limits: BuildLimits,
}

/// What is particular to one crate.
#[derive(Clone, Default)]
pub struct Options {
    /// Another of the toolchain's programs, to run in the compiler's place.
    pub tool: Option<&'static str>,
    pub arguments: Vec<OsString>,
    pub variables: Vec<(String, String)>,
    pub readable: Vec<PathBuf>,
    /// The folder of the submission to run in. Cargo runs the compiler in the package's folder.
    pub directory: String,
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
        let flag =
            |start: &str, path: &Path| OsString::from_iter([start.as_ref(), path.as_os_str()]);
        if let Some(folder) =
            library.parent().filter(|own| !self.readable.iter().any(|it| it == own))
        {
            self.readable.push(folder.to_owned());
            self.arguments.push(flag("-Ldependency=", folder));
        }
        self.with([flag(&format!("--extern={name}="), library)])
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
        files: impl IntoIterator<Item = (&'f str, impl AsRef<[u8]>)>,
        root: &str,
        options: &Options,
    ) -> Result<Run> {
        let product = options.scratch_file("product");
        let paths = ["-o".to_owned(), options.path_to(&product), options.path_to(root)];
        let options = options.clone().with(FLAGS).with(paths);
        let (folder, finished) = self.launch(files, &options)?;
        let said = String::from_utf8_lossy(&finished.stderr.head);
        let diagnostics = Vec::from_iter(said.lines().filter_map(Diagnostic::parse));
        let result = match finished.end {
            ProcessExit::Exited(0) => {
                Ok(text::read_bounded(&folder.path().join(product), PRODUCT_MB)
                    .context("the compiler left no library")?)
            }
            ProcessExit::Exited(_) | ProcessExit::Flooded
                if diagnostics.iter().any(Diagnostic::is_error) =>
            {
                if let Some(fault) = diagnostics.iter().find(|error| error.blames_machine()) {
                    bail!("the compiler cannot work on this machine: {}", fault.plain());
                }
                Err(Failure::Errors)
            }
            ProcessExit::Exited(code) => {
                let words = finished.stderr.last_words();
                bail!("the compiler failed with exit code {code}: {}", words.trim())
            }
            end => Err(Failure::Stopped(self.limit_passed(end))),
        };
        Ok(Run { result, diagnostics, cpu: finished.cpu })
    }

    /// Runs any of the toolchain's programs. Gives the folder too, with whatever the program left in it.
    pub fn launch<'f>(
        self,
        files: impl IntoIterator<Item = (&'f str, impl AsRef<[u8]>)>,
        options: &Options,
    ) -> Result<(Folder, Finished)> {
        let folder = Folder::new()?;
        let kept = folder_to_keep_source_in();
        let written = files.into_iter().try_for_each(|(name, bytes)| -> io::Result<()> {
            if let Some(path) = kept.as_ref().map(|kept| kept.join(name)) {
                path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                std::fs::write(path, &bytes)?;
            }
            folder.write(name, bytes).map(drop)
        });
        let directory = folder.path().join(&options.directory);
        (written.and_then(|()| std::fs::create_dir_all(directory.join(SCRATCH))))
            .context("cannot copy the sources to a temporary folder")?;
        let (mut command, mut readable) = self.toolchain.command(options.tool)?;
        readable.extend_from_slice(&options.readable);
        command.envs(options.variables.iter().cloned()).env("TMPDIR", SCRATCH);
        command.args(&options.arguments).current_dir(directory);
        let quota = Quota {
            cpu: self.limits.time,
            memory: self.limits.memory_mb << 20,
            output: MESSAGES_MB << 20,
            kept: (MESSAGES_MB << 20) as usize,
            reply: 0,
            disk: PRODUCT_MB << 20,
        };
        let policy = Policy { folder: folder.path().to_owned(), readable, quota };
        let finished = (self.sandbox.run(command, &policy))
            .with_context(|| format!("cannot run `{}`", self.toolchain.rustc.display()))?;
        if finished.end.may_depend_on_load() {
            unrepeatable::note();
        }
        Ok((folder, finished))
    }

    fn limit_passed(self, end: ProcessExit) -> String {
        match end {
            ProcessExit::OutOfTime | ProcessExit::Stalled => format!(
                "the compiler was stopped at its limit of {} s; look for a constant, a macro or a \
                 type that never ends",
                self.limits.time.as_secs_f64()
            ),
            ProcessExit::Flooded => {
                format!("the compiler's messages passed the limit of {MESSAGES_MB} MB")
            }
            ProcessExit::FilledDisk => format!(
                "the compiled library passed the limit of {PRODUCT_MB} MB; look for a huge array"
            ),
            _ => format!(
                "the compiler ran out of stack, or passed its limit of {} MB of memory; look for \
                 a huge constant or very deep nesting",
                self.limits.memory_mb
            ),
        }
    }
}

/// With `MARKSHEET_KEEP_SOURCE`, each run's files are also written to a numbered folder there.
fn folder_to_keep_source_in() -> Option<PathBuf> {
    static RUNS: AtomicUsize = AtomicUsize::new(1);
    let parent = std::env::var_os("MARKSHEET_KEEP_SOURCE").filter(|path| !path.is_empty())?;
    let name = format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let folder = Path::new(&parent).join(name);
    tracing::info!("keeping the compiler's copy of the source in {}", folder.display());
    Some(folder)
}
