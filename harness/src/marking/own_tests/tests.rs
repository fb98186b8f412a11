//! Tests of replaying and scoring a student's tests, in the fake language.

use crate::marking::fake::*;
use crate::marking::language::TestStatus;
use crate::marking::report::{Report, json};
use crate::sandbox::ProcessExit;

const DOUBLE: Function = |_, n| returns(2 * n[0]);
const SQUARE: Function = |_, n| returns(n[0] * n[0]);

/// Calls the example and two more, and catches both usual bugs.
const GOOD: TestBody =
    |calls| [2, 3, -4].into_iter().try_for_each(|n| calls.expect("double", n, n + n));

fn reference() -> Code {
    Code::with("double", DOUBLE).and("squares", SQUARE).and("panics_below_zero", |_, n| {
        if n[0] < 0 { panics("negative") } else { returns(2 * n[0]) }
    })
}

fn with_bugs(bugs: &str, reference: Code, student: Code) -> Report {
    let spec = format!(
        "tests = {{ points = 2, bug_points = 2, examples = 'all', new_calls = 2 }}
         [[function]]
         signature = 'double(int) -> int'
         bugs = [{bugs}]
         cases = [{{ args = [2], expect = 4 }}]"
    );
    mark(&spec, reference, student)
}

fn marked(double: Function, test: TestBody) -> Report {
    with_bugs(
        "'squares', 'panics_below_zero'",
        reference(),
        Code::with("double", double).test("t", test),
    )
}

/// The scores for tests and for bugs.
fn scores(report: &Report) -> [f64; 2] {
    [report.sections[0].score, report.sections[1].score]
}

fn findings(report: &Report) -> Vec<&str> {
    report.findings.iter().map(|finding| finding.message.as_str()).collect()
}

#[test]
fn good_tests_earn_their_points_whatever_the_students_own_function_does() {
    for double in [DOUBLE, SQUARE, |_, _| panics("not written"), |_, _| hangs()] {
        let report = marked(double, GOOD);
        assert_eq!((scores(&report), findings(&report)), ([2.0, 2.0], vec![]));
    }
}

#[test]
fn a_call_counts_once_and_a_missed_bug_is_named() {
    let report =
        marked(DOUBLE, |calls| [3, 3].into_iter().try_for_each(|n| calls.expect("double", n, 6)));
    assert_eq!(scores(&report)[1], 1.0);
    assert_eq!(
        findings(&report),
        [
            "double: 0 of 1 example tested (add `double(2)`); 1 of 2 new calls",
            "double: no test catches the bug `panics_below_zero`"
        ]
    );
}

#[test]
fn a_wrong_test_is_named_without_the_references_answer() {
    let report = marked(SQUARE, |calls| calls.expect("double", 4321, 4321 * 4321));
    assert_eq!(scores(&report)[1], 0.0);
    let text = json(&report).unwrap();
    assert!(
        text.contains("`t` fails against a correct solution") && !text.contains("8642"),
        "{text}"
    );
}

#[test]
fn a_test_that_asserts_nothing_always_fails_or_times_out_catches_no_bug() {
    fn answers(calls: &mut Calls) -> Result<Vec<i64>, TestStatus> {
        [2, 3, -4].into_iter().map(|n| calls.call("double", n)).collect()
    }
    let tests: [TestBody; 3] = [
        |calls| answers(calls).map(drop),
        |calls| answers(calls).and(Err(TestStatus::Failed)),
        |calls| match answers(calls)?[1] {
            6 => Ok(()),
            _ => Err(TestStatus::Ended(ProcessExit::OutOfTime)),
        },
    ];
    for test in tests {
        assert_eq!(scores(&marked(DOUBLE, test))[1], 0.0);
    }
}

#[test]
fn a_bug_that_hangs_hides_no_other() {
    let reference =
        reference().and("hangs", |_, n| if n[0] < 0 { hangs() } else { returns(2 * n[0]) });
    let report = with_bugs(
        "'hangs', 'squares', 'panics_below_zero'",
        reference,
        Code::with("double", DOUBLE).test("t", GOOD),
    );
    assert_eq!(findings(&report), ["double: no test catches the bug `hangs`"]);
    assert_eq!(report.notes, ["the bug `hangs` timed out, which does not count as caught"]);
}

#[test]
fn a_later_test_that_hangs_the_reference_costs_an_earlier_one_nothing() {
    let reference =
        reference().and("double", |_, n| if n[0] > 100 { hangs() } else { returns(2 * n[0]) });
    let large: TestBody = |calls| (101..104).try_for_each(|n| calls.call("double", n).map(drop));
    let student = Code::with("double", SQUARE).test("a", GOOD).test("b", large);
    assert_eq!(
        scores(&with_bugs("'squares', 'panics_below_zero'", reference, student)),
        [2.0, 2.0]
    );
}

/// The bug is right on the first call in a process, so only a test with two calls can catch it.
#[test]
fn a_bug_that_keeps_state_starts_afresh_for_each_test() {
    let reference = reference().and("stale", |process, n| {
        if process.memory == 0 {
            process.memory = 2 * n[0];
        }
        returns(process.memory)
    });
    let second_tests: [(TestBody, f64); 2] = [
        (|calls| calls.call("double", 1).and_then(|_| calls.expect("double", 2, 4)), 2.0),
        (|calls| calls.expect("double", 1, 2), 0.0),
    ];
    for (second, points) in second_tests {
        let student = Code::with("double", DOUBLE)
            .test("a", |calls| calls.expect("double", 2, 4))
            .test("b", second);
        assert_eq!(scores(&with_bugs("'stale'", reference.clone(), student))[1], points);
    }
}

#[test]
fn tests_past_the_limit_are_named() {
    let student = (0..1001)
        .fold(Code::with("double", DOUBLE), |code, n| code.test(&format!("t{n}"), |_| Ok(())));
    let report = with_bugs("'squares'", reference(), student);
    assert_eq!(report.notes, ["only the first 1000 of 1001 tests were marked"]);
}
