//! Keeps one person, or one crowd of idle connections, from taking what everyone needs.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::sync::{AcquireError, Semaphore, SemaphorePermit};

use crate::common::parallel::locked;

/// How many of one person's requests are handled at once. Their others wait.
const HANDLED_AT_ONCE: usize = 2;

/// Each of a person's open requests holds a clone of their permit, until its answer is sent.
#[derive(Clone)]
pub struct Permit(Arc<Semaphore>);

/// When a connection last served someone who has a permit.
pub(super) struct Activity {
    /// Absent while it serves them.
    idle_since: Mutex<Option<Instant>>,
}

/// A request with a permit, for as long as it keeps its connection busy.
pub(super) struct OpenRequest {
    permit: Permit,
    activity: Arc<Activity>,
}

impl Default for Permit {
    fn default() -> Permit {
        Permit(Arc::new(Semaphore::new(HANDLED_AT_ONCE)))
    }
}

impl Permit {
    /// How many clones of this one there are.
    pub fn open_requests(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }
}

impl Activity {
    pub fn new() -> Arc<Activity> {
        Arc::new(Activity { idle_since: Mutex::new(Some(Instant::now())) })
    }

    pub fn idle_time(&self) -> Duration {
        locked(&self.idle_since).map_or(Duration::ZERO, |since| since.elapsed())
    }
}

impl OpenRequest {
    pub fn new(permit: Permit, activity: &Arc<Activity>) -> OpenRequest {
        *locked(&activity.idle_since) = None;
        OpenRequest { permit, activity: activity.clone() }
    }

    pub async fn wait_for_turn(&self) -> Result<SemaphorePermit<'_>, AcquireError> {
        self.permit.0.acquire().await
    }
}

impl Drop for OpenRequest {
    fn drop(&mut self) {
        *locked(&self.activity.idle_since) = Some(Instant::now());
    }
}
