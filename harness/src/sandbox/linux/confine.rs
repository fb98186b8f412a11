//! Everything that a child gives up before it touches submitted code.

use std::io;

use landlock::RulesetCreated;
use rustix::process::{Resource, Rlimit, Signal};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use super::syscalls::Filter;
use super::{Role, files, usage};
use crate::sandbox::{Policy, Sandbox};

pub(super) struct Confinement {
    role: Role,
    limits: [(Resource, u64); 5],
    files: Option<RulesetCreated>,
    syscalls: Option<Filter>,
    /// All that the harness has, so that a case sees the same machine whichever lane runs it.
    processors: Option<CpuSet>,
    user: Option<u32>,
}

impl Confinement {
    /// For a case this must run in the process that forks, whose size it uses.
    pub fn prepare(sandbox: Sandbox, policy: &Policy, role: Role) -> io::Result<Confinement> {
        let quota = &policy.quota;
        let (memory, open_files) = match role {
            // LLVM maps far more addresses than it uses.
            Role::Compiler => ((Resource::Data, quota.memory), 4096),
            Role::Case => ((Resource::As, usage::own_address_space() + quota.memory), 256),
        };
        let limits = [
            memory,
            (Resource::Nofile, open_files),
            (Resource::Fsize, quota.disk),
            // The supervisor keeps the exact time. This holds if it cannot.
            (Resource::Cpu, quota.cpu.as_secs() + 2),
            // Unlike 0, a limit of 1 also stops a dump from being piped to a crash reporter.
            (Resource::Core, 1),
        ];
        let files = sandbox
            .landlock
            .map(|_| files::ruleset(policy, role))
            .transpose()
            .map_err(io::Error::other)?;
        let syscalls =
            sandbox.seccomp.then(|| Filter::new(role)).transpose().map_err(io::Error::other)?;
        let harness = rustix::process::getppid().filter(|_| role == Role::Case);
        let processors = harness.and_then(|pid| sched_getaffinity(Some(pid)).ok());
        if let Some(user) = sandbox.user {
            for entry in walkdir::WalkDir::new(&policy.folder) {
                std::os::unix::fs::lchown(entry?.path(), Some(user), Some(user))?;
            }
        }
        Ok(Confinement { role, limits, files, syscalls, processors, user: sandbox.user })
    }

    /// Confines this process for good. It allocates nothing, so it may run between fork and exec.
    pub fn apply(&mut self, first_closed: i32) -> io::Result<()> {
        let refused = || io::Error::from(io::ErrorKind::PermissionDenied);
        // First, since changing user would undo the next step. The process has only this thread.
        if let Some(user) = self.user {
            rustix::thread::set_thread_groups(&[])?;
            rustix::thread::set_thread_gid(rustix::process::Gid::from_raw(user))?;
            rustix::thread::set_thread_uid(rustix::process::Uid::from_raw(user))?;
        }
        rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
        if let Some(processors) = &self.processors {
            let _ = sched_setaffinity(None, processors);
        }
        if let Some(ruleset) = self.files.take() {
            let status = ruleset.restrict_self().map_err(|_| refused())?;
            if status.ruleset == landlock::RulesetStatus::NotEnforced {
                return Err(refused());
            }
        }
        give_up_descriptors(first_closed, self.role);
        for (resource, wanted) in self.limits {
            let limit = Some(
                rustix::process::getrlimit(resource)
                    .maximum
                    .map_or(wanted, |most| most.min(wanted)),
            );
            rustix::process::setrlimit(resource, Rlimit { current: limit, maximum: limit })?;
        }
        self.syscalls.as_mut().map_or(Ok(()), Filter::apply).map_err(|_| refused())
    }
}

/// The compiler's are closed when it is executed, since until then one of them reports a failure
/// to.
fn give_up_descriptors(first: i32, role: Role) {
    let flags = if role == Role::Compiler { libc::CLOSE_RANGE_CLOEXEC } else { 0 };
    // SAFETY: the child never again uses an object that owned one of these.
    if unsafe { libc::syscall(libc::SYS_close_range, first, u32::MAX, flags) } == 0 {
        return;
    }
    // Kernels before 5.11.
    let most =
        rustix::process::getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX).min(1 << 16);
    for descriptor in first..most as i32 {
        // SAFETY: as above.
        unsafe {
            match role {
                Role::Compiler => libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC),
                Role::Case => libc::close(descriptor),
            }
        };
    }
}
