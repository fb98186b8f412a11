//! The ways in which a submission's exports are called: alone, in turn, or many to a process.

use anyhow::Result;

use crate::interface::ExportId;
use crate::marking::language::{Callee, Conditions};
use crate::marking::worker::{CallResult, Outcome, Worker};
use crate::spec::{Callable, Case, Expectation};

/// A reply may be this much larger than the right one, or this large where that is not known.
const REPLY_SLACK: usize = 1 << 20;
pub const UNKNOWN_REPLY: usize = 64 << 20;

/// The most calls that share one process.
const BATCH: usize = 1000;

/// How one call of a batch ended.
pub struct Reply {
    pub result: CallResult,
    /// What the call printed. This is known only for the last call of its process.
    pub printed: Vec<u8>,
    pub is_timeout: bool,
    /// Whether the process that the call ran in made a hashed collection.
    pub used_hash_seed: bool,
}

impl dyn Callee + '_ {
    /// Runs one case alone in a process.
    pub fn call_alone(
        &self,
        worker: &mut Worker,
        callable: &Callable,
        case: &Case,
        conditions: Conditions,
        expectation: Option<&Expectation>,
    ) -> Result<Outcome> {
        let reply_limit =
            expectation.map_or(UNKNOWN_REPLY, |expected| reply_limit(callable, case, expected));
        self.call(worker, &[(callable.export, case)], conditions, reply_limit)
    }

    /// Each step is an export and a case for it. They share one process, and its limits.
    pub fn call_in_turn(
        &self,
        worker: &mut Worker,
        steps: &[(ExportId, &Case)],
        conditions: Conditions,
    ) -> Result<Outcome> {
        self.call(worker, steps, conditions, UNKNOWN_REPLY)
    }

    /// Makes as many of the calls as one process will take, and gives the replies to those. There is
    /// always at least one.
    pub fn call_batch(
        &self,
        worker: &mut Worker,
        callable: &Callable,
        cases: &[&Case],
        conditions: Conditions,
    ) -> Result<Vec<Reply>> {
        // What is printed cannot be told apart by call.
        let most = if callable.only_prints() { 1 } else { BATCH };
        let steps: Vec<_> = cases.iter().take(most).map(|case| (callable.export, *case)).collect();
        let outcome = self.call_in_turn(worker, &steps, conditions)?;
        let (is_timeout, used_hash_seed) = (outcome.is_timeout(), outcome.used_hash_seed);
        // The calls before it may have used up a limit, so the last is left for the next process.
        let needs_retry =
            matches!(outcome.ending, CallResult::Lost(_)) && !outcome.earlier.is_empty();
        let earlier =
            |result| Reply { result, printed: Vec::new(), is_timeout: false, used_hash_seed };
        let mut replies: Vec<_> = outcome.earlier.into_iter().map(earlier).collect();
        if !needs_retry {
            let printed = outcome.stdout.head;
            replies.push(Reply { result: outcome.ending, printed, is_timeout, used_hash_seed });
        }
        Ok(replies)
    }
}

/// Submitted code can see its limit, so it is rounded until it tells next to nothing of the answer.
/// A `Result` may be expected only to be `Ok`, whatever its size.
fn reply_limit(callable: &Callable, case: &Case, expectation: &Expectation) -> usize {
    if expectation.returns.is_none() || callable.signature.returns.as_result().is_some() {
        return UNKNOWN_REPLY;
    }
    let mut encoded = Vec::new();
    let values = expectation.returns.iter().chain(expectation.after.iter().map(|(_, value)| value));
    for value in values.chain(&case.arguments) {
        value.encode(&mut encoded);
    }
    (REPLY_SLACK + 4 * encoded.len()).next_power_of_two()
}
