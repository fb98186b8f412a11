//! What one test, one bug or the recording of calls does must not change the result of another.

use crate::own_tests::{BUGS, SPEC, scores, tested};
use crate::support::*;

#[test]
fn a_bug_that_hangs_hides_no_other() {
    let course =
        tested(DOUBLE, "#[test] fn t() { for n in -4..4 { assert_eq!(double(n), n + n) } }");
    let hangs = "pub fn hangs(n: i64) -> i64 { while std::hint::black_box(n) < 0 {} n * 2 }";
    let spec = SPEC.replace("bugs = [", "limits.seconds = 0.1\nbugs = ['hangs', ");
    course.write("spec.toml", spec).write("model/lib.rs", format!("{DOUBLE}{BUGS}{hangs}"));
    let ran = course.mark(&[]);
    assert_has(&ran, &["catches the bug `hangs`"]);
    assert_lacks(&ran, &["`squares`", "`panics_below_zero`"]);
}

/// Each is a way for a reference to remember a number: `recall()` gives what `keep(n)` was given.
const MEMORIES: [&str; 3] = [
    "static N: std::sync::Mutex<i64> = std::sync::Mutex::new(0);
     fn keep(n: i64) { *N.lock().unwrap() = n }
     fn recall() -> i64 { *N.lock().unwrap() }",
    "fn keep(n: i64) { std::fs::write(\"n\", n.to_string()).unwrap() }
     fn recall() -> i64 { std::fs::read_to_string(\"n\").map_or(0, |n| n.parse().unwrap()) }",
    "fn keep(n: i64) { unsafe { std::env::set_var(\"N\", n.to_string()) } }
     fn recall() -> i64 { std::env::var(\"N\").map_or(0, |n| n.parse().unwrap()) }",
];

/// The reference and its bugs answer in one process where they can. This bug would be right if
/// it ran after the reference in the same process.
#[test]
fn the_reference_changes_no_answer_of_a_bug() {
    let functions = "pub fn double(n: i64) -> i64 { keep(n); n * 2 }
        pub fn cold(_: i64) -> i64 { recall() * 2 }";
    let spec = SPEC.replace("'bugs::squares', 'bugs::panics_below_zero'", "'cold'");
    for memory in MEMORIES {
        let course = tested(DOUBLE, "#[test] fn t() { assert_eq!(double(3), 6) }");
        course.write("spec.toml", &spec).write("model/lib.rs", format!("{memory}\n{functions}"));
        assert_eq!(scores(&course.mark(&[]))[1], 2.0, "{memory}");
    }
}

/// The calls of all the tests are answered in one process where they can be.
#[test]
fn one_test_changes_no_answer_to_another() {
    let function = "pub fn double(n: i64) -> i64 { let last = recall(); keep(n); n * 2 + last }";
    let tests = "#[test] fn a() { assert_eq!(double(3), 6) }
        #[test] fn b() { assert_eq!(double(-4), -8) }";
    for memory in MEMORIES {
        let course =
            tested(DOUBLE, &format!("{tests} #[test] fn c() {{ assert_eq!(double(2), 4) }}"));
        course.write("model/lib.rs", format!("{memory}\n{function}{BUGS}"));
        assert_eq!(scores(&course.mark(&[])), [2.0, 2.0], "{memory}");
    }
}

/// The bug is right on the first call in a process, so only a test with two calls can catch it.
#[test]
fn a_bug_that_keeps_state_starts_afresh_for_each_test() {
    let bug = "pub fn stale(n: i64) -> i64 {
        static FIRST: std::sync::OnceLock<i64> = std::sync::OnceLock::new();
        *FIRST.get_or_init(|| n * 2)
    }";
    let spec = SPEC.replace("'bugs::squares', 'bugs::panics_below_zero'", "'stale'");
    for (calls_of_b, points) in
        [("double(1); assert_eq!(double(2), 4)", 2.0), ("assert_eq!(double(1), 2)", 0.0)]
    {
        let a = "#[test] fn a() { assert_eq!(double(2), 4) }";
        let course = tested(DOUBLE, &format!("{a} #[test] fn b() {{ {calls_of_b} }}"));
        course.write("spec.toml", &spec).write("model/lib.rs", format!("{DOUBLE}{bug}"));
        assert_eq!(scores(&course.mark(&[]))[1], points, "{calls_of_b}");
    }
}

#[test]
fn a_test_that_crashes_in_a_replay_is_pointed_out_at_no_cost() {
    let tests = "#[test] fn good() { for n in [2, 5, -3] { assert_eq!(double(n), n + n) } }
        #[test] fn exits() { double(2); std::process::exit(1) }
        #[test] fn aborts() { std::process::abort() }";
    let ran = tested(DOUBLE, tests).mark(&[]);
    assert_eq!(scores(&ran), [2.0, 2.0]);
    assert_has(&ran, &["`exits` crashes or exits", "`aborts` crashes or exits"]);
    assert_lacks(&ran, &["`good`"]);
}

/// The reference is asked nothing more once it has hung three times. The guess at the calls of `a`
/// stops at the first, which the student's function gets wrong.
#[test]
fn a_later_test_that_hangs_the_reference_costs_an_earlier_one_nothing() {
    let tests = "#[test] fn a() { for n in [5, 2, -3] { assert_eq!(double(n), n + n) } }
        #[test] fn b() { double(101); double(102); double(103); }";
    let course = tested(HALF, tests);
    let hanging = "pub fn double(n: i64) -> i64 { while n > 100 {} n * 2 }";
    course.write("spec.toml", format!("limits.seconds = 0.2\n{SPEC}"));
    course.write("model/lib.rs", format!("{hanging}{BUGS}"));
    assert_eq!(scores(&course.mark(&[])), [2.0, 2.0]);
}

/// Under `cargo test`, this function has room for more than 30,000 levels.
#[test]
fn recording_calls_takes_no_stack_from_a_recursion() {
    let spec = "tests = { points = 2, new_calls = 1 }
        [[function]]
        signature = 'fn double(n: i64) -> i64'
        cases = [{ args = [2], expect = 4 }]";
    let recursive = "pub fn double(n: i64) -> i64 { if n == 0 { 0 } else { double(n - 1) + 2 } }";
    let tests = "#[test] fn deep() { assert_eq!(double(30_000), 60_000) }
        #[test] fn endless() { double(-1); }";
    let ran = Course::with(spec, &format!("{recursive}\n{tests}")).mark(&[]);
    assert_has(&ran, &["`endless`"]);
    assert_lacks(&ran, &["`deep`"]);
}

/// All the tests first run in one process, to guess which calls they make. There, each of these
/// tests spoils the guess for the last one.
#[test]
fn a_test_that_disturbs_another_in_the_same_process_costs_it_nothing() {
    let last = "static N: std::sync::Mutex<i64> = std::sync::Mutex::new(-3);
        #[test] fn z() { for n in [2, 5, *N.lock().unwrap()] { assert_eq!(double(n), n + n) } }";
    for first in ["*N.lock().unwrap() = 2", "std::process::exit(0)", "std::process::abort()"] {
        let ran = tested(HALF, &format!("#[test] fn a() {{ {first} }}\n{last}")).mark(&[]);
        assert_eq!(scores(&ran), [2.0, 2.0], "{ran}");
    }
}
