//! The one value of the student's own type that a case's steps work on.

use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

static HELD: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());

/// The value before is leaked, so whatever borrowed from it stays good.
pub fn keep<T>(value: T) {
    HELD.store(Box::into_raw(Box::new(value)).cast(), Relaxed);
}

/// # Safety
/// A `T` must have been kept and not taken, as a spec's steps are checked to ensure.
pub unsafe fn borrow<'a, T>() -> &'a mut T {
    // SAFETY: the caller's promise.
    unsafe { &mut *HELD.load(Relaxed).cast() }
}

/// # Safety
/// As for [`borrow`].
pub unsafe fn take<T>() -> T {
    // SAFETY: the caller's promise.
    unsafe { HELD.load(Relaxed).cast::<T>().read() }
}
