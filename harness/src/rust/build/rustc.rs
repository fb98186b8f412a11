//! One confined run of the compiler, on files written afresh to a folder of its own.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, Result, bail, ensure};

use super::diagnostic::Diagnostic;
use super::quick_link::{Linker, ObjectFile};
use super::recipe::FLAGS;
use super::toolchain::{Toolchain, takes_shortcuts};
use crate::common::{parallel, text, unrepeatable};
use crate::rust::interface::BuildLimits;
use crate::rust::submission::{join, path_from};
use crate::sandbox::{Cue, Finished, Folder, ProcessExit, Quota, Sandbox, Tool};

/// No submission has a file here, since hidden folders are not read.
pub const SCRATCH: &str = ".marksheet";
const PRODUCT: &str = ".marksheet/product";
/// How the line ends with which the compiler announces an object file. It has written them all by then.
const END_OF_ANNOUNCEMENT: &[u8] = b"\"emit\":\"obj\"}\n";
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
    /// A linker to run once the compiler has made object files, and the library to link those with.
    pub(super) linker: Option<(Linker, PathBuf)>,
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
        files: impl IntoIterator<Item = (&'f str, impl AsRef<[u8]>)>,
        root: &str,
        options: &Options,
    ) -> Result<Run> {
        let output = match options.linker {
            Some(_) => &["--emit=obj", "--json=artifacts", "--out-dir", SCRATCH][..],
            None => &["-o", PRODUCT],
        };
        let options = options.clone().with(FLAGS).with(output).with([options.path_to(root)]);
        let (folder, finished) = self.launch(files, &options)?;
        let said = String::from_utf8_lossy(&finished.stderr.head);
        let diagnostics = Vec::from_iter(said.lines().filter_map(Diagnostic::parse));
        let result = match finished.end {
            ProcessExit::Exited(0) => {
                let product = folder.path().join(&options.directory).join(PRODUCT);
                Ok(text::read_bounded(&product, PRODUCT_MB)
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

    /// Runs the compiler, and then the linker if the compiler succeeds.
    ///
    /// The linker is loaded while the compiler works. It starts as soon as the compiler announces its
    /// object files, since the compiler then takes about as long to exit as the link takes.
    fn compile_and_link(
        self,
        mut compiler: Tool,
        options: &Options,
        (linker, library): &(Linker, PathBuf),
    ) -> Result<Finished> {
        let folder = compiler.folder;
        let home = folder.path().join(&options.directory);
        let (sender, has_objects) = mpsc::channel();
        compiler.cue = Some(Cue { text: END_OF_ANNOUNCEMENT, sender: sender.clone() });
        let compile = move || {
            let finished = self.confine(compiler)?;
            if finished.end == ProcessExit::Exited(0) {
                let _ = sender.send(());
            }
            anyhow::Ok(finished)
        };
        let find_objects = || ObjectFile::all_in(&home, SCRATCH, PRODUCT_MB);
        let link = move || {
            let mut tool = self.tool(self.toolchain.command_for(&linker.program), folder, options);
            self.sandbox.prepare(&tool);
            has_objects.recv()?;
            let objects = find_objects()?;
            tool.command.args(linker.arguments(&objects, library)).args(["-o", PRODUCT]);
            anyhow::Ok((self.confine(tool)?, objects))
        };
        let (compiled, linked) = parallel::both(compile, link)?;
        let compiled = compiled?;
        if compiled.end == ProcessExit::Exited(0) {
            let (linked, objects) = linked?;
            ensure!(objects == find_objects()?, "the compiler announced its object files too soon");
            let words = linked.stderr.last_words();
            ensure!(linked.end == ProcessExit::Exited(0), "the linker failed: {}", words.trim());
        }
        Ok(compiled)
    }

    /// Runs any of the toolchain's programs. Gives the folder too, with whatever the program left in it.
    pub fn launch<'f>(
        self,
        files: impl IntoIterator<Item = (&'f str, impl AsRef<[u8]>)>,
        options: &Options,
    ) -> Result<(Folder, Finished)> {
        let files = Vec::from_iter(files);
        keep_source(&files).context("cannot write to the folder in MARKSHEET_KEEP_SOURCE")?;
        let folder = (self.folder_with(&files, options))
            .context("cannot copy the sources to a temporary folder")?;
        let mut tool = self.tool(self.toolchain.command(options.tool)?, &folder, options);
        tool.command.envs(options.variables.iter().cloned()).args(&options.arguments);
        let finished = match &options.linker {
            Some(linker) => self.compile_and_link(tool, options, linker),
            None => self.confine(tool),
        }?;
        Ok((folder, finished))
    }

    /// A temporary folder that holds `files`, and an empty folder for our own.
    fn folder_with(
        self,
        files: &[(&str, impl AsRef<[u8]>)],
        options: &Options,
    ) -> io::Result<Folder> {
        // A wrapper could be any program, and not every program can be forked from a server.
        let may_use_servers = takes_shortcuts() && !self.toolchain.has_wrapper();
        let folder = if may_use_servers { self.sandbox.folder_for_tools() } else { Folder::new() }?;
        files.iter().try_for_each(|(name, bytes)| folder.write(name, bytes).map(drop))?;
        fs::create_dir_all(folder.path().join(&options.directory).join(SCRATCH))?;
        Ok(folder)
    }

    /// A run of a program in `folder`. It may also read the `readable` paths, and those of `options`.
    fn tool<'f>(
        self,
        (mut command, mut readable): (Command, Vec<PathBuf>),
        folder: &'f Folder,
        options: &Options,
    ) -> Tool<'f> {
        readable.extend_from_slice(&options.readable);
        command.env("TMPDIR", SCRATCH).current_dir(folder.path().join(&options.directory));
        let quota = Quota {
            cpu: self.limits.time,
            memory: self.limits.memory_mb << 20,
            output: MESSAGES_MB << 20,
            kept: (MESSAGES_MB << 20) as usize,
            reply: 0,
            disk: PRODUCT_MB << 20,
        };
        Tool { command, folder, readable, quota, cue: None }
    }

    fn confine(self, tool: Tool) -> Result<Finished> {
        let program = tool.command.get_program().to_owned();
        let finished = (self.sandbox.run(tool))
            .with_context(|| format!("cannot run `{}`", program.display()))?;
        if finished.end.may_depend_on_load() {
            unrepeatable::note();
        }
        Ok(finished)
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
fn keep_source(files: &[(&str, impl AsRef<[u8]>)]) -> io::Result<()> {
    static RUNS: AtomicUsize = AtomicUsize::new(1);
    let parent = std::env::var_os("MARKSHEET_KEEP_SOURCE").filter(|path| !path.is_empty());
    let Some(parent) = parent else { return Ok(()) };
    let name = format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let folder = Path::new(&parent).join(name);
    tracing::info!("keeping the compiler's copy of the source in {}", folder.display());
    files.iter().try_for_each(|(name, bytes)| {
        let path = folder.join(name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, bytes)
    })
}
