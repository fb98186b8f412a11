//! What the instructor should know about the starter that students will get. None of it stops
//! `publish`.

use std::collections::BTreeMap;

use anyhow::Result;

use super::language::Authoring;
use super::own_starter;
use super::tree::{Listing, Tree};
use super::visible::{self, Cases, VisibleSuite, via_body};
use crate::marking::cases::Marker;
use crate::spec::{ExerciseId, ExerciseKind, Spec, Visibility};

pub fn starter_warnings(language: &dyn Authoring, marker: &Marker) -> Result<Vec<String>> {
    let spec = marker.spec();
    let starter = own_starter::of(spec)?;
    let mut warnings: Vec<_> =
        spec.exercise_ids().flat_map(|id| about_exercise(marker, id)).collect();
    warnings.extend(language.starter_warnings(marker, &starter));
    warnings.extend(displaced_files(spec, &starter));
    warnings.extend(files_shared_with_withheld_suites(marker, &starter));
    if let Some(place) = &spec.starter {
        warnings.extend(Listing::of(spec.syntax, place)?.links_left_out.iter().map(|link| {
            format!(
                "students do not get {}, since it is a link that leads to nothing else that they \
                 get; if they need it, put a copy in its place",
                link.display()
            )
        }));
    }
    Ok(warnings)
}

/// A visible suite brings its modules and its data along. Where a withheld suite has one of those
/// too, and the starter does not, it may well give that suite away.
fn files_shared_with_withheld_suites(marker: &Marker, starter: &Tree) -> Vec<String> {
    let spec = marker.spec();
    let withheld = spec.suites().filter(|suite| suite.visibility() > Visibility::Visible);
    let withheld: Vec<_> = withheld.filter_map(|suite| suite.files.as_ref()).collect();
    let visible = spec.exercise_ids().filter_map(|id| VisibleSuite::of(marker, id));
    let published: BTreeMap<_, _> = visible.flat_map(|suite| suite.files).collect();
    let mut warnings = Vec::new();
    for (name, bytes) in published {
        let is_shared = withheld.iter().any(|suite| suite.files.get(name) == Some(bytes));
        if is_shared && !starter.has_text(name, bytes) {
            warnings.push(format!(
                "students get {name} with a visible suite, though a withheld suite uses it too and \
                 the starter lacks it or has another version; move out of it what they must not \
                 see, and put the rest in the starter"
            ));
        }
    }
    warnings
}

fn about_exercise(marker: &Marker, id: ExerciseId) -> Vec<String> {
    let spec = marker.spec();
    let exercise = spec.exercise(id);
    let name = &exercise.name;
    let is_suite_or_via =
        matches!(exercise.kind, ExerciseKind::Suite(_)) || via_body(exercise).is_some();
    let mut warnings = Vec::new();
    // A suite or a `via` is often withheld whole on purpose, beside one that is not.
    let has_cases = |id| !Cases::of(marker, id).published.is_empty();
    let may_be_withheld = is_suite_or_via && spec.exercise_ids().any(has_cases);
    // A variable's visible case shows its very answer.
    let is_variable = matches!(exercise.kind, ExerciseKind::Variable(_));
    if !has_cases(id) && !may_be_withheld && !is_variable {
        let fix = match exercise.kind {
            ExerciseKind::Suite(_) => "add a visible suite",
            ExerciseKind::Program(_) => "add a visible one with `stdout`",
            _ => "add a visible one with `expect`",
        };
        warnings.push(format!("students will have no case to run for `{name}`; {fix}"));
    }
    if is_suite_or_via && spec.starter.is_none() {
        warnings.push(format!(
            "students get no stubs for the code that `{name}` calls; name a `starter` that has them"
        ));
    }
    warnings
}

/// Where the starter's files would stand in place of those that the handout speaks of.
fn displaced_files(spec: &Spec, starter: &Tree) -> Vec<String> {
    let data = visible::example_files(spec);
    let warnings = starter.0.iter().filter_map(|(name, bytes)| {
        let namesakes: Vec<_> = data.iter().filter(|file| file.name == *name).collect();
        let is_other = !namesakes.is_empty() && namesakes.iter().all(|file| *file.bytes != **bytes);
        is_other
            .then(|| format!("the starter's {name} is not the file of that name in the examples"))
    });
    warnings.collect()
}
