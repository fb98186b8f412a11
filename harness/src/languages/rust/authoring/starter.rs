//! Makes the starter a crate that Cargo builds, and warns where the instructor's would not work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::package::{library_name, manifest};
use super::stubs;
use crate::common::text;
use crate::course::publish::Tree;
use crate::course::publish::specs::writer::key_text;
use crate::course::publish::visible::VisibleSuite;
use crate::languages::rust::build::Builder;
use crate::languages::rust::check::helper;
use crate::languages::rust::crates::Package;
use crate::languages::rust::source::mentions;
use crate::marking::cases::Marker;
use crate::spec::{Exercise, Spec};
use crate::submission::Submission;

/// Adds what `krate` lacks. Gives the config files with which `cargo fmt` and `cargo clippy` agree
/// with `marksheet check`.
pub fn complete(marker: &Marker, dependencies: &str, krate: &mut Tree) -> Result<Tree> {
    let spec = marker.spec();
    let manifest = manifest(&library_name(spec)) + &features_table(spec);
    krate.add("Cargo.toml", format!("{manifest}\n[dependencies]\n{dependencies}"));
    let tolerances = spec.callables().map(|callable| callable.comparison.tolerance);
    if let Some(tolerance) = tolerances.reduce(f64::max) {
        for exercise in spec.exercises.iter().filter(|exercise| exercise.is_in_library()) {
            krate.add(&exercise.in_package(helper::PATH), helper::source(tolerance));
        }
    }
    if spec.starter.is_none() {
        add_stubs(&Builder::new(&spec.interface, marker.context.sandbox)?, spec, krate)?;
    }
    let mut files = Tree::default();
    let Some(style) = &spec.style else { return Ok(files) };
    for (name, settings) in [("rustfmt.toml", &style.formatter), ("clippy.toml", &style.linter)] {
        if let Some(settings) = settings
            && !settings.is_empty()
        {
            files.add(name, settings.to_string());
        }
    }
    Ok(files)
}

pub fn warnings(marker: &Marker, starter: &Tree) -> Vec<String> {
    let spec = marker.spec();
    let misnamed = |id| misnamed_crate(spec, spec.exercise(id), &VisibleSuite::of(marker, id)?);
    let mut warnings: Vec<String> = spec.exercise_ids().filter_map(misnamed).collect();
    if let Some(bytes) = starter.0.get(helper::PATH)
        && !text::lossy(bytes).contains("assert_equals")
        && spec.callables().next().is_some()
    {
        warnings.push(format!(
            "the starter has its own {}, so students get no `assert_equals`",
            helper::PATH
        ));
    }
    warnings
}

/// Declares the features that the suites turn on, since Cargo refuses any other.
fn features_table(spec: &Spec) -> String {
    let features: BTreeSet<&String> = spec.suites().flat_map(|suite| &suite.features).collect();
    if features.is_empty() {
        return String::new();
    }
    let lines: String = features.iter().map(|name| format!("{} = []\n", key_text(name))).collect();
    format!("\n[features]\n{lines}")
}

/// The stubs are formatted as the spec's style asks, wherever rustfmt is installed.
fn add_stubs(builder: &Builder, spec: &Spec, tree: &mut Tree) -> Result<()> {
    let stubs = stubs::files(spec);
    let is_ours = |name: &String| name == helper::PATH || stubs.0.contains_key(name);
    tree.add_all("", &stubs);
    if !builder.toolchain().program("rustfmt").is_file() {
        return Ok(());
    }
    let texts = tree.0.iter().map(|(name, bytes)| (name.clone(), text::lossy(bytes)));
    let whole = Submission { sources: texts.collect(), ..Submission::default() };
    let settings =
        spec.style.as_ref().and_then(|style| style.formatter.clone()).unwrap_or_default();
    if let Ok(changed) = builder.format(&whole, &settings)? {
        let changed = changed.into_iter().filter(|change| is_ours(&change.file));
        tree.0.extend(changed.map(|change| (change.file, change.after.into())));
    }
    Ok(())
}

/// A student's copy has no reference, so its suites must call the crate by the starter's name.
fn misnamed_crate(spec: &Spec, exercise: &Exercise, suite: &VisibleSuite) -> Option<String> {
    let member = exercise.settings.package.as_ref();
    let wanted = spec.interface.part(member).library_name.as_ref()?;
    let folder = member.map_or("", |member| &member.folder);
    let actual = Package::in_folder(&spec.starter_files()?.files, folder).library_name()?;
    let is_called = mentions(&text::lossy(&suite.files[suite.root]), wanted);
    (is_called && actual != *wanted).then(|| {
        format!(
            "{} calls the crate `{wanted}`, and the starter calls it `{actual}`, so students \
             cannot run those tests; give the starter and the reference one name",
            suite.root
        )
    })
}
