//! The one value of the student's own type that a case's steps work on.

use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

static RECEIVER: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());

/// The value before is leaked, so whatever borrowed from it stays good.
pub fn keep<T>(value: T) {
    RECEIVER.store(Box::into_raw(Box::new(value)).cast(), Relaxed);
}

/// # Safety
/// What was last kept must be a `T`, as it is when all the steps are on one type.
pub unsafe fn borrow<'a, T>() -> &'a mut T {
    // SAFETY: the caller's promise.
    unsafe { &mut *present(RECEIVER.load(Relaxed)) }
}

/// # Safety
/// As for [`borrow`].
pub unsafe fn take<T>() -> T {
    // SAFETY: the caller's promise.
    unsafe { present::<T>(RECEIVER.swap(std::ptr::null_mut(), Relaxed)).read() }
}

/// There is no value if the step that was to make it panicked, and then the case is over.
fn present<T>(value: *mut ()) -> *mut T {
    if value.is_null() { crate::call::exit() } else { value.cast() }
}
