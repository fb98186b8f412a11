//! Starts the process of one case, which then calls a library or becomes a program.

use std::ffi::{CString, c_char};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, SystemTime};

use rustix::fs::{MemfdFlags, SealFlags};

use super::confine::Confinement;
use super::supervise::supervise;
use super::syscalls::ExecKey;
use super::{Role, child, exit_now};
use crate::sandbox::{Executable, Finished, Policy, REPLY_FD, Sandbox, Surroundings};

/// The child reports on this descriptor whether it could be confined and started. The descriptor is
/// closed before any submitted code runs, so a submission cannot pass its own failure off as ours.
const SETUP_FD: RawFd = REPLY_FD + 1;
/// The child sends this once it is confined. If a step fails, it sends the number of the error.
const CONFINED: &[u8] = b"\0";

pub fn fork(
    sandbox: Sandbox,
    policy: &Policy,
    surroundings: &Surroundings,
    body: impl Fn(File),
) -> io::Result<Finished> {
    run_child(sandbox, policy, surroundings, Role::Library, || {
        for (name, value) in &surroundings.variables {
            // SAFETY: a forked child has only one thread.
            unsafe { std::env::set_var(name, value) };
        }
        // SAFETY: the child has just made these descriptors, and nothing else owns them.
        let reply = unsafe {
            libc::close(SETUP_FD);
            File::from_raw_fd(REPLY_FD)
        };
        body(reply);
        exit_now()
    })
}

pub fn execute(
    sandbox: Sandbox,
    policy: &Policy,
    surroundings: &Surroundings,
    executable: &Executable,
) -> io::Result<Finished> {
    let path = CString::new(executable.path.as_os_str().as_bytes())?;
    let arguments = CStringArray::new([&executable.name].into_iter().chain(&executable.arguments))?;
    let variables = surroundings.variables.iter().map(|(name, value)| format!("{name}={value}"));
    // `become_helper` gives the reason for this setting.
    let variables = CStringArray::new(variables.chain(["MALLOC_ARENA_MAX=1".to_owned()]))?;
    let key = ExecKey::random()?;
    run_child(sandbox, policy, surroundings, Role::Program(key), || {
        // SAFETY: these calls change only the child's own descriptors.
        unsafe {
            libc::fcntl(SETUP_FD, libc::F_SETFD, libc::FD_CLOEXEC);
            if !executable.has_reply_channel {
                libc::close(REPLY_FD);
            }
        }
        // A file that the harness has just written stays busy until each child that another thread
        // forked meanwhile has started its own program.
        let mut retries = 0..1000;
        loop {
            // SAFETY: both arrays hold live C strings, and end in a null pointer.
            let error = unsafe { key.execve(&path, &arguments.pointers, &variables.pointers) };
            if error.kind() != io::ErrorKind::ExecutableFileBusy || retries.next().is_none() {
                return error;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    })
}

/// Runs `start` in a confined child, and waits for the child. `start` returns only if it fails.
fn run_child(
    sandbox: Sandbox,
    policy: &Policy,
    surroundings: &Surroundings,
    role: Role,
    start: impl Fn() -> io::Error,
) -> io::Result<Finished> {
    let stdin = StandardInput::new(&surroundings.stdin)?;
    let (stdout, stderr, reply, mut setup) = (io::pipe()?, io::pipe()?, io::pipe()?, io::pipe()?);
    let child_ends = [stdout.1, stderr.1, reply.1, setup.1].map(OwnedFd::from);
    // This is opened last, so that none of its descriptors is among those that the child replaces.
    let (mut confinement, supervision) = Confinement::prepare(sandbox, policy, role)?;
    let mut life = || {
        let sources = child_ends.iter().map(AsRawFd::as_raw_fd);
        renumber_from_zero([stdin.0.as_raw_fd()].into_iter().chain(sources));
        // SAFETY: the descriptor was made just above. The child exits without dropping the `File`.
        let mut setup = unsafe { File::from_raw_fd(SETUP_FD) };
        let _ = catch_unwind(AssertUnwindSafe(|| {
            let confined = std::env::set_current_dir(&surroundings.working_directory)
                .and_then(|()| confinement.apply(SETUP_FD + 1))
                .and_then(|()| setup.write_all(CONFINED));
            let error = confined.err().unwrap_or_else(&start);
            // Only the number is sent, because the child may have no memory left for the text.
            write!(setup, "{}", error.raw_os_error().unwrap_or(libc::EPERM))
        }));
        exit_now()
    };
    // A child that becomes another user must not share the memory of a worker that is root.
    let pid = match role {
        // SAFETY: the child runs only the few shallow calls above until it starts its program. It
        // drops nothing of ours, and changes only the confinement, which is dropped next.
        Role::Program(_) if sandbox.user.is_none() => unsafe { child::in_our_memory(&mut life) },
        // SAFETY: no other thread is at work, so the child inherits no held lock.
        _ => unsafe { child::in_a_copy(&mut life) },
    }?;
    drop((child_ends, confinement));
    let pipes = [stdout.0, stderr.0, reply.0].map(OwnedFd::from);
    let finished = supervise(pid, policy, supervision, pipes.into())?;
    let mut report = Vec::new();
    setup.0.read_to_end(&mut report)?;
    if report != CONFINED {
        return Err(setup_error(&report, &finished));
    }
    Ok(Finished { read_stdin: surroundings.stdin.is_empty() && stdin.was_read(), ..finished })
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

/// Makes `sources` the descriptors 0, 1, 2 and so on, in a forked child.
fn renumber_from_zero(sources: impl Iterator<Item = RawFd>) {
    for (target, source) in (0..).zip(sources) {
        // SAFETY: the sources were opened in this order after 0 to 2, so none is replaced before
        // its turn. The objects that owned the targets are never used or dropped in the child.
        if unsafe { libc::dup2(source, target) } < 0 {
            exit_now();
        }
    }
}

/// The arguments or the environment of a program, in the form that `execve` takes.
struct CStringArray {
    pointers: Vec<*const c_char>,
    _strings: Vec<CString>,
}

impl CStringArray {
    fn new(texts: impl Iterator<Item = impl AsRef<str>>) -> io::Result<CStringArray> {
        let strings = texts.map(|text| CString::new(text.as_ref()));
        let strings: Vec<CString> = strings.collect::<Result<_, _>>()?;
        let pointers = strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]);
        Ok(CStringArray { pointers: pointers.collect(), _strings: strings })
    }
}

/// A read-only file in memory. Unlike a pipe it needs no writer, so it cannot cause a deadlock, and
/// its access time shows whether the process tried to read it.
struct StandardInput(File);

impl StandardInput {
    fn new(bytes: &[u8]) -> io::Result<StandardInput> {
        let mut file = File::from(rustix::fs::memfd_create("stdin", MemfdFlags::ALLOW_SEALING)?);
        file.write_all(bytes)?;
        file.rewind()?;
        rustix::fs::fcntl_add_seals(&file, SealFlags::GROW | SealFlags::SHRINK | SealFlags::WRITE)?;
        file.set_times(std::fs::FileTimes::new().set_accessed(SystemTime::UNIX_EPOCH))?;
        Ok(StandardInput(file))
    }

    fn was_read(&self) -> bool {
        let accessed = self.0.metadata().and_then(|metadata| metadata.accessed());
        accessed.is_ok_and(|time| time != SystemTime::UNIX_EPOCH)
    }
}
