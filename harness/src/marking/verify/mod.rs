//! The instructor's proof that a spec is right, and strong enough.

mod mutants;
mod strength;

use anyhow::Result;

pub use strength::strength;

use crate::common::parallel;
use crate::common::text::count;
use crate::marking::cases::Marker;
use crate::marking::report::{self, Length, Report, Verdict};
use crate::sandbox::Sandbox;
use crate::spec::{Limits, Spec};

/// What was shown or, if any, what is wrong.
pub fn verify(spec: &Spec, sandbox: Sandbox) -> Result<Result<String, Vec<String>>> {
    let (Some(place), Some(with_helpers)) = (&spec.reference, &spec.for_reference) else {
        return Ok(Ok("it is well formed; it names no `reference`, so no case was run".to_owned()));
    };
    let first = Marker::for_verifying(with_helpers, sandbox)?;
    let reference = first.loader.read(place)?;
    let lanes = parallel::processors();
    let mut report = first.mark(&reference, lanes)?;
    let helpers = report.functions.split_off(spec.functions.len());
    let uncallable = helpers.iter().filter_map(|helper| {
        Some(format!(
            "`{}` cannot be called. {}",
            helper.name,
            crate::common::text::inert(helper.message.as_ref()?)
        ))
    });
    let mut faults = Vec::from_iter(
        failure(report.scored(), "the reference and the spec disagree")
            .into_iter()
            .chain(uncallable),
    );
    if !faults.is_empty() {
        return Ok(Err(faults));
    }

    // The second run is held to the first's answers, and to half of each limit.
    let halved = with_half_the_limits(spec);
    let marker = Marker::new(&halved, sandbox)?;
    let second = marker.mark(&reference, lanes)?;
    let is_near_limit = second
        .cases()
        .any(|case| [Verdict::Timeout, Verdict::Memory, Verdict::Output].contains(&case.verdict));
    let problem = if is_near_limit {
        "the reference needs over half of a limit, so slower correct work would fail; raise it"
    } else {
        "the reference gives different answers on two runs, or its checker rejects it"
    };
    let cases = count(second.cases().count(), "case");
    let summary = format!("the reference passes {cases} of {}", contents(spec));
    faults.extend(failure(second, problem));
    faults.extend(mostly_dropped(&marker));
    let (bugs, uncaught) = bugs(&marker)?;
    faults.extend(uncaught);
    if let Some(starter) = &spec.starter
        && marker.mark(&marker.loader.read(starter)?, lanes)?.passed
    {
        faults.push(format!("the starter, {}, already passes every case", starter.display()));
    }
    let caught = if bugs == 0 {
        String::new()
    } else {
        format!(", and the cases catch {}", count(bugs, "bug"))
    };
    Ok(if faults.is_empty() { Ok(summary + &caught) } else { Err(faults) })
}

/// "5 functions and 1 type".
fn contents(spec: &Spec) -> String {
    let types = spec.functions.iter().filter(|function| function.is_type).count();
    match (spec.functions.len() - types, types) {
        (functions, 0) => count(functions, "function"),
        (0, types) => count(types, "type"),
        (functions, types) => {
            format!("{} and {}", count(functions, "function"), count(types, "type"))
        }
    }
}

fn failure(mut report: Report, problem: &str) -> Option<String> {
    report.functions.retain(|function| function.failures().next().is_some());
    (!report.passed)
        .then(|| format!("{problem}\n\n{}", report::terminal(&report.scored(), Length::Full)))
}

/// The reference's own copy keeps the full limits, so that it still gives its answers.
fn with_half_the_limits(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    for function in &mut spec.functions {
        let Limits { time, memory_mb, output_mb, .. } = function.limits;
        function.limits = Limits {
            time: time / 2,
            memory_mb: memory_mb / 2,
            output_mb: output_mb.div_ceil(2),
            shorten: false,
        };
    }
    spec
}

fn mostly_dropped(marker: &Marker) -> Vec<String> {
    let kept = |position| Some(marker.reference.as_ref()?.samples.get(&position)?.len());
    let faults = marker.spec().functions.iter().enumerate().filter_map(|(position, function)| {
        let asked = function.random.as_ref()?.count;
        let kept = kept(position)?;
        (2 * kept < asked).then(|| {
            format!(
                "the reference panics or never ends on {} of `{}`'s {asked} random inputs, which \
                 are dropped; narrow them",
                asked - kept,
                function.name()
            )
        })
    });
    faults.collect()
}

/// How many there are, and a complaint for each that passes every case.
fn bugs(marker: &Marker) -> Result<(usize, Vec<String>)> {
    let named = marker
        .spec()
        .functions
        .iter()
        .enumerate()
        .flat_map(|(position, function)| function.bugs.iter().map(move |bug| (position, bug)));
    let Some(reference) = marker.reference.as_ref().filter(|_| named.clone().next().is_some())
    else {
        return Ok((0, Vec::new()));
    };
    let session = reference.session()?;
    let mut pairs: Vec<(usize, usize)> =
        named.map(|(position, bug)| Ok((position, session.helper(bug)?))).collect::<Result<_>>()?;
    pairs.sort_by_key(|(_, bug)| *bug);
    pairs.dedup_by_key(|(_, bug)| *bug);
    let reports = marker.mark_as(
        &session.built,
        pairs.into_iter(),
        &mut marker.loader.workers(parallel::processors())?,
    )?;
    let uncaught = reports.iter().filter(|bug| bug.failures().next().is_none());
    Ok((
        reports.len(),
        uncaught
            .map(|bug| format!("the bug `{}` passes every case; add one that it fails", bug.name))
            .collect(),
    ))
}
