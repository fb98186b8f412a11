//! Chooses what a text report explains, and in what order. A brief report says each thing once, and
//! starts with what the rest may depend on.

use super::{CaseReport, Finding, FunctionReport, Report, SectionReport, Verdict};
use crate::spec::{Section, Visibility};

const EXERCISES_SHOWN: usize = 3;
const CASES_SHOWN: usize = 3;
const FINDINGS_SHOWN: usize = 3;
/// How a message starts its advice on a name that is nearly right.
const RENAME: &str = "Rename `";

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// What to fix first, with each kind of failure once.
    Brief,
    /// Every failure and every finding.
    Full,
}

/// One thing for the student to work on.
#[derive(Clone, Copy, PartialEq)]
pub enum Problem<'a> {
    CompileErrors,
    Exercise(&'a FunctionReport),
    Section(&'a SectionReport),
}

/// Problems are listed in this order, and in the spec's order where they are equally urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    DoesNotCompile,
    ZeroesTheScore,
    FailsCases,
    NotWritten,
    CostsPoints,
    ExtraCredit,
    Advice,
}

impl Problem<'_> {
    /// The words that introduce it.
    pub fn opening(self, is_first: bool) -> &'static str {
        match self.urgency() {
            Urgency::ExtraCredit => "For extra credit",
            Urgency::Advice => "Advice",
            _ if is_first => "Fix first",
            _ => "Then",
        }
    }

    pub fn urgency(self) -> Urgency {
        match self {
            Problem::CompileErrors => Urgency::DoesNotCompile,
            Problem::Exercise(exercise) if exercise.extra_credit => Urgency::ExtraCredit,
            Problem::Exercise(exercise) if exercise.is_unwritten() || is_missing(exercise) => {
                Urgency::NotWritten
            }
            Problem::Exercise(_) => Urgency::FailsCases,
            Problem::Section(section) if section.required => Urgency::ZeroesTheScore,
            Problem::Section(section) if section.max_score > 0.0 => Urgency::CostsPoints,
            Problem::Section(_) => Urgency::Advice,
        }
    }
}

/// What is there under a misspelt name has been written, and other failures may come of it.
fn is_missing(exercise: &FunctionReport) -> bool {
    let is_misspelt =
        |case: &CaseReport| case.details.message.as_ref().is_some_and(|why| why.contains(RENAME));
    exercise.cases.iter().all(|case| case.verdict == Verdict::Missing && !is_misspelt(case))
}

/// The problems to explain, the most urgent first.
pub fn problems(report: &Report, length: Length) -> Vec<Problem<'_>> {
    let mut problems = Vec::new();
    if !report.compile_errors.is_empty() {
        problems.push(Problem::CompileErrors);
    }
    if report.refusal.is_none() {
        problems.extend(exercises(report, length).into_iter().map(Problem::Exercise));
        problems.extend(sections(report, length).into_iter().map(Problem::Section));
    }
    problems.sort_by_key(|problem| problem.urgency());
    problems
}

fn exercises(report: &Report, length: Length) -> Vec<&FunctionReport> {
    let has_problem = |exercise: &&FunctionReport| exercise.message.is_some() || !exercise.passed();
    let mut failing: Vec<_> = report.functions.iter().filter(has_problem).collect();
    if length == Length::Full {
        return failing;
    }
    if !report.compile_errors.is_empty() {
        // The compiler's own message has said it already.
        failing.retain(|exercise| {
            exercise.cases.iter().any(|case| case.verdict != Verdict::CompileError)
        });
    }
    failing.sort_by_key(|exercise| Problem::Exercise(exercise).urgency());
    first_of_each_kind(failing, EXERCISES_SHOWN, |one, other| {
        let has_same_obstacle = one.message.is_some() && one.message == other.message;
        has_same_obstacle || (one.is_unwritten() && other.is_unwritten())
    })
}

fn sections(report: &Report, length: Length) -> Vec<&SectionReport> {
    // Someone who catches no bug, and has tests still to write, is not helped by the bugs' names.
    let has_tests_to_write =
        report.findings.iter().any(|finding| finding.section == Section::Tests);
    let can_wait = |section: &SectionReport| {
        section.name == Section::Bugs && section.score == 0.0 && has_tests_to_write
    };
    let with_findings =
        report.sections.iter().filter(|section| !report.findings_in(section).is_empty());
    with_findings.filter(|section| length == Length::Full || !can_wait(section)).collect()
}

/// The failing cases to explain. Those that the student can try for themselves come first.
pub fn cases(exercise: &FunctionReport, length: Length) -> Vec<&CaseReport> {
    if length == Length::Full {
        return exercise.failures_visible_first();
    }
    let (visible, others): (Vec<_>, Vec<_>) =
        exercise.failures().partition(|case| case.visibility == Visibility::Visible);
    let shows_hidden = are_hints_useful(exercise, visible.len(), others.len());
    let mut shown = first_of_each_kind(visible, CASES_SHOWN, fail_alike);
    if shows_hidden {
        shown.extend(first_of_each_kind(others, CASES_SHOWN, |one, other| {
            one.hint == other.hint && fail_alike(one, other)
        }));
    }
    shown
}

/// Whether to show the hidden failures, given how many visible and hidden cases fail. While the
/// examples fail, the hidden cases mostly fail for the same reason, and then their hints mislead.
fn are_hints_useful(exercise: &FunctionReport, visible: usize, hidden: usize) -> bool {
    let all_visible = exercise.cases.iter().filter(|case| case.visibility == Visibility::Visible);
    match visible {
        0 => true,
        // The one failure is often the random case, which has found the edge that a hint is about.
        1 if all_visible.count() > 1 => true,
        // A single hint takes no more room than the line that would count it.
        _ => hidden == 1 && !exercise.is_unwritten(),
    }
}

/// Whether one fix is likely to mend both cases.
fn fail_alike(one: &CaseReport, other: &CaseReport) -> bool {
    let (first, second) = (&one.details, &other.details);
    one.verdict == other.verdict
        && match one.verdict {
            Verdict::Wrong => (&first.test, &first.subject) == (&second.test, &second.subject),
            Verdict::Panic => (&first.file, first.line) == (&second.file, second.line),
            _ => first.message == second.message,
        }
}

/// A test that is wrong or does not compile comes first, since the calls that it makes are not
/// counted until it is mended.
pub fn findings(mut all: Vec<&Finding>, length: Length) -> Vec<&Finding> {
    all.sort_by_key(|finding| !["invalid-test", "failing-test"].contains(&&*finding.rule));
    match length {
        Length::Full => all,
        Length::Brief => first_of_each_kind(all, FINDINGS_SHOWN, |a, b| a.rule == b.rule),
    }
}

fn first_of_each_kind<T>(
    items: Vec<&T>,
    limit: usize,
    are_alike: impl Fn(&T, &T) -> bool,
) -> Vec<&T> {
    let mut kept: Vec<&T> = Vec::new();
    for item in items {
        if kept.len() < limit && !kept.iter().any(|earlier| are_alike(earlier, item)) {
            kept.push(item);
        }
    }
    kept
}
