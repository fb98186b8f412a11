//! The two ways to make a child process that goes on in our own code.

use std::ffi::{c_int, c_void};
use std::io;

use rustix::process::Pid;

use super::exit_now;

/// The size in bytes of the stack of a child that shares our memory.
const STACK_SIZE: usize = 96 << 10;

/// Runs `life` in a copy of this process.
///
/// # Safety
/// No other thread may hold a lock that `life` needs.
pub(super) unsafe fn in_a_copy(life: &mut dyn FnMut()) -> io::Result<Pid> {
    // SAFETY: the caller's promise.
    let pid = unsafe { libc::fork() };
    if pid == 0 {
        life();
        exit_now();
    }
    Pid::from_raw(pid.max(0)).ok_or_else(io::Error::last_os_error)
}

/// Runs `life` in a child that borrows this process's memory, and waits until the child has started
/// a program or ended. That saves making a copy which the program would throw away at once.
///
/// # Safety
/// The child's descriptors are its own, but whatever it does to memory is done to ours. So `life`
/// must run no submitted code, and must not drop anything that it did not make. It must also keep
/// within [`STACK_SIZE`], since nothing guards the end of its stack.
pub(super) unsafe fn in_our_memory(mut life: &mut dyn FnMut()) -> io::Result<Pid> {
    extern "C" fn run(life: *mut c_void) -> c_int {
        // SAFETY: this is the pointer that was made below, by a thread that is still waiting.
        let life = unsafe { &mut *life.cast::<&mut dyn FnMut()>() };
        life();
        exit_now()
    }
    // A stack must be aligned as a `u128` is.
    let mut stack = Box::<[u128]>::new_uninit_slice(STACK_SIZE / size_of::<u128>());
    let top = stack.as_mut_ptr_range().end.cast();
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // SAFETY: the caller's promise. The stack outlives the child's use of it.
    let pid = unsafe { libc::clone(run, top, flags, (&raw mut life).cast()) };
    Pid::from_raw(pid.max(0)).ok_or_else(io::Error::last_os_error)
}
