//! Tests of random inputs and their shrinking, in the fake language.

use crate::marking::fake::*;
use crate::marking::report::{Details, Length, Report, Verdict::*, terminal};

const SUM: Function = |_, numbers| returns(sum(numbers));

fn sum(numbers: &[i64]) -> i64 {
    numbers.iter().fold(0, |sum, number| sum.wrapping_add(*number))
}

fn against(reference: Function, keys: &str, student: Function) -> Report {
    let spec = format!("[[function]]\nsignature = 'sum(list) -> int'\n{keys}");
    mark(&spec, Code::with("sum", reference), Code::with("sum", student))
}

fn details(report: &Report) -> &Details {
    &report.functions[0].cases[0].details
}

#[test]
fn a_failure_is_shrunk_whatever_its_kind() {
    let faults: [(Function, _, _); 6] = [
        (SUM, Pass, None),
        (|_, v| returns(v.iter().filter(|n| **n < 50).sum()), Wrong, Some("sum([50])")),
        (|_, v| returns(v.iter().take(2).sum()), Wrong, Some("sum([0, 0, 1])")),
        (
            |_, v| if v.is_empty() { panics("empty") } else { returns(sum(v)) },
            Panic,
            Some("sum([])"),
        ),
        (|_, v| if v.len() > 1 { exits() } else { returns(sum(v)) }, Crash, Some("sum([0, 0])")),
        (|_, v| if v.is_empty() { returns(0) } else { hangs() }, Timeout, Some("sum([0])")),
    ];
    for (student, verdict, call) in faults {
        let report = against(SUM, "random = 200", student);
        assert_eq!((verdicts(&report), details(&report).call.as_deref()), (vec![verdict], call));
    }
}

#[test]
fn shrinking_keeps_to_the_bounds() {
    let report = against(SUM, "random.args.a = { min = 3, min_len = 2 }", |_, _| returns(0));
    assert_eq!(details(&report).call.as_deref(), Some("sum([3, 3])"));
    assert_eq!(details(&report).spec_case.as_deref(), Some("{ args = [[3, 3]], expect = 6 }"));
}

#[test]
fn what_fails_only_after_other_calls_is_no_failure() {
    let report = against(SUM, "random = 50", |process, v| {
        process.memory += 1;
        returns(sum(v) + process.memory / 7)
    });
    assert_eq!(verdicts(&report), [Pass]);
}

#[test]
fn random_inputs_can_require_the_references_panics() {
    let strict: Function =
        |_, v| if v.iter().any(|n| *n < 0) { panics("negative") } else { returns(sum(v)) };
    assert_eq!(verdicts(&against(strict, "random = {}", SUM)), [Pass]);
    assert_eq!(verdicts(&against(strict, "random.panics = true", strict)), [Pass]);
    let report = against(strict, "random.panics = true", SUM);
    assert_eq!(
        (verdicts(&report), details(&report).call.as_deref()),
        (vec![Wrong], Some("sum([-1])"))
    );
}

#[test]
fn the_report_says_how_many_inputs_failed() {
    let keys = "random = { count = 50, args.a = { min = 0, max = 9 } }";
    let text = terminal(&against(SUM, keys, |_, _| returns(-1)), Length::Brief);
    assert!(text.contains("fails on  all of the 50 random inputs"), "{text}");
    let report = against(SUM, keys, |_, v| returns(sum(v).max(1)));
    let inputs = details(&report).failed_inputs.unwrap();
    assert!(inputs.is_exact && inputs.failed > 0 && inputs.failed < inputs.of / 2, "{inputs:?}");
}

#[test]
fn inputs_that_the_reference_cannot_answer_are_counted_in_a_note() {
    let refusing = against(
        |_, v| if v.len() < 3 { returns(sum(v)) } else { panics("long") },
        "random = 40",
        SUM,
    );
    assert_eq!((verdicts(&refusing), refusing.notes), (vec![Pass], vec![]));
    let endless =
        against(|_, v| if v.len() > 5 { hangs() } else { returns(sum(v)) }, "random = 40", SUM);
    assert_eq!(verdicts(&endless), [Pass]);
    assert!(
        endless.notes[0].contains("of the 40 random inputs of `sum` were not tried"),
        "{:?}",
        endless.notes
    );
}
