//! Runs work on scoped threads that have large stacks.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Scope, ScopedJoinHandle};
use std::{io, thread};

use anyhow::Result;

use super::unrepeatable::Watchers;

/// Values and syntax trees are walked by recursion, to a bounded depth that this leaves room for.
pub const STACK_SIZE: usize = 64 << 20;

/// Locks a mutex, even if a thread panicked while it held it.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn processors() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Starts a thread for each of the `jobs`, which take items from one queue. An error empties it.
pub fn each<Job: Send, Item>(
    jobs: &mut [Job],
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(&mut Job, Item) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(Some(items));
    let next = || queue.lock().ok()?.as_mut()?.next();
    let watchers = Watchers::of_this_thread();
    let drain = |job: &mut Job| {
        let result =
            watchers.during(|| std::iter::from_fn(next).try_for_each(|item| work(job, item)));
        if let (Err(_), Ok(mut queue)) = (&result, queue.lock()) {
            *queue = None;
        }
        result
    };
    thread::scope(|scope| {
        let threads = jobs.iter_mut().map(|job| spawn(scope, || drain(job)));
        let threads = threads.collect::<Result<Vec<_>, _>>()?;
        threads.into_iter().try_for_each(join)
    })
}

/// Runs `first` on this thread, and meanwhile runs `second` on a new thread.
pub fn both<A, B: Send>(
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> Result<(A, B)> {
    let watchers = Watchers::of_this_thread();
    thread::scope(|scope| {
        let second = spawn(scope, || watchers.during(second))?;
        Ok((first(), join(second)))
    })
}

/// Joins a thread, and propagates its panic.
fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Starts a thread with a stack of [`STACK_SIZE`] bytes.
fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> io::Result<ScopedJoinHandle<'s, T>> {
    thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)
}

/// Runs `work` on a stack of [`STACK_SIZE`] bytes.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    let watchers = Watchers::of_this_thread();
    let work = || watchers.during(work);
    thread::scope(|scope| {
        let thread = spawn(scope, work)?;
        thread.join().map_err(|_| anyhow::anyhow!("marksheet has a bug; please report the above"))
    })
}
