//! What a student's tests are worth: the calls they make, whether they are right, and the bugs they
//! catch.
//!
//! Each test is replayed with the reference answering its calls, so none of this depends on
//! whether the student's own functions work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::oracle::{self, Oracle};
use super::suite::{Recorded, Suite, Test, TestResult};
use super::{coverage, findings};
use crate::common::text::rust;
use crate::marking::cases::Marker;
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::{Purpose, assemble};
use crate::rust::submission::{Crate, Found};
use crate::spec::{Function, Section, Spec};
use crate::value::wire::test;

/// A replay ends at each call that it has no answer for. These bound how often, for one test and
/// for all.
const MAX_ROUNDS: usize = 600;
const MAX_REPLAYS: usize = 10_000;
/// A test that is still asking by this round has its calls learned all at once, from a plain run.
const IMPATIENT_ROUND: usize = 2;

const WHY_COVER: &str =
    "Tests should check the handout's examples, and inputs that you thought of yourself.";
const WHY_BUGS: &str =
    "Good tests fail when the code is wrong. Think of an input on which this mistake shows.";

struct Examiner<'a> {
    spec: &'a Spec,
    suite: Suite<'a>,
    oracle: Option<Oracle<'a>>,
    replays: usize,
}

pub fn grade(marker: &Marker, krate: &Crate) -> Result<Vec<SectionScore>> {
    let spec = marker.spec();
    let Some(settings) = &spec.tests else { return Ok(Vec::new()) };
    let assembly = assemble(krate, spec, Purpose::Running);
    let suite = Suite::new(&marker.loader, krate, &assembly)?;
    let mut tests = suite.tests.clone();
    tests.retain(|test| !test.is_ignored && (test.is_doctest || !settings.doctests));
    let reference =
        marker.reference.as_ref().filter(|reference| reference.exists() && !tests.is_empty());
    let oracle = reference.map(|reference| reference.session().map(Oracle::new)).transpose()?;
    let mut examiner = Examiner { spec, suite, oracle, replays: 0 };
    let mut ran = Vec::new();
    for test in tests {
        let outcome = examiner.replay(&test, None, &[])?;
        ran.push((test, outcome));
    }

    let (mut part, mut bugs) =
        (SectionScore::new(Section::Tests), SectionScore::new(Section::Bugs));
    for (position, function) in spec.functions.iter().enumerate() {
        let calls = ran.iter().flat_map(|(_, ran)| &ran.calls).filter(|call| call.0 == position);
        let calls = BTreeSet::from_iter(calls);
        let (file, line, is_generic) =
            definition(krate, function).unwrap_or((krate.root, 1, false));
        // A generic function's calls cannot be recorded, which is no fault of the tests.
        if is_generic
            && calls.is_empty()
            && ran.iter().any(|(_, ran)| ran.bypassed.contains(&position))
        {
            continue;
        }
        let finding = |rule, message, why| Finding {
            file: file.to_owned(),
            line,
            ..Finding::new(rule, message, why)
        };
        let calls = calls.into_iter().filter_map(|call| oracle::arguments(function, &call.1));
        if let Some(wanted) = &function.coverage
            && let Some((done, lacking)) = coverage::assess(function, wanted, calls.collect())
        {
            let lacking = lacking.map(|lacking| finding("test-coverage", lacking, WHY_COVER));
            part.share(done, Vec::from_iter(lacking));
        }
        for bug in &function.bugs {
            let name = bug.rsplit("::").next().unwrap_or(bug);
            let message = format!("{}: no test catches the bug `{name}`", function.name());
            let is_missed = !examiner.is_caught(position, bug, &ran)?;
            bugs.all_or_nothing(Vec::from_iter(
                is_missed.then(|| finding("missed-bug", message, WHY_BUGS)),
            ));
        }
    }

    let mut findings = findings::not_compiling(&examiner.suite, krate);
    findings.extend(findings::forbidden_files(settings, krate));
    let rests_on_own_work = findings::rests_on_own_work(&examiner.suite);
    for (test, ran) in ran.iter().filter(|(_, ran)| ran.status != Some(test::PASSED)) {
        if examiner.oracle.is_none() || rests_on_own_work(test, ran) {
            part.advise(vec![findings::failing(test, krate)]);
        } else {
            findings.extend(findings::wrong(test, ran, krate));
        }
    }
    let has_calls = ran.iter().any(|(_, ran)| !ran.calls.is_empty());
    part.share(f64::from(u8::from(findings.is_empty() && has_calls)), findings);
    Ok([part].into_iter().chain(spec.asks_for(Section::Bugs).then_some(bugs)).collect())
}

/// A function's file and line, and whether it is generic.
fn definition<'a>(krate: &Crate<'a>, function: &Function) -> Option<(&'a str, usize, bool)> {
    let Found::Defined(module, item) = krate.outline.find(function) else {
        return None;
    };
    let header = &krate.outline.source(module.file)[item.header.clone()];
    let has_parameters = rust::parse::<syn::Signature>(header)
        .is_ok_and(|signature| signature.generics.type_params().next().is_some());
    Some((
        module.file,
        krate.outline.submission.line(module.file, item.header.start),
        has_parameters || rust::mentions(header, "impl"),
    ))
}

impl Examiner<'_> {
    /// Runs a test to its end, with `bug` (a function's position and its version's) in that
    /// function's place.
    fn replay(
        &mut self,
        test: &Test,
        bug: Option<(usize, usize)>,
        expected: &[Recorded],
    ) -> Result<TestResult> {
        let Some(oracle) = &mut self.oracle else { return self.suite.run(test, None) };
        let (mut table, mut wanted): (Vec<(Recorded, Vec<u8>)>, _) =
            (Vec::new(), expected.to_vec());
        for round in 1.. {
            wanted.retain(|call| {
                call.0 < self.spec.functions.len() && !table.iter().any(|(known, _)| known == call)
            });
            for calls in wanted.chunk_by(|a, b| a.0 == b.0) {
                let version = bug
                    .filter(|(position, _)| *position == calls[0].0)
                    .map_or(calls[0].0, |(_, version)| version);
                table.extend(calls.iter().cloned().zip(oracle.encoded(version, calls)?));
            }
            let ran = self.suite.run(test, Some(&table))?;
            self.replays += 1;
            if ran.status != Some(test::UNANSWERED)
                || round >= MAX_ROUNDS
                || self.replays >= MAX_REPLAYS
            {
                return Ok(ran);
            }
            wanted = ran.calls;
            if round == IMPATIENT_ROUND {
                wanted.extend(self.suite.run(test, None)?.calls);
            }
        }
        unreachable!("the last round returns")
    }

    /// Only a test that passes with the reference, and makes a call that the bug gets wrong, is run
    /// again.
    fn is_caught(
        &mut self,
        position: usize,
        bug: &str,
        ran: &[(Test, TestResult)],
    ) -> Result<bool> {
        let Some(oracle) = &mut self.oracle else { return Ok(false) };
        let valid = Vec::from_iter(ran.iter().filter(|(_, ran)| ran.status == Some(test::PASSED)));
        let calls = valid.iter().flat_map(|(_, ran)| &ran.calls).filter(|call| call.0 == position);
        let version = oracle.session.helper(bug)?;
        let wrong = oracle.gets_wrong(version, &Vec::from_iter(calls.cloned()))?;
        for (test, ran) in
            valid.into_iter().filter(|(_, ran)| ran.calls.iter().any(|call| wrong.contains(call)))
        {
            if self.replay(test, Some((position, version)), &ran.calls)?.status
                == Some(test::FAILED)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
