//! Runs one case, in a process that a case server forks and that the harness supervises.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;
use std::time::{Duration, SystemTime};

use object::NativeEndian;
use object::elf::{FileHeader64, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};

use super::case_server::{CaseServer, ONE_HEAP};
use super::confine::Confinement;
use super::job::{self, CONFINED};
use super::restrictions::Restrictions;
use super::supervise::supervise;
use super::syscalls::ExecKey;
use super::{Role, c_string, sealed_memfd, spawn_guarded};
use crate::sandbox::{
    Captured, Case, Finished, Policy, Probe, ProcessExit, RefusedCall, STACK_SIZE, Sandbox, Task,
    libc_hooks,
};

/// The address space that a program needs for the C library and the loader.
const SYSTEM_LIBRARIES_SIZE: u64 = 16 << 20;

pub fn run_case(sandbox: Sandbox, case: &Case) -> io::Result<Finished> {
    let Case { policy, environment, task } = case;
    // The system's loader would fail on such a program, and would not say why.
    if matches!(task, Task::Program(_)) && size_of_statics(task.file()) > Some(policy.quota.memory)
    {
        return Ok(Finished {
            end: ProcessExit::HugeStatics,
            cpu: Duration::ZERO,
            read_stdin: false,
            stdout: Captured::default(),
            stderr: Captured::default(),
            reply: Captured::default(),
        });
    }
    let (mut case_server, role) = match task {
        Task::Library(call) => (CaseServer::take(&call.shared_libraries)?, Role::Library),
        Task::Program(program) => match CaseServer::take_interpreter(program) {
            Some(server) => (server, Role::Library),
            None => (CaseServer::take(&[])?, Role::Program(ExecKey::random()?)),
        },
    };
    let size_at_start = match task {
        Task::Library(call) => case_server.size + call.steps.len() as u64,
        Task::Program(_) if role == Role::Library => case_server.size,
        Task::Program(_) => size_of_program(policy),
    };
    let stdin = StandardInput::new(&environment.stdin)?;
    let (stdout, stderr, reply) = (io::pipe()?, io::pipe()?, io::pipe()?);
    let child_ends = [stdout.1, stderr.1, reply.1];
    let (confinement, supervision) = Confinement::prepare(sandbox, policy, role, size_at_start)?;
    let Confinement { restrictions, needed } = confinement;
    let mut descriptors = vec![stdin.0.as_raw_fd()];
    descriptors.extend(child_ends.iter().map(AsRawFd::as_raw_fd));
    descriptors.extend(needed.iter().map(AsRawFd::as_raw_fd));

    let job = job_of(case, role, sandbox.probe, restrictions)?;
    // The job is sent before the pid is read, so that the new process need not wait for it.
    let (pid, _guard) = spawn_guarded(|| {
        case_server.server.ask_to_fork()?;
        case_server.server.send_job(&job, &descriptors)?;
        case_server.server.read_id()
    })?;
    drop((child_ends, needed));
    let pipes = [stdout.0, stderr.0, reply.0].map(OwnedFd::from);
    let finished = supervise(pid, policy, supervision, pipes.into())?;
    let report = case_server.server.read_report();
    if report != CONFINED {
        return Err(setup_error(&report, &finished));
    }
    case_server.put_back();
    Ok(Finished { read_stdin: environment.stdin.is_empty() && stdin.was_read(), ..finished })
}

/// The address space that a program takes before submitted code has asked for any memory.
fn size_of_program(policy: &Policy) -> u64 {
    let files = policy.readable.iter().filter_map(|path| path.metadata().ok());
    let code: u64 = files.map(|metadata| metadata.len()).sum();
    code + SYSTEM_LIBRARIES_SIZE + STACK_SIZE as u64
}

/// The size of a program's zero-filled static data (`.bss`), which its file does not hold.
fn size_of_statics(program: &Path) -> Option<u64> {
    const ROOM_FOR_HEADERS: usize = 4096;
    let mut start = vec![0; ROOM_FOR_HEADERS];
    File::open(program).ok()?.read_exact(&mut start).ok()?;
    let segments =
        FileHeader64::parse(&*start).ok()?.program_headers(NativeEndian, &*start).ok()?;
    let loaded = segments.iter().filter(|segment| segment.p_type(NativeEndian) == PT_LOAD);
    let sizes =
        loaded.map(|load| load.p_memsz(NativeEndian).saturating_sub(load.p_filesz(NativeEndian)));
    sizes.reduce(u64::saturating_add)
}

fn job_of(
    case: &Case,
    role: Role,
    probe: Option<Probe>,
    restrictions: Restrictions,
) -> io::Result<job::Case> {
    let Case { policy, environment, task } = case;
    let mut variables: Vec<_> =
        environment.variables.iter().map(|(name, value)| (&**name, &**value)).collect();
    let mut arguments = Vec::new();
    let (steps, may_reply) = match task {
        Task::Library(call) => (&call.steps[..], true),
        Task::Program(executable) => {
            arguments.push(executable.name.as_str());
            arguments.extend(executable.arguments.iter().map(String::as_str));
            variables.push(ONE_HEAP);
            (&[][..], executable.has_reply_channel)
        }
    };
    let other_luck = libc_hooks::OTHER_LUCK.to_string_lossy();
    if probe == Some(Probe::OtherLuck) {
        variables.push((&other_luck, "1"));
    }
    let kill_on_refused_file = libc_hooks::KILL_ON_REFUSED_FILE.to_string_lossy();
    if matches!(probe, Some(Probe::KillOn(calls)) if calls.contains(&RefusedCall::OutsideFile)) {
        variables.push((&kill_on_refused_file, "1"));
    }
    let variables = variables.into_iter().map(|(name, value)| format!("{name}={value}"));
    Ok(job::Case {
        working_directory: c_string(&environment.working_directory)?,
        arguments: arguments.into_iter().map(c_string).collect::<io::Result<_>>()?,
        variables: variables.map(c_string).collect::<io::Result<_>>()?,
        restrictions,
        file: c_string(task.file())?,
        steps: steps.into(),
        reply_limit: may_reply.then_some(policy.quota.reply as u64),
        key: if let Role::Program(ExecKey(key)) = role { key.into() } else { Vec::new() },
    })
}

fn setup_error(report: &[u8], finished: &Finished) -> io::Error {
    let (step, number) = match report.strip_prefix(CONFINED) {
        Some(number) => ("start a program", number),
        None => ("confine a process", report),
    };
    match String::from_utf8_lossy(number).parse().map(io::Error::from_raw_os_error) {
        Ok(error) => io::Error::other(format!("cannot {step}: {error}")),
        Err(_) => io::Error::other(format!("cannot {step}: it ended with {:?}", finished.end)),
    }
}

/// A read-only file in memory. Unlike a pipe it needs no writer, so it cannot cause a deadlock, and
/// its access time shows whether the process tried to read it.
struct StandardInput(File);

impl StandardInput {
    fn new(bytes: &[u8]) -> io::Result<StandardInput> {
        let file = sealed_memfd("stdin", bytes)?;
        file.set_times(std::fs::FileTimes::new().set_accessed(SystemTime::UNIX_EPOCH))?;
        Ok(StandardInput(file))
    }

    fn was_read(&self) -> bool {
        let accessed = self.0.metadata().and_then(|metadata| metadata.accessed());
        accessed.is_ok_and(|time| time != SystemTime::UNIX_EPOCH)
    }
}
