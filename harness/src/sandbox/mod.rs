//! Runs processes that are not trusted. All platform code is behind this one interface.
//!
//! On Linux a process is confined and limited. Elsewhere, and on Linux when asked, the portable
//! path gives it only a wall-clock limit.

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

use std::fs::File;
use std::io;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

pub use cleanup::{Folder, clean_up, clean_up_on_interrupt, uninterrupted};
pub use native::{CURRENT_FOLDER, Helper, become_helper, exit_now, keep_to_processor};
pub use portable::run_unconfined;
pub use process::{
    Captured, Executable, Finished, MAX_THREADS, Policy, ProcessExit, Quota, REPLY_FD, STACK_SIZE,
    Surroundings, command_without_environment, library_search_path,
};

/// The protections that this run uses.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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

    /// Runs a program, such as the compiler, in the policy's folder.
    pub fn run(self, mut command: Command, policy: &Policy) -> io::Result<Finished> {
        if command.get_current_dir().is_none() {
            command.current_dir(&policy.folder);
        }
        command.stdin(Stdio::null());
        let program = command.get_program().to_owned();
        tracing::debug!("running {program:?} with {:?}", Vec::from_iter(command.get_args()));
        let finished = if self.limits {
            native::run(self, command, policy)?
        } else {
            run_unconfined(command, &policy.quota)?
        };
        tracing::debug!("{program:?} ended with {:?} after {:?}", finished.end, finished.cpu);
        Ok(finished)
    }

    /// Runs `body` in a confined copy of this process. What it writes to the file it is given comes
    /// back as [`Finished::reply`]. Needs [`Sandbox::limits`], and a process with no other busy
    /// thread.
    pub fn fork(
        self,
        policy: &Policy,
        surroundings: &Surroundings,
        body: impl Fn(File),
    ) -> io::Result<Finished> {
        native::fork(self, policy, surroundings, body)
    }

    /// Runs a submitted program, which can do no more than the body of [`Sandbox::fork`] can, and
    /// has the same requirements. The policy must let the program read its own file.
    pub fn execute(
        self,
        policy: &Policy,
        surroundings: &Surroundings,
        executable: &Executable,
    ) -> io::Result<Finished> {
        native::execute(self, policy, surroundings, executable)
    }
}
