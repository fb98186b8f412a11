//! A shared library that turns the interpreter which loads it into a case server.
//!
//! `build.rs` compiles this with no other crate. The interpreter has imported only trusted modules
//! when it calls the library, and each case is confined by the same code as any other.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(dead_code, reason = "the harness and the case server use the rest of the shared files")]
#![allow(unsafe_code, reason = "it forks, and makes system calls with no crate to wrap them")]

mod case_constants;
mod descriptors;
mod forking;
mod job;
mod new_case;
mod restrictions;

use std::ffi::c_char;

use forking::{_exit, Sockets, environ};

/// Serves the harness. This returns only in a forked child, once that is confined, and gives the
/// case's variables.
///
/// # Safety
/// The process must have one thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn marksheet_fork_cases() -> *const *const c_char {
    let Ok(sockets) = restrictions::end_with_parent().and_then(|()| Sockets::take()) else {
        _exit(1)
    };
    // SAFETY: the caller's promise.
    unsafe {
        // This closes the descriptor on which the case reports.
        drop(new_case::fork_confined_cases(sockets));
        environ
    }
}
