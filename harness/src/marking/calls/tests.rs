//! Tests of judging a call, in the fake language.

use crate::marking::fake::*;
use crate::marking::report::{Report, Verdict::*};

fn marked(cases: &str, student: Function) -> Report {
    let spec = format!("[[function]]\nsignature = 'double(int) -> int'\ncases = [{cases}]");
    mark(&spec, Code::with("double", |_, n| returns(2 * n[0])), Code::with("double", student))
}

fn message(report: &Report) -> &str {
    report.functions[0].cases[0].details.message.as_deref().unwrap_or_default()
}

#[test]
fn a_wrong_answer_shows_the_call_and_both_values() {
    let report = marked("{ args = [2], expect = 4 }, { args = [-5], expect = -10 }", |_, n| {
        returns(n[0] * n[0])
    });
    assert_eq!(verdicts(&report), [Pass, Wrong]);
    let details = &report.functions[0].cases[1].details;
    let shown =
        [&details.call, &details.expected, &details.actual].map(|text| text.as_deref().unwrap());
    assert_eq!(shown, ["double(-5)", "-10", "25"]);
}

#[test]
fn the_reference_answers_a_case_that_expects_nothing() {
    let report = marked("{ args = [2] }, { args = [3] }", |_, _| returns(4));
    assert_eq!(verdicts(&report), [Pass, Wrong]);
    assert_eq!(report.functions[0].cases[1].details.expected.as_deref(), Some("6"));
}

#[test]
fn a_reference_with_no_answer_is_the_instructors_mistake_and_no_score() {
    let spec = "[[function]]\nsignature = 'double(int) -> int'\ncases = [{ args = [2] }]";
    let error =
        try_to_mark(spec, Code::with("double", |_, _| hangs()), Code::default()).unwrap_err();
    assert!(error.to_string().contains("the reference gave no answer for `double`"), "{error}");
}

#[test]
fn a_value_of_another_type_is_wrong() {
    let report = marked("{ args = [2], expect = 4 }", |_, _| returns_list(&[4]));
    assert_eq!(verdicts(&report), [Wrong]);
    assert_eq!(message(&report), "It gave a value that the assignment's `int` does not have.");
}

#[test]
fn an_expected_panic_needs_its_words_and_is_never_earned_by_a_stub() {
    let ends: [(Function, _, &str); 4] = [
        (|_, _| panics("a negative number"), Pass, ""),
        (|_, _| panics("oops"), Wrong, "It panicked as it should, but with another message."),
        (|_, _| returns(0), Wrong, "It returned, and for this input it should panic."),
        (|_, _| exits(), Crash, "It ended the whole program"),
    ];
    for (student, verdict, words) in ends {
        let report = marked("{ args = [-1], panics = 'negative' }", student);
        assert_eq!(verdicts(&report), [verdict]);
        assert!(message(&report).starts_with(words), "{}", message(&report));
    }
    let stub = marked("{ args = [-1], panics = true }", |_, _| panics("not written"));
    assert_eq!(
        (verdicts(&stub), stub.functions[0].state(stub.vocabulary)),
        (vec![Panic], "not written yet".to_owned())
    );
}

#[test]
fn what_is_printed_counts_only_where_a_case_states_it() {
    let report = marked(
        "{ args = [1], expect = 2 }, { args = [1], stdout = 'two' }, { args = [1], stdout = '2' }",
        |process, _| {
            process.printed += "2";
            returns(2)
        },
    );
    assert_eq!(verdicts(&report), [Pass, Wrong, Pass]);
}

#[test]
fn an_answer_that_depends_on_the_hash_seed_fails() {
    let report = marked("{ args = [1], expect = 2 }", |process, _| {
        returns(if process.hash_seed() < 3 { 2 } else { 0 })
    });
    assert_eq!(verdicts(&report), [Wrong]);
    assert!(message(&report).contains("depends on"), "{}", message(&report));
}

#[test]
fn a_failure_that_shows_a_refusal_says_what_the_sandbox_allows() {
    let report = marked("{ args = [1], expect = 2 }", |_, _| panics("EACCES"));
    assert!(message(&report).contains("only the files in its own folder"), "{}", message(&report));
}

#[test]
fn only_the_cases_after_two_timeouts_get_less_time() {
    let report = marked(&"{ args = [1] },".repeat(3), |_, _| hangs());
    assert_eq!(verdicts(&report), [Timeout; 3]);
    assert_eq!(report.cases().map(|case| case.shortened).collect::<Vec<_>>(), [false, false, true]);
}
