//! A tool that has been loaded once, and that forks a fresh process for each run.
//!
//! Loading the compiler's libraries takes an eighth of a small build. A server has done that, and
//! waits just before the tool's `main`, as `servers/tool_server.rs` makes it. It is confined as one
//! run would be, and each run inherits that confinement.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, PipeWriter};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use rustix::process::{Pid, Resource, getrlimit};

use super::Role;
use super::confine::Confinement;
use super::job::CONFINED;
use super::server::{FileIdentities, Server, launch};
use crate::sandbox::{Folder, Policy, Sandbox};

/// What `build.rs` has made. It is empty if it could not be made.
static PRELOAD: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/tool-server.library"));

/// A program reads the variables whose names start in these ways before its `main` begins.
const READ_WHILE_LOADING: [&str; 3] = ["MALLOC_", "GLIBC_", "LD_"];

/// All that the runs of one server have in common.
#[derive(Clone, PartialEq)]
pub(super) struct Setting {
    sandbox: Sandbox,
    pub policy: Policy,
    program: PathBuf,
    files: FileIdentities,
    variables: Vec<(OsString, OsString)>,
}

pub(super) struct ToolServer(Server);

/// How many tool servers there are.
static COUNT: AtomicU64 = AtomicU64::new(0);

impl Setting {
    pub fn of(sandbox: Sandbox, command: &Command, policy: &Policy) -> Setting {
        let is_early = |name: &OsStr| {
            READ_WHILE_LOADING.iter().any(|start| name.as_bytes().starts_with(start.as_bytes()))
        };
        let early = variables_of(command).filter(|(name, _)| is_early(name));
        let program = PathBuf::from(command.get_program());
        Setting {
            sandbox,
            policy: policy.clone(),
            files: FileIdentities::of(policy.readable.iter().chain([&program])),
            program,
            variables: early.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
        }
    }
}

impl ToolServer {
    /// Each server keeps two of our files open. Together they may take an eighth of the limit, once
    /// enough is set aside for the rest of the work.
    pub fn has_room_for_another() -> bool {
        const SET_ASIDE: u64 = 64;
        let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
        2 * COUNT.load(Ordering::Relaxed) < limit.saturating_sub(SET_ASIDE) / 8
    }

    pub fn start(setting: &Setting) -> io::Result<ToolServer> {
        let preload = preload_file().ok_or(io::ErrorKind::Unsupported)?;
        let mut policy = setting.policy.clone();
        policy.readable.push(preload.clone());
        let mut command = Command::new(&setting.program);
        command.env_clear().envs(setting.variables.iter().cloned()).env("LD_PRELOAD", preload);
        // If the loader cannot preload the library, this makes the tool end without doing anything.
        command.arg("--version");
        // The loader splits the library's path at any space. No part of it may name a submitted file.
        command.current_dir("/");
        Confinement::prepare(setting.sandbox, &policy, Role::Compiler, 0)?
            .0
            .impose_on(&mut command);
        let server = Server::start(command)?;
        COUNT.fetch_add(1, Ordering::Relaxed);
        Ok(ToolServer(server))
    }

    /// Starts `command` as a child of ours that leads a process group. After an error, the command
    /// has not run.
    pub fn spawn(
        &mut self,
        command: &Command,
        [stdout, stderr]: &[PipeWriter; 2],
    ) -> io::Result<Pid> {
        let folder = command.get_current_dir().ok_or(io::ErrorKind::InvalidInput)?;
        let job = launch(folder, command.get_args(), variables_of(command))?;
        let stdin = File::open("/dev/null")?;
        self.0.ask_to_fork()?;
        let pid = self.0.read_id()?;
        // The child has no job yet, so it cannot have started a process outside its group.
        rustix::process::setpgid(Some(pid), Some(pid))?;
        self.0.send_job(&job, &[stdin.as_raw_fd(), stdout.as_raw_fd(), stderr.as_raw_fd()])?;
        Ok(pid)
    }

    /// Whether the last process, which has ended, got as far as the tool's `main`. If not, its job may
    /// still wait in the socket, so the server must not be used again.
    pub fn has_started_tool(&mut self) -> bool {
        self.0.read_report() == CONFINED
    }
}

impl Drop for ToolServer {
    fn drop(&mut self) {
        COUNT.fetch_sub(1, Ordering::Relaxed);
    }
}

/// The library is written out once in a run, when the first server starts.
fn preload_file() -> Option<&'static PathBuf> {
    static WRITTEN: OnceLock<Option<(PathBuf, Folder)>> = OnceLock::new();
    let write = || {
        let folder = Folder::new().ok().filter(|_| !PRELOAD.is_empty())?;
        Some((folder.write("tool-server.so", PRELOAD).ok()?, folder))
    };
    WRITTEN.get_or_init(write).as_ref().map(|(file, _)| file)
}

fn variables_of(command: &Command) -> impl Iterator<Item = (&OsStr, &OsStr)> {
    command.get_envs().filter_map(|(name, value)| Some((name, value?)))
}
