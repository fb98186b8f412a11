//! Stops a tool such as the compiler just before its `main`, and forks it from there for each run.
//!
//! This is a library, which the system's loader puts into the tool. `build.rs` compiles it with no
//! other crate.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

#[allow(dead_code, reason = "the harness uses the rest")]
mod descriptors;
#[allow(dead_code, reason = "the case server uses the rest")]
mod forking;
#[allow(dead_code, reason = "the case server and the harness use the rest")]
mod job;
#[allow(dead_code, reason = "the server is confined already")]
mod restrictions;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::sync::OnceLock;

use forking::{Sockets, enter_folder, environ, renumber_from_zero};
use job::{CONFINED, Launch, leak_as_c_array};

const RTLD_NEXT: *mut c_void = -1_isize as *mut c_void;
/// The exit code with which a shell says that it could not start a program.
const NOT_STARTED: c_int = 127;

type Strings = *const *const c_char;
type Main = unsafe extern "C" fn(c_int, Strings, Strings) -> c_int;
type StartMain = unsafe extern "C" fn(Main, c_int, Strings, usize, usize, usize, usize) -> c_int;

unsafe extern "C" {
    fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
}

static TOOLS_MAIN: OnceLock<Main> = OnceLock::new();

/// A program hands its `main` to this function of the C library, which now gets [`serve`] instead.
#[unsafe(no_mangle)]
unsafe extern "C" fn __libc_start_main(
    main: Main,
    count: c_int,
    arguments: Strings,
    initialiser: usize,
    finaliser: usize,
    loaders_finaliser: usize,
    stack_end: usize,
) -> c_int {
    TOOLS_MAIN.get_or_init(|| main);
    // SAFETY: the C library has a function of this name and type, or the program could not start.
    unsafe {
        let start: StartMain = std::mem::transmute(dlsym(RTLD_NEXT, c"__libc_start_main".as_ptr()));
        start(serve, count, arguments, initialiser, finaliser, loaders_finaliser, stack_end)
    }
}

/// Returns only in a new process, once the tool's own `main` has returned there.
unsafe extern "C" fn serve(count: c_int, arguments: Strings, _: Strings) -> c_int {
    // The harness starts a server with one argument, `--version`, which no run keeps. All before it
    // names the tool: one word, or two for a script and its interpreter.
    // SAFETY: `main` is given `count` C strings.
    let command = (0..count as usize - 1).map(|at| unsafe { CStr::from_ptr(*arguments.add(at)) });
    let command = command.map(CStr::to_owned).collect();
    grow_heap();
    let (Ok(arguments), Some(main)) = (fork_and_prepare(command), TOOLS_MAIN.get()) else {
        return NOT_STARTED;
    };
    // SAFETY: this is how the C library would call it.
    unsafe { main(arguments.len() as c_int, leak_as_c_array(arguments), environ) }
}

/// The compiler's allocator takes memory in ever larger steps, and the first few are too small for huge
/// pages. Asking for one large block skips those steps, which takes about 3% off each run. The block
/// stays under 8 MB, because the allocator keeps larger ones apart from its usual heap.
fn grow_heap() {
    std::hint::black_box(Vec::<u8>::with_capacity(7 << 20));
}

/// In a new process, this takes on the job's streams, folder and variables, and gives all its arguments.
fn fork_and_prepare(command: Vec<CString>) -> io::Result<Vec<CString>> {
    let mut sockets = Sockets::take()?;
    // SAFETY: a program has one thread before its `main`.
    let (launch, streams): (Launch, _) = unsafe { sockets.fork_for_each_request() };
    restrictions::end_with_parent()?;
    renumber_from_zero(streams.iter().map(AsRawFd::as_raw_fd))?;
    enter_folder(&launch.working_directory)?;
    // SAFETY: as above.
    unsafe { environ = leak_as_c_array(launch.variables) };
    sockets.jobs.write_all(CONFINED)?;
    Ok([command, launch.arguments].concat())
}
