//! Runs processes that are not trusted. All platform code is behind this one interface.
//!
//! On Linux a process is confined and limited. Elsewhere, and on Linux when asked, the portable
//! path gives it only a wall-clock limit.

#[path = "../../servers/case_constants.rs"]
mod case_constants;
mod cleanup;
#[path = "../../runtime/libc_hooks.rs"]
pub mod libc_hooks;
mod portable;
mod process;

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[path = "linux/mod.rs"]
mod native;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[path = "elsewhere.rs"]
mod native;

use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub use case_constants::{REPLY_FD, STACK_SIZE};
pub use cleanup::{Folder, clean_up_on_interrupt, uninterrupted};
pub use native::{CURRENT_FOLDER, keep_to_processor};
pub use portable::run_unconfined;
pub use process::{
    Captured, Case, Cue, Executable, Finished, LibraryCall, MAX_THREADS, Policy, ProcessExit,
    Quota, Surroundings, Task, command_without_environment, library_search_path,
};

/// The protections that this run uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sandbox {
    /// Whether CPU time, memory and disk are limited, and cases are forked. It is false on
    /// the portable path.
    pub limits: bool,
    /// The kernel's Landlock ABI.
    pub landlock: Option<u32>,
    pub seccomp: bool,
    /// The user that children run as, so that file modes protect files where Landlock is missing.
    pub user: Option<u32>,
}

/// Stops every process that is still waiting for work, and removes every temporary folder.
pub fn clean_up() {
    native::stop_servers();
    uninterrupted(cleanup::remove_root);
}

/// A run of a program such as the compiler.
pub struct Tool<'a> {
    /// On Linux it must inherit no variables.
    pub command: Command,
    /// The only folder in which it may write.
    pub folder: &'a Folder,
    /// What it may read besides that folder and the system's libraries and programs.
    pub readable: Vec<PathBuf>,
    pub quota: Quota,
    pub cue: Option<Cue>,
}

impl Tool<'_> {
    fn policy(&self) -> Policy {
        let folder = self.folder.path().to_owned();
        Policy { folder, readable: self.readable.clone(), quota: self.quota }
    }
}

impl Sandbox {
    const PORTABLE: Sandbox = Sandbox { limits: false, landlock: None, seccomp: false, user: None };

    /// Finds every protection that this machine offers.
    pub fn detect() -> Sandbox {
        match std::env::var_os("MARKSHEET_PORTABLE") {
            Some(value) if !value.is_empty() && value != "0" => Sandbox::PORTABLE,
            _ => native::detect(),
        }
    }

    /// Turns confinement off. The limits stay, because verdicts depend on them.
    pub fn without_confinement(self) -> Sandbox {
        Sandbox { landlock: None, seccomp: false, user: None, ..self }
    }

    /// What submitted code could do here that it should not, if anything.
    pub fn gap(self) -> Option<&'static str> {
        if self.user.is_some() {
            return Some(
                "this kernel lacks Landlock, so submitted code is kept only from what an ordinary \
                 user cannot reach",
            );
        }
        match (self.limits, self.landlock.is_some(), self.seccomp) {
            (true, true, true) => None,
            (true, false, true) => {
                Some("this kernel lacks Landlock, so submitted code can read and change your files")
            }
            (true, true, false) => Some(
                "this kernel lacks seccomp, so submitted code can open sockets and start processes",
            ),
            (true, false, false) => Some(
                "this kernel lacks Landlock and seccomp, so submitted code can do all that you can",
            ),
            (false, ..) => Some(
                "the sandbox needs Linux and is not in use, so submitted code can do all that you \
                 can",
            ),
        }
    }

    /// An empty folder for [`Sandbox::run`]. Where a tool can start sooner in a folder that it has
    /// run in before, it is such a folder.
    pub fn folder_for_tools(self) -> io::Result<Folder> {
        if native::can_serve_tools(self) { Folder::reusable() } else { Folder::new() }
    }

    /// Loads a tool that is about to be run, if that can make its run start sooner.
    pub fn prepare(self, tool: &Tool) {
        if tool.folder.is_reusable {
            native::prepare_tool(self, &tool.command, &tool.policy());
        }
    }

    pub fn run(self, tool: Tool) -> io::Result<Finished> {
        let policy = &tool.policy();
        let Tool { mut command, folder, cue, .. } = tool;
        if command.get_current_dir().is_none() {
            command.current_dir(&policy.folder);
        }
        command.stdin(Stdio::null());
        let program = command.get_program().to_owned();
        tracing::debug!("running {program:?} with {:?}", Vec::from_iter(command.get_args()));
        let finished = if folder.is_reusable {
            native::run_with_servers(self, command, policy, cue)?
        } else if self.limits {
            native::run(self, command, policy)?
        } else {
            run_unconfined(command, &policy.quota)?
        };
        tracing::debug!("{program:?} ended with {:?} after {:?}", finished.end, finished.cpu);
        Ok(finished)
    }

    /// Gets ready for `count` library calls at once, for as long as `is_waiting` says that there is time.
    pub fn prepare_for_calls(
        self,
        shared_libraries: &[PathBuf],
        count: usize,
        is_waiting: impl Fn() -> bool,
    ) {
        if self.limits {
            native::prepare_for_calls(shared_libraries, count, is_waiting);
        }
    }

    /// Runs submitted code in a confined process. This needs [`Sandbox::limits`], and the policy must
    /// let the process read the task's file.
    pub fn run_case(self, case: &Case) -> io::Result<Finished> {
        native::run_case(self, case)
    }
}
