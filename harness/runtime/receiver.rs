//! The one value of the student's own type that the steps of a case work on.

use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

static RECEIVER: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());

/// Keeps a value for the later steps, and gives a view of it for the harness to compare. The value
/// that was kept before is leaked, so whatever borrowed from it stays good.
pub fn keep_and_show<'a, T>(value: T) -> &'a T {
    let kept = Box::into_raw(Box::new(value));
    RECEIVER.store(kept.cast(), Relaxed);
    // SAFETY: the value was leaked just above, and the view is encoded before the next step.
    unsafe { &*kept }
}

/// The same for a type whose fields are the student's choice, where there is nothing to compare.
pub fn keep<T>(value: T) {
    keep_and_show(value);
}

/// The same for a value inside an `Option` or a `Result`, where a report shows `Some(_)`.
pub fn keep_inner<T>(value: T) -> &'static str {
    keep(value);
    "_"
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

/// There is no value if the step that was to make it failed, and then the case is over.
fn present<T>(value: *mut ()) -> *mut T {
    if value.is_null() { crate::channel::exit() } else { value.cast() }
}
