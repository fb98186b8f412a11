//! Tests of the tests that students write: `run`, and the `tests` section of a spec.

mod messages;
mod replays;
mod running_and_grading;

use crate::support::*;

const SPEC: &str = "reference = 'model'
tests = { points = 2, bug_points = 2, examples = 'all', new_calls = 2 }
[[function]]
signature = 'fn double(n: i64) -> i64'
bugs = ['bugs::squares', 'bugs::panics_below_zero']
cases = [{ args = [2], expect = 4 }, { args = [-1], expect = -2, visibility = 'hidden' }]";
const BUGS: &str = "pub mod bugs {
    pub fn squares(n: i64) -> i64 { n * n }
    pub fn panics_below_zero(n: i64) -> i64 { u64::try_from(n).unwrap() as i64 * 2 }
}";

pub fn tested(source: &str, tests: &str) -> Course {
    let course = Course::with(SPEC, source);
    course
        .write("model/lib.rs", format!("{DOUBLE}{BUGS}"))
        .write("work/tests/t.rs", format!("use homework::*;\n{tests}"));
    course
}

/// The scores for tests and for bugs.
fn scores(ran: &Ran) -> [f64; 2] {
    [0, 1].map(|position| ran.json()["sections"][position]["score"].as_f64().unwrap())
}
