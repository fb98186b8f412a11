//! Builds a few students' libraries into the cache, while one processor prepares the reference and
//! the others would stand idle.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Scope;

use super::plan::Task;
use super::work;
use crate::common::parallel;
use crate::course::class::Class;
use crate::marking::cases::Loader;

/// Builds go on until this is dropped. Those that are then under way end in their own time.
pub struct HeadStart(Queue);

/// The attempts that are still to be built. They are taken from the end of the class, since marking
/// starts at the other end.
#[derive(Clone)]
struct Queue(Arc<Mutex<Vec<usize>>>);

impl HeadStart {
    /// Builds with all but one of the `jobs`.
    pub fn begin<'s>(
        scope: &'s Scope<'s, '_>,
        class: &'s Class,
        loader: &'s Loader,
        tasks: &[Task],
        jobs: usize,
    ) -> HeadStart {
        let queue = Queue(Arc::new(Mutex::new(worth_building(tasks, loader, jobs))));
        let builders = queue.attempts().len().min(jobs - 1);
        for queue in vec![queue.clone(); builders] {
            let build_each = move || {
                for attempt in std::iter::from_fn(|| queue.attempts().pop()) {
                    let submission = work::read(class, attempt, loader);
                    let _ = submission.map(|submission| loader.builder.library(&submission));
                }
            };
            // Whatever goes wrong here is met again, and reported, when the student is marked.
            let _ = parallel::spawn(scope, || _ = catch_unwind(AssertUnwindSafe(build_each)));
        }
        HeadStart(queue)
    }
}

impl Drop for HeadStart {
    fn drop(&mut self) {
        self.0.attempts().clear();
    }
}

impl Queue {
    fn attempts(&self) -> MutexGuard<'_, Vec<usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn worth_building(tasks: &[Task], loader: &Loader, jobs: usize) -> Vec<usize> {
    let has_library = loader.spec.exercises.iter().any(|exercise| exercise.is_in_library());
    // Building the allowed crates keeps every processor busy.
    if !has_library || !loader.interface.dependencies.table().is_empty() {
        return Vec::new();
    }
    let candidates = tasks.iter().flat_map(|task| &task.candidates);
    let mut attempts = Vec::from_iter(candidates.map(|candidate| candidate.attempt));
    attempts.sort();
    attempts.dedup();
    // Marking would reach the first few while their builds were still under way.
    attempts.split_off(attempts.len().min(2 * jobs))
}
