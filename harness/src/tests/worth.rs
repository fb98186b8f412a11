//! What a student's tests are worth: the calls they make, whether they are right, and the bugs they catch.
//!
//! Each test is replayed with the reference answering its calls, so none of this depends on
//! whether the student's own functions work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::coverage;
use super::oracle::{self, Oracle};
use super::suite::{Ran, Recorded, Suite, Test};
use crate::build::{Purpose, assemble};
use crate::mark::Marker;
use crate::report::{Finding, Part};
use crate::spec::{Section, Spec, Tests};
use crate::submission::{Crate, Found};
use crate::text::rust;
use crate::value::wire::test;

/// A replay ends at each call that it has no answer for. These bound how often, for one test and for all.
const MAX_ROUNDS: usize = 600;
const MAX_REPLAYS: usize = 10_000;
/// A test that is still asking by this round has its calls learned all at once, from a plain run.
const IMPATIENT_ROUND: usize = 2;

const WHY_COVER: &str =
    "Tests should check the handout's examples, and inputs that you thought of yourself.";
const WHY_VALID: &str = "A test that expects the wrong answer would make you break correct code.";
const WHY_BUGS: &str =
    "Good tests fail when the code is wrong. Think of an input on which this mistake shows.";

struct Examiner<'a> {
    spec: &'a Spec,
    suite: Suite<'a>,
    oracle: Option<Oracle<'a>>,
    replays: usize,
}

pub fn grade(marker: &Marker, found: &Crate) -> Result<Vec<Part>> {
    let spec = marker.spec;
    let Some(settings) = &spec.tests else { return Ok(Vec::new()) };
    let assembly = assemble(found, spec, Purpose::Running);
    let suite = Suite::new(marker, found, &assembly)?;
    let tests = Vec::from_iter(
        suite
            .tests
            .iter()
            .filter(|test| !test.is_ignored && (test.is_doctest || !settings.doctests))
            .cloned(),
    );
    let reference =
        marker.reference.as_ref().filter(|reference| reference.exists() && !tests.is_empty());
    let oracle = reference.map(|reference| reference.session().map(Oracle::new)).transpose()?;
    let mut examiner = Examiner { spec, suite, oracle, replays: 0 };
    let ran: Vec<(Test, Ran)> = tests
        .into_iter()
        .map(|test| Ok((test.clone(), examiner.replay(&test, None, &[])?)))
        .collect::<Result<_>>()?;

    // A generic function's calls cannot be recorded, which is no fault of the tests.
    let is_unrecordable = |position: &usize| {
        ran.iter().any(|(_, ran)| ran.bypassed.contains(position))
            && definition(spec, found, *position).is_some_and(|(.., is_generic)| is_generic)
            && !ran.iter().any(|(_, ran)| ran.calls.iter().any(|call| call.0 == *position))
    };
    let counted =
        Vec::from_iter((0..spec.functions.len()).filter(|position| !is_unrecordable(position)));
    let at_function = |finding: Finding, position| {
        let (file, line, _) = definition(spec, found, position).unwrap_or((found.root, 1, false));
        Finding { source: None, ..finding.at(found.outline.submission, file, line) }
    };
    let (mut part, mut bugs) = (Part::new(Section::Tests), Part::new(Section::Bugs));
    for &position in &counted {
        let function = &spec.functions[position];
        let calls = ran.iter().flat_map(|(_, ran)| &ran.calls).filter(|call| call.0 == position);
        let calls = BTreeSet::from_iter(calls)
            .into_iter()
            .filter_map(|call| oracle::arguments(function, &call.1));
        if let Some((done, lacking)) = function
            .coverage
            .as_ref()
            .and_then(|wanted| coverage::assess(function, wanted, calls.collect()))
        {
            part.share(
                done,
                Vec::from_iter(lacking.map(|lacking| {
                    at_function(Finding::new("test-coverage", lacking, WHY_COVER), position)
                })),
            );
        }
        for bug in &function.bugs {
            let name = bug.rsplit("::").next().unwrap_or(bug);
            let missed = Finding::new(
                "missed-bug",
                format!("{}: no test catches the bug `{name}`", function.name()),
                WHY_BUGS,
            );
            let is_caught = examiner.is_caught(position, bug, &ran)?;
            bugs.all_or_nothing(if is_caught {
                Vec::new()
            } else {
                vec![at_function(missed, position)]
            });
        }
    }
    let faults = examiner.faults(&ran, found, settings, &assembly);
    part.share(
        f64::from(u8::from(faults.is_empty() && ran.iter().any(|(_, ran)| !ran.calls.is_empty()))),
        faults,
    );
    Ok([part].into_iter().chain(spec.asks_for(Section::Bugs).then_some(bugs)).collect())
}

/// A function's file and line, and whether it is generic.
fn definition<'a>(
    spec: &Spec,
    found: &Crate<'a>,
    position: usize,
) -> Option<(&'a str, usize, bool)> {
    let function = &spec.functions[position];
    let Found::Defined(module, item) =
        found.outline.find(&function.signature.name, function.module.as_deref())
    else {
        return None;
    };
    let header = &found.outline.source(module.file)[item.header.clone()];
    let has_parameters = rust::parse::<syn::Signature>(header)
        .is_ok_and(|signature| signature.generics.type_params().next().is_some());
    Some((
        module.file,
        found.outline.submission.line(module.file, item.header.start),
        has_parameters || rust::mentions(header, "impl"),
    ))
}

impl Examiner<'_> {
    /// Runs a test to its end, with `bug` (a function's position and its version's) in that function's place.
    fn replay(
        &mut self,
        test: &Test,
        bug: Option<(usize, usize)>,
        expected: &[Recorded],
    ) -> Result<Ran> {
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

    /// Only a test that passes with the reference, and makes a call that the bug gets wrong, is run again.
    fn is_caught(&mut self, position: usize, bug: &str, ran: &[(Test, Ran)]) -> Result<bool> {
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

    /// Nothing that a replay printed or said is shown, since it could hold the reference's answer.
    fn faults(
        &self,
        ran: &[(Test, Ran)],
        found: &Crate,
        settings: &Tests,
        assembly: &crate::build::Assembly,
    ) -> Vec<Finding> {
        let submission = found.outline.submission;
        let mut findings = Vec::new();
        for (test, ran) in ran.iter().filter(|_| self.oracle.is_some()) {
            let problem = match ran.status {
                // Where the student's own function answered, it may be the one that is wrong.
                _ if !ran.bypassed.is_empty() => continue,
                Some(test::FAILED) => {
                    "fails against a correct solution, so the test itself is wrong"
                }
                None if ran.outcome.is_timeout() => "does not finish, even with a correct solution",
                _ => continue,
            };
            findings.push(
                Finding::new("invalid-test", format!("`{}` {problem}", test.name), WHY_VALID)
                    .at(submission, &test.file, test.line),
            );
        }
        for error in &self.suite.built.build.facts.errors {
            let Some(((file, is_doctest), line)) =
                error.file.as_ref().and_then(|file| assembly.origin(file)).zip(error.line)
            else {
                continue;
            };
            if is_doctest || found.is_test_code(file, line) {
                let finding = Finding::new(
                    "invalid-test",
                    format!("a test does not compile: {}", error.message),
                    "A test that cannot run checks nothing.",
                );
                findings.push(finding.at(submission, file, line));
            }
        }
        for (file, source) in submission
            .sources
            .iter()
            .filter(|(file, _)| file.ends_with(".rs") && !settings.forbid_files.is_empty())
        {
            for token in rust::tokens(source).filter(|token| token.text.ends_with('"')) {
                let (line, named) = (
                    || submission.line(file, token.start),
                    |name: &&String| token.text.ends_with(&format!("{name}\"")),
                );
                if let Some(name) = settings
                    .forbid_files
                    .iter()
                    .find(named)
                    .filter(|_| found.is_test_code(file, line()))
                {
                    let why = "Test with data small enough to work out the right answers by hand.";
                    findings.push(
                        Finding::new("forbidden-file", format!("tests may not use `{name}`"), why)
                            .at(submission, file, line()),
                    );
                }
            }
        }
        findings
    }
}
