//! Waits for a confined process, collects what it writes, and kills it at a limit.
//!
//! The wait is for events. Only a process that lasts longer than [`INTERVAL`] is also inspected,
//! since no unprivileged limit bounds a folder's size, a root process's threads, resident memory or
//! time spent asleep.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::io::Errno;
use rustix::process::{Pid, PidfdFlags, WaitId, WaitIdOptions};

use super::renames::RenameServer;
use super::{Role, kill_with_group, usage};
use crate::sandbox::{Captured, Finished, MAX_THREADS, Policy, ProcessExit};

const INTERVAL: Duration = Duration::from_millis(20);
const FIRST_PAUSE: Duration = Duration::from_millis(2);
/// After this many reads, the supervisor lets output gather for a moment before it reads again.
const PROMPT_READS: usize = 8;
/// The threads that a case did not start: the first one, and the one on which a test runs.
const HARNESS_THREADS: usize = 2;

/// What the supervisor needs to know of a process's confinement.
pub(super) struct Supervision {
    pub role: Role,
    /// The most memory that the process may have in use, with what it had when it started.
    pub memory: u64,
    pub renames: Option<RenameServer>,
}

struct Stream {
    /// This is `None` once the stream has ended.
    pipe: Option<OwnedFd>,
    kept: usize,
    captured: Captured,
}

struct Supervisor<'a> {
    pid: Pid,
    supervision: &'a Supervision,
    policy: &'a Policy,
    /// Standard output, standard error, and the reply.
    streams: [Stream; 3],
    idle: Duration,
    /// The process's CPU time when it was last inspected.
    cpu: Duration,
    buffer: Box<[MaybeUninit<u8>]>,
}

/// `pipes` are standard output, standard error and, for a case, the reply. An error means
/// that the machine failed, and not the process.
pub(super) fn supervise(
    pid: Pid,
    policy: &Policy,
    supervision: Supervision,
    pipes: Vec<OwnedFd>,
) -> io::Result<Finished> {
    let quota = &policy.quota;
    let mut pipes = pipes.into_iter();
    let streams = [quota.kept, quota.kept, quota.reply].map(|kept| Stream {
        pipe: pipes.next(),
        kept,
        captured: Captured::default(),
    });
    let mut supervisor = Supervisor {
        pid,
        supervision: &supervision,
        policy,
        streams,
        idle: Duration::ZERO,
        cpu: Duration::ZERO,
        buffer: Box::new_uninit_slice(1 << 16),
    };
    let stopped = match &supervision.renames {
        Some(renames) => renames.serve_during(|| supervisor.wait()).flatten(),
        None => supervisor.wait(),
    };
    kill_with_group(pid);
    let (status, cpu, peak_memory) = reap(pid)?;
    let end = match (stopped?, status.signal()) {
        (Some(end), _) => end,
        (_, Some(libc::SIGXFSZ)) => ProcessExit::FilledDisk,
        // Whoever killed it, it had passed a limit by then.
        (_, Some(libc::SIGKILL)) if cpu >= quota.cpu => ProcessExit::OutOfTime,
        (_, Some(libc::SIGKILL)) if peak_memory > supervision.memory => ProcessExit::OutOfMemory,
        _ => ProcessExit::of(status)?,
    };
    let [stdout, stderr, reply] = supervisor.streams.map(|stream| stream.captured);
    Ok(Finished { end, cpu, read_stdin: false, stdout, stderr, reply })
}

impl Supervisor<'_> {
    /// Returns when the process has ended, or with the limit that it has passed.
    fn wait(&mut self) -> io::Result<Option<ProcessExit>> {
        let exit = rustix::process::pidfd_open(self.pid, PidfdFlags::empty()).ok();
        let started = Instant::now();
        // Most cases end within this time, and are then read in a single wake-up.
        if exit.is_some() {
            pause_unless_ended(exit.as_ref(), FIRST_PAUSE);
        }
        let mut inspected = started;
        let mut has_ended = false;
        let mut reads = 0;
        loop {
            let is_silent = self.streams.iter().all(|stream| stream.pipe.is_none());
            let timeout = match exit {
                _ if has_ended => Duration::ZERO,
                // Without a pidfd (before Linux 5.3), closed pipes show that the exit is near.
                None if is_silent => INTERVAL / 100,
                _ => INTERVAL.saturating_sub(inspected.elapsed()),
            };
            let has_read = self.read(exit.as_ref(), timeout)?;
            // Waking for each of a thousand small replies costs more than the calls do.
            reads += usize::from(has_read);
            if has_read
                && !has_ended
                && reads > PROMPT_READS
                && self.streams.iter().all(|stream| stream.captured.total < 1 << 20)
            {
                pause_unless_ended(exit.as_ref(), INTERVAL / 100);
            }
            let [stdout, stderr, reply] = &self.streams;
            if stdout.captured.total + stderr.captured.total > self.policy.quota.output
                || !reply.captured.is_whole()
            {
                return Ok(Some(ProcessExit::TooMuchOutput));
            }
            if has_ended && !has_read {
                return Ok(None);
            }
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            has_ended = has_ended
                || (!has_read
                    && rustix::process::waitid(WaitId::Pid(self.pid), options)?.is_some());
            if !has_ended && inspected.elapsed() >= INTERVAL {
                inspected = Instant::now();
                if let Some(end) = self.inspect()? {
                    return Ok(Some(end));
                }
                if started.elapsed() > self.policy.quota.wall_timeout() * 100 {
                    return Err(io::Error::other(
                        "the machine is too busy to give a process its time",
                    ));
                }
            }
        }
    }

    /// Waits for output or for the exit, and returns whether any stream was read.
    fn read(&mut self, exit: Option<&OwnedFd>, timeout: Duration) -> io::Result<bool> {
        let open = self.streams.iter().filter_map(|stream| stream.pipe.as_ref());
        let mut polled: Vec<PollFd> =
            open.chain(exit).map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        match rustix::event::poll(&mut polled, Timespec::try_from(timeout).ok().as_ref()) {
            Err(Errno::INTR) => return Ok(true),
            other => other?,
        };
        let ready: Vec<bool> = polled.iter().map(|fd| !fd.revents().is_empty()).collect();
        let open = self.streams.iter_mut().filter(|stream| stream.pipe.is_some());
        let mut has_read = false;
        for (stream, _) in open.zip(ready).filter(|(_, is_ready)| *is_ready) {
            let buffer = &mut *self.buffer;
            match stream.pipe.as_ref().map(|pipe| rustix::io::read(pipe, buffer)).transpose()? {
                Some((bytes, _)) if !bytes.is_empty() => stream.captured.push(bytes, stream.kept),
                _ => stream.pipe = None,
            }
            has_read = true;
        }
        Ok(has_read)
    }

    fn inspect(&mut self) -> io::Result<Option<ProcessExit>> {
        let Policy { folder, quota, .. } = self.policy;
        let cpu = usage::cpu_time(self.pid);
        let has_worked = std::mem::replace(&mut self.cpu, cpu) + INTERVAL / 4 < cpu;
        if cpu > quota.cpu {
            return Ok(Some(ProcessExit::OutOfTime));
        }
        // A tool runs no submitted code, so while it works, the kernel's own limits are enough.
        if has_worked && self.supervision.role == Role::Compiler {
            return Ok(None);
        }
        let threads = usage::Threads::of(self.pid, MAX_THREADS + HARNESS_THREADS + 1);
        if !threads.is_any_busy() {
            self.idle += INTERVAL;
        }
        let has_filled_disk = || {
            let deleted = threads.deleted_files_size(folder, quota.disk);
            quota.disk.checked_sub(deleted).is_none_or(|left| usage::is_fuller_than(folder, left))
        };
        Ok(if self.idle > quota.wall_timeout() {
            if threads.is_any_stopped() {
                return Err(io::Error::other("a process was stopped from outside"));
            }
            Some(ProcessExit::Stalled)
        } else if threads.count() > MAX_THREADS + HARNESS_THREADS {
            Some(ProcessExit::TooManyThreads)
        } else if self.supervision.role == Role::Compiler {
            None
        } else if threads.resident_memory() > self.supervision.memory {
            Some(ProcessExit::OutOfMemory)
        } else {
            has_filled_disk().then_some(ProcessExit::FilledDisk)
        })
    }
}

/// Lets output gather for a moment, but no longer than the process lasts.
fn pause_unless_ended(exit: Option<&OwnedFd>, pause: Duration) {
    let mut polled: Vec<_> = exit.iter().map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
    // An interrupted pause does no harm.
    let _ = rustix::event::poll(&mut polled, Timespec::try_from(pause).ok().as_ref());
}

/// Waits for a process, and returns its status, its CPU time and its peak resident size.
fn reap(pid: Pid) -> io::Result<(ExitStatus, Duration, u64)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`.
    let mut used: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: writes only to those two locals.
    while unsafe { libc::wait4(pid.as_raw_pid(), &mut status, 0, &mut used) } < 0 {
        let error = io::Error::last_os_error();
        if error.raw_os_error() == Some(libc::ECHILD) {
            return Err(io::Error::other(
                "this kernel ignores CLONE_PARENT, as gVisor did before June 2026; update it, or \
                 set MARKSHEET_PORTABLE=1 to do without the sandbox",
            ));
        }
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    Ok((
        ExitStatus::from_raw(status),
        time(used.ru_utime) + time(used.ru_stime),
        used.ru_maxrss as u64 * 1024,
    ))
}
