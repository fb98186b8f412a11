//! The harness's side of a case server, which is a process that forks whenever it is asked to.
//!
//! `servers/forking.rs` is the other side, and describes the two sockets.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use rustix::net::RecvFlags;
use rustix::process::Pid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use super::{descriptors, job};

/// If a new process reads nothing of its job for this long, it has died.
const SEND_TIMEOUT: Duration = Duration::from_secs(120);

pub(super) struct Server {
    requests: UnixStream,
    jobs: UnixStream,
    process: Child,
    /// The server's thread that forks.
    thread: Pid,
    /// The CPU affinity that the server was last given.
    pub processors: Option<CpuSet>,
    /// The kernel kills the server and what it forks when the thread that started it ends. So a
    /// thread of its own starts it, and lasts until this is dropped.
    _keeps_parent_alive: mpsc::Sender<()>,
}

impl Server {
    /// Waits until the server is ready.
    pub fn start(mut command: Command) -> io::Result<Server> {
        let (requests, jobs) = (UnixStream::pair()?, UnixStream::pair()?);
        jobs.0.set_write_timeout(Some(SEND_TIMEOUT))?;
        command.stdin(OwnedFd::from(requests.1)).stdout(OwnedFd::from(jobs.1));
        command.stderr(Stdio::null()).process_group(0);

        let (send_process, started) = mpsc::channel();
        let (_keeps_parent_alive, dropped) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let _ = send_process.send(command.spawn());
            drop(command);
            dropped.recv()
        })?;
        let process = started.recv().map_err(io::Error::other)??;
        let (requests, jobs, thread) = (requests.0, jobs.0, Pid::from_child(&process));
        let mut server =
            Server { requests, jobs, process, thread, processors: None, _keeps_parent_alive };
        server.thread = server.read_id()?;
        Ok(server)
    }

    pub fn id(&self) -> Pid {
        Pid::from_child(&self.process)
    }

    /// Dropping a server waits for its end. Several end sooner if they are all killed first.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    /// Asks for a new process, which is a child of ours and has the processors of the calling
    /// thread. [`Server::read_id`] and [`Server::send_job`] must both follow, in either order.
    pub fn ask_to_fork(&mut self) -> io::Result<()> {
        let processors = sched_getaffinity(None).ok();
        if processors != self.processors
            && let Some(processors) = &processors
        {
            // Pinning only saves time, so a failure does not matter.
            let _ = sched_setaffinity(Some(self.thread), processors);
        }
        self.processors = processors;
        self.requests.write_all(&[0]).map_err(stopped)
    }

    /// The id of the new process. A server that cannot serve sends 0 instead, and then its reason.
    pub fn read_id(&mut self) -> io::Result<Pid> {
        let mut id = [0; 4];
        self.requests.read_exact(&mut id).map_err(stopped)?;
        match Pid::from_raw(i32::from_ne_bytes(id).max(0)) {
            Some(id) => Ok(id),
            None => Err(io::Error::other(io::read_to_string(&self.requests)?)),
        }
    }

    /// The new process does nothing until it has its job.
    pub fn send_job(&mut self, job: &job::Case, descriptors: &[RawFd]) -> io::Result<()> {
        let message = job::message(job);
        let sent = descriptors::send(self.jobs.as_fd(), &message, descriptors).map_err(stopped)?;
        self.jobs.write_all(&message[sent..]).map_err(stopped)
    }

    /// The few bytes that a process which has ended wrote back after it had its job.
    pub fn read_report(&mut self) -> Vec<u8> {
        let mut bytes = [0; 32];
        let received = rustix::net::recv(&self.jobs, &mut bytes[..], RecvFlags::DONTWAIT);
        bytes[..received.map_or(0, |(count, _)| count)].to_vec()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        let _ = self.process.wait();
    }
}

fn stopped(error: io::Error) -> io::Error {
    io::Error::other(format!(
        "a process of marksheet's stopped unexpectedly ({error}); the machine may be short of memory, \
         of processes or of open files"
    ))
}
