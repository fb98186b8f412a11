//! The worker's side: receives jobs, and runs each in a process of its own.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use super::protocol::{Job, LibraryCall, Task, send_result};
use crate::sandbox::{self, Finished, STACK_SIZE, libc_hooks};
use crate::value::Value;
use crate::value::wire::{Request, Token, reply};

/// The first argument that turns the binary into a worker. It is not a public command.
pub const SUBCOMMAND: &str = "__worker";
pub(super) const REPLY_FILE: &str = "reply";

static REPLY_TO: OnceLock<File> = OnceLock::new();

/// The command that starts a worker.
pub(super) fn command() -> io::Result<Command> {
    let mut command = sandbox::command_without_environment(&std::env::current_exe()?);
    command.arg(SUBCOMMAND);
    Ok(command)
}

/// Serves jobs from standard input or, on the portable path, the one job in `job_file`.
pub fn serve(job_file: Option<&Path>) -> io::Result<()> {
    sandbox::become_helper();
    std::thread::scope(|scope| {
        let work = || job_file.map_or_else(fork_for_each_job, run_one_job);
        // A library call inherits this thread's stack, whose size does not depend on `ulimit`.
        let thread =
            std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn fork_for_each_job() -> io::Result<()> {
    let (mut jobs, mut results) = (io::stdin().lock(), io::stdout().lock());
    let mut loaded = BTreeSet::new();
    loop {
        let finished = fork_for(&Job::receive(&mut jobs)?, &mut loaded);
        send_result(&mut results, &finished.map_err(|error| error.to_string()))?;
    }
}

fn fork_for(job: &Job, loaded: &mut BTreeSet<PathBuf>) -> io::Result<Finished> {
    let Job { sandbox, policy, surroundings, lane, task } = job;
    if let Some((lane, lanes)) = *lane {
        sandbox::keep_to_processor(lane, lanes);
    }
    match task {
        Task::Library(call) => {
            preload(&call.shared_libraries, loaded)?;
            sandbox.fork(policy, surroundings, |reply_to| {
                load_and_call(call, policy.quota.reply, reply_to)
            })
        }
        Task::Program(executable) => sandbox.execute(policy, surroundings, executable),
    }
}

fn run_one_job(job_file: &Path) -> io::Result<()> {
    let job = Job::receive(&mut BufReader::new(File::open(job_file)?))?;
    let Task::Library(call) = &job.task else { return Err(io::ErrorKind::InvalidInput.into()) };
    // The harness finds no reply file after a failure here, and reports what was printed.
    preload(&call.shared_libraries, &mut BTreeSet::new())
        .inspect_err(|error| eprintln!("{error}"))?;
    load_and_call(call, job.policy.quota.reply, File::create(job_file.with_file_name(REPLY_FILE))?)
}

/// Loads for good each of `libraries` that is not yet among the `loaded`.
fn preload(libraries: &[PathBuf], loaded: &mut BTreeSet<PathBuf>) -> io::Result<()> {
    for path in libraries {
        if !loaded.contains(path) {
            // SAFETY: these libraries come from the toolchain, the spec and marksheet, which are trusted.
            let library = unsafe { libloading::Library::new(path) }.map_err(|error| {
                io::Error::other(format!(
                    "cannot load {} ({}); it must be on a file system that allows programs",
                    path.display(),
                    reason(&error)
                ))
            })?;
            std::mem::forget(library);
            loaded.insert(path.clone());
        }
    }
    Ok(())
}

/// The system loader's own message, where there is one.
fn reason(error: &libloading::Error) -> String {
    std::error::Error::source(error).map_or(error.to_string(), ToString::to_string)
}

fn load_and_call(call: &LibraryCall, reply_limit: usize, reply_to: File) -> ! {
    REPLY_TO.get_or_init(|| reply_to);
    libc_hooks::activate();
    // SAFETY: none can be promised. Loading runs the submission's initialisers, and the call runs
    // its function. This process serves one call, and the harness checks all that it replies.
    let library = unsafe { libloading::Library::new(&call.library) }.unwrap_or_else(|error| {
        send_value(reply::NOT_LOADED, vec![Value::text(&reason(&error))]);
        exit()
    });
    // SAFETY: as above.
    let serve = unsafe { library.get::<extern "C" fn(&Request, *const ())>("__marksheet_serve") };
    let mut inputs = &call.arguments[..];
    for steps in call.symbols.chunk_by(|a, b| a == b) {
        // SAFETY: as above.
        let glue = unsafe { library.get::<*const ()>(steps[0].as_str()) };
        for _ in steps {
            let Some(Token::Text(input)) = Token::read(&mut inputs) else { exit() };
            let (input, input_len) = (input.as_ptr(), input.len());
            let request = Request { input, input_len, reply_limit, reply: send_reply, exit };
            match (&serve, &glue) {
                (Ok(serve), Ok(glue)) => serve(&request, **glue),
                _ => send_value(reply::TYPES, Vec::new()),
            }
        }
    }
    exit()
}

extern "C" fn exit() -> ! {
    sandbox::exit_now()
}

unsafe extern "C" fn send_reply(bytes: *const u8, len: usize) {
    // SAFETY: the runtime passes the parts of one live slice.
    send(unsafe { std::slice::from_raw_parts(bytes, len) });
}

fn send_value(kind: usize, fields: Vec<Value>) {
    let mut bytes = Vec::new();
    Value::Variant(kind, fields).encode(&mut bytes);
    send(&bytes);
}

fn send(bytes: &[u8]) {
    if let Some(mut reply_to) = REPLY_TO.get() {
        // If submitted code closed the pipe, the harness finds no reply, and says so.
        let _ = reply_to.write_all(bytes);
    }
}
