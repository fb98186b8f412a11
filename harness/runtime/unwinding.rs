//! Lends the shared runtime's unwinder to a library that is linked against it.
//!
//! A panic stops at each function that has values to drop, and that function then calls
//! `_Unwind_Resume`. Only the unwinder that began the panic can go on with it. That is the system's
//! in most builds of marksheet, but a release has one of its own, whose names are hidden.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::ffi::c_void;

unsafe extern "C-unwind" {
    fn _Unwind_Resume(panic: *mut c_void) -> !;
}

/// The linker's `--wrap` sends a library's calls of `_Unwind_Resume` to this name.
#[unsafe(export_name = "__wrap__Unwind_Resume")]
unsafe extern "C-unwind" fn resume(panic: *mut c_void) -> ! {
    // SAFETY: only the compiler's own code calls this, with the panic that is being unwound.
    unsafe { _Unwind_Resume(panic) }
}
