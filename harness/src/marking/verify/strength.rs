//! `verify --mutate`: which small changes to the reference the cases would let through.

use std::time::Duration;

use anyhow::Result;

use crate::common::parallel;
use crate::common::text::{count, one_line};
use crate::interface::OnCompileError;
use crate::marking::cases::Marker;
use crate::marking::context::MarkingContext;
use crate::marking::language::{Change, Mutant, Toolchain};
use crate::marking::report::{FunctionReport, Report, Verdict};
use crate::sandbox::Sandbox;
use crate::spec::{ExerciseKind, Random, Spec, Visibility};
use crate::value::Type;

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
pub fn strength(
    toolchain: &dyn Toolchain,
    spec: &Spec,
    sandbox: Sandbox,
) -> Result<(String, bool)> {
    let Some(place) = &spec.reference else { return Ok((String::new(), true)) };
    let wide = for_search(spec);
    let (quick, quick_and_wide) = (for_mutants(spec), for_mutants(&wide));
    let marker = Marker::new(toolchain, spec, sandbox)?.with_limits_of(&quick)?;
    let searcher = Marker::new(toolchain, &wide, sandbox)?.with_limits_of(&quick_and_wide)?;
    let handed_in = marker.context.read(place)?;
    let reference = handed_in.unwrap_or_default();
    let context = MarkingContext::for_reference(toolchain, spec, sandbox)?;
    let mut mutants = Vec::new();
    for part in context.interface.parts() {
        if let Ok(project) = context.backend.load(&reference, part) {
            let spec = wide.for_part(wide.interface.part(part.member.as_ref()));
            mutants.extend(project.code.mutants(&spec)?);
        }
    }
    // A mutant that does not compile gets no result.
    let mut results: Vec<Option<(Caught, Witness)>> = vec![None; mutants.len()];
    let threads = &mut vec![(); parallel::processors()];
    parallel::each(threads, mutants.iter().zip(&mut results), |(), (mutant, result)| {
        let mutated = Ok(mutant.applied_to(&reference));
        let report = marker.mark(&mutated, 1)?;
        if !report.compile_errors.is_empty() {
            return Ok(());
        }
        *result = Some(match first_catch(spec, &report) {
            Some(caught) => caught,
            None if wide.functions().all(|function| function.random.is_none()) => {
                (Caught::Never, None)
            }
            None => witness(&searcher.mark(&mutated, 1)?)
                .map_or((Caught::Never, None), |found| (Caught::OnlyBySearch, Some(found))),
        });
        Ok(())
    })?;
    let results: Vec<_> = mutants
        .iter()
        .zip(results)
        .filter_map(|(mutant, result)| Some((mutant, result?)))
        .collect();
    if results.is_empty() {
        return Ok((NO_MUTANTS.to_owned(), true));
    }
    let mut text = String::new();
    for (mutant, (caught, witness)) in &results {
        if *caught > Caught::ByOtherCase {
            text += &describe(mutant, *caught, witness);
        }
    }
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

/// Many mutants never end, so they get less time. One that does not compile is passed over.
fn for_mutants(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    spec.interface.on_compile_error = OnCompileError::Zero;
    for limits in spec.exercises.iter_mut().map(|exercise| &mut exercise.settings.limits) {
        limits.time = limits.time.min((limits.time / 4).max(ENDLESS));
    }
    spec
}

/// The search has other random inputs than the spec, and many more.
fn for_search(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    spec.seed = spec.seed.wrapping_add(1);
    for exercise in &mut spec.exercises {
        let ExerciseKind::Function(function) = &mut exercise.kind else { continue };
        // With nothing to go by but a signature, a file's name would name no file, and
        // no value can be made for an `Any`.
        let parameters = &function.callable.signature.parameters;
        let is_plain = function.cases.iter().all(|case| case.files.is_empty())
            && !parameters.iter().any(|parameter| parameter.ty.contains(Type::is_any));
        let unconstrained =
            || is_plain.then(|| Random::unconstrained(&function.callable.signature));
        let random = function.random.take().or_else(unconstrained);
        function.random =
            random.map(|random| Random { count: SEARCH, may_be_empty: true, ..random });
    }
    spec
}

fn first_catch(spec: &Spec, report: &Report) -> Option<(Caught, Witness)> {
    let written = report.functions.iter().zip(&spec.exercises).flat_map(|(marked, exercise)| {
        let has_random = exercise.random_case().is_some();
        &marked.cases[..marked.cases.len() - usize::from(has_random)]
    });
    let failed: Vec<_> = written.filter(|case| case.verdict != Verdict::Pass).collect();
    match &failed[..] {
        [] => witness(report).map(|found| (Caught::AtRandom, Some(found))),
        _ if failed.iter().any(|case| case.visibility == Visibility::Visible) => {
            Some((Caught::ByExample, None))
        }
        _ => Some((Caught::ByOtherCase, None)),
    }
}

fn witness(report: &Report) -> Witness {
    let of = |function: &FunctionReport| {
        Some((function.name.clone(), function.cases.last()?.details.spec_case.clone()?))
    };
    report.functions.iter().find_map(of)
}

fn describe(mutant: &Mutant, caught: Caught, witness: &Witness) -> String {
    let Change { place, line, old, new } = &mutant.change;
    let change = format!("{place}: `{old}` changed to `{new}`");
    let advice = match witness {
        Some((function, case)) => {
            let how = if caught == Caught::AtRandom {
                "Only the random inputs catch it"
            } else {
                "The spec misses it"
            };
            format!("{how}. Add to the cases of `{function}`:\n          {case},")
        }
        None if mutant.gets_random_inputs => {
            "No random input shows it, but they seldom hit an exact bound. Try values at and near \
             the change, and add a case if an answer differs."
                .to_owned()
        }
        None => "The cases miss it, and no random input reaches it. If it changes an answer, add \
                 a case."
            .to_owned(),
    };
    format!(
        "      {}\n        │ {}\n        {advice}\n\n",
        one_line(&change),
        one_line(line.trim())
    )
}
