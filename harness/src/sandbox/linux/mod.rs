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
use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::ffi::OsStrExt;

use rustix::fs::{MemfdFlags, SealFlags};
use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, setrlimit};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

pub(super) use case::run_case;
pub(super) use case_server::{prepare_for_calls, stop_servers};
pub(super) use restrictions::FOLDER_FD;
pub(super) use tool::run;

use super::cleanup::ChildGuard;
use super::{Platform, Sandbox};
use syscalls::ExecKey;

/// What a confined process is there to do.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The compiler runs no submitted code, but reads what submitted source names, and starts the linker.
    Compiler,
    /// A fork of a case server loads submitted code and calls it. It can start no program.
    Library,
    /// A fork of a case server uses the key to `execve` a submitted program.
    Program(ExecKey),
}

pub(super) fn detect() -> Sandbox {
    allow_more_open_files();
    let landlock = files::kernel_abi();
    let mut user = None;
    if landlock.is_none() && rustix::process::geteuid().is_root() {
        user = std::env::var("MARKSHEET_FALLBACK_UID").ok().and_then(|uid| uid.parse().ok());
    }
    let seccomp = syscalls::is_available();
    Sandbox { platform: Platform::Linux, landlock, seccomp, user, probe: None }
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

/// A memfd that holds `bytes` and is sealed against changes.
fn sealed_memfd(name: &str, bytes: &[u8]) -> io::Result<File> {
    let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
    let mut file = File::from(rustix::fs::memfd_create(name, flags)?);
    file.write_all(bytes)?;
    file.rewind()?;
    rustix::fs::fcntl_add_seals(&file, SealFlags::GROW | SealFlags::SHRINK | SealFlags::WRITE)?;
    Ok(file)
}

/// Kills a child and all that it has started. A new child may not lead its group yet.
fn kill_with_group(child: Pid) {
    let _ = rustix::process::kill_process(child, Signal::KILL);
    let _ = rustix::process::kill_process_group(child, Signal::KILL);
}

/// Starts a child, which Ctrl-C kills until the returned guard is dropped.
fn spawn_guarded(spawn: impl FnOnce() -> io::Result<Pid>) -> io::Result<(Pid, ChildGuard)> {
    ChildGuard::spawn(|| {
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

/// If there are as many `jobs` as processors, pins this thread and all that it starts to one. A
/// chain of short processes then never waits for another processor to wake.
pub fn pin_to_processor(job: usize, jobs: usize) {
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let all: Vec<_> = (0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)).collect();
    if all.len() == jobs {
        let mut pinned = CpuSet::new();
        pinned.set(all[job]);
        // Pinning only saves time, so a failure does not matter.
        let _ = sched_setaffinity(None, &pinned);
    }
}

/// Installs signal handlers, then ignores SIGHUP again if it was ignored before, as under `nohup`.
pub(super) fn preserve_ignored_sighup(install_handlers: impl FnOnce()) {
    // SAFETY: ignoring a signal, or not, runs no code of ours.
    let was_ignored = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    install_handlers();
    if was_ignored {
        // SAFETY: as above.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
}
