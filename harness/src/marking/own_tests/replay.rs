//! Replays a student's test with a right solution, or one with a bug, answering the test's calls.

use std::time::Duration;

use anyhow::Result;

use super::oracle::{Oracle, Solution};
use crate::marking::cases::TimeLimit;
use crate::marking::language::{OwnTests, RecordedCall, Table, Test, TestResult, TestStatus};
use crate::spec::{Bug, Function, Limits};
use crate::value::wire::test::MAX_CALLS;

/// A replay ends at each call that it has no answer for, and starts again with that answer. After
/// this many rounds, or this many timeouts of the code that answers, the test is left unjudged.
const MAX_ROUNDS: usize = 1000;
const MAX_TIMEOUTS: usize = 3;
const TIME_FOR_A_GUESS: Duration = Duration::from_millis(500);

pub struct Replayer<'a> {
    pub set: Box<dyn OwnTests + 'a>,
    /// This is absent if there is no reference. The student's own functions answer then.
    pub oracle: Option<Oracle<'a>>,
    pub limits: Limits,
}

/// A test, with the first solution that it passes with, or else with the reference.
pub struct Replayed {
    pub test: Test,
    pub solution: Solution,
    pub result: TestResult,
    /// Whether it fails even while the student's own functions answer.
    pub always_fails: bool,
}

impl Replayer<'_> {
    /// Runs each test that has anything to run.
    pub fn replay_all(&mut self, tests: Vec<Test>) -> Result<Vec<Replayed>> {
        let hurried = self.limits.with_at_most(TIME_FOR_A_GUESS);
        let mut time_limit =
            TimeLimit::new(if self.oracle.is_some() { hurried } else { self.limits });
        let (mut all, mut earlier_calls) = (Vec::new(), Vec::new());
        for test in tests.into_iter().filter(|test| test.settled.is_none()) {
            let mut replayed = self.find_solution(test, &[], &mut time_limit)?;
            let calls = replayed.result.calls.clone();
            if replayed.result.status == TestStatus::Failed
                && self.set.can_follow_others(&replayed.test)
            {
                let test = Test { follows_others: true, ..replayed.test.clone() };
                let again = self.find_solution(test, &earlier_calls, &mut time_limit)?;
                if again.result.status == TestStatus::Passed {
                    replayed = again;
                }
            }
            earlier_calls.extend(calls);
            earlier_calls.truncate(MAX_CALLS);
            all.push(replayed);
        }
        Ok(all)
    }

    /// `earlier_calls` are those that its process is expected to make before the test begins.
    fn find_solution(
        &mut self,
        test: Test,
        earlier_calls: &[RecordedCall],
        time_limit: &mut TimeLimit,
    ) -> Result<Replayed> {
        // With a reference, this only guesses the calls, so that a replay seldom starts again.
        let limits = time_limit.next(|| Ok(None))?;
        let first = self.set.run(&test, None, limits)?;
        time_limit.count(first.is_timeout());
        let always_fails = first.status == TestStatus::Failed;
        let likely = [earlier_calls, &first.calls].concat();
        let mut solution = Solution::Reference;
        let mut result = self.replay(&test, solution, None, &likely)?.unwrap_or(first);
        for other in [Solution::OwnValues, Solution::OwnFunctions] {
            if result.status == TestStatus::Failed
                && !result.calls.is_empty()
                && let Some(again) = self.replay(&test, other, None, &likely)?
                && again.status == TestStatus::Passed
            {
                solution = other;
                result = again;
            }
        }
        Ok(Replayed { test, solution, result, always_fails })
    }

    /// Whether some test that passes without the bug fails with it. A test that needs the student's
    /// own functions to answer would fail with any answer of a bug's, so it does not count.
    pub fn catches(&mut self, bug: (&Function, &Bug), all: &[Replayed]) -> Result<bool> {
        for Replayed { test, solution, result, .. } in all {
            if let Some(oracle) = &mut self.oracle
                && result.status == TestStatus::Passed
                && *solution != Solution::OwnFunctions
                && oracle.gets_any_wrong(bug, &result.calls)?
                && let Some(buggy) = self.replay(test, *solution, Some(bug), &result.calls)?
                && buggy.status == TestStatus::Failed
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How often the code that answers has timed out so far.
    pub fn timeouts(&self) -> usize {
        self.oracle.as_ref().map_or(0, |oracle| oracle.timeouts)
    }

    /// Runs a test to its end, if there is a reference. `likely` are the calls that it is expected to make.
    fn replay(
        &mut self,
        test: &Test,
        solution: Solution,
        bug: Option<(&Function, &Bug)>,
        likely: &[RecordedCall],
    ) -> Result<Option<TestResult>> {
        let Some(oracle) = &mut self.oracle else { return Ok(None) };
        let most_timeouts = oracle.timeouts + MAX_TIMEOUTS;
        let mut table = oracle.table(solution, bug, likely)?;
        let mut rounds = 0;
        loop {
            let result = self.set.run(test, Some(&table), self.limits)?;
            rounds += 1;
            if rounds == MAX_ROUNDS || oracle.timeouts > most_timeouts {
                return Ok(Some(TestResult { status: TestStatus::Unanswered, ..result }));
            }
            if result.status == TestStatus::Unanswered {
                let missing = &result.calls[result.calls.len().saturating_sub(1)..];
                table.extend(oracle.table(solution, bug, missing)?);
                continue;
            }
            // An answer may depend on the calls before it, and only now are those known.
            let exact = oracle.table(solution, bug, &result.calls)?;
            let was_given = |call| answers_to(call, &table).starts_with(&answers_to(call, &exact));
            if result.calls.iter().all(was_given) {
                return Ok(Some(result));
            }
            table = exact;
        }
    }
}

fn answers_to<'t>(call: &RecordedCall, table: &'t Table) -> Vec<&'t Vec<u8>> {
    table.iter().filter(|(asked, _)| asked == call).map(|(_, answer)| answer).collect()
}
