//! Runs submitted code, each library call or program in a process and a folder of its own.
//!
//! The worker is this binary started afresh, so it has never held an expected value. It is the
//! only place where a submission is loaded.

mod call;
mod case_folder;
mod outcome;
mod portable;
mod protocol;
mod serve;
#[cfg(all(test, target_os = "linux"))]
mod tests;

use std::io;
use std::path::PathBuf;

pub use call::{Call, CallOptions, Channel, ProgramCall};
pub use case_folder::LeftFile;
pub use outcome::{CallResult, Outcome, ProgramOutcome};
pub use serve::{SUBCOMMAND, serve};

use crate::common::unrepeatable;
use crate::sandbox::{
    self, Executable, Finished, Helper, Policy, Quota, REPLY_FD, Sandbox, Surroundings,
};
use crate::spec::{Limits, MAX_STDOUT};
use case_folder::{CaseFolder, Contents};
use protocol::{Job, LibraryCall, Task};

/// How much a case may write in its folder.
pub const DISK_MB: u64 = 64;

/// A child can search the memory it inherits, which holds what is left of earlier calls. So one
/// worker serves one submission, and gets no visible case after a hidden one.
pub struct Worker {
    sandbox: Sandbox,
    /// The process that forks for each job. The portable path has none.
    fork_server: Option<Helper>,
    libraries_of_programs: Vec<PathBuf>,
    /// The last call's folder, if that call left it untouched.
    spare_folder: Option<CaseFolder>,
    lane: Option<(usize, usize)>,
}

impl Worker {
    /// The worker must not be used after the calling thread has ended.
    pub fn start(sandbox: Sandbox) -> io::Result<Worker> {
        let fork_server = sandbox.limits.then(|| Helper::start(serve::command()?)).transpose()?;
        let (libraries_of_programs, spare_folder, lane) = Default::default();
        Ok(Worker { sandbox, fork_server, libraries_of_programs, spare_folder, lane })
    }

    /// Names the shared libraries that submitted programs link, such as a dynamic `std`. Each is an
    /// absolute path. A program may read them, so they must never hold an expected value.
    pub fn share_with_programs(&mut self, libraries: &[PathBuf]) {
        self.libraries_of_programs = libraries.to_vec();
    }

    /// Has the calling thread and this worker take turns on one processor, if there is one for each
    /// of the `lanes`.
    pub fn keep_to_processor(&mut self, lane: usize, lanes: usize) {
        sandbox::keep_to_processor(lane, lanes);
        self.lane = Some((lane, lanes));
    }

    /// Calls a library with no standard input and the default hash seed.
    pub fn call(&mut self, call: &Call) -> io::Result<Outcome> {
        self.call_with(call, &CallOptions::default())
    }

    /// Whatever submitted code does is an outcome. An error is ours or the machine's.
    pub fn call_with(&mut self, call: &Call, options: &CallOptions) -> io::Result<Outcome> {
        let contents = Contents::new(call.files, options.working_directory, None)?;
        let folder = CaseFolder::holding(contents, self.spare_folder.take())?;
        let task = Task::Library(LibraryCall {
            library: call.library.to_owned(),
            shared_libraries: call.shared_libraries.to_vec(),
            symbols: call.steps.iter().map(|(symbol, _)| symbol.clone()).collect(),
            arguments: call.encode_arguments(),
        });
        let quota = Quota { reply: call.reply_limit, ..quota(call.limits, &folder) };
        let finished = self.run(&self.job(task, quota, options, &folder)?)?;
        let outcome = Outcome::of(finished, call.steps.len(), &folder);
        self.keep_if_untouched(folder);
        Ok(outcome)
    }

    /// Runs an executable, confined as a library call is. An error is ours or the machine's.
    pub fn run_program(&mut self, call: &ProgramCall) -> io::Result<ProgramOutcome> {
        let mut options = call.options.clone();
        let request = call.channel.map(|channel| channel.request);
        let contents = Contents::new(call.files, options.working_directory, request)?;
        let folder = CaseFolder::holding(contents, self.spare_folder.take())?;
        if call.channel.is_some() {
            let request = folder.request_file().to_string_lossy().into_owned();
            options.variables.push(("MARKSHEET_REQUEST_FILE".to_owned(), request));
            if self.fork_server.is_some() {
                options.variables.push(("MARKSHEET_REPLY_FD".to_owned(), REPLY_FD.to_string()));
            }
        }
        options.variables.splice(..0, sandbox::library_search_path(&self.libraries_of_programs)?);
        let executable = Executable {
            path: std::path::absolute(call.executable)?,
            name: call.name.to_owned(),
            arguments: call.arguments.clone(),
            has_reply_channel: call.channel.is_some(),
        };
        executable.permit_execution()?;
        // A program maps the shared libraries whole, though it may use little of them.
        let libraries = self.libraries_of_programs.iter().flat_map(|library| library.metadata());
        let libraries_size: u64 = libraries.map(|library| library.len()).sum();
        let quota = Quota {
            memory: (call.limits.memory_mb << 20) + libraries_size,
            kept: call.kept_bytes,
            reply: call.channel.map_or(0, |channel| channel.reply_limit),
            ..quota(call.limits, &folder)
        };
        let finished =
            self.run(&self.job(Task::Program(executable), quota, &options, &folder)?)?;
        let files = call.wanted_files.iter().map(|name| folder.read(name, call.kept_bytes));
        let outcome = ProgramOutcome::of(finished, files.collect::<io::Result<_>>()?, &folder);
        self.keep_if_untouched(folder);
        Ok(outcome)
    }

    /// Only confinement makes sure that nothing of the last call is still running in the folder.
    fn keep_if_untouched(&mut self, folder: CaseFolder) {
        if self.sandbox.gap().is_none() {
            folder.forget_use_of_hash_seed();
            self.spare_folder = Some(folder).filter(CaseFolder::is_untouched);
        }
    }

    fn job(
        &self,
        task: Task,
        quota: Quota,
        options: &CallOptions,
        folder: &CaseFolder,
    ) -> io::Result<Job> {
        let mut readable = vec![task.file().to_owned()];
        if let Task::Program(_) = task {
            readable.extend_from_slice(&self.libraries_of_programs);
        }
        let mut variables = folder.variables(options.hash_seed);
        variables.extend(options.variables.iter().cloned());
        let surroundings = Surroundings {
            working_directory: folder.working_directory(),
            variables,
            stdin: options.stdin.to_vec(),
        };
        surroundings.check_variables()?;
        let policy = Policy { folder: folder.path().to_owned(), readable, quota };
        Ok(Job { sandbox: self.sandbox, policy, surroundings, lane: self.lane, task })
    }

    fn run(&mut self, job: &Job) -> io::Result<Finished> {
        let finished = match &mut self.fork_server {
            Some(fork_server) => {
                let (jobs, results) = fork_server.pipes();
                job.send(jobs)?;
                protocol::receive_result(results)?.map_err(io::Error::other)?
            }
            None => portable::run(job)?,
        };
        tracing::debug!("{} ended with {:?} after {:?}", job.task, finished.end, finished.cpu);
        if finished.end.may_depend_on_load() {
            unrepeatable::note();
        }
        Ok(finished)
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
