//! Has a confined interpreter do one job, which is a module of `harness/python` with a `run`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use super::{Interpreter, packages, runtime};
use crate::cache::Entry;
use crate::common::plain_builds;
use crate::marking::report::Installed;
use crate::marking::worker::{CallOptions, Channel, ProgramCall, ProgramOutcome, Worker};
use crate::spec::{CaseFile, Limits, MAX_STDOUT};
use crate::value::Value;

/// No `site`, so nothing that is installed on this machine is imported. No bytecode is written.
const FLAGS: [&str; 4] = ["-S", "-B", "-X", "utf8"];
/// One thread for each numerical library, and no screen for plots.
const VARIABLES: [(&str, &str); 3] =
    [("OPENBLAS_NUM_THREADS", "1"), ("OMP_NUM_THREADS", "1"), ("MPLBACKEND", "Agg")];
const TIME_ZONES: &str = "/usr/share/zoneinfo";
/// The memory that is not charged to a job: the interpreter's own, and that of packages.
const INTERPRETER_MB: u64 = 48;
const PACKAGES_MB: u64 = 512;
/// The same for the CPU time in which the interpreter starts, and in which it decodes the request.
const START: Duration = Duration::from_millis(100);
const PER_REQUEST_BYTE: Duration = Duration::from_micros(2);

/// An interpreter, with marksheet's own Python and with some packages.
pub struct Environment {
    pub interpreter: Interpreter,
    runtime: Entry,
    /// The folders that have them, in the order in which they are searched.
    packages: Vec<PathBuf>,
    /// The folder with the list of fonts, if matplotlib is among them.
    matplotlib: Option<PathBuf>,
}

pub struct Job<'a> {
    pub module: &'static str,
    /// What its `run` gets after the channel.
    pub arguments: Vec<Value>,
    pub files: &'a [CaseFile],
    pub stdin: &'a [u8],
    pub limits: Limits,
    pub hash_seed: u64,
    /// The modules that a case server imports before it forks. It is not confined, so these must
    /// never be of a student's choosing.
    pub preloaded: &'a [String],
    /// The most bytes that its replies may take together.
    pub reply_limit: usize,
    /// What is read back afterwards, as in a [`ProgramCall`].
    pub wanted_files: Vec<String>,
    pub wants_folder: bool,
    pub kept_bytes: usize,
}

impl Job<'_> {
    pub fn new(module: &'static str, arguments: Vec<Value>, limits: Limits) -> Self {
        Job {
            module,
            arguments,
            files: &[],
            stdin: &[],
            limits,
            hash_seed: 0,
            preloaded: &[],
            reply_limit: 256 << 20,
            wanted_files: Vec::new(),
            wants_folder: false,
            kept_bytes: MAX_STDOUT,
        }
    }
}

impl Environment {
    pub fn new(interpreter: Interpreter, requirements: &[String]) -> Result<Environment> {
        let runtime = runtime::compiled_for(&interpreter)?;
        let mut environment =
            Environment { runtime, packages: Vec::new(), matplotlib: None, interpreter };
        if !requirements.is_empty() {
            let folder = packages::install(&environment.interpreter, requirements)?;
            environment.matplotlib =
                packages::matplotlib_folder(&environment.interpreter, &folder)?;
            environment.packages.push(folder);
        }
        Ok(environment)
    }

    /// This one with more packages. Where both have a package, this one's is imported.
    pub fn with_packages(&self, requirements: &[String]) -> Result<Environment> {
        let mut environment = Environment::new(self.interpreter.clone(), requirements)?;
        environment.packages.splice(..0, self.packages.clone());
        environment.matplotlib = self.matplotlib.clone().or(environment.matplotlib);
        Ok(environment)
    }

    /// The versions of the packages that it was first made with, if there are any.
    pub fn installed(&self) -> Result<Option<Installed>> {
        let Some(folder) = self.packages.first() else { return Ok(None) };
        let interpreter = format!("Python {}", self.interpreter.version());
        Ok(Some(Installed { interpreter, packages: packages::versions(folder)? }))
    }

    pub fn has_packages(&self) -> bool {
        !self.packages.is_empty()
    }

    /// Whether the standard library or a package has a module of this name at its top.
    pub fn has_library(&self, name: &str) -> bool {
        let is_in = |folder: &PathBuf| {
            folder.join(name).exists() || folder.join(format!("{name}.py")).exists()
        };
        self.interpreter.standard_modules.iter().any(|module| module == name)
            || self.packages.iter().any(is_in)
    }

    /// Whatever submitted code does is an outcome. An error is ours or the machine's.
    pub fn run(&self, worker: &mut Worker, job: Job) -> Result<ProgramOutcome> {
        let mut folders = self.interpreter.folders.clone();
        folders.extend([self.runtime.path().to_owned(), TIME_ZONES.into()]);
        folders.extend(self.packages.clone());
        worker.share_module_folders(&folders);

        let mut request = Vec::new();
        Value::List([Value::text(job.module)].into_iter().chain(job.arguments).collect())
            .encode(&mut request);
        let paths =
            [self.runtime.path().join(runtime::MAIN)].into_iter().chain(self.packages.clone());
        let mut arguments = FLAGS.map(str::to_owned).to_vec();
        arguments.extend(paths.map(|path| path.to_string_lossy().into_owned()));
        let mut variables =
            VARIABLES.map(|(name, value)| (name.to_owned(), value.to_owned())).to_vec();
        variables.push(("PYTHONHASHSEED".to_owned(), job.hash_seed.to_string()));
        variables.push(("MARKSHEET_PRELOAD".to_owned(), job.preloaded.join(" ")));
        if let Some(folder) = &self.matplotlib {
            variables.push(("MPLCONFIGDIR".to_owned(), folder.to_string_lossy().into_owned()));
        }
        let free_mb = if self.has_packages() { PACKAGES_MB } else { INTERPRETER_MB };
        let limits = Limits {
            time: job.limits.time + START + PER_REQUEST_BYTE * u32::try_from(request.len())?,
            memory_mb: job.limits.memory_mb + free_mb,
            ..job.limits
        };
        // The interpreter finds its library from its own name.
        let executable = &self.interpreter.executable;
        let name = executable.to_string_lossy();
        let call = ProgramCall {
            arguments,
            can_serve: !plain_builds::are_required(),
            files: job.files,
            wanted_files: job.wanted_files,
            wants_folder: job.wants_folder,
            kept_bytes: job.kept_bytes,
            options: CallOptions { stdin: job.stdin, variables, ..CallOptions::default() },
            channel: Some(Channel { request: &request, reply_limit: job.reply_limit }),
            ..ProgramCall::new(executable, &name, limits)
        };
        worker.run_program(&call).context("cannot run Python")
    }
}

/// The replies of a job that sends each as text or as bytes, as far as they can be read.
pub fn replies(outcome: &ProgramOutcome) -> Vec<Vec<u8>> {
    let mut bytes = &outcome.reply[..];
    let next = || match Value::decode_next(&mut bytes)? {
        Value::Text(reply) => Some(reply),
        _ => None,
    };
    std::iter::from_fn(next).collect()
}
