//! Tests of scoring and of the student's view, in the fake language.

use crate::marking::fake::*;
use crate::marking::report::{Report, Verdict::*, json};

/// The student's function is right for 2 alone.
fn marked(keys: &str, cases: &str) -> Report {
    let spec = format!(
        "[[function]]\nsignature = 'double(int) -> int'\npoints = 4\n{keys}\ncases = [{cases}]"
    );
    mark(
        &spec,
        Code::with("double", |_, n| returns(2 * n[0])),
        Code::with("double", |_, _| returns(4)),
    )
}

fn score(report: &Report) -> (f64, f64, bool) {
    (report.score, report.max_score, report.passed)
}

#[test]
fn cases_share_the_points_by_weight_unless_it_is_all_or_nothing() {
    let cases = "{ args = [2], weight = 3 }, { args = [3] }";
    assert_eq!(score(&marked("", cases)), (3.0, 4.0, false));
    assert_eq!(score(&marked("scoring = 'all-or-nothing'", cases)), (0.0, 4.0, false));
}

#[test]
fn extra_credit_adds_to_the_score_alone_and_fails_nothing() {
    let report = marked("extra_credit = true", "{ args = [2] }, { args = [3] }");
    assert_eq!(score(&report), (2.0, 0.0, true));
    assert_eq!(report.max_with_extra_credit(), 4.0);
}

#[test]
fn a_missing_function_costs_only_its_own_points() {
    let table = |name| {
        format!(
            "[[function]]\nsignature = '{name}() -> int'\ncases = [{{ args = [], expect = 1 }}]\n"
        )
    };
    let report = mark(
        &(table("one") + &table("other")),
        Code::default(),
        Code::with("one", |_, _| returns(1)),
    );
    assert_eq!((verdicts(&report), score(&report)), (vec![Pass, Missing], (1.0, 2.0, false)));
}

#[test]
fn a_secret_case_counts_and_the_student_sees_nothing_of_it() {
    let with_secret = |argument| {
        marked("", &format!("{{ args = [2] }}, {{ args = [{argument}], visibility = 'secret' }}"))
    };
    let (passing, failing) = (with_secret(2), with_secret(3));
    assert_eq!([score(&passing), score(&failing)], [(4.0, 4.0, true), (2.0, 4.0, false)]);
    let seen = failing.for_student();
    assert_eq!((score(&seen), seen.withheld), ((2.0, 2.0, true), 1));
    assert_eq!(seen, passing.for_student());
}

#[test]
fn a_hidden_case_shows_its_verdict_and_its_hint_alone() {
    let seen =
        marked("", "{ args = [4321], visibility = 'hidden', hint = 'Try more.' }").for_student();
    let text = json(&seen).unwrap();
    assert_eq!(verdicts(&seen), [Wrong]);
    assert!(
        text.contains("Try more.") && !text.contains("4321") && !text.contains("8642"),
        "{text}"
    );
}
