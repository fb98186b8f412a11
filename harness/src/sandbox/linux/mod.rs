//! Starts confined processes on Linux.

mod confine;
mod dispatch;
mod files;
mod helper;
mod supervise;
mod syscalls;
mod usage;

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use rustix::fs::{MemfdFlags, SealFlags};
use rustix::process::{Pid, Signal};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

pub use helper::{Helper, become_helper};

use super::cleanup::{Kill, Watched};
use super::{Finished, Policy, Sandbox};
use confine::Confinement;
use supervise::supervise;

/// A path that means the working folder of whichever process uses it.
pub const CURRENT_FOLDER: Option<&str> = Some("/proc/self/cwd");

/// A forked child sends this first, once it is confined and before any submitted code has run.
const READY: u8 = 0;
const REPLY_FD: i32 = 3;

/// What a confined process is there to do.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It runs no submitted code, but reads what submitted source names, and starts the linker.
    Compiler,
    Case,
}

pub(super) fn detect() -> Sandbox {
    let landlock = files::kernel_abi();
    let user = std::env::var("MARKSHEET_FALLBACK_UID").ok().and_then(|uid| uid.parse().ok());
    let user = user.filter(|_| landlock.is_none() && rustix::process::geteuid().is_root());
    Sandbox { limits: true, landlock, seccomp: syscalls::is_available(), user }
}

pub(super) fn run(sandbox: Sandbox, mut command: Command, policy: &Policy) -> io::Result<Finished> {
    let mut confinement = Confinement::prepare(sandbox, policy, Role::Compiler)?;
    let (stdout, stderr) = (io::pipe()?, io::pipe()?);
    command.stdin(Stdio::null()).stdout(stdout.1).stderr(stderr.1).process_group(0);
    // SAFETY: `apply` only makes system calls, with what was prepared before the fork.
    unsafe { command.pre_exec(move || confinement.apply(3)) };
    let (pid, _watched) = Watched::spawn(|| {
        let pid = Pid::from_child(&command.spawn()?);
        Ok((pid, kill_group(pid)))
    })?;
    drop(command);
    supervise(pid, Role::Compiler, policy, vec![stdout.0.into(), stderr.0.into()])
}

fn kill_group(leader: Pid) -> Kill {
    Box::new(move || _ = rustix::process::kill_process_group(leader, Signal::KILL))
}

pub(super) fn fork(
    sandbox: Sandbox,
    policy: &Policy,
    body: impl FnOnce(File),
) -> io::Result<Finished> {
    let stdin = EmptyInput::new()?;
    let (stdout, stderr, reply) = (io::pipe()?, io::pipe()?, io::pipe()?);
    let child_ends: [OwnedFd; 3] = [stdout.1.into(), stderr.1.into(), reply.1.into()];
    // Opened last, so that none of its descriptors is among the four that the child overwrites.
    let mut confinement = Confinement::prepare(sandbox, policy, Role::Case)?;
    // SAFETY: no other thread is at work, so the child inherits no held lock. It never returns.
    let forked = unsafe { libc::fork() };
    if forked == 0 {
        let streams = [
            stdin.0.as_raw_fd(),
            child_ends[0].as_raw_fd(),
            child_ends[1].as_raw_fd(),
            child_ends[2].as_raw_fd(),
        ];
        let _ = catch_unwind(AssertUnwindSafe(|| body(enter(&mut confinement, policy, streams))));
        exit_now();
    }
    let pid = Pid::from_raw(forked.max(0)).ok_or_else(io::Error::last_os_error)?;
    drop(child_ends);
    let mut finished =
        supervise(pid, Role::Case, policy, vec![stdout.0.into(), stderr.0.into(), reply.0.into()])?;
    if finished.reply.head.first() != Some(&READY) {
        let why = String::from_utf8_lossy(&finished.reply.head);
        return Err(io::Error::other(format!(
            "cannot confine a process ({:?}): {why}",
            finished.end
        )));
    }
    finished.reply.head.remove(0);
    finished.read_stdin = stdin.was_read();
    Ok(finished)
}

/// In a forked child: takes `streams` as descriptors 0 to 3, and gives up everything else.
fn enter(confinement: &mut Confinement, policy: &Policy, streams: [i32; 4]) -> File {
    for (target, source) in (0..).zip(streams) {
        // SAFETY: the sources were opened in this order after 0 to 2, so none is overwritten before
        // its turn. The objects that owned the targets are never used or dropped in the child.
        if unsafe { libc::dup2(source, target) } < 0 {
            exit_now();
        }
    }
    // SAFETY: made just above, and owned by nothing else from here on.
    let mut reply = unsafe { File::from_raw_fd(REPLY_FD) };
    let confined =
        std::env::set_current_dir(&policy.folder).and_then(|()| confinement.apply(REPLY_FD + 1));
    if let Err(error) = confined.and_then(|()| reply.write_all(&[READY])) {
        let _ = write!(reply, "{error}");
        exit_now();
    }
    reply
}

/// Ends the process and all its threads, running nothing that submitted code registered.
pub fn exit_now() -> ! {
    // SAFETY: always safe to call.
    unsafe { libc::_exit(0) }
}

/// If there are as many `lanes` as processors, keeps this thread and all that it starts to its own.
/// A chain of short processes then never waits for another processor to wake.
pub fn keep_to_processor(lane: usize, lanes: usize) {
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let all = Vec::from_iter((0..CpuSet::MAX_CPU).filter(|&cpu| allowed.is_set(cpu)));
    if all.len() == lanes {
        let mut own = CpuSet::new();
        own.set(all[lane]);
        // It is only for speed.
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

/// A standard input that is at its end, and whose access time shows whether anything tried it.
struct EmptyInput(File);

impl EmptyInput {
    fn new() -> io::Result<EmptyInput> {
        let file = File::from(rustix::fs::memfd_create("stdin", MemfdFlags::ALLOW_SEALING)?);
        rustix::fs::fcntl_add_seals(&file, SealFlags::GROW)?;
        file.set_times(std::fs::FileTimes::new().set_accessed(SystemTime::UNIX_EPOCH))?;
        Ok(EmptyInput(file))
    }

    fn was_read(&self) -> bool {
        self.0
            .metadata()
            .and_then(|facts| facts.accessed())
            .is_ok_and(|time| time != SystemTime::UNIX_EPOCH)
    }
}
