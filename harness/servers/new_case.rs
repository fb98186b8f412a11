//! What a process that a server has forked does before any submitted code runs.

use std::ffi::{c_char, c_int};
use std::fs::File;
use std::io::{self, Write};
use std::mem::{ManuallyDrop, take};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};

use super::case_constants::REPLY_FD;
use super::forking::{_exit, Sockets, enter_folder, environ, renumber_from_zero};
use super::job::{CONFINED, Case, leak_as_c_array};
use super::restrictions::checked;

/// A case reports on this descriptor whether it could be confined and started. The descriptor is
/// closed before any submitted code runs, so a submission cannot pass its own failure off as ours.
pub const SETUP_FD: RawFd = REPLY_FD + 1;

unsafe extern "C" {
    safe fn setpgid(process: c_int, group: c_int) -> c_int;
}

pub struct ConfinedCase {
    /// Its arguments and its variables have been taken out.
    pub job: Case,
    pub arguments: *const *const c_char,
    pub setup: File,
}

/// Serves the harness. This returns only in a forked child, once that is confined.
///
/// # Safety
/// No other thread may hold a lock, or take one later.
pub unsafe fn fork_confined_cases(sockets: Sockets) -> ConfinedCase {
    // Confinement closes the sockets.
    let mut sockets = ManuallyDrop::new(sockets);
    // SAFETY: the caller's promise.
    let (mut job, descriptors) = unsafe { sockets.fork_for_each_request() };
    let descriptors: Vec<_> = descriptors.into_iter().map(IntoRawFd::into_raw_fd).collect();
    let Some((streams, needed)) = descriptors.split_at_checked(SETUP_FD as usize) else { _exit(1) };
    if renumber_from_zero(streams.iter().copied().chain([sockets.jobs.as_raw_fd()])).is_err() {
        _exit(0);
    }
    // SAFETY: the descriptor was made just above.
    let mut setup = unsafe { File::from_raw_fd(SETUP_FD) };
    let arguments = leak_as_c_array(take(&mut job.arguments));
    if let Err(error) = confine(&mut job, needed, &mut setup) {
        give_up(setup, &error);
    }
    ConfinedCase { job, arguments, setup }
}

/// `needed` are the descriptors that the restrictions need.
fn confine(job: &mut Case, needed: &[RawFd], setup: &mut File) -> io::Result<()> {
    let variables = leak_as_c_array(take(&mut job.variables));
    // Without seccomp a case can start processes, which the harness then kills as a group.
    checked(setpgid(0, 0))?;
    enter_folder(&job.working_directory)?;
    job.restrictions.apply(needed, SETUP_FD + 1)?;
    setup.write_all(CONFINED)?;
    // SAFETY: this process has one thread.
    unsafe { environ = variables };
    Ok(())
}

/// Only the errno is sent, because the process may have no memory left for the text.
pub fn give_up(mut setup: File, error: &io::Error) -> ! {
    let _ = write!(setup, "{}", error.raw_os_error().unwrap_or_default());
    _exit(0)
}
