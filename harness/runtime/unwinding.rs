//! Exports the shared runtime's unwinder to a library that is linked against it.
//!
//! A landing pad drops its function's values and then calls `_Unwind_Resume`, which must belong to
//! the unwinder that began the panic. That is the system's in most builds of marksheet, but a
//! release links one statically, and its symbols are hidden.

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
