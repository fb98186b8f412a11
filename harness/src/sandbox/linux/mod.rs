//! Starts confined processes on Linux.

mod case;
mod case_server;
mod confine;
mod dispatch;
mod files;
mod renames;
mod server;
mod supervise;
mod syscalls;
mod tool;
mod usage;

// The case server is compiled from these files too.
#[path = "../../../servers/descriptors.rs"]
mod descriptors;
#[path = "../../../servers/job.rs"]
#[allow(dead_code, reason = "only the server reads a job")]
mod job;
#[path = "../../../servers/restrictions.rs"]
#[allow(dead_code, reason = "the server uses the rest")]
mod restrictions;

use std::ffi::{CString, OsStr};
use std::io;
use std::os::unix::ffi::OsStrExt;

use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, setrlimit};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

pub(super) use case::run_case;
pub(super) use case_server::{prepare_for_calls, stop_servers};
pub(super) use restrictions::FOLDER_FD;
pub(super) use tool::run;

use super::Sandbox;
use super::cleanup::Watched;
use syscalls::ExecKey;

/// What a confined process is there to do.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The compiler runs no submitted code, but reads what submitted source names, and starts the linker.
    Compiler,
    /// A copy of a case server loads a submitted library and calls it.
    Library,
    /// A copy of a case server uses the key to become a submitted program.
    Program(ExecKey),
}

pub(super) fn detect() -> Sandbox {
    allow_more_open_files();
    let landlock = files::kernel_abi();
    let user = std::env::var("MARKSHEET_FALLBACK_UID").ok().and_then(|uid| uid.parse().ok());
    let user = user.filter(|_| landlock.is_none() && rustix::process::geteuid().is_root());
    Sandbox { limits: true, landlock, seccomp: syscalls::is_available(), user, probe: None }
}

impl Sandbox {
    /// The oldest Landlock lets no file move between folders, so a server moves them instead.
    fn needs_rename_server(self) -> bool {
        self.landlock == Some(1) && self.seccomp
    }
}

fn c_string(text: impl AsRef<OsStr>) -> io::Result<CString> {
    Ok(CString::new(text.as_ref().as_bytes())?)
}

/// Kills a child and all that it has started. A new child may not lead its group yet.
fn kill_with_group(child: Pid) {
    let _ = rustix::process::kill_process(child, Signal::KILL);
    let _ = rustix::process::kill_process_group(child, Signal::KILL);
}

/// Starts a child, which Ctrl-C kills until the returned guard is dropped.
fn spawn_watched(spawn: impl FnOnce() -> io::Result<Pid>) -> io::Result<(Pid, Watched)> {
    Watched::spawn(|| {
        let child = spawn()?;
        Ok((child, Box::new(move || kill_with_group(child))))
    })
}

/// The usual limit of 1,024 open files is too few for a machine with many processors.
fn allow_more_open_files() {
    const WANTED: u64 = 8192;
    let limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < WANTED) {
        let current = Some(limit.maximum.unwrap_or(WANTED).min(WANTED));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..limit });
    }
}

/// If there are as many `lanes` as processors, pins this thread and all that it starts to the
/// processor of its lane. A chain of short processes then never waits for another processor to
/// wake.
pub fn keep_to_processor(lane: usize, lanes: usize) {
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let all: Vec<_> = (0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)).collect();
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
