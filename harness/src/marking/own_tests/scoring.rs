//! What a student's tests are worth: the calls that they make, whether they are right, and the bugs
//! that they catch.
//!
//! Each test is replayed with the reference answering its calls, so none of this depends on
//! whether the student's own functions work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::oracle::{self, Oracle, Solution};
use super::replay::{Replayed, Replayer};
use super::{coverage, validity};
use crate::marking::cases::Marker;
use crate::marking::language::{Project, Purpose, TestedFunction};
use crate::marking::report::{Finding, SectionScore};
use crate::spec::{Callable, Function, Section};
use crate::value::wire::test::{MAX_CALL_BYTES, MAX_CALLS};

const MAX_TESTS: usize = 1000;
const WHY_COVER: &str =
    "Tests should check the handout's examples, and inputs that you thought of yourself.";
const WHY_BUGS: &str =
    "Good tests fail when the code is wrong. Think of an input on which this mistake shows.";

pub fn grade(marker: &Marker, project: &Project) -> Result<Vec<SectionScore>> {
    let spec = marker.spec();
    let Some(settings) = &spec.tests else { return Ok(Vec::new()) };
    let functions: Vec<_> =
        spec.functions().filter(|function| function.callable.via.is_none()).collect();
    let more_open = spec.more_open_interfaces(project.interface);
    let set = project.code.own_tests(Purpose::Record(&functions))?;
    let (mut tests, review) = (set.tests(), set.review());
    tests.retain(|test| {
        let is_given = project.submission.given.contains(&test.file);
        !test.is_ignored && !is_given && (test.is_doctest || !settings.doctests)
    });
    let [mut for_tests, mut for_bugs] = [Section::Tests, Section::Bugs].map(SectionScore::new);
    for_tests.notes.extend(review.notes);
    if tests.len() > MAX_TESTS {
        let note = format!("only the first {MAX_TESTS} of {} tests were marked", tests.len());
        for_tests.notes.push(note);
        tests.truncate(MAX_TESTS);
    }
    let mut oracle = None;
    if marker.reference.exists() && !tests.is_empty() {
        let most_open = more_open.first().unwrap_or(project.interface);
        oracle = Some(Oracle::new(marker, project.submission, most_open, &functions)?);
    }
    let mut replayer = Replayer { set, oracle, limits: spec.limits };
    let mut all = replayer.replay_all(tests)?;

    for_tests.advise(review.advice);
    for function in functions {
        let Callable { export, name, .. } = &function.callable;
        let tested = replayer.set.describe(*export, !all.is_empty())?;
        if let Some(why) = tested.why_unrecorded {
            for_tests.notes.push(format!(
                "`{name}` {why}, so its calls cannot be recorded; its tests cannot be judged, and \
                 cost nothing"
            ));
            // Any of the tests may have called it.
            for replayed in &mut all {
                replayed.result.bypassed.push(*export);
            }
            continue;
        }
        score_function(&mut replayer, function, tested, &all, [&mut for_tests, &mut for_bugs])?;
    }
    validity::score(marker, project, &*replayer.set, review.faults, &all, &mut for_tests)?;
    Ok(if spec.asks_for(Section::Bugs) { vec![for_tests, for_bugs] } else { vec![for_tests] })
}

/// Adds a share for the calls of one function, and one for each of its bugs.
fn score_function(
    replayer: &mut Replayer,
    function: &Function,
    TestedFunction { file, line, is_generic, .. }: TestedFunction,
    all: &[Replayed],
    [for_tests, for_bugs]: [&mut SectionScore; 2],
) -> Result<()> {
    let callable = &function.callable;
    let name = &callable.name;
    let calls = all.iter().flat_map(|replayed| &replayed.result.calls);
    let calls: BTreeSet<_> = calls.filter(|call| call.function == callable.export).collect();
    // With another solution than the reference, the student's functions answer on purpose.
    let was_bypassed = all.iter().any(|Replayed { solution, result, .. }| {
        let is_limited = *solution == Solution::Reference || result.calls.len() >= MAX_CALLS;
        is_limited && result.bypassed.contains(&callable.export)
    });
    let has_opaque_error = callable.signature.returns.has_opaque_error();
    if is_generic && calls.is_empty() && was_bypassed {
        for_tests.notes.push(format!("`{name}` is generic, so its tests cannot be judged"));
        return Ok(());
    } else if was_bypassed && !has_opaque_error {
        for_tests.notes.push(format!(
            "some calls of `{name}` were not judged: only a test's first {MAX_CALLS} calls are, with \
             up to {} MB of arguments of the assignment's types, if the reference can answer them",
            MAX_CALL_BYTES >> 20
        ));
    }
    let finding = |rule, message, why| Finding {
        file: file.clone(),
        line,
        ..Finding::new(rule, message, why)
    };
    let calls = calls.into_iter().filter_map(|call| oracle::arguments(function, call));
    if let Some(wanted) = &function.coverage
        && let Some((done, lacking)) = coverage::assess(function, wanted, calls.collect())
    {
        let lacking = lacking.map(|lacking| finding("test-coverage", lacking, WHY_COVER));
        for_tests.share(done, lacking.into_iter().collect());
    }
    for bug in &function.bugs {
        let (timeouts, bug_name) = (replayer.timeouts(), bug.short_name());
        let is_caught = replayer.catches((function, bug), all)?;
        let mut missed = Vec::new();
        if !is_caught && was_bypassed && has_opaque_error {
            let note =
                format!("the bug `{bug_name}` costs nothing: `{name}`'s errors cannot be replayed");
            for_bugs.notes.push(note);
        } else if !is_caught {
            let message = format!("{name}: no test catches the bug `{bug_name}`");
            missed.push(finding("missed-bug", message, WHY_BUGS));
            if replayer.timeouts() > timeouts {
                let note =
                    format!("the bug `{bug_name}` timed out, which does not count as caught");
                for_bugs.notes.push(note);
            }
        }
        for_bugs.all_or_nothing(missed);
    }
    Ok(())
}
