//! Limits how often one person may ask, and how many of their requests may be open at once.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::common::parallel::locked;
use crate::serve::http::{HttpError, Permit};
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

impl Throttle {
    pub fn admit(&self, person: PersonId) -> Result<Permit, HttpError> {
        self.admit_at(person, Instant::now())
    }

    fn admit_at(&self, person: PersonId, now: Instant) -> Result<Permit, HttpError> {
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
        if usage.permit.open_requests() >= MOST_AT_ONCE {
            let message = "You have too many requests open at once. Wait for some to end.";
            return Err(HttpError::too_many(message, Some(1)));
        }
        usage.requests += 1;
        Ok(usage.permit.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whoever_asks_too_often_waits_for_the_next_window_and_nobody_else_does() {
        let (throttle, start) = (Throttle::default(), Instant::now());
        let refusal = |person, seconds| {
            throttle.admit_at(PersonId(person), start + Duration::from_secs(seconds)).err()
        };
        assert!((0..1000).all(|_| refusal(1, 0).is_none()));
        let too_many = refusal(1, 3).unwrap();
        assert_eq!((too_many.status.as_u16(), too_many.retry_after), (429, Some(8)));
        assert!(refusal(2, 3).is_none());
        assert!(refusal(1, 9).is_some());
        assert!(refusal(1, 10).is_none());
    }
}
