//! Forks a process for each case, which confines itself and then calls a library or becomes a
//! program.
//!
//! This is a program of its own, which `build.rs` compiles with no other crate. It has never held
//! an expected value, and it is small because a fork pays for each page that it copies or touches.
//! Its variables `LIBRARY_0`, `LIBRARY_1` and so on name the trusted shared libraries to load
//! before it forks. A case has other variables, but it would see any arguments.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(
    dead_code,
    reason = "the harness and the runtime use the rest of the files that it shares"
)]
#![allow(unsafe_code, reason = "it forks, and makes system calls with no crate to wrap them")]

mod case_constants;
mod descriptors;
#[path = "../runtime/file_hooks.rs"]
mod file_hooks;
mod forking;
mod job;
#[path = "../runtime/libc_hooks.rs"]
mod libc_hooks;
mod new_case;
mod restrictions;
mod steps;
#[path = "../runtime/wire.rs"]
mod wire;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::io;
use std::os::fd::FromRawFd;
use std::os::unix::ffi::OsStringExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use case_constants::{REPLY_FD, STACK_SIZE};
use forking::{Sockets, environ};
use new_case::{ConfinedCase, SETUP_FD, fork_confined_cases, give_up};
use restrictions::{SYS_EXECVE, close_on_exec, end_with_parent, prctl, syscall};

const PR_SET_NAME: c_int = 15;
const RTLD_LAZY: c_int = 1;

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
    fn dlerror() -> *const c_char;
    safe fn pause() -> c_int;
}

pub fn main() -> io::Result<()> {
    static IS_MAIN_ASLEEP: AtomicBool = AtomicBool::new(false);
    end_with_parent()?;
    // SAFETY: the call reads only the name, which `ps` then shows.
    unsafe { prctl(PR_SET_NAME, c"marksheet-case".as_ptr()) };
    use_one_heap();
    let sockets = Sockets::take()?;
    // A library call inherits this thread's stack, whose size does not depend on `ulimit`.
    let _thread = thread::Builder::new().stack_size(STACK_SIZE).spawn(|| {
        while !IS_MAIN_ASLEEP.load(Ordering::Acquire) {
            thread::yield_now();
        }
        serve(sockets)
    })?;
    IS_MAIN_ASLEEP.store(true, Ordering::Release);
    loop {
        pause();
    }
}

/// glibc reserves 64 MB of address space for each thread that allocates, which would count against
/// a case's memory although it is never used.
fn use_one_heap() {
    #[cfg(target_env = "gnu")]
    {
        const M_ARENA_MAX: c_int = -8;
        unsafe extern "C" {
            safe fn mallopt(setting: c_int, value: c_int) -> c_int;
        }
        mallopt(M_ARENA_MAX, 1);
    }
}

fn serve(sockets: Sockets) {
    if let Err(why) = load_shared_libraries() {
        sockets.refuse(&why);
    }
    // SAFETY: the only other thread sleeps for ever.
    let ConfinedCase { job, arguments, setup } = unsafe { fork_confined_cases(sockets) };
    // Only a program has a key, which lets it past seccomp's ban on `execve`.
    if job.key.is_empty() {
        drop(setup);
        call_library(&job.file, &job.steps, job.reply_limit.unwrap_or_default() as usize)
    }
    give_up(setup, &become_program(&job.file, arguments, &job.key, job.reply_limit.is_some()))
}

fn load_shared_libraries() -> Result<(), String> {
    let paths = (0..).map_while(|number| std::env::var_os(format!("LIBRARY_{number}")));
    let paths: Vec<_> = paths.flat_map(|path| CString::new(path.into_vec())).collect();
    if !paths.is_empty() {
        // Loading the maths library once here saves loading it in each case that uses it.
        let _ = load(c"libm.so.6");
    }
    for path in paths {
        load(&path).map_err(|why| {
            let path = path.to_string_lossy();
            format!("cannot load {path} ({why}); it must be on a file system that allows programs")
        })?;
    }
    Ok(())
}

/// Gives the loaded library, which is never unloaded, or else the loader's message.
fn load(path: &CStr) -> Result<*mut c_void, String> {
    // SAFETY: loading runs the library's initialisers. It is trusted, or this process is confined.
    unsafe {
        let library = dlopen(path.as_ptr(), RTLD_LAZY);
        if library.is_null() {
            return Err(CStr::from_ptr(dlerror()).to_string_lossy().into_owned());
        }
        Ok(library)
    }
}

fn call_library(file: &CStr, steps: &[u8], reply_limit: usize) -> ! {
    libc_hooks::activate();
    // SAFETY: the process has just made this descriptor, and it serves this one case.
    unsafe {
        let library = load(file).map(|library| {
            move |name: &CStr| {
                let symbol = dlsym(library, name.as_ptr()) as *const ();
                (!symbol.is_null()).then_some(symbol)
            }
        });
        steps::call_each(library, steps, reply_limit, File::from_raw_fd(REPLY_FD))
    }
}

fn become_program(
    file: &CStr,
    arguments: *const *const c_char,
    key: &[u64],
    may_reply: bool,
) -> io::Error {
    close_on_exec(SETUP_FD);
    if !may_reply {
        close_on_exec(REPLY_FD);
    }
    // A file that the harness has just written stays busy until each child that another of its
    // threads forked meanwhile has called `exec`.
    let mut retries = 0..1000;
    loop {
        // SAFETY: both arrays hold live C strings, and end in a null pointer.
        unsafe { syscall(SYS_EXECVE, file.as_ptr(), arguments, environ, key[0], key[1]) };
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::ExecutableFileBusy || retries.next().is_none() {
            return error;
        }
        thread::sleep(Duration::from_millis(1));
    }
}
