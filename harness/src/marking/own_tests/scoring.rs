//! What a student's tests are worth: the calls that they make, whether they are right, and the bugs
//! that they catch.
//!
//! Each test is replayed with the reference answering its calls, so none of this depends on
//! whether the student's own functions work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::oracle::{self, Oracle, Solution};
use super::replay::{Replayed, Replayer};
use super::test_set::TestSet;
use super::{coverage, findings, validity};
use crate::marking::cases::Marker;
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::{Recorded, TestExecutables};
use crate::rust::source::ast::{self, HasGenericParams};
use crate::rust::source::mentions;
use crate::rust::submission::{Crate, Found};
use crate::spec::{Callable, Function, Section};
use crate::value::wire::test::{MAX_CALL_BYTES, MAX_CALLS};

const MAX_TESTS: usize = 1000;
const WHY_COVER: &str =
    "Tests should check the handout's examples, and inputs that you thought of yourself.";
const WHY_BUGS: &str =
    "Good tests fail when the code is wrong. Think of an input on which this mistake shows.";

pub fn grade(marker: &Marker, krate: &Crate) -> Result<Vec<SectionScore>> {
    let spec = marker.spec();
    let Some(settings) = &spec.tests else { return Ok(Vec::new()) };
    let functions: Vec<_> = spec.functions().filter(|it| it.callable.via.is_none()).collect();
    let recorded = functions.iter().map(|function| recorded(function)).collect();
    let wanted = TestExecutables { recorded, builds_every_crate: false };
    let set = TestSet::new(&marker.loader, krate, &wanted)?;
    let mut tests = set.tests.clone();
    tests.retain(|test| {
        let is_given = krate.outline.submission.given.contains(&test.file);
        !test.is_ignored && !is_given && (test.doctest.is_some() || !settings.doctests)
    });
    let [mut for_tests, mut for_bugs] = [Section::Tests, Section::Bugs].map(SectionScore::new);
    for_tests.notes.extend_from_slice(set.notes());
    if tests.len() > MAX_TESTS {
        let note = format!("only the first {MAX_TESTS} of {} tests were marked", tests.len());
        for_tests.notes.push(note);
        tests.truncate(MAX_TESTS);
    }
    let has_oracle = marker.reference.exists() && !tests.is_empty();
    let oracle = has_oracle.then(|| Oracle::new(marker, krate, &functions)).transpose()?;
    let mut replayer = Replayer { set, oracle, limits: spec.limits };
    let mut all = replayer.replay_all(tests)?;

    for_tests.advise(findings::unmarked_tests(krate));
    for_tests.advise(findings::unbuilt_tests(&replayer.set));
    let outline = krate.outline.with_tests().with_included_files();
    for function in functions {
        let Callable { export, name, .. } = &function.callable;
        let found = outline.find(krate.interface.export(*export), &krate.interface.types);
        let is_from_macro = matches!(found, Found::Perhaps(_))
            && !all.is_empty()
            && marker.loader.builder.is_callable(krate, *export)?;
        if is_from_macro || replayer.set.has_unrecorded_calls(*export) {
            let why = if is_from_macro {
                "is not written as a plain `fn` in your crate"
            } else {
                "is called in a constant"
            };
            for_tests.notes.push(format!(
                "`{name}` {why}, so its calls cannot be recorded; its tests cannot be judged, and \
                 cost nothing"
            ));
            // Any of the tests may have called it.
            all.iter_mut().for_each(|replayed| replayed.result.bypassed.push(*export));
            continue;
        }
        score_function(&mut replayer, function, &all, [&mut for_tests, &mut for_bugs])?;
    }
    validity::score(marker, settings, &replayer.set, &all, &mut for_tests)?;
    Ok([for_tests].into_iter().chain(spec.asks_for(Section::Bugs).then_some(for_bugs)).collect())
}

fn recorded(function: &Function) -> Recorded {
    let positions = 0..function.callable.signature.parameters.len();
    let names_a_file = positions.map(|position| function.names_a_file(position)).collect();
    Recorded { export: function.callable.export, names_a_file }
}

/// Adds a share for the calls of one function, and one for each of its bugs.
fn score_function(
    replayer: &mut Replayer,
    function: &Function,
    all: &[Replayed],
    [for_tests, for_bugs]: [&mut SectionScore; 2],
) -> Result<()> {
    let (krate, callable) = (replayer.set.krate, &function.callable);
    let name = &callable.name;
    let calls = all.iter().flat_map(|replayed| &replayed.result.calls);
    let calls: BTreeSet<_> = calls.filter(|call| call.function == callable.export).collect();
    let (file, line, is_generic) = definition(krate, function).unwrap_or((krate.root, 1, false));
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
        file: file.to_owned(),
        line,
        ..Finding::new(rule, message, why)
    };
    let calls = calls.into_iter().filter_map(|call| oracle::arguments(function, call));
    if let Some(wanted) = &function.coverage
        && let Some((done, lacking)) = coverage::assess(function, wanted, calls.collect())
    {
        let lacking = lacking.map(|lacking| finding("test-coverage", lacking, WHY_COVER));
        for_tests.share(done, lacking.into_iter().collect::<Vec<_>>());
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

/// A function's file and line, and whether it is generic.
fn definition<'a>(krate: &Crate<'a>, function: &Function) -> Option<(&'a str, usize, bool)> {
    let Found::Defined(module, item) = krate.find(function.callable.export) else { return None };
    let source = krate.outline.source(module.file);
    let generics =
        item.header_syntax::<ast::Fn>(source).and_then(|syntax| syntax.generic_param_list());
    let is_generic = generics.is_some_and(|own| own.type_or_const_params().next().is_some())
        || mentions(&source[item.header.clone()], "impl");
    Some((module.file, krate.outline.submission.line(module.file, item.header.start), is_generic))
}
