//! The instructor's proof that a spec is right, and strong enough.

mod answers;
mod sections;
mod strength;
mod weaknesses;

use anyhow::Result;

pub use strength::strength;
pub use weaknesses::nearly_constant;

use crate::common::parallel;
use crate::common::text::{count, escape_controls, listed, nearest};
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::language::Toolchain;
use crate::marking::report::{self, Length, Report, Verdict};
use crate::sandbox::Sandbox;
use crate::spec::{ExerciseKind, Spec};

/// A reference whose answer depends on a two-way tie passes all of these once in millions of times.
pub const HASH_SEEDS: u64 = 24;

/// What `verify` found out about a spec.
#[derive(Default)]
pub struct Verified {
    /// What was shown to hold, if there is no fault.
    pub summary: String,
    pub faults: Vec<String>,
    /// Signs that wrong work could pass, or right work lose points. They do not make the spec fail.
    pub warnings: Vec<String>,
}

pub fn verify(toolchain: &dyn Toolchain, spec: &Spec, sandbox: Sandbox) -> Result<Verified> {
    let Some(place) = &spec.reference else {
        let summary = "it is well formed; it names no `reference`, so no case was run".to_owned();
        return Ok(Verified { summary, ..Verified::default() });
    };
    let jobs = parallel::processors();
    let first = Marker::for_verifying(toolchain, spec, sandbox)?;
    let reference = first.context.read(place)?;
    let mut faults = Vec::new();
    faults.extend(failure(first.mark(&reference, jobs)?, "the reference and the spec disagree"));
    faults.extend(uncallable_helpers(&first)?);
    faults.extend(unmatched_entries(&first));
    if !faults.is_empty() {
        return Ok(Verified { faults, ..Verified::default() });
    }

    // The second run is held to the first's answers, and to half of each limit. The reference is
    // handed in as a student's work would be, so it gets the course's given files.
    let halved = with_half_the_limits(spec);
    let mut marker = Marker::new(toolchain, spec, sandbox)?.with_limits_of(&halved)?;
    marker.hash_seeds = HASH_SEEDS;
    let handed_in = marker.context.read(place)?;
    let whole = sections::without_helpers(&marker, assess(&marker, &handed_in, jobs)?)?;
    let second = only_cases(&whole);
    let mut summary = if spec.exercises.is_empty() {
        "it is well formed, and has no case to run".to_owned()
    } else {
        let cases = count(second.cases().count(), "case");
        format!("the reference passes {cases} of {}", contents(spec))
    };
    let problem = problem_of_second_run(&second);
    match failure(second, problem) {
        Some(fault) => faults.push(fault),
        None => faults.extend(answers::objections(toolchain, spec, sandbox, &handed_in)?),
    }
    faults.extend(sections::zeroing(&whole));
    faults.extend(mostly_dropped(&marker));
    let (bugs, uncaught) = bugs(&marker)?;
    faults.extend(uncaught);
    if let Some(starter) = &spec.starter
        && !spec.exercises.is_empty()
        && marker.mark(&marker.context.read(starter)?, jobs)?.passed
    {
        faults.push(format!("the starter, {}, already passes every case", starter.display()));
    }
    if bugs > 0 {
        summary += &format!(", and the cases catch {}", count(bugs, "bug"));
    }
    let mut warnings = weaknesses::of(&marker);
    warnings.extend(sections::losses(&whole, spec));
    // A statement that was set aside can leave a variable with an earlier value, and fail nothing.
    if spec.variables().next().is_some() {
        let notes = whole.notes.iter().filter(|note| spec.note.as_ref() != Some(note));
        warnings.extend(notes.map(|note| format!("in the reference, {}", escape_controls(note))));
    }
    Ok(Verified { summary, faults, warnings })
}

fn only_cases(report: &Report) -> Report {
    Report { sections: Vec::new(), findings: Vec::new(), manual: Vec::new(), ..report.clone() }
        .scored()
}

fn problem_of_second_run(report: &Report) -> &'static str {
    let has = |verdicts: &[Verdict]| report.cases().any(|case| verdicts.contains(&case.verdict));
    if has(&[Verdict::Timeout, Verdict::Memory, Verdict::Output]) {
        "the reference needs over half of a limit, so slower correct work would fail; raise it"
    } else if has(&[Verdict::CompileError, Verdict::Missing, Verdict::Signature]) {
        "the reference does not build once the starter's given files replace its own"
    } else {
        "the reference gives different answers on two runs, as threads or a clock can make it, or \
         its checker rejects it"
    }
}

/// Such as "5 functions and 1 type".
fn contents(spec: &Spec) -> String {
    let each = spec.exercises.chunk_by(|one, other| one.noun() == other.noun());
    listed(each.map(|same| count(same.len(), same[0].noun())), "and")
}

/// The reference must also earn the extra credit, which a student may pass without.
fn failure(mut report: Report, problem: &str) -> Option<String> {
    report.functions.retain(|function| !function.passed());
    let has_failed = !report.passed || !report.functions.is_empty();
    has_failed.then(|| format!("{problem}\n\n{}", report::terminal(&report.scored(), Length::Full)))
}

/// A complaint for each bug, checker and generator that the reference lacks.
fn uncallable_helpers(marker: &Marker) -> Result<Vec<String>> {
    let helpers = marker.spec().reference_helpers();
    if helpers.is_empty() || marker.reference.handed_in()?.is_err() {
        return Ok(Vec::new());
    }
    let (mut faults, mut worker) = (Vec::new(), None);
    for helper in helpers {
        let reference = marker.reference.worker_in(&mut worker, helper.export)?;
        if let Some(obstacle) = reference.callee.obstacle(helper.export) {
            let why = escape_controls(&obstacle.message);
            faults.push(format!("`{}` cannot be called. {why}", helper.name));
        }
    }
    Ok(faults)
}

/// A complaint for each entry of a suite's `tests` that names none of its tests.
fn unmatched_entries(marker: &Marker) -> Vec<String> {
    let spec = marker.spec();
    let mut faults = Vec::new();
    for id in spec.exercise_ids() {
        let exercise = spec.exercise(id);
        let ExerciseKind::Suite(suite) = &exercise.kind else { continue };
        let names: Vec<_> =
            marker.reference.tests(id).iter().map(|test| test.name.as_str()).collect();
        for entry in suite.unmatched_entries(&names) {
            let help = match nearest(&entry.name, names.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "correct it or remove it".to_owned(),
            };
            faults.push(format!(
                "`{}`, on line {}, matches no test of the suite `{}`; {help}",
                escape_controls(&entry.name),
                entry.line,
                exercise.name
            ));
        }
    }
    faults
}

fn with_half_the_limits(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    for exercise in &mut spec.exercises {
        let limits = &mut exercise.settings.limits;
        limits.time /= 2;
        limits.memory_mb /= 2;
        limits.output_mb = limits.output_mb.div_ceil(2);
        limits.shorten = false;
    }
    spec
}

fn mostly_dropped(marker: &Marker) -> Vec<String> {
    let faults = marker.spec().exercise_ids().filter_map(|id| {
        let exercise = marker.spec().exercise(id);
        let asked = exercise.as_function()?.random.as_ref()?.count;
        let kept = marker.reference.samples(id).len();
        (2 * kept < asked).then(|| {
            format!(
                "the reference {} or never ends on {} of `{}`'s {asked} random inputs, which \
                 are dropped; narrow them",
                marker.spec().syntax.words().failing.present,
                asked - kept,
                exercise.name
            )
        })
    });
    faults.collect()
}

/// How many bugs there are, and a complaint for each that passes every case.
fn bugs(marker: &Marker) -> Result<(usize, Vec<String>)> {
    let spec = marker.spec();
    let functions =
        spec.exercise_ids().filter_map(|id| Some((id, spec.exercise(id).as_function()?)));
    let mut bugs: Vec<_> = functions
        .flat_map(|(id, function)| function.bugs.iter().map(move |bug| (id, bug)))
        .collect();
    // The versions of a function in several modules share its bugs.
    bugs.sort_by_key(|(_, bug)| bug.0.export);
    bugs.dedup_by_key(|(_, bug)| bug.0.export);
    if bugs.is_empty() {
        return Ok((0, Vec::new()));
    }
    let reports = marker.mark_bugs(&bugs)?;
    let uncaught = bugs.iter().zip(reports).filter(|(_, report)| report.passed());
    let faults = uncaught.map(|((_, bug), _)| {
        format!("the bug `{}` passes every case; add one that it fails", bug.0.name)
    });
    Ok((bugs.len(), faults.collect()))
}
