//! The process of one library call on the portable path. It is this binary started afresh, so it has
//! never held an expected value.

use std::ffi::{CStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use libloading::Library;

use super::steps;
use crate::sandbox::{self, Folder, LibraryCall, STACK_SIZE, libc_hooks};

/// The first argument that makes the binary serve a call. It is not a public command.
pub const SUBCOMMAND: &str = "__worker";
pub(super) const REPLY_FILE: &str = "reply";

/// The command that makes the call, and leaves its reply in the folder `exchange`.
pub(super) fn command(
    call: &LibraryCall,
    reply_limit: usize,
    exchange: &Folder,
) -> io::Result<Command> {
    let mut command = sandbox::command_without_environment(&std::env::current_exe()?);
    command.arg(SUBCOMMAND).arg(exchange.write("steps", &call.steps)?).arg(reply_limit.to_string());
    command.arg(&call.library).args(&call.shared_libraries);
    Ok(command)
}

/// `arguments` are those that [`command`] gives after the first. The harness finds no reply file
/// after an error here, and reports what was printed.
pub fn serve(arguments: impl Iterator<Item = OsString>) -> io::Result<()> {
    let arguments: Vec<_> = arguments.map(PathBuf::from).collect();
    // The stack of the main thread would depend on the system.
    let thread =
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || call(&arguments))?;
    let called = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    called.inspect_err(|error| eprintln!("{error}"))
}

fn call(arguments: &[PathBuf]) -> io::Result<()> {
    let [steps_file, reply_limit, library, shared_libraries @ ..] = arguments else {
        return Err(io::ErrorKind::InvalidInput.into());
    };
    let reply_limit = reply_limit.to_string_lossy().parse().map_err(io::Error::other)?;
    let steps = fs::read(steps_file)?;
    for path in shared_libraries {
        std::mem::forget(load(path).map_err(|why| {
            let path = path.display();
            io::Error::other(format!(
                "cannot load {path} ({why}); it must be on a file system that allows programs"
            ))
        })?);
    }
    let reply_to = File::create(steps_file.with_file_name(REPLY_FILE))?;
    libc_hooks::activate();
    // SAFETY: only a symbol's address is taken. This process serves one case, and the harness checks
    // all that it replies.
    unsafe {
        let library = load(library).map(|library| {
            move |name: &CStr| library.get::<*const ()>(name).ok().map(|symbol| *symbol)
        });
        steps::call_each(library, &steps, reply_limit, reply_to)
    }
}

/// An error is the system loader's own message, where there is one.
fn load(path: &Path) -> Result<Library, String> {
    // SAFETY: none can be promised. Loading runs the library's initialisers.
    unsafe { Library::new(path) }.map_err(|error| {
        std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
    })
}
