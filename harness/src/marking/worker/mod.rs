//! Runs submitted code, each library call or program in a process and a folder of its own.
//!
//! That process is never a copy of the harness, so it has never held an expected value.

mod call;
mod case_folder;
mod left_folder;
mod outcome;
mod portable;
#[allow(unsafe_code, reason = "it loads a library and calls into it")]
mod serve;
#[path = "../../../servers/steps.rs"]
#[allow(unsafe_code, reason = "it calls into a library")]
mod steps;
#[cfg(all(test, target_os = "linux"))]
mod tests;

use std::io;
use std::path::PathBuf;

pub use call::{Call, CallOptions, Channel, ProgramCall, files_in};
pub use case_folder::LeftFile;
pub use outcome::{CallResult, Exception, FailureSigns, Frame, Outcome, ProgramOutcome};
pub use serve::{SUBCOMMAND, serve};

use crate::common::unrepeatable;
use crate::sandbox::{
    self, Case, DiskWatch, Executable, Finished, LibraryCall, Policy, ProcessEnvironment,
    ProcessExit, Quota, REPLY_FD, Sandbox, Slot, Task,
};
use crate::spec::{Limits, MAX_STDOUT};
use crate::value::wire;
use case_folder::{CaseFolder, Contents};

/// How much a case may write in its folder.
pub const DISK_MB: u64 = 64;

/// Runs cases one after another. One worker serves one submission, since a case may get the folder
/// that the last one left untouched.
pub struct Worker {
    pub sandbox: Sandbox,
    pub signs: &'static FailureSigns,
    libraries_of_programs: Vec<PathBuf>,
    module_folders: Vec<PathBuf>,
    spare_folder: Option<CaseFolder>,
}

impl Worker {
    pub fn new(sandbox: Sandbox, signs: &'static FailureSigns) -> Worker {
        Worker {
            sandbox,
            signs,
            libraries_of_programs: Vec::new(),
            module_folders: Vec::new(),
            spare_folder: None,
        }
    }

    /// Names the shared libraries that submitted programs link, such as a dynamic `std`. Each is an
    /// absolute path. A program may read them, so they must never hold an expected value.
    pub fn share_with_programs(&mut self, libraries: &[PathBuf]) {
        self.libraries_of_programs = libraries.to_vec();
    }

    /// Names the folders from which an interpreter imports. A program may read all that is in them, so
    /// they must never hold an expected value.
    pub fn share_module_folders(&mut self, folders: &[PathBuf]) {
        self.module_folders = folders.to_vec();
    }

    /// Whatever submitted code does is an outcome. An error is ours or the machine's.
    pub fn call(&mut self, call: &Call, options: &CallOptions) -> io::Result<Outcome> {
        let contents = Contents::new(call.files, options.working_directory, None)?;
        let folder = self.folder_holding(contents, options.slot)?;
        let task = Task::Library(LibraryCall {
            library: call.library.to_owned(),
            shared_libraries: call.shared_libraries.to_vec(),
            steps: call.encode_steps(),
        });
        let quota = Quota { reply: call.reply_limit, ..quota(call.limits, &folder) };
        let case = self.case(task, quota, options, &folder)?;
        let what = match &call.steps[..] {
            [(symbol, _)] => format!("the call of {symbol}"),
            steps => format!("a batch of {} calls", steps.len()),
        };
        self.run(&case, &what, folder, |finished, folder| {
            Ok(Outcome::of(finished, call.steps.len(), folder))
        })
    }

    /// Runs an executable, confined as a library call is. An error is ours or the machine's.
    pub fn run_program(&mut self, call: &ProgramCall) -> io::Result<ProgramOutcome> {
        let mut options = call.options.clone();
        let request = call.channel.map(|channel| channel.request);
        let contents = Contents::new(call.files, options.working_directory, request)?;
        let folder = self.folder_holding(contents, options.slot)?;
        if call.channel.is_some() {
            let request = folder.request_file().to_string_lossy().into_owned();
            options.variables.push(("MARKSHEET_REQUEST_FILE".to_owned(), request));
            if self.sandbox.platform == sandbox::Platform::Linux {
                options.variables.push(("MARKSHEET_REPLY_FD".to_owned(), REPLY_FD.to_string()));
            }
        }
        options.variables.splice(..0, sandbox::library_search_path(&self.libraries_of_programs)?);
        let executable = Executable {
            path: std::path::absolute(call.executable)?,
            name: call.name.to_owned(),
            arguments: call.arguments.clone(),
            has_reply_channel: call.channel.is_some(),
            server_variables: call.can_serve.then(|| call.options.variables.clone()),
        };
        executable.permit_execution()?;
        // A program maps the shared libraries whole, though it may use little of them.
        let sizes = self.libraries_of_programs.iter().map(|library| Ok(library.metadata()?.len()));
        let libraries_size = sizes.sum::<io::Result<u64>>()?;
        let quota = Quota {
            memory: (call.limits.memory_mb << 20) + libraries_size,
            kept: call.kept_bytes,
            reply: call.channel.map_or(0, |channel| channel.reply_limit),
            ..quota(call.limits, &folder)
        };
        let case = self.case(Task::Program(executable), quota, &options, &folder)?;
        self.run(&case, &format!("the program {}", call.name), folder, |finished, folder| {
            let files = call.wanted_files.iter().map(|name| folder.read(name, call.kept_bytes));
            let outcome = ProgramOutcome::of(finished, files.collect::<io::Result<_>>()?, folder);
            let left = call.wants_folder.then(|| folder.read_all(DISK_MB)).transpose()?;
            Ok(ProgramOutcome { folder: left, ..outcome })
        })
    }

    fn folder_holding(&mut self, contents: Contents, slot: Option<Slot>) -> io::Result<CaseFolder> {
        CaseFolder::holding(contents, self.spare_folder.take(), || self.sandbox.folder(slot))
    }

    fn case(
        &self,
        task: Task,
        quota: Quota,
        options: &CallOptions,
        folder: &CaseFolder,
    ) -> io::Result<Case> {
        let mut readable = vec![task.file().to_owned()];
        if let Task::Program(_) = task {
            readable.extend_from_slice(&self.libraries_of_programs);
        }
        let mut variables = folder.variables(options.hash_seed);
        variables.extend(options.variables.iter().cloned());
        let environment = ProcessEnvironment {
            working_directory: folder.working_directory(),
            variables,
            stdin: options.stdin.to_vec(),
        };
        environment.check_variables()?;
        let policy = Policy {
            folder: folder.path().to_owned(),
            readable,
            listable: self.module_folders.clone(),
            quota,
        };
        Ok(Case { policy, environment, task })
    }

    /// `what` describes the case for the log. It leaves the arguments out, because they may be hidden.
    fn run<T>(
        &mut self,
        case: &Case,
        what: &str,
        folder: CaseFolder,
        read_outcome: impl FnOnce(Finished, &CaseFolder) -> io::Result<T>,
    ) -> io::Result<T> {
        let disk = DiskWatch::start();
        let mut finished = if self.sandbox.platform == sandbox::Platform::Linux {
            self.sandbox.run_case(case)
        } else {
            portable::run(case)
        }?;
        finished.end = outcome::diagnose_exit(self.signs, &finished, &folder);
        let (end, file) = (finished.end, case.task.file().display());
        tracing::debug!("{what} in {file} ended with {end:?} after {:?}", finished.cpu);
        if end == ProcessExit::OutOfMemory {
            sandbox::check_memory(case.policy.quota.memory)?;
        }
        if folder.was_thread_refused() {
            sandbox::check_threads()?;
        }
        if end.may_depend_on_load() || folder.was_thread_refused() {
            unrepeatable::note();
        }
        let outcome = read_outcome(finished, &folder)?;

        let is_untouched = folder.is_untouched();
        let had_room = disk.check(folder.path(), DISK_MB << 20, !is_untouched);
        if end != ProcessExit::FilledDisk {
            had_room?;
        }
        // Only confinement makes sure that nothing of this case is still running in the folder.
        if is_untouched && self.sandbox.missing_protection().is_none() {
            self.spare_folder = Some(folder);
        }
        Ok(outcome)
    }
}

fn quota(limits: Limits, folder: &CaseFolder) -> Quota {
    Quota {
        cpu: limits.time,
        memory: limits.memory_mb << 20,
        output: limits.output_mb << 20,
        kept: MAX_STDOUT,
        reply: 0,
        disk: (DISK_MB << 20) + folder.given_bytes(),
    }
}
