//! Limits how often one person may ask, and how many of their requests may be open at once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::common::parallel::locked;
use crate::serve::http::HttpError;
use crate::serve::store::people::PersonId;

const WINDOW: Duration = Duration::from_secs(10);
const MOST_IN_A_WINDOW: u32 = 1000;
const MOST_AT_ONCE: usize = 32;

#[derive(Default)]
pub struct Throttle(Mutex<HashMap<PersonId, Usage>>);

struct Usage {
    window_start: Instant,
    requests: u32,
    /// Each open request holds a clone of this.
    permit: Permit,
}

/// A request counts as open for as long as it holds this.
#[derive(Clone, Default)]
pub struct Permit(Arc<()>);

impl Throttle {
    pub fn admit(&self, person: PersonId) -> Result<Permit, HttpError> {
        let now = Instant::now();
        let mut all = locked(&self.0);
        let usage = all.entry(person).or_insert_with(|| Usage {
            window_start: now,
            requests: 0,
            permit: Permit::default(),
        });
        if now - usage.window_start >= WINDOW {
            (usage.window_start, usage.requests) = (now, 0);
        }
        if usage.requests >= MOST_IN_A_WINDOW {
            let wait = (usage.window_start + WINDOW - now).as_secs() + 1;
            return Err(HttpError::too_many(
                "You sent too many requests. Wait a little.",
                Some(wait),
            ));
        }
        if Arc::strong_count(&usage.permit.0) > MOST_AT_ONCE {
            let message = "You have too many requests open at once. Wait for some to end.";
            return Err(HttpError::too_many(message, Some(1)));
        }
        usage.requests += 1;
        Ok(usage.permit.clone())
    }
}
