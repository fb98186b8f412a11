//! Keeps the case servers, which `servers/case_server.rs` describes.
//!
//! There is one for each case that runs at the same time, and for each list of shared libraries.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustix::fs::{MemfdFlags, SealFlags};
use rustix::thread::sched_getaffinity;

use super::server::Server;
use super::usage;
use crate::sandbox::Folder;

const NAME: &str = "marksheet-case";
static PROGRAM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/case-server"));

static IDLE: Mutex<Vec<CaseServer>> = Mutex::new(Vec::new());

pub(super) struct CaseServer {
    pub server: Server,
    /// The addresses that the server takes, which each of its cases inherits.
    pub size: u64,
    loaded: FileIdentities,
}

/// Which files some paths lead to. A server keeps the files that it started with, so it cannot serve
/// once one has been replaced, as when the cache is emptied or the toolchain is updated.
#[derive(PartialEq)]
struct FileIdentities(Vec<Option<(u64, u64)>>);

impl FileIdentities {
    fn of(paths: &[PathBuf]) -> FileIdentities {
        let identity = |path: &PathBuf| path.metadata().ok().map(|file| (file.dev(), file.ino()));
        FileIdentities(paths.iter().map(identity).collect())
    }
}

impl CaseServer {
    /// An idle server that has loaded these libraries, or else a new one.
    pub fn take(shared_libraries: &[PathBuf]) -> io::Result<CaseServer> {
        let loaded = FileIdentities::of(shared_libraries);
        while let Some(mut found) = CaseServer::take_idle(&loaded) {
            if found.server.is_alive() {
                return Ok(found);
            }
        }
        let server =
            start_from_memory(shared_libraries).or_else(|_| start_from_file(shared_libraries));
        let server = server
            .map_err(|error| io::Error::other(format!("cannot start a case server: {error}")))?;
        let size = usage::address_space(server.id());
        Ok(CaseServer { server, size, loaded })
    }

    /// A server that keeps to the same processors as the calling thread is the first choice.
    fn take_idle(loaded: &FileIdentities) -> Option<CaseServer> {
        let (mut idle, processors) = (idle(), sched_getaffinity(None).ok());
        let suitable = (0..idle.len()).filter(|&at| idle[at].loaded == *loaded);
        let at = suitable.max_by_key(|&at| idle[at].server.processors == processors)?;
        Some(idle.swap_remove(at))
    }

    /// Only a server whose last case went as planned may be used again.
    pub fn put_back(self) {
        idle().push(self);
    }
}

/// Starts up to `count` servers, for as long as `is_waiting` says that there is time.
pub fn prepare_for_calls(
    shared_libraries: &[PathBuf],
    count: usize,
    is_waiting: impl Fn() -> bool,
) {
    let take = |_| is_waiting().then(|| CaseServer::take(shared_libraries).ok())?;
    (0..count).map_while(take).collect::<Vec<_>>().into_iter().for_each(CaseServer::put_back);
}

pub fn stop_servers() {
    let mut all = std::mem::take(&mut *idle());
    all.iter_mut().for_each(|idle| idle.server.kill());
}

fn idle() -> MutexGuard<'static, Vec<CaseServer>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This way needs `/proc`, but no file system that allows programs.
fn start_from_memory(shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
    let mut file = File::from(rustix::fs::memfd_create(NAME, flags)?);
    file.write_all(PROGRAM)?;
    rustix::fs::fcntl_add_seals(&file, SealFlags::GROW | SealFlags::SHRINK | SealFlags::WRITE)?;
    start(Path::new(&format!("/proc/self/fd/{}", file.as_raw_fd())), shared_libraries)
}

fn start_from_file(shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let folder = Folder::new()?;
    let file = folder.write(NAME, PROGRAM)?;
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o700))?;
    // The file stays busy until each child that another thread forked meanwhile has started its program.
    let mut retries = 0..1000;
    loop {
        match start(&file, shared_libraries) {
            Err(error)
                if error.kind() == io::ErrorKind::ExecutableFileBusy
                    && retries.next().is_some() =>
            {
                std::thread::sleep(Duration::from_millis(1));
            }
            started => return started,
        }
    }
}

fn start(program: &Path, shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let mut command = Command::new(program);
    std::os::unix::process::CommandExt::arg0(&mut command, NAME);
    let names = (0..).map(|number| format!("LIBRARY_{number}"));
    command.env_clear().envs(names.zip(shared_libraries)).current_dir("/");
    Server::start(command)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_server_starts_from_memory_or_from_a_file_and_says_what_it_cannot_load() {
        for start in [start_from_memory, start_from_file] {
            let server = start(&[]).unwrap();
            let name = std::fs::read_to_string(format!("/proc/{}/comm", server.id())).unwrap();
            assert_eq!(name.trim(), NAME);
            let refusal = start(&["/no/such.so".into()]).err().unwrap().to_string();
            assert!(refusal.starts_with("cannot load /no/such.so"), "{refusal}");
        }
    }
}
