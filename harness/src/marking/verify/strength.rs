//! `verify --mutate`: which small changes to the reference the cases would let through.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;

use super::mutants::{Mutant, mutants};
use crate::common::parallel;
use crate::common::text::{count, one_line};
use crate::marking::cases::Marker;
use crate::marking::report::{CaseReport, Report, Verdict};
use crate::rust::submission::Submission;
use crate::sandbox::Sandbox;
use crate::spec::{OnCompileError, Random, Spec, Visibility};

/// A mutant that both the written and the random cases miss gets so many further inputs for each
/// function.
const SEARCH: usize = 3000;
const ENDLESS: Duration = Duration::from_millis(300);
const NO_MUTANTS: &str = "      The reference has no comparison, operator or number to change.\n";

/// The first thing that tells a mutant from the reference.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Caught {
    ByExample,
    ByOtherCase,
    AtRandom,
    OnlyBySearch,
    Never,
}

/// A function's name, and a case for it.
type Witness = Option<(String, String)>;

/// What to print, and whether the spec catches every mutant that is known to be wrong.
pub fn strength(spec: &Spec, sandbox: Sandbox) -> Result<(String, bool)> {
    let Some(place) = &spec.reference else { return Ok((String::new(), true)) };
    let (quick, wide) = (for_mutants(spec, false), for_mutants(spec, true));
    let (marker, searcher) = (Marker::new(&quick, sandbox)?, Marker::new(&wide, sandbox)?);
    let handed_in = marker.loader.read(place)?;
    let mutants =
        marker.loader.in_crate(&handed_in, |found| Ok(mutants(&wide, found)))?.unwrap_or_default();
    let reference = handed_in.unwrap_or_default();
    let results = Mutex::new(Vec::new());
    parallel::each(
        &mut vec![(); parallel::processors()],
        mutants.iter().enumerate(),
        |(), (number, mutant)| {
            let mutated = Ok(mutant.applied_to(&reference));
            let report = marker.mark(&mutated, 1)?;
            if report.compile_errors.is_empty() {
                let result = match first_catch(spec, &report) {
                    Some(caught) => caught,
                    None => witness(&searcher.mark(&mutated, 1)?)
                        .map_or((Caught::Never, None), |found| (Caught::OnlyBySearch, Some(found))),
                };
                results.lock().unwrap_or_else(PoisonError::into_inner).push((number, result));
            }
            Ok(())
        },
    )?;
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    if results.is_empty() {
        return Ok((NO_MUTANTS.to_owned(), true));
    }
    results.sort_by_key(|(number, _)| *number);
    let missed = results.iter().filter(|(_, (caught, _))| *caught > Caught::ByOtherCase);
    let mut text = String::from_iter(missed.map(|(number, (caught, witness))| {
        describe(&mutants[*number], &reference, *caught, witness)
    }));
    let by = |last: Caught| results.iter().filter(|(_, (caught, _))| *caught <= last).count();
    text += &format!(
        "      Of {}, the examples catch {}, the written cases {} and the whole spec {}.\n",
        count(results.len(), "mutant"),
        by(Caught::ByExample),
        by(Caught::ByOtherCase),
        by(Caught::AtRandom)
    );
    Ok((text, by(Caught::OnlyBySearch) == by(Caught::AtRandom)))
}

/// Many mutants never end, so they get less time. The search has other inputs, and many more.
fn for_mutants(spec: &Spec, is_search: bool) -> Spec {
    let mut spec = Spec {
        on_compile_error: OnCompileError::Zero,
        seed: spec.seed + u64::from(is_search),
        ..spec.clone()
    };
    let own = spec.functions.len();
    let reference = spec
        .for_reference
        .iter_mut()
        .flat_map(|reference| reference.functions.iter_mut().take(own));
    for function in
        spec.functions.iter_mut().chain(reference).filter(|function| is_search && !function.is_type)
    {
        // With nothing to go by but a signature, a file's name would name no file.
        let is_plain = function.cases.iter().all(|case| case.files.is_empty());
        let random = function
            .random
            .take()
            .or_else(|| is_plain.then(|| Random::unnarrowed(&function.signature)));
        function.random =
            random.map(|random| Random { count: SEARCH, may_be_empty: true, ..random });
    }
    for function in &mut spec.functions {
        function.limits.time = function.limits.time.min((function.limits.time / 4).max(ENDLESS));
    }
    spec
}

fn first_catch(spec: &Spec, report: &Report) -> Option<(Caught, Witness)> {
    let written = report
        .functions
        .iter()
        .zip(&spec.functions)
        .flat_map(|(marked, function)| &marked.cases[..function.cases.len()]);
    let failed: Vec<&CaseReport> = written.filter(|case| case.verdict != Verdict::Pass).collect();
    match &failed[..] {
        [] => witness(report).map(|found| (Caught::AtRandom, Some(found))),
        _ if failed.iter().any(|case| case.visibility == Visibility::Visible) => {
            Some((Caught::ByExample, None))
        }
        _ => Some((Caught::ByOtherCase, None)),
    }
}

fn witness(report: &Report) -> Witness {
    let of = |function: &crate::marking::report::FunctionReport| {
        Some((function.name.clone(), function.cases.last()?.details.spec_case.clone()?))
    };
    report.functions.iter().find_map(of)
}

fn describe(mutant: &Mutant, reference: &Submission, caught: Caught, witness: &Witness) -> String {
    let source = &reference.sources[&mutant.file];
    let line = reference.line(&mutant.file, mutant.bytes.start);
    let change = format!(
        "{}:{line}: `{}` changed to `{}`",
        mutant.file,
        &source[mutant.bytes.clone()],
        mutant.text
    );
    let advice = match witness {
        Some((function, case)) => {
            let how = if caught == Caught::AtRandom {
                "Only the random inputs catch it"
            } else {
                "The spec misses it"
            };
            format!("{how}. Add to the cases of `{function}`:\n          {case},")
        }
        None if mutant.is_searched => {
            "No random input shows it. It may change no answer.".to_owned()
        }
        None => "The cases miss it, and no random input reaches it. If it changes an answer, add \
                 a case."
            .to_owned(),
    };
    format!(
        "      {}\n        │ {}\n        {advice}\n\n",
        one_line(&change),
        one_line(source.lines().nth(line - 1).unwrap_or_default().trim())
    )
}
