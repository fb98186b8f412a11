//! Moves files between folders for a confined process, on kernels whose Landlock cannot allow that.
//!
//! Landlock ABI 1 (Linux 5.13 to 5.18) refuses every rename from one folder to another, and a
//! compiler may finish its output with one. There, a seccomp filter hands each rename to the
//! parent, which makes it if both folders are inside the process's own. Landlock decides the rest.

use std::ffi::{CStr, OsStr, OsString};
use std::fs::File;
use std::io::{self, PipeReader};
use std::net::Shutdown;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use libc::{AT_FDCWD, c_int, c_long, seccomp_notif, seccomp_notif_resp};
use rustix::event::{PollFd, PollFlags};
use rustix::fs::{Mode, OFlags, RenameFlags};

use super::{descriptors, dispatch};

#[cfg(target_arch = "x86_64")]
const RENAME_CALLS: &[c_long] = &[libc::SYS_rename, libc::SYS_renameat, libc::SYS_renameat2];
/// The first is `renameat`, which `libc` does not name here.
#[cfg(target_arch = "aarch64")]
const RENAME_CALLS: &[c_long] = &[38, libc::SYS_renameat2];

/// The parent's side, which makes the renames.
pub(super) struct RenameServer {
    socket: UnixStream,
    folder: PathBuf,
}

/// Prepares for a process that may write only in `folder`. The process installs [`filter`], and
/// sends the filter's listener through the socket.
pub(super) fn pair(folder: &Path) -> io::Result<(OwnedFd, RenameServer)> {
    let (child_end, parent_end) = UnixStream::pair()?;
    Ok((child_end.into(), RenameServer { socket: parent_end, folder: folder.canonicalize()? }))
}

pub(super) fn filter() -> Vec<u64> {
    dispatch::as_numbers(&dispatch::notifying(RENAME_CALLS))
}

impl RenameServer {
    /// Serves renames on another thread for as long as `wait_for_process` runs.
    pub fn serve_during<T>(&self, wait_for_process: impl FnOnce() -> T) -> io::Result<T> {
        let (stop, stop_on_drop) = io::pipe()?;
        std::thread::scope(|scope| {
            std::thread::Builder::new().spawn_scoped(scope, || self.serve(&stop))?;
            let result = wait_for_process();
            // These wake the other thread, whether it waits for the listener or for a request.
            let _ = self.socket.shutdown(Shutdown::Both);
            drop(stop_on_drop);
            Ok(result)
        })
    }

    fn serve(&self, stop: &PipeReader) {
        let Some(listener) = descriptors::receive(self.socket.as_fd()).next() else { return };
        loop {
            let mut polled =
                [PollFd::new(&listener, PollFlags::IN), PollFd::new(stop, PollFlags::IN)];
            let _ = rustix::event::poll(&mut polled, None);
            let [requests, stop] = polled.map(|polled| polled.revents());
            if requests.contains(PollFlags::IN) {
                self.answer_one(&listener);
            } else if !requests.is_empty() || !stop.is_empty() {
                return;
            }
        }
    }

    fn answer_one(&self, listener: &OwnedFd) {
        // SAFETY: all zeros is a valid request, and is what the kernel asks for.
        let mut request: seccomp_notif = unsafe { std::mem::zeroed() };
        let listener = listener.as_raw_fd();
        // SAFETY: the call writes one request. It fails if the process has been killed meanwhile.
        if unsafe { libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut request) } < 0 {
            return;
        }
        let mut response = seccomp_notif_resp { id: request.id, val: 0, error: 0, flags: 0 };
        match self.rename(&request) {
            Some(Ok(())) => {}
            Some(Err(error)) => response.error = -error.raw_os_error(),
            None => response.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
        }
        // SAFETY: the call reads one response.
        unsafe { libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_SEND, &mut response) };
    }

    /// Makes the rename, or returns `None` to leave it to the kernel and to Landlock.
    fn rename(&self, request: &seccomp_notif) -> Option<rustix::io::Result<()>> {
        let [from_base, from, to_base, to, flags] =
            match (request.data.nr.into(), request.data.args) {
                #[cfg(target_arch = "x86_64")]
                (libc::SYS_rename, [from, to, ..]) => {
                    [AT_FDCWD as u64, from, AT_FDCWD as u64, to, 0]
                }
                (libc::SYS_renameat2, [arguments @ .., _]) => arguments,
                (_, [from_base, from, to_base, to, ..]) => [from_base, from, to_base, to, 0],
            };
        let flags = RenameFlags::from_bits_retain(flags as u32);
        if !(RenameFlags::NOREPLACE | RenameFlags::EXCHANGE).contains(flags) {
            return None;
        }
        let caller = PathBuf::from(format!("/proc/{}", request.pid));
        let (from_folder, from) = self.locate(&caller, from_base as c_int, from)?;
        let (to_folder, to) = self.locate(&caller, to_base as c_int, to)?;
        Some(rustix::fs::renameat_with(from_folder, from, to_folder, to, flags))
    }

    /// Reads the path at `address` in the caller's memory. Returns its open folder and its last
    /// component, if that folder is inside the process's own. The check is made on the open folder,
    /// so the process cannot change the path between the check and the rename.
    fn locate(&self, caller: &Path, base: c_int, address: u64) -> Option<(OwnedFd, OsString)> {
        let mut bytes = [0; libc::PATH_MAX as usize];
        let length = File::open(caller.join("mem")).ok()?.read_at(&mut bytes, address).ok()?;
        let path = CStr::from_bytes_until_nul(&bytes[..length]).ok()?;
        let path = Path::new(OsStr::from_bytes(path.to_bytes()));
        let name = path.file_name()?;
        let path = match (path.strip_prefix("/proc/self"), base) {
            (Ok(rest), _) => caller.join(rest),
            (Err(_), AT_FDCWD) => caller.join("cwd").join(path),
            (Err(_), _) => caller.join(format!("fd/{base}")).join(path),
        };
        let flags = OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let folder = rustix::fs::open(path.parent()?, flags, Mode::empty()).ok()?;
        let real_path = std::fs::read_link(format!("/proc/self/fd/{}", folder.as_raw_fd())).ok()?;
        real_path.starts_with(&self.folder).then(|| (folder, name.to_owned()))
    }
}
