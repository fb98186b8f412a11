//! What a confined process may do, and the raw facts of how it ended.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Duration;

/// The signals with which people and systems end or stop a process. A confined case cannot send
/// them to itself, so it cannot pass its own failure off as the machine's.
#[cfg(unix)]
pub(super) const OUTSIDE_SIGNALS: [i32; 9] = {
    use libc::*;
    [SIGHUP, SIGINT, SIGQUIT, SIGKILL, SIGTERM, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU]
};

/// How much of a stream's end is kept. It is enough for the message of a process that aborts.
const TAIL: usize = 512;

#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux enforces all of it"))]
pub struct Policy {
    /// The only folder in which the process may write.
    pub folder: PathBuf,
    /// What the process may read besides that folder and the system's libraries.
    pub readable: Vec<PathBuf>,
    /// Folders in which it may also list the files, as an interpreter does to find a module.
    pub listable: Vec<PathBuf>,
    pub quota: Quota,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux enforces all of it"))]
pub struct Quota {
    pub cpu: Duration,
    /// This limit and those below are in bytes.
    pub memory: u64,
    /// The most that the process may print, on both streams together.
    pub output: u64,
    /// How much of each stream is kept.
    pub kept: usize,
    pub reply: usize,
    /// The most that the process may write to one file and, for a case, to all of them.
    pub disk: u64,
}

impl Quota {
    /// How long the process may sleep or wait. On Linux, waiting for a free processor does not
    /// count, so a busy machine fails nobody.
    pub fn wall_timeout(&self) -> Duration {
        self.cpu * 3 + Duration::from_secs(1)
    }
}

/// One process of submitted code.
pub struct Case {
    pub policy: Policy,
    pub environment: ProcessEnvironment,
    pub task: Task,
}

pub enum Task {
    Library(LibraryCall),
    Program(Executable),
}

pub struct LibraryCall {
    pub library: PathBuf,
    /// The trusted libraries to load first.
    pub shared_libraries: Vec<PathBuf>,
    /// What to call, as `servers/steps.rs` reads it.
    pub steps: Vec<u8>,
}

impl Task {
    /// The file that holds the submitted code.
    pub fn file(&self) -> &Path {
        match self {
            Task::Library(call) => &call.library,
            Task::Program(executable) => &executable.path,
        }
    }
}

/// What the process of a case finds when it starts.
#[derive(Debug)]
pub struct ProcessEnvironment {
    pub working_directory: PathBuf,
    /// The whole environment.
    pub variables: BTreeMap<String, String>,
    pub stdin: Vec<u8>,
}

impl ProcessEnvironment {
    /// Refuses a variable that no process can have, before submitted code is blamed for it.
    pub fn check_variables(&self) -> io::Result<()> {
        for (name, value) in &self.variables {
            if name.is_empty() || name.contains(['=', '\0']) || value.contains('\0') {
                return Err(io::Error::other(format!("cannot set the variable {name:?}")));
            }
        }
        Ok(())
    }
}

/// A submitted program with its command line.
#[derive(Debug)]
pub struct Executable {
    pub path: PathBuf,
    /// What the program sees as `argv[0]`.
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix can set that"))]
    pub name: String,
    pub arguments: Vec<String>,
    /// Whether [`super::REPLY_FD`] stays open for the program.
    pub has_reply_channel: bool,
    /// This is present for an interpreter that can be a case server, as `servers/fork_library.rs`
    /// describes. It is then started once with only these variables, which must hold no secret.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has case servers"))]
    pub server_variables: Option<Vec<(String, String)>>,
}

impl Executable {
    /// Lets every user who can read the file execute it too.
    pub fn permit_execution(&self) -> io::Result<()> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            let mode = self.path.metadata()?.permissions().mode();
            let wanted = mode | (mode & 0o444) >> 2;
            if wanted != mode {
                std::fs::set_permissions(&self.path, PermissionsExt::from_mode(wanted))?;
            }
        }
        Ok(())
    }

    /// The command that starts the program on the portable path.
    pub fn command(&self) -> Command {
        let mut command = command_without_environment(&self.path);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, &self.name);
        command.args(&self.arguments);
        command
    }
}

/// The environment variable with which a program finds these shared libraries, if there are any.
pub fn library_search_path(libraries: &[PathBuf]) -> io::Result<Option<(String, String)>> {
    let name = match std::env::consts::OS {
        "windows" => "PATH",
        "macos" => "DYLD_LIBRARY_PATH",
        _ => "LD_LIBRARY_PATH",
    };
    let folders = libraries.iter().filter_map(|library| library.parent());
    let value = std::env::join_paths(folders).map_err(io::Error::other)?;
    Ok((!value.is_empty()).then(|| (name.to_owned(), value.to_string_lossy().into_owned())))
}

/// A command that inherits only the one variable without which Windows cannot start a program.
pub fn command_without_environment(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear().envs(std::env::var_os("SystemRoot").map(|root| ("SystemRoot", root)));
    command
}

/// Retries `spawn` on ETXTBSY. A program that was just written stays busy until each child that
/// another thread forked meanwhile has called `exec`.
pub(super) fn retry_while_busy<T>(mut spawn: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..1000 {
        match spawn() {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(1));
            }
            spawned => return spawned,
        }
    }
    spawn()
}

#[derive(Debug)]
pub struct Finished {
    pub end: ProcessExit,
    pub cpu: Duration,
    pub read_stdin: bool,
    pub stdout: Captured,
    pub stderr: Captured,
    pub reply: Captured,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux tells all these apart"))]
pub enum ProcessExit {
    Exited(i32),
    Signalled(i32),
    OutOfTime,
    /// The process slept or waited for longer than [`Quota::wall_timeout`].
    Stalled,
    OutOfMemory,
    /// The program was not started, because its static data alone exceeds its memory limit.
    HugeStatics,
    StackOverflow,
    /// The process printed or replied more than its quota allows.
    TooMuchOutput,
    FilledDisk,
    TooManyThreads,
}

impl ProcessExit {
    /// Fails for a process that a signal from outside has ended.
    pub(super) fn of(status: ExitStatus) -> io::Result<ProcessExit> {
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            // The supervisor handles SIGXFSZ from our own RLIMIT_FSIZE, so this one is not ours.
            if OUTSIDE_SIGNALS.contains(&signal) || signal == libc::SIGXFSZ {
                return Err(io::Error::other(format!(
                    "a process was killed from outside ({status}); the machine may be short of memory"
                )));
            }
            return Ok(ProcessExit::Signalled(signal));
        }
        Ok(ProcessExit::Exited(status.code().unwrap_or(-1)))
    }

    /// Whether seccomp killed the process for a system call, as it can be under a probe.
    pub fn is_refusal(self) -> bool {
        const SIGSYS: i32 = 31;
        self == ProcessExit::Signalled(SIGSYS)
    }

    /// Whether a busy machine can end a process in this way.
    pub fn may_depend_on_load(self) -> bool {
        match self {
            ProcessExit::OutOfTime
            | ProcessExit::Stalled
            | ProcessExit::OutOfMemory
            | ProcessExit::TooManyThreads
            | ProcessExit::FilledDisk => true,
            ProcessExit::Exited(_)
            | ProcessExit::Signalled(_)
            | ProcessExit::HugeStatics
            | ProcessExit::StackOverflow
            | ProcessExit::TooMuchOutput => false,
        }
    }
}

/// The beginning and the end of a stream of any length.
#[derive(Clone, Debug, Default)]
pub struct Captured {
    pub head: Vec<u8>,
    pub tail: Vec<u8>,
    pub total: u64,
}

impl Captured {
    pub(super) fn push(&mut self, bytes: &[u8], kept: usize) {
        self.total += bytes.len() as u64;
        let (head, rest) = bytes.split_at(bytes.len().min(kept - self.head.len()));
        self.head.extend_from_slice(head);
        self.tail.extend_from_slice(&rest[rest.len().saturating_sub(TAIL)..]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL));
    }

    pub fn is_whole(&self) -> bool {
        self.total == self.head.len() as u64
    }

    /// The end of the stream, as text.
    pub fn tail_text(&self) -> String {
        let from_head = TAIL.saturating_sub(self.tail.len()).min(self.head.len());
        String::from_utf8_lossy(&[&self.head[self.head.len() - from_head..], &self.tail].concat())
            .into_owned()
    }
}
