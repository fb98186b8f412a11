//! Runs processes that are not trusted. All platform code is behind this one interface.
//!
//! On Linux a process is confined and limited. Elsewhere, and on Linux when asked, the portable
//! path gives it only a wall-clock limit.

#[path = "../../servers/case_constants.rs"]
mod case_constants;
mod cleanup;
mod folder_path;
#[path = "../../runtime/libc_hooks.rs"]
#[allow(unsafe_code, reason = "it replaces functions of the C library")]
pub mod libc_hooks;
mod machine;
mod portable;
mod probe;
mod process;

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[path = "linux/mod.rs"]
#[allow(unsafe_code, reason = "it makes system calls that have no safe wrapper")]
mod native;
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[path = "elsewhere.rs"]
mod native;

use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub use case_constants::{REPLY_FD, STACK_SIZE};
pub use cleanup::{Folder, clean_up_on_interrupt, interrupt, uninterrupted};
pub use folder_path::{Slot, TEMPORARY, WORK};
pub use machine::{DiskWatch, MAX_THREADS, check_memory, check_threads};
pub use native::pin_to_processor;
pub use portable::run_unconfined;
pub use probe::{Probe, RefusedCall};
pub use process::{
    Captured, Case, Executable, Finished, LibraryCall, Policy, ProcessEnvironment, ProcessExit,
    Quota, Task, command_without_environment, library_search_path,
};

/// The protections that this run uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sandbox {
    pub platform: Platform,
    /// The kernel's Landlock ABI.
    pub landlock: Option<u32>,
    pub seccomp: bool,
    /// The user that children run as, so that file modes protect files where Landlock is missing.
    pub user: Option<u32>,
    /// This is set only for some runs of the reference, and applies only to cases.
    pub probe: Option<Probe>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Platform {
    /// CPU time, memory and disk are limited, and cases are forked from a case server.
    Linux,
    /// Only wall-clock time and output are limited.
    Portable,
}

/// Stops every process that is still waiting for work, and removes every temporary folder.
pub fn clean_up() {
    native::stop_servers();
    uninterrupted(cleanup::remove_root);
}

impl Sandbox {
    const PORTABLE: Sandbox = Sandbox {
        platform: Platform::Portable,
        landlock: None,
        seccomp: false,
        user: None,
        probe: None,
    };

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
    pub fn missing_protection(self) -> Option<&'static str> {
        if self.user.is_some() {
            return Some(
                "this kernel lacks Landlock, so submitted code is kept only from what an ordinary \
                 user cannot reach",
            );
        }
        match (self.platform, self.landlock.is_some(), self.seccomp) {
            (Platform::Linux, true, true) => None,
            (Platform::Linux, false, true) => {
                Some("this kernel lacks Landlock, so submitted code can read and change your files")
            }
            (Platform::Linux, true, false) => Some(
                "this kernel lacks seccomp, so submitted code can open sockets and start processes",
            ),
            (Platform::Linux, false, false) => Some(
                "this kernel lacks Landlock and seccomp, so submitted code can do all that you can",
            ),
            (Platform::Portable, ..) => Some(
                "the sandbox needs Linux and is not in use, so submitted code can do all that you \
                 can",
            ),
        }
    }

    /// Runs a program such as the compiler. On Linux the command must inherit no variables.
    pub fn run(self, mut command: Command, policy: &Policy) -> io::Result<Finished> {
        command.stdin(Stdio::null());
        let program = command.get_program().to_owned();
        tracing::debug!("running {program:?} with {:?}", command.get_args().collect::<Vec<_>>());
        let finished = match self.platform {
            Platform::Linux => native::run(self, command, policy)?,
            Platform::Portable => run_unconfined(command, &policy.quota)?,
        };
        tracing::debug!("{program:?} ended with {:?} after {:?}", finished.end, finished.cpu);
        Ok(finished)
    }

    /// Starts case servers for `count` library calls at once, while `is_waiting` returns true.
    pub fn prepare_for_calls(
        self,
        shared_libraries: &[PathBuf],
        count: usize,
        is_waiting: impl Fn() -> bool,
    ) {
        if self.platform == Platform::Linux {
            native::prepare_for_calls(shared_libraries, count, is_waiting);
        }
    }

    /// Runs submitted code in a confined process. This needs [`Platform::Linux`], and the policy
    /// must let the process read the task's file.
    pub fn run_case(self, case: &Case) -> io::Result<Finished> {
        native::run_case(self, case)
    }
}
