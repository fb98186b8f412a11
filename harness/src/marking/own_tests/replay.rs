//! Replays a student's test with the reference, or one of its bugs, answering the test's calls.

use anyhow::Result;

use super::oracle::{Oracle, Version};
use super::test_set::{Test, TestSet};
use crate::marking::cases::{RecordedCall, TestResult, TestStatus};

/// A replay ends at each call that it has no answer for, and starts again with that answer. These
/// bound how often, for one test and for all.
const MAX_ROUNDS: usize = 600;
const MAX_REPLAYS: usize = 10_000;

pub struct Replayer<'a> {
    pub set: TestSet<'a>,
    /// This is absent if there is no reference. The student's own functions answer then.
    pub oracle: Option<Oracle<'a>>,
    /// The reference's version of each function whose calls are recorded.
    pub versions: Vec<Version<'a>>,
    pub replays: usize,
}

impl Replayer<'_> {
    /// Runs each test that has anything to run, with the reference answering.
    pub fn replay_all(&mut self, tests: Vec<Test>) -> Result<Vec<(Test, TestResult)>> {
        let of_all = self.answered_calls_of_all(&tests)?;
        let mut results = Vec::new();
        for test in tests {
            let likely = of_all.clone().map_or_else(|| self.set.likely_calls(&test), Ok)?;
            results.extend(self.replay(&test, None, &likely)?.map(|result| (test, result)));
        }
        Ok(results)
    }

    /// The calls that all the tests are likely to make, if one guess finds them and the oracle can
    /// answer them at once. Without an oracle there is nothing to guess.
    fn answered_calls_of_all(&mut self, tests: &[Test]) -> Result<Option<Vec<RecordedCall>>> {
        let Some(oracle) = &mut self.oracle else { return Ok(Some(Vec::new())) };
        if !oracle.may_share_a_process {
            return Ok(None);
        }
        let Some(calls) = self.set.likely_calls_of_all(tests)? else { return Ok(None) };
        Ok(oracle.learn_ahead(&self.versions, &calls)?.then_some(calls))
    }

    /// Runs a test to its end, with `buggy` in its function's place. `expected` are calls that the
    /// test is likely to make.
    fn replay(
        &mut self,
        test: &Test,
        buggy: Option<Version>,
        expected: &[RecordedCall],
    ) -> Result<Option<TestResult>> {
        let Some(oracle) = &mut self.oracle else { return self.set.run_with_own_functions(test) };
        oracle.turn_to(test);
        let (mut table, mut wanted) = (Vec::<(RecordedCall, Vec<u8>)>::new(), expected.to_vec());
        let mut round = 0;
        loop {
            wanted.retain(|call| !table.iter().any(|(known, _)| known == call));
            wanted.sort_by_key(|call| call.function);
            for calls in wanted.chunk_by(|a, b| a.function == b.function) {
                let mut versions = buggy.iter().chain(&self.versions);
                if let Some(version) =
                    versions.find(|own| own.function.callable.export == calls[0].function)
                {
                    table.extend(calls.iter().cloned().zip(oracle.encoded(*version, calls)?));
                }
            }
            let Some(result) = self.set.run(test, Some(&table))? else { return Ok(None) };
            (round, self.replays) = (round + 1, self.replays + 1);
            if result.status != TestStatus::Unanswered
                || round >= MAX_ROUNDS
                || self.replays >= MAX_REPLAYS
            {
                return Ok(Some(result));
            }
            wanted = result.calls;
        }
    }

    /// Whether some test that passes with the reference fails with the bug. Only a test that makes
    /// a call which the bug gets wrong is run again.
    pub fn catches(&mut self, buggy: Version, results: &[(Test, TestResult)]) -> Result<bool> {
        let export = buggy.function.callable.export;
        for (test, result) in results.iter().filter(|(_, own)| own.status == TestStatus::Passed) {
            let Some(oracle) = &mut self.oracle else { return Ok(false) };
            oracle.turn_to(test);
            let calls = result.calls.iter().filter(|call| call.function == export);
            if oracle.gets_any_wrong(buggy, &Vec::from_iter(calls.cloned()))?
                && self
                    .replay(test, Some(buggy), &result.calls)?
                    .is_some_and(|own| own.status == TestStatus::Failed)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
