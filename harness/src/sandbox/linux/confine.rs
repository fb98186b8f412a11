//! Decides all that a process must give up. `servers/restrictions.rs` then applies it.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::{Arc, LazyLock};

use rustix::process::{Resource, getrlimit};
use rustix::thread::{CpuSet, sched_getaffinity};

use super::restrictions::{Limit, Restrictions};
use super::supervise::Supervision;
use super::{Role, c_string, files, renames, syscalls, usage};
use crate::sandbox::machine::THREAD_STACKS_SIZE;
use crate::sandbox::{Policy, Probe, STACK_SIZE, Sandbox};

const OPEN_FILES: u64 = 256;

/// The harness's CPU affinity mask, so that a case sees the same machine whichever job runs it.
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
    /// Returns the child's part and the parent's part. `size_at_start` is added to the memory
    /// limit. It is what the process takes before submitted code has asked for any memory.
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
        let fatal = match sandbox.probe {
            Some(Probe::KillOn(calls)) if role != Role::Compiler => calls,
            _ => &[],
        };
        let filter = sandbox.seccomp.then(|| syscalls::filter(role, fatal));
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
            limits: limits(policy, role, memory)?,
            filter: filter.transpose().map_err(io::Error::other)?.unwrap_or_default(),
        };
        let needed = ruleset.into_iter().chain(rename_socket.map(Arc::new)).collect();
        Ok((
            Confinement { restrictions, needed },
            Supervision { role, memory, renames: rename_server },
        ))
    }

    /// Has the command start confined, as the leader of a process group.
    pub fn apply_to(self, command: &mut Command) {
        let Confinement { mut restrictions, needed } = self;
        let numbers: Vec<_> = needed.iter().map(AsRawFd::as_raw_fd).collect();
        let confine = move || {
            let _kept_open = &needed;
            restrictions.apply(&numbers, 3)
        };
        // SAFETY: `apply` only makes system calls, with what was prepared before the fork.
        unsafe { command.process_group(0).pre_exec(confine) };
    }
}

fn limits(policy: &Policy, role: Role, memory: u64) -> io::Result<Vec<Limit>> {
    let fixed = |resource, value| limit(resource, value, value, value);
    let mut limits = vec![
        fixed(Resource::Fsize, policy.quota.disk)?,
        // The supervisor keeps the exact time. This limit holds if the supervisor fails.
        fixed(Resource::Cpu, policy.quota.cpu.as_secs() + 2)?,
        // Unlike 0, a limit of 1 also stops a dump from being piped to a crash reporter.
        limit(Resource::Core, 0, 1, 1)?,
    ];
    if role == Role::Compiler {
        limits.extend([
            fixed(Resource::Data, memory)?,
            // A compiler maps far more than it uses, so only its writable memory is limited.
            limit(Resource::As, memory + (1 << 30), u64::MAX, u64::MAX)?,
            limit(Resource::Nofile, OPEN_FILES, 4096, 4096)?,
        ]);
    } else {
        // A case raises its own soft limit by the size of each new thread's stack. The supervisor
        // holds the memory in use to the original limit.
        let for_stacks = if usage::is_measurable() { THREAD_STACKS_SIZE } else { 0 };
        limits.extend([
            limit(Resource::As, memory, memory, memory + for_stacks)?,
            limit(Resource::Data, memory, u64::MAX, u64::MAX)?,
            fixed(Resource::Stack, STACK_SIZE as u64)?,
            fixed(Resource::Nofile, OPEN_FILES)?,
        ]);
    }
    Ok(limits)
}

/// Keeps `soft` and `hard` within the machine's own hard limit. If that is below what is `needed`,
/// the process could fail through no fault of its own, so it is not started.
fn limit(resource: Resource, needed: u64, soft: u64, hard: u64) -> io::Result<Limit> {
    let most = getrlimit(resource).maximum.unwrap_or(u64::MAX);
    if most >= needed {
        return Ok(Limit { resource: resource as u64, soft: soft.min(most), hard: hard.min(most) });
    }
    let (what, flag, unit) = match resource {
        Resource::Cpu => ("seconds of CPU time", 't', 1),
        Resource::Nofile => ("open files", 'n', 1),
        Resource::Fsize => ("MB for a file", 'f', 1 << 20),
        Resource::Stack => ("MB of stack", 's', 1 << 20),
        Resource::Data => ("MB of data", 'd', 1 << 20),
        _ => ("MB of virtual memory", 'v', 1 << 20),
    };
    Err(io::Error::other(format!(
        "it needs {} {what}, and this machine's hard limit is {}; raise `ulimit -H{flag}`",
        needed.div_ceil(unit),
        most / unit
    )))
}
