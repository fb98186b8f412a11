//! Everything that a child gives up before it touches submitted code.

use std::io;

use landlock::RulesetCreated;
use rustix::process::{Resource, Rlimit, Signal};
use rustix::thread::{CapabilitySet, CpuSet, sched_getaffinity, sched_setaffinity};

use super::renames::{self, RenameClient};
use super::supervise::Supervision;
use super::syscalls::Filter;
use super::{Role, files, usage};
use crate::sandbox::{Policy, STACK_SIZE, Sandbox};

/// The addresses that a program needs for the C library and the loader.
const SYSTEM_LIBRARIES_SIZE: u64 = 16 << 20;
/// How far a case may raise its own limit on addresses, which `libc_hooks` does by the size of each
/// new thread's stack. The supervisor holds the memory in use to the original limit.
const THREAD_STACKS_SIZE: u64 = 16 << 30;

/// The restrictions on one process. They are prepared before the fork and applied after it.
pub(super) struct Confinement {
    role: Role,
    limits: Vec<Limit>,
    files: Option<RulesetCreated>,
    renames: Option<RenameClient>,
    syscalls: Option<Filter>,
    /// All the harness's processors, so that a case sees the same machine whichever job runs it.
    processors: Option<CpuSet>,
    user: Option<u32>,
}

struct Limit {
    resource: Resource,
    soft: u64,
    hard: u64,
}

impl Confinement {
    /// Returns the child's part and the parent's part. For a library this must run in the process
    /// that forks, because that process's size is added to the memory limit.
    pub fn prepare(
        sandbox: Sandbox,
        policy: &Policy,
        role: Role,
    ) -> io::Result<(Confinement, Supervision)> {
        let memory = policy.quota.memory + size_at_start(policy, role);
        let files = sandbox.landlock.map(|abi| files::ruleset(policy, role, abi));
        let needs_rename_server = sandbox.landlock == Some(1) && sandbox.seccomp;
        let renames = needs_rename_server.then(|| renames::pair(&policy.folder));
        let (rename_client, rename_server) = renames.transpose()?.unzip();
        let syscalls = sandbox.seccomp.then(|| Filter::new(role));
        let harness = rustix::process::getppid().filter(|_| role != Role::Compiler);
        if let Some(user) = sandbox.user {
            for entry in walkdir::WalkDir::new(&policy.folder) {
                std::os::unix::fs::lchown(entry?.path(), Some(user), Some(user))?;
            }
        }
        let confinement = Confinement {
            role,
            limits: limits(policy, role, memory),
            files: files.transpose()?,
            renames: rename_client,
            syscalls: syscalls.transpose().map_err(io::Error::other)?,
            processors: harness.and_then(|pid| sched_getaffinity(Some(pid)).ok()),
            user: sandbox.user,
        };
        Ok((confinement, Supervision { role, memory, renames: rename_server }))
    }

    /// Confines this process for good, and closes the descriptors from `first_closed` on. It allocates
    /// and frees nothing, so it may run in a child of a threaded process, or in borrowed memory.
    pub fn apply(&mut self, first_closed: i32) -> io::Result<()> {
        let refused = || io::Error::from(io::ErrorKind::PermissionDenied);
        // Changing user clears the parent-death signal, so it comes first. The process has only
        // this thread.
        if let Some(user) = self.user {
            rustix::thread::set_thread_groups(&[])?;
            rustix::thread::set_thread_gid(rustix::process::Gid::from_raw(user))?;
            rustix::thread::set_thread_uid(rustix::process::Uid::from_raw(user))?;
        }
        rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
        if let Some(processors) = &self.processors {
            let _ = sched_setaffinity(None, processors);
        }
        if let Some(ruleset) = &self.files {
            files::enforce(ruleset.try_clone()?, self.role).ok_or_else(refused)?;
        }
        if let Some(renames) = &mut self.renames {
            renames.install();
        }
        close_descriptors(first_closed, self.role);
        for Limit { resource, soft, hard } in &self.limits {
            let most = rustix::process::getrlimit(*resource).maximum.unwrap_or(u64::MAX);
            let limit = Rlimit { current: Some(most.min(*soft)), maximum: Some(most.min(*hard)) };
            rustix::process::setrlimit(*resource, limit)?;
        }
        if let Some(filter) = &mut self.syscalls {
            forbid_raising_hard_limits()?;
            filter.apply().map_err(|_| refused())?;
        }
        Ok(())
    }
}

/// The addresses that a process takes before submitted code has asked for any memory.
fn size_at_start(policy: &Policy, role: Role) -> u64 {
    match role {
        Role::Compiler => 0,
        Role::Library => usage::own_address_space(),
        Role::Program(_) => {
            let files = policy.readable.iter().filter_map(|path| path.metadata().ok());
            let code: u64 = files.map(|metadata| metadata.len()).sum();
            code + SYSTEM_LIBRARIES_SIZE + STACK_SIZE as u64
        }
    }
}

fn limits(policy: &Policy, role: Role, memory: u64) -> Vec<Limit> {
    let fixed = |resource, value| Limit { resource, soft: value, hard: value };
    let mut limits = vec![
        fixed(Resource::Fsize, policy.quota.disk),
        // The supervisor keeps the exact time. This limit holds if the supervisor fails.
        fixed(Resource::Cpu, policy.quota.cpu.as_secs() + 2),
        // Unlike 0, a limit of 1 also stops a dump from being piped to a crash reporter.
        fixed(Resource::Core, 1),
    ];
    if role == Role::Compiler {
        // LLVM maps far more addresses than it uses, so only its writable memory is limited.
        limits.extend([fixed(Resource::Data, memory), fixed(Resource::Nofile, 4096)]);
    } else {
        let for_stacks = if usage::is_measurable() { THREAD_STACKS_SIZE } else { 0 };
        limits.extend([
            Limit { resource: Resource::As, soft: memory, hard: memory + for_stacks },
            fixed(Resource::Stack, STACK_SIZE as u64),
            fixed(Resource::Nofile, 256),
        ]);
    }
    limits
}

/// Gives up the capability with which root could raise a hard limit.
fn forbid_raising_hard_limits() -> io::Result<()> {
    let mut sets = rustix::thread::capabilities(None)?;
    if sets.permitted.contains(CapabilitySet::SYS_RESOURCE) {
        sets.effective.remove(CapabilitySet::SYS_RESOURCE);
        sets.permitted.remove(CapabilitySet::SYS_RESOURCE);
        rustix::thread::set_capabilities(None, sets)?;
    }
    Ok(())
}

/// The compiler's descriptors are closed only when it is executed, because `std` uses one of them
/// to report a failure to execute it.
fn close_descriptors(first: i32, role: Role) {
    let flags = if role == Role::Compiler { libc::CLOSE_RANGE_CLOEXEC } else { 0 };
    // SAFETY: the child never again uses an object that owned one of these.
    if unsafe { libc::syscall(libc::SYS_close_range, first, u32::MAX, flags) } == 0 {
        return;
    }
    // Kernels before 5.11 need a call for each descriptor.
    let most =
        rustix::process::getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX).min(1 << 16);
    for descriptor in first..most as i32 {
        // SAFETY: as above.
        unsafe {
            match role {
                Role::Compiler => libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC),
                Role::Library | Role::Program(_) => libc::close(descriptor),
            }
        };
    }
}
