//! Sends replies to the harness, from a loaded library or from an executable.

use std::fs::File;
use std::io::Write;
use std::sync::OnceLock;

type Reply = unsafe extern "C" fn(*const u8, usize);
type Exit = extern "C" fn() -> !;

/// The functions of the case's process, if this is a library that the process has loaded.
static HOST: OnceLock<(Reply, Exit)> = OnceLock::new();

unsafe extern "C" {
    safe fn _exit(code: i32) -> !;
}

pub(crate) fn connect_to_host(reply: Reply, exit: Exit) {
    HOST.get_or_init(|| {
        // The shared runtime was loaded before this case had its environment.
        crate::libc_hooks::activate();
        (reply, exit)
    });
}

pub(crate) fn send(bytes: &[u8]) {
    // A `print!` with no newline is still in the buffer.
    let _ = std::io::stdout().flush();
    if let Some((reply, _)) = HOST.get() {
        // SAFETY: the pointer and the length are those of one live slice.
        unsafe { reply(bytes.as_ptr(), bytes.len()) }
    } else if let Some(mut file) = reply_file() {
        // If submitted code closed the file, the harness finds no reply, and says so.
        let _ = file.write_all(bytes);
    }
}

/// Ends the process at once. Nothing that submitted code has registered gets to run.
pub(crate) fn exit() -> ! {
    match HOST.get() {
        Some((_, exit)) => exit(),
        None => _exit(0),
    }
}

/// Where an executable replies to. It is looked up once, before a test can change the variables.
pub(crate) fn reply_file() -> Option<&'static File> {
    static FILE: OnceLock<Option<File>> = OnceLock::new();
    let open = || {
        #[cfg(unix)]
        if let Ok(descriptor) = std::env::var("MARKSHEET_REPLY_FD") {
            // SAFETY: the harness opened this descriptor for the runtime alone.
            return Some(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor.parse().ok()?) });
        }
        File::options().append(true).open(std::env::var_os("MARKSHEET_REPLY_FILE")?).ok()
    };
    FILE.get_or_init(open).as_ref()
}
