//! Threads and a queue.

use std::sync::Mutex;
use std::thread::{Scope, ScopedJoinHandle};
use std::{io, thread};

use anyhow::Result;

use super::unrepeatable::Watchers;

/// Values and syntax trees are walked by recursion, to a bounded depth that this leaves room for.
const STACK: usize = 64 << 20;

pub fn processors() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Gives each item to one of the lanes, each of which has a thread. An error empties the queue.
pub fn each<Lane: Send, Item>(
    lanes: &mut [Lane],
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(&mut Lane, Item) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(Some(items));
    let next = || queue.lock().ok()?.as_mut()?.next();
    let watchers = Watchers::of_this_thread();
    let drain = |lane: &mut Lane| {
        let result =
            watchers.during(|| std::iter::from_fn(next).try_for_each(|item| work(lane, item)));
        if let (Err(_), Ok(mut queue)) = (&result, queue.lock()) {
            *queue = None;
        }
        result
    };
    thread::scope(|scope| {
        let threads = lanes.iter_mut().map(|lane| spawn(scope, || drain(lane)));
        let threads = threads.collect::<Result<Vec<_>, _>>()?;
        threads.into_iter().try_for_each(join)
    })
}

/// Runs `own` on this thread, and meanwhile runs `other` on a thread of its own.
pub fn both<Own, Other: Send>(
    own: impl FnOnce() -> Own,
    other: impl FnOnce() -> Other + Send,
) -> Result<(Own, Other)> {
    let watchers = Watchers::of_this_thread();
    thread::scope(|scope| {
        let other = spawn(scope, || watchers.during(other))?;
        Ok((own(), join(other)))
    })
}

/// A panic in the thread goes on in this one.
fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Starts a thread with a stack as large as a lane's.
fn spawn<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> io::Result<ScopedJoinHandle<'s, T>> {
    thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)
}

/// Runs `work` on a stack as large as a lane's.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    let watchers = Watchers::of_this_thread();
    let work = || watchers.during(work);
    thread::scope(|scope| {
        let thread = spawn(scope, work)?;
        thread.join().map_err(|_| anyhow::anyhow!("marksheet has a bug; please report the above"))
    })
}
