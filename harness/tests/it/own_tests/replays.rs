//! What one test, one bug or the recording of calls does must not change the result of another.

use super::{BUGS, SPEC, scores, tested};
use crate::support::*;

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

/// This bug would be right if it ran after the reference in the same process.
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

/// The student's own functions are not written, so each call has to be found by a replay.
#[test]
fn a_reference_that_keeps_state_gets_a_tests_calls_in_order() {
    let spec = "reference = 'model'\ntests = { points = 1, bug_points = 1 }
        [[function]]\nsignature = 'fn add(n: i64) -> i64'\ncases = [{ args = [1] }]
        [[function]]\nsignature = 'fn take() -> i64'\nbugs = ['peek']\ncases = [{ args = [] }]";
    let functions = "pub fn add(n: i64) -> i64 { keep(recall() + n); recall() }
        pub fn take() -> i64 { let sum = recall(); keep(0); sum }
        pub fn peek() -> i64 { recall() }";
    let unwritten = "pub fn add(_: i64) -> i64 { todo!() }\npub fn take() -> i64 { todo!() }";
    for (last, expected) in [(0, [1.0, 1.0]), (4, [0.0, 0.0])] {
        let test = format!(
            "#[test] fn t() {{
                for sum in [2, 4] {{ assert_eq!(add(2), sum) }}
                for sum in [4, {last}] {{ assert_eq!(take(), sum) }}
            }}"
        );
        let course = Course::with(spec, &format!("{unwritten}\n{test}"));
        course.write("model/lib.rs", format!("{}\n{functions}", MEMORIES[0]));
        assert_eq!(scores(&course.mark(&[])), expected);
    }
}

#[test]
fn a_test_may_look_at_side_effects_even_of_a_wrong_function() {
    for answer in ["n * 2", "n * n"] {
        let source = format!(
            "{}\npub fn double(n: i64) -> i64 {{ keep(n); {answer} }}
            #[test] fn t() {{
                for n in [2, 3, -4] {{ assert_eq!(double(n), n + n); assert_eq!(recall(), n) }}
            }}",
            MEMORIES[0]
        );
        let ran = tested(&source, "").mark(&[]);
        assert_eq!((scores(&ran), ran.findings()), ([2.0, 2.0], String::new()), "{ran}");
    }
}

#[test]
fn a_test_may_expect_any_answer_that_the_spec_accepts_and_no_other() {
    let spec = "reference = 'model'\ntests = { points = 1, bug_points = 1 }
        [[function]]\nsignature = 'fn below(n: u8) -> Vec<u8>'\nunordered = true
        bugs = ['none']\ncases = [{ args = [2] }]
        [[function]]\nsignature = 'fn third(x: f64) -> f64'\ntolerance = 0.01
        cases = [{ args = [3.0] }]
        [[function]]\nsignature = 'fn root(n: i64) -> i64'\nchecker = 'is_root'
        cases = [{ args = [4] }]";
    let model = "pub fn below(n: u8) -> Vec<u8> { (0..n).collect() }
        pub fn none(_: u8) -> Vec<u8> { Vec::new() }
        pub fn third(x: f64) -> f64 { x / 3.0 }
        pub fn root(n: i64) -> i64 { n.isqrt() }
        pub fn is_root(n: i64, root: i64) -> Option<String> {
            (root * root != n).then(String::new)
        }";
    let source = "pub fn below(n: u8) -> Vec<u8> { (0..n.min(3)).rev().collect() }
        pub fn third(x: f64) -> f64 { x * 0.333 }
        pub fn root(n: i64) -> i64 { if n < 0 { 0 } else { -(n.isqrt().min(3)) } }
        #[test] fn order() { assert_eq!(below(3), [2, 1, 0]) }
        #[test] fn close() { assert_eq!(third(1.0), 0.333) }
        #[test] fn negative() { assert_eq!(root(9), -3) }
        #[test] fn unspecified() { assert_eq!(root(-1), 0) }
        #[test] fn too_few() { assert_eq!(below(4), [2, 1, 0]) }
        #[test] fn too_far() { assert!(third(1000.0) < 333.1) }
        #[test] fn no_root() { assert_eq!(root(16), -3) }";
    let ran = Course::with(spec, source).write("model/lib.rs", model).mark(&[]);
    assert_eq!(ran.findings(), "invalid-test:8 invalid-test:9 invalid-test:10", "{ran}");
    assert_eq!(scores(&ran), [0.0, 1.0]);
}

#[test]
fn a_test_that_cannot_be_judged_is_named_costs_nothing_and_catches_nothing() {
    let spec = "reference = 'model'\nlimits.seconds = 0.2\ntests = { points = 1, bug_points = 1 }
        [[function]]\nsignature = 'fn below(n: u8) -> Vec<u8>'\nbugs = ['none']
        cases = [{ args = [2] }]";
    let model = "pub fn below(n: u8) -> Vec<u8> { (0..n).collect() }
        pub fn none(_: u8) -> Vec<u8> { Vec::new() }";
    let source = r#"pub fn below(n: u8) -> Vec<u8> { let mut all = Vec::with_capacity(999); all.extend(0..n); all }
        fn sum(_: Vec<u8>) -> u8 { todo!() }
        #[test] fn capacity() { assert!(below(3).capacity() >= 999) }
        #[test] fn text() { below(3); assert!(include_str!("lib.rs").lines().all(|line| line.len() < 200)) }
        #[test] fn traced() { below(3); assert!(std::backtrace::Backtrace::force_capture().to_string().contains("traced")) }
        #[test] fn start() { assert!(include_str!("lib.rs").starts_with("pub fn")) }
        #[test] fn helper() { assert_eq!(sum(below(3)), 3) }
        #[test] fn slow() { below(3); loop {} }"#;
    let ran = Course::with(spec, source).write("model/lib.rs", model).mark(&[]);
    assert_eq!(scores(&ran), [1.0, 0.0], "{ran}");
    assert_has(&ran.json()["notes"], &["`capacity`", "`text`", "`start`", "`helper`", "`slow`"]);
}

#[test]
fn calls_past_a_limit_are_named() {
    let many = "#[test] fn t() { for n in -4..600 { assert_eq!(double(n), n + n) } }";
    let ran = tested(DOUBLE, many).mark(&[]).exits(0);
    assert_has(&ran.json()["notes"], &["`double`", "500"]);

    let repeats = "#[test] fn t() { for _ in 0..600 { double(2); } assert_eq!(double(3), 9) }";
    let ran = tested(HALF, repeats).mark(&[]);
    assert_has(&ran, &["`t` fails against a correct solution"]);
}

#[test]
fn words_that_sound_like_a_refusal_excuse_no_wrong_test() {
    let test = "#[test] fn t() { assert_eq!(double(3), 7, \"Permission denied\") }";
    assert_has(tested(DOUBLE, test).mark(&[]), &["`t` fails against a correct solution"]);
}

const CALLS: &str = "#[test] fn t() { for n in [2, 3, -4] { assert_eq!(double(n), n + n) } }";

#[test]
fn calls_are_recorded_however_a_test_takes_in_the_students_file() {
    let by_path = "#[path = \"../src/calc.rs\"] mod calc; use calc::*;";
    for (root, source, import) in [
        ("main.rs", "mod calc; fn main() {}", by_path),
        ("lib.rs", "pub mod calc;", "include!(\"../src/calc.rs\");"),
        ("lib.rs", "include!(\"calc.rs\");", "use homework::*;"),
    ] {
        let course = tested(DOUBLE, "");
        std::fs::remove_file(course.path("work/src/lib.rs")).unwrap();
        course.write(&format!("work/src/{root}"), source).write("work/src/calc.rs", DOUBLE);
        let ran = course.write("work/tests/t.rs", format!("{import}\n{CALLS}")).mark(&[]);
        assert_eq!(scores(&ran), [2.0, 2.0], "{ran}");
    }
}

#[test]
fn a_wrong_test_of_a_shared_file_is_wrong_and_a_helper_of_the_same_name_is_left_alone() {
    let course = tested(DOUBLE, CALLS);
    let tests = "#[path = \"../src/lib.rs\"] mod work;
        #[test] fn wrong() { assert_eq!(work::double(2), 5) }
        fn double(n: i64) -> i64 { n }
        #[test] fn right() { assert_eq!(double(2), 2) }";
    assert_eq!(course.write("work/tests/u.rs", tests).mark(&[]).findings(), "invalid-test:2");
}

#[test]
fn a_function_that_a_macro_defines_costs_its_tests_nothing_and_gets_a_note() {
    let definition = "macro_rules! m { ($f:ident) => { pub fn $f(n: i64) -> i64 { n * 2 } } }";
    let ran = tested(&format!("{definition} m!(double);"), CALLS).mark(&[]).exits(0);
    assert_has(&ran.json()["notes"], &["`double`", "cannot be recorded"]);
    let ran = tested(&format!("{definition} m!(other);"), CALLS).mark(&[]);
    assert_eq!(scores(&ran), [0.0, 0.0], "{ran}");
}

#[test]
fn a_test_that_calls_a_const_fn_in_a_constant_costs_nothing_and_is_named() {
    let course = tested(&DOUBLE.replace("pub fn", "pub const fn"), "");
    let test = "const SIX: i64 = homework::double(3); #[test] fn t() { assert_eq!(SIX, 6) }";
    let ran = course.write("work/tests/constant.rs", test).mark(&[]).exits(0);
    assert_has(&ran.json()["notes"], &["`double` is called in a constant"]);
}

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
