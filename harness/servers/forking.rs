//! The loop of the case server, which forks a process for each request of the harness.
//!
//! A server starts with two sockets, as its standard input and output. On the first, it gets one byte
//! for each request, and replies with the id of the new process. Only that process reads its job from
//! the second. So a server never holds anything of a submission, and may serve any number of them.

use std::ffi::{CStr, c_char, c_int, c_long};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd, RawFd};

use super::descriptors;
use super::job::{Case, Field};
use super::restrictions::{SYS_CLONE, SYS_GETTID, checked, dup2, fcntl, prctl, syscall};

unsafe extern "C" {
    /// The C library's list of the process's variables.
    pub static mut environ: *const *const c_char;
    pub safe fn _exit(code: c_int) -> !;
    fn chdir(path: *const c_char) -> c_int;
}

pub struct Sockets {
    requests: File,
    pub jobs: File,
}

impl Sockets {
    /// Moves the sockets above the descriptors that a job can bring, and puts `/dev/null` in their place.
    pub fn take() -> io::Result<Sockets> {
        const F_DUPFD_CLOEXEC: c_int = 1030;
        const LOWEST: usize = 32;
        // SAFETY: each copy is new, so nothing else owns it.
        let copy = |descriptor| unsafe {
            checked(fcntl(descriptor, F_DUPFD_CLOEXEC, LOWEST))
                .map(|new| File::from_raw_fd(new as RawFd))
        };
        let sockets = Sockets { requests: copy(0)?, jobs: copy(1)? };
        let null = File::options().read(true).write(true).open("/dev/null")?;
        renumber_from_zero([null.as_raw_fd(); 2])?;
        Ok(sockets)
    }

    /// Tells the harness why the server cannot start, and exits.
    pub fn refuse(mut self, why: &str) -> ! {
        let _ = self.requests.write_all(&[&0_i32.to_ne_bytes(), why.as_bytes()].concat());
        _exit(1)
    }

    /// Sends this thread's id to the harness, then serves it. This returns only in a forked child,
    /// with the job and its descriptors.
    ///
    /// # Safety
    /// No other thread may hold a lock, or take one later.
    pub unsafe fn fork_for_each_request(&mut self) -> (Case, Vec<OwnedFd>) {
        // The new process is the harness's child, so that the harness can supervise it.
        const CLONE_PARENT: c_long = 0x8000;
        const CLONE_CHILD_SETTID: c_long = 0x100_0000;
        const SIGCHLD: c_long = 17;
        // SAFETY: the call touches no memory.
        let mut id = unsafe { syscall(SYS_GETTID) };
        let child_tid = tid_address(id);
        while id > 0 {
            let replied = self.requests.write_all(&(id as i32).to_ne_bytes());
            if replied.and_then(|()| self.requests.read_exact(&mut [0])).is_err() {
                _exit(0);
            }
            let flags = CLONE_PARENT | CLONE_CHILD_SETTID | SIGCHLD;
            // SAFETY: the caller's promise. The kernel writes the new id to the fourth argument on
            // x86-64 and to the fifth on AArch64, so both are that place.
            id = unsafe { syscall(SYS_CLONE, flags, 0_usize, 0_usize, child_tid, child_tid) };
        }
        let job = if id == 0 { self.receive_job() } else { None };
        job.unwrap_or_else(|| _exit(1))
    }

    fn receive_job(&mut self) -> Option<(Case, Vec<OwnedFd>)> {
        let descriptors = descriptors::receive(self.jobs.as_fd()).collect();
        let mut length = [0; 8];
        self.jobs.read_exact(&mut length).ok()?;
        let mut bytes = vec![0; u64::from_ne_bytes(length) as usize];
        self.jobs.read_exact(&mut bytes).ok()?;
        Some((Case::read(&mut &bytes[..])?, descriptors))
    }
}

/// Where the C library keeps this thread's `id`, or else null. The kernel knows one address for
/// each thread. Some C libraries keep a lock there instead, which a fork must not overwrite.
fn tid_address(id: c_long) -> *mut c_int {
    const PR_GET_TID_ADDRESS: c_int = 40;
    let mut place: *mut c_int = std::ptr::null_mut();
    // SAFETY: the call writes one address, which is null or that of a live number.
    let holds_id = unsafe {
        prctl(PR_GET_TID_ADDRESS, &mut place);
        place.as_ref().is_some_and(|found| c_long::from(*found) == id)
    };
    if holds_id { place } else { std::ptr::null_mut() }
}

/// Makes `sources` the descriptors 0, 1, 2 and so on. Each must be above the number that it gets.
pub fn renumber_from_zero(sources: impl IntoIterator<Item = RawFd>) -> io::Result<()> {
    for (target, source) in (0..).zip(sources) {
        // SAFETY: whatever owned a target is never used or dropped again.
        checked(unsafe { dup2(source, target) })?;
    }
    Ok(())
}

pub fn enter_folder(path: &CStr) -> io::Result<()> {
    // SAFETY: the call reads only the path.
    checked(unsafe { chdir(path.as_ptr()) }).map(drop)
}
