//! The one rule that shortens a time limit, so that an endless loop which every case reaches does
//! not cost the number of cases times the limit.

use std::time::Duration;

use anyhow::Result;

use crate::spec::Limits;

/// The limit is shortened once there have been this many timeouts.
const FULL_TIMEOUTS: usize = 2;
/// A shortened limit is a whole number of these, so that noise in a measurement seldom changes it.
const STEP: Duration = Duration::from_millis(100);
/// It leaves this many times what the reference needs.
const HEADROOM: u32 = 50;

/// The limits of one exercise, or of one student's own tests, as their cases are run.
pub struct TimeLimit {
    full: Limits,
    timeouts: usize,
}

impl TimeLimit {
    pub fn new(full: Limits) -> TimeLimit {
        TimeLimit { full, timeouts: 0 }
    }

    pub fn count(&mut self, is_timeout: bool) {
        self.timeouts += usize::from(is_timeout);
    }

    /// The limits for the next case. `slowest` gives the reference's longest time for a case, if
    /// there is a reference to measure, and is only asked when that matters.
    pub fn next(&self, slowest: impl FnOnce() -> Result<Option<Duration>>) -> Result<Limits> {
        if !self.full.shorten || self.timeouts < FULL_TIMEOUTS {
            return Ok(self.full);
        }
        let full = self.full.time;
        let short = slowest()?.map_or(full / 10, |time| (time * HEADROOM).max(full / 20));
        let steps = short.as_millis().div_ceil(STEP.as_millis()) as u32;
        Ok(Limits { time: full.min(STEP * steps), ..self.full })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(timeouts: usize, slowest_ms: Option<u64>) -> u128 {
        let mut limit = TimeLimit::new(Limits::default());
        for _ in 0..timeouts {
            limit.count(true);
        }
        limit.next(|| Ok(slowest_ms.map(Duration::from_millis))).unwrap().time.as_millis()
    }

    #[test]
    fn the_limit_is_shortened_after_two_timeouts_and_leaves_room_for_the_reference() {
        assert_eq!(after(1, Some(1)), 2000);
        assert_eq!(after(2, Some(1)), 100);
        assert_eq!(after(2, Some(9)), 500);
        assert_eq!(after(2, Some(900)), 2000);
        assert_eq!(after(2, None), 200);
    }
}
