//! Finds out whether a piece of work met something that may not happen again, such as a timeout on
//! a busy machine. The result of such work must not be kept for a later run.
//!
//! A timeout does not always show in a result: a test that times out may only lower a score. So it
//! is noted where the process ends, and reaches every [`watch`] that the work is inside.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static WATCHERS: RefCell<Watchers> = RefCell::default();
}

/// One flag for each call of [`watch`] that a thread is working for.
#[derive(Clone, Default)]
pub struct Watchers(Vec<Arc<AtomicBool>>);

/// Does `work`, and also says whether [`note`] was called during it.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let was_noted = Arc::new(AtomicBool::new(false));
    let mut watchers = Watchers::of_this_thread();
    watchers.0.push(was_noted.clone());
    let result = watchers.during(work);
    (result, was_noted.load(Ordering::Relaxed))
}

/// Records that the work in hand could end differently if it were done again.
pub fn note() {
    for flag in Watchers::of_this_thread().0 {
        flag.store(true, Ordering::Relaxed);
    }
}

impl Watchers {
    pub fn of_this_thread() -> Watchers {
        WATCHERS.with_borrow(Watchers::clone)
    }

    /// Does `work` for these watchers. A thread that helps another thread must work in this way.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let _restore = RestoreOnDrop(WATCHERS.replace(self.clone()));
        work()
    }
}

/// Puts a thread's earlier watchers back, even after a panic.
struct RestoreOnDrop(Watchers);

impl Drop for RestoreOnDrop {
    fn drop(&mut self) {
        WATCHERS.set(std::mem::take(&mut self.0));
    }
}
