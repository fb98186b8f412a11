//! Replaces the C library's functions that `std` reaches files through, so that a probe can see a
//! refusal that the code swallows. Seccomp cannot, since it acts before Landlock has decided.
//!
//! This file is compiled into the runtime and the case server, and takes effect as `libc_hooks.rs`
//! does. Each function passes its call on to the C library's `*at` form. Without a probe, that is all.

#![cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::io::{Error, ErrorKind};

use crate::libc_hooks::KILL_ON_REFUSED_FILE;

const AT_FDCWD: c_int = -100;
const AT_REMOVEDIR: c_int = 0x200;
const O_DIRECTORY: c_int = if cfg!(target_arch = "x86_64") { 0o200_000 } else { 0o40_000 };
const O_CLOEXEC: c_int = 0o2_000_000;
const RTLD_LAZY: c_int = 1;
const RTLD_NOLOAD: c_int = 4;
const SIGSYS: c_int = 31;

type Path = *const c_char;

unsafe extern "C" {
    fn openat(folder: c_int, path: Path, flags: c_int, ...) -> c_int;
    fn mkdirat(folder: c_int, path: Path, mode: c_uint) -> c_int;
    fn unlinkat(folder: c_int, path: Path, flags: c_int) -> c_int;
    fn renameat(from_folder: c_int, from: Path, to_folder: c_int, to: Path) -> c_int;
    fn fdopendir(descriptor: c_int) -> *mut c_void;
    fn close(descriptor: c_int) -> c_int;
    fn dlopen(path: Path, flags: c_int) -> *mut c_void;
    fn getenv(name: *const c_char) -> *mut c_char;
    fn raise(signal: c_int) -> c_int;
}

/// Gives back the `result` of a call on `path`, unless the call was refused under the probe.
unsafe fn watched(path: Path, result: c_int) -> c_int {
    let is_refused = result < 0 && Error::last_os_error().kind() == ErrorKind::PermissionDenied;
    // SAFETY: the kernel has read `path` as a C string, or it would have given another error.
    unsafe {
        if is_refused
            && !getenv(KILL_ON_REFUSED_FILE.as_ptr()).is_null()
            && !is_optional(CStr::from_ptr(path))
        {
            raise(SIGSYS);
        }
    }
    result
}

/// `std` tries some files to count the processors and to take a backtrace, and does without them.
fn is_optional(path: &CStr) -> bool {
    // SAFETY: with this flag the call loads nothing, and only finds a library that is loaded.
    let is_loaded = || unsafe { !dlopen(path.as_ptr(), RTLD_LAZY | RTLD_NOLOAD).is_null() };
    [c"/proc/self/cgroup", c"/proc/self/maps", c"/proc/self/exe"].contains(&path) || is_loaded()
}

/// Gives each function its C name as a weak symbol, since a student may export a `rename` too.
macro_rules! export_weakly {
    ($jump:literal: $($name:ident),*) => {$(
        std::arch::global_asm!(
            concat!(".weak ", stringify!($name)),
            concat!(".type ", stringify!($name), ", STT_FUNC"),
            ".p2align 2",
            concat!(stringify!($name), ": ", $jump, " {}"),
            sym $name,
        );
    )*};
}
#[cfg(target_arch = "x86_64")]
export_weakly!("jmp": open64, openat64, opendir, mkdir, rmdir, unlink, rename);
#[cfg(target_arch = "aarch64")]
export_weakly!("b": open64, openat64, opendir, mkdir, rmdir, unlink, rename);

/// Makes the linker take this module, which it reads before `std` has asked for those names.
#[used]
static LINKED: u8 = 0;

// SAFETY, for each function below: the C library gets the caller's own arguments. On these two
// processors an optional `mode` is passed as a fixed one is, and it is ignored where none was given.

unsafe extern "C" fn open64(path: Path, flags: c_int, mode: c_uint) -> c_int {
    unsafe { openat64(AT_FDCWD, path, flags, mode) }
}

unsafe extern "C" fn openat64(folder: c_int, path: Path, flags: c_int, mode: c_uint) -> c_int {
    unsafe { watched(path, openat(folder, path, flags, mode)) }
}

unsafe extern "C" fn opendir(path: Path) -> *mut c_void {
    unsafe {
        let descriptor = open64(path, O_DIRECTORY | O_CLOEXEC, 0);
        if descriptor < 0 {
            return std::ptr::null_mut();
        }
        let folder = fdopendir(descriptor);
        if folder.is_null() {
            close(descriptor);
        }
        folder
    }
}

unsafe extern "C" fn mkdir(path: Path, mode: c_uint) -> c_int {
    unsafe { watched(path, mkdirat(AT_FDCWD, path, mode)) }
}

unsafe extern "C" fn rmdir(path: Path) -> c_int {
    unsafe { watched(path, unlinkat(AT_FDCWD, path, AT_REMOVEDIR)) }
}

unsafe extern "C" fn unlink(path: Path) -> c_int {
    unsafe { watched(path, unlinkat(AT_FDCWD, path, 0)) }
}

unsafe extern "C" fn rename(from: Path, to: Path) -> c_int {
    unsafe { watched(from, renameat(AT_FDCWD, from, AT_FDCWD, to)) }
}
