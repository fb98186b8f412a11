//! Keeps the case servers, which `servers/case_server.rs` describes.
//!
//! There is one for each case that runs at the same time, and for each list of shared libraries or way
//! of starting an interpreter.

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::thread::sched_getaffinity;

use super::server::Server;
use super::{sealed_memfd, usage};
use crate::sandbox::process::retry_while_busy;
use crate::sandbox::{Executable, Folder};

const NAME: &str = "marksheet-case";
/// glibc would reserve 64 MB of address space for each thread of a program that allocates.
pub(super) const ONE_HEAP: (&str, &str) = ("MALLOC_ARENA_MAX", "1");
static PROGRAM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/case-server"));
static FORK_LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/fork.library"));

static IDLE: Mutex<Vec<CaseServer>> = Mutex::new(Vec::new());

/// The interpreters that could not be made to serve, and are started afresh for each case.
static UNABLE: Mutex<Vec<Origin>> = Mutex::new(Vec::new());

pub(super) struct CaseServer {
    pub server: Server,
    /// The size of the server's address space, which each of its cases inherits.
    pub size: u64,
    origin: Origin,
}

/// What a server was started from.
#[derive(PartialEq)]
struct Origin {
    /// The device and inode of each file that it loaded. A server keeps those files, so it cannot
    /// serve once one has been replaced, as when the cache is emptied or the toolchain is updated.
    files: Vec<Option<(u64, u64)>>,
    /// An interpreter's arguments and variables.
    arguments: Vec<String>,
    variables: Vec<(String, String)>,
}

impl Origin {
    fn of(paths: &[PathBuf]) -> Origin {
        let identity = |path: &PathBuf| path.metadata().ok().map(|file| (file.dev(), file.ino()));
        let files = paths.iter().map(identity).collect();
        Origin { files, arguments: Vec::new(), variables: Vec::new() }
    }
}

impl CaseServer {
    /// An idle server that has loaded these libraries, or else a new one.
    pub fn take(shared_libraries: &[PathBuf]) -> io::Result<CaseServer> {
        let origin = Origin::of(shared_libraries);
        if let Some(found) = CaseServer::take_alive(&origin) {
            return Ok(found);
        }
        let server =
            start_from_memory(shared_libraries).or_else(|_| start_from_file(shared_libraries));
        let server = server
            .map_err(|error| io::Error::other(format!("cannot start a case server: {error}")))?;
        Ok(CaseServer { size: usage::address_space(server.id()), server, origin })
    }

    /// A server that is this very program, if it is an interpreter that can serve.
    pub fn take_interpreter(interpreter: &Executable) -> Option<CaseServer> {
        let origin = Origin {
            arguments: interpreter.arguments.clone(),
            variables: interpreter.server_variables.clone()?,
            ..Origin::of(std::slice::from_ref(&interpreter.path))
        };
        if let Some(found) = CaseServer::take_alive(&origin) {
            return Some(found);
        }
        let unable = || UNABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if unable().contains(&origin) {
            return None;
        }
        match start_interpreter(interpreter, &origin.variables) {
            Ok(server) => {
                Some(CaseServer { size: usage::address_space(server.id()), server, origin })
            }
            Err(error) => {
                tracing::info!("{} cannot be a case server: {error}", interpreter.name);
                unable().push(origin);
                None
            }
        }
    }

    fn take_alive(origin: &Origin) -> Option<CaseServer> {
        while let Some(mut found) = CaseServer::take_idle(origin) {
            if found.server.is_alive() {
                return Some(found);
            }
        }
        None
    }

    /// Prefers a server that has the CPU affinity of the calling thread.
    fn take_idle(origin: &Origin) -> Option<CaseServer> {
        let mut idle = idle();
        let processors = sched_getaffinity(None).ok();
        let suitable = (0..idle.len()).filter(|&at| idle[at].origin == *origin);
        let at = suitable.max_by_key(|&at| idle[at].server.processors == processors)?;
        Some(idle.swap_remove(at))
    }

    /// Only a server whose last case went as planned may be used again.
    pub fn put_back(self) {
        idle().push(self);
    }
}

/// Starts up to `count` servers, while `is_waiting` returns true.
pub fn prepare_for_calls(
    shared_libraries: &[PathBuf],
    count: usize,
    is_waiting: impl Fn() -> bool,
) {
    let mut servers = Vec::new();
    while servers.len() < count && is_waiting() {
        let Ok(server) = CaseServer::take(shared_libraries) else { break };
        servers.push(server);
    }
    idle().extend(servers);
}

pub fn stop_servers() {
    let mut all = std::mem::take(&mut *idle());
    for idle in &mut all {
        idle.server.kill();
    }
}

fn idle() -> MutexGuard<'static, Vec<CaseServer>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This needs `/proc`, but works where the temporary folder is mounted `noexec`.
fn start_from_memory(shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let file = sealed_memfd(NAME, PROGRAM)?;
    start(Path::new(&format!("/proc/self/fd/{}", file.as_raw_fd())), shared_libraries)
}

fn start_from_file(shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let folder = Folder::new()?;
    let file = folder.write(NAME, PROGRAM)?;
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o700))?;
    retry_while_busy(|| start(&file, shared_libraries))
}

fn start(program: &Path, shared_libraries: &[PathBuf]) -> io::Result<Server> {
    let mut command = Command::new(program);
    command.arg0(NAME);
    let names = (0..).map(|number| format!("LIBRARY_{number}"));
    command.env_clear().envs(names.zip(shared_libraries)).current_dir("/");
    Server::start(command)
}

fn start_interpreter(
    interpreter: &Executable,
    variables: &[(String, String)],
) -> io::Result<Server> {
    let folder = Folder::new()?;
    let mut command = interpreter.command();
    command.envs(variables.iter().cloned()).envs([ONE_HEAP]).current_dir("/");
    command.env("MARKSHEET_FORK_LIBRARY", folder.write("fork.so", FORK_LIBRARY)?);
    // SAFETY: it only makes system calls.
    unsafe { command.pre_exec(fix_addresses) };
    Server::start(command)
}

/// Turns ASLR off, since an interpreter may hash an object by its address. No guard depends on
/// ASLR: a case may run any machine code. Docker refuses the call, and addresses then vary.
fn fix_addresses() -> io::Result<()> {
    const QUERY: libc::c_ulong = 0xffff_ffff;
    // SAFETY: the call takes no pointer.
    unsafe {
        libc::personality((libc::personality(QUERY) | libc::ADDR_NO_RANDOMIZE) as libc::c_ulong)
    };
    Ok(())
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
