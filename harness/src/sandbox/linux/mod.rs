//! Starts confined processes on Linux.

mod case;
mod child;
mod confine;
mod dispatch;
mod files;
mod helper;
mod renames;
mod supervise;
mod syscalls;
mod usage;

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Pid, Signal};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

pub(super) use case::{execute, fork};
pub use helper::{Helper, become_helper};

use super::cleanup::{Kill, Watched};
use super::{Finished, Policy, Sandbox};
use confine::Confinement;
use supervise::supervise;
use syscalls::ExecKey;

/// A path that means the working folder of whichever process uses it.
pub const CURRENT_FOLDER: Option<&str> = Some("/proc/self/cwd");

/// What a confined process is there to do.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The compiler runs no submitted code, but reads what submitted source names, and starts the linker.
    Compiler,
    /// A copy of the worker loads a submitted library and calls it.
    Library,
    /// A copy of the worker uses the key to become a submitted program.
    Program(ExecKey),
}

pub(super) fn detect() -> Sandbox {
    let landlock = files::kernel_abi();
    let user = std::env::var("MARKSHEET_FALLBACK_UID").ok().and_then(|uid| uid.parse().ok());
    let user = user.filter(|_| landlock.is_none() && rustix::process::geteuid().is_root());
    Sandbox { limits: true, landlock, seccomp: syscalls::is_available(), user }
}

pub(super) fn run(sandbox: Sandbox, mut command: Command, policy: &Policy) -> io::Result<Finished> {
    let (mut confinement, supervision) = Confinement::prepare(sandbox, policy, Role::Compiler)?;
    let (stdout, stderr) = (io::pipe()?, io::pipe()?);
    command.stdout(stdout.1).stderr(stderr.1).process_group(0);
    // SAFETY: `apply` only makes system calls, with what was prepared before the fork.
    unsafe { command.pre_exec(move || confinement.apply(3)) };
    let (pid, _watched) = Watched::spawn(|| {
        let pid = Pid::from_child(&command.spawn()?);
        Ok((pid, kill_group(pid)))
    })?;
    drop(command);
    supervise(pid, policy, supervision, vec![stdout.0.into(), stderr.0.into()])
}

fn kill_group(leader: Pid) -> Kill {
    Box::new(move || _ = rustix::process::kill_process_group(leader, Signal::KILL))
}

/// Ends the process and all its threads, running nothing that submitted code registered.
pub fn exit_now() -> ! {
    // SAFETY: always safe to call.
    unsafe { libc::_exit(0) }
}

/// If there are as many `lanes` as processors, pins this thread and all that it starts to the
/// processor of its lane. A chain of short processes then never waits for another processor to
/// wake.
pub fn keep_to_processor(lane: usize, lanes: usize) {
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let all = Vec::from_iter((0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)));
    if all.len() == lanes {
        let mut own = CpuSet::new();
        own.set(all[lane]);
        // Pinning only saves time, so a failure does not matter.
        let _ = sched_setaffinity(None, &own);
    }
}

/// Installs signal handlers, then goes back to ignoring a hang-up if `nohup` had asked for that.
pub(super) fn keeping_nohup(install_handlers: impl FnOnce()) {
    // SAFETY: ignoring a signal, or not, runs no code of ours.
    let was_ignored = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    install_handlers();
    if was_ignored {
        // SAFETY: as above.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
}
