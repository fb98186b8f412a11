//! Decides all that a process must give up. `servers/restrictions.rs` then applies it.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::{Arc, LazyLock};

use rustix::process::Resource;
use rustix::thread::{CpuSet, sched_getaffinity};

use super::restrictions::{Limit, Restrictions};
use super::supervise::Supervision;
use super::{Role, c_string, files, renames, syscalls, usage};
use crate::sandbox::{Policy, STACK_SIZE, Sandbox};

/// How far a case may raise its own limit on addresses, which `libc_hooks` does by the size of each
/// new thread's stack. The supervisor holds the memory in use to the original limit.
const THREAD_STACKS_SIZE: u64 = 16 << 30;

/// All the harness's processors, so that a case sees the same machine whichever job runs it.
static PROCESSORS: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let Ok(allowed) = sched_getaffinity(Some(rustix::process::getpid())) else { return Vec::new() };
    let mut bits = vec![0; CpuSet::MAX_CPU / 64];
    for processor in (0..CpuSet::MAX_CPU).filter(|&processor| allowed.is_set(processor)) {
        bits[processor / 64] |= 1 << (processor % 64);
    }
    bits
});

/// The restrictions on one process, and the descriptors that are needed to apply them.
pub(super) struct Confinement {
    pub restrictions: Restrictions,
    pub needed: Vec<Arc<OwnedFd>>,
}

impl Confinement {
    /// Returns the child's part and the parent's part. `size_at_start` is added to the memory limit.
    /// It is what the process takes before submitted code has asked for any memory.
    pub fn prepare(
        sandbox: Sandbox,
        policy: &Policy,
        role: Role,
        size_at_start: u64,
    ) -> io::Result<(Confinement, Supervision)> {
        let memory = policy.quota.memory + size_at_start;
        let ruleset = sandbox.landlock.map(|abi| files::ruleset(policy, role, abi)).transpose()?;
        let renames = sandbox.needs_rename_server().then(|| renames::pair(&policy.folder));
        let (rename_socket, rename_server) = renames.transpose()?.unzip();
        let filter = sandbox.seccomp.then(|| syscalls::filter(role));
        if let Some(user) = sandbox.user {
            for entry in walkdir::WalkDir::new(&policy.folder) {
                std::os::unix::fs::lchown(entry?.path(), Some(user), Some(user))?;
            }
        }
        let restrictions = Restrictions {
            user: sandbox.user.map(u64::from),
            processors: if role == Role::Compiler { Vec::new() } else { PROCESSORS.clone() },
            folder: c_string(&policy.folder)?,
            reads_own_maps: matches!(role, Role::Program(_)),
            rename_filter: rename_socket.as_ref().map(|_| renames::filter()).unwrap_or_default(),
            closes_on_exec: role == Role::Compiler,
            limits: limits(policy, role, memory),
            filter: filter.transpose().map_err(io::Error::other)?.unwrap_or_default(),
        };
        let needed = ruleset.into_iter().chain(rename_socket.map(Arc::new)).collect();
        Ok((
            Confinement { restrictions, needed },
            Supervision { role, memory, renames: rename_server },
        ))
    }

    /// Has the command start confined, as the leader of a process group.
    pub fn impose_on(self, command: &mut Command) {
        let Confinement { mut restrictions, needed } = self;
        let numbers = Vec::from_iter(needed.iter().map(AsRawFd::as_raw_fd));
        let confine = move || {
            let _kept_open = &needed;
            restrictions.apply(&numbers, 3)
        };
        // SAFETY: `apply` only makes system calls, with what was prepared before the fork.
        unsafe { command.process_group(0).pre_exec(confine) };
    }
}

fn limits(policy: &Policy, role: Role, memory: u64) -> Vec<Limit> {
    let limit = |resource: Resource, soft, hard| Limit { resource: resource as u64, soft, hard };
    let fixed = |resource, value| limit(resource, value, value);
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
            limit(Resource::As, memory, memory + for_stacks),
            fixed(Resource::Stack, STACK_SIZE as u64),
            fixed(Resource::Nofile, 256),
        ]);
    }
    limits
}
