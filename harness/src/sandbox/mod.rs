//! Runs processes that are not trusted. All platform code is behind this one interface.
//!
//! On Linux a process is confined and limited. Elsewhere, and on Linux when asked, the portable
//! path gives it only a wall-clock limit.

mod cleanup;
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
use std::process::Command;

use serde::{Deserialize, Serialize};

pub use cleanup::{Folder, clean_up, clean_up_on_interrupt, uninterrupted};
pub use native::{CURRENT_FOLDER, Helper, become_helper, exit_now, keep_to_processor};
pub use process::{Captured, Finished, Policy, ProcessExit, Quota};

/// The protections that this run uses.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sandbox {
    /// Whether CPU time, memory and disk are limited, and cases are forked. Off is the portable
    /// path.
    pub limits: bool,
    /// The kernel's Landlock ABI.
    pub landlock: Option<u32>,
    pub seccomp: bool,
    /// The user to become, where root has no Landlock and file modes must do its work.
    pub user: Option<u32>,
}

impl Sandbox {
    const PORTABLE: Sandbox = Sandbox { limits: false, landlock: None, seccomp: false, user: None };

    /// Everything that this machine offers.
    pub fn detect() -> Sandbox {
        match std::env::var_os("MARKSHEET_PORTABLE") {
            Some(value) if !value.is_empty() && value != "0" => Sandbox::PORTABLE,
            _ => native::detect(),
        }
    }

    /// The limits stay, since verdicts depend on them.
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
        command.current_dir(&policy.folder);
        if self.limits {
            native::run(self, command, policy)
        } else {
            portable::run(command, policy)
        }
    }

    /// Runs `body` in a confined copy of this process. What it writes to the file it is given comes
    /// back as [`Finished::reply`]. Needs [`Sandbox::limits`], and a process with no other busy
    /// thread.
    pub fn fork(self, policy: &Policy, body: impl FnOnce(File)) -> io::Result<Finished> {
        native::fork(self, policy, body)
    }
}
