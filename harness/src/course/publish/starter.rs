//! The crate that a student is given.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::Result;

use super::handout::{self, Contents};
use super::leaks::{self, Checked};
use super::package::{library_name, manifest};
use super::spec_writer::key_text;
use super::tree::Tree;
use super::visible::{self, VisibleSuite};
use super::{backups, own_starter, stubs, students_spec};
use crate::common::text;
use crate::marking::cases::{Loader, Marker};
use crate::marking::check::helper;
use crate::spec::{CaseFile, ExerciseId, ExerciseKind, Spec, Visibility};
use crate::submission::Submission;

const GIT_ATTRIBUTES: &str = "\
# On Windows, Git would change the line ends of data files, and so the answers that depend on them.
* -text
";

/// `allowed` are the files to hand out whatever they hold.
pub fn for_students(marker: &Marker, allowed: &[String]) -> Result<Checked> {
    let starter = marker.spec().starter.as_deref();
    let mut starter = starter.map(own_starter::read).transpose()?.unwrap_or_default();
    let mut tree = assemble(marker, Tree(starter.0.clone()))?;
    let backups = backups::leave_out(&mut tree, allowed);
    starter.0.retain(|name, _| tree.0.contains_key(name));
    let mut checked = leaks::check(marker, tree, &starter, allowed)?;
    checked.warnings.extend(backups);
    Ok(checked)
}

/// Adds all the rest to `krate`, which is the instructor's starter, or is empty.
fn assemble(marker: &Marker, mut krate: Tree) -> Result<Tree> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    let published = students_spec::add(marker, &mut tree)?;
    let files = visible::example_files(spec).into_iter().cloned().chain(listed_files(marker));
    for file in CaseFile::without_clashes(files) {
        tree.add(&file.name, &*file.bytes);
    }
    let data = tree.0.keys().filter(|name| !name.starts_with('.') && *name != "marksheet.toml");
    let data: Vec<_> = data.cloned().collect();

    let manifest = manifest(&library_name(spec)) + &features_table(spec);
    krate.add("Cargo.toml", format!("{manifest}\n[dependencies]\n{}", published.dependencies));
    let runnable_suites = add_suites(marker, &mut krate);
    let tolerances = spec.callables().map(|callable| callable.comparison.tolerance);
    if let Some(tolerance) = tolerances.reduce(f64::max) {
        for exercise in spec.exercises.iter().filter(|exercise| exercise.is_in_library()) {
            krate.add(&exercise.in_package(helper::PATH), helper::source(tolerance));
        }
    }
    if spec.starter.is_none() {
        add_stubs(&marker.loader, &mut krate)?;
    }
    if let Some(folder) = &published.starter_copy {
        krate.0.iter().for_each(|(name, bytes)| tree.add(&format!("{folder}/{name}"), &**bytes));
    }
    tree.0.extend(krate.0);

    // So that `cargo fmt` and `cargo clippy` agree with `marksheet check`.
    if let Some(style) = &spec.style {
        for (name, settings) in [("rustfmt.toml", &style.formatter), ("clippy.toml", &style.linter)]
        {
            if let Some(settings) = settings.as_ref().filter(|settings| !settings.is_empty()) {
                tree.add(name, settings.to_string());
            }
        }
    }
    let ignored = tree.0.entry(".gitignore".to_owned()).or_default();
    ignored.splice(..0, *b"/target\n/.marksheet-history.jsonl\n");
    tree.add(".gitattributes", GIT_ATTRIBUTES);
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(name, handout::write(marker, &Contents { published, data, runnable_suites }));
    Ok(tree)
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

/// The `files` of the suites that `cargo test` runs, each named by where it looks for them.
fn listed_files(marker: &Marker) -> Vec<CaseFile> {
    let mut files = Vec::new();
    for id in marker.spec().exercise_ids() {
        let exercise = marker.spec().exercise(id);
        let ExerciseKind::Suite(suite) = &exercise.kind else { continue };
        if !VisibleSuite::of(marker, id).is_some_and(|visible| visible.is_run_by_cargo(suite)) {
            continue;
        }
        for file in suite.extra_files_for(Visibility::Visible).filter(|file| !file.is_folder()) {
            files.push(CaseFile {
                name: exercise.in_package(&file.name),
                bytes: file.bytes.clone(),
            });
        }
    }
    files
}

/// Puts each visible suite where `cargo test` runs it, and gives the path of each that is there.
///
/// A file that is not `given` counts as the student's own work when it is handed in. So no suite
/// is added if the spec marks style, rules or the student's tests.
fn add_suites(marker: &Marker, krate: &mut Tree) -> BTreeMap<ExerciseId, String> {
    let spec = marker.spec();
    let mut paths = BTreeMap::new();
    for id in spec.exercise_ids() {
        let exercise = spec.exercise(id);
        let ExerciseKind::Suite(suite) = &exercise.kind else { continue };
        let visible = VisibleSuite::of(marker, id);
        let Some(visible) = visible.filter(|own| own.is_run_by_cargo(suite)) else { continue };
        if spec.sections().is_empty() {
            for (name, bytes) in &visible.files {
                krate.add(&exercise.in_package(name), &**bytes);
            }
        }
        let is_there = |(name, bytes): (&String, &Arc<[u8]>)| {
            let found = krate.0.get(&exercise.in_package(name));
            found.is_some_and(|found| text::decode(found).text == text::decode(bytes).text)
        };
        if visible.files.iter().all(is_there) {
            paths.insert(id, exercise.in_package(&visible.root));
        }
    }
    paths
}

/// They are laid out as the spec's style asks, wherever rustfmt is installed.
fn add_stubs(loader: &Loader, tree: &mut Tree) -> Result<()> {
    let Loader { spec, builder, .. } = loader;
    let mut stubs = Tree::default();
    stubs::add(spec, &mut stubs);
    let is_ours = |name: &String| name == helper::PATH || stubs.0.contains_key(name);
    stubs.0.iter().for_each(|(name, bytes)| tree.add(name, &**bytes));
    if !builder.toolchain().program("rustfmt").is_file() {
        return Ok(());
    }
    let texts = tree.0.iter().map(|(name, bytes)| (name.clone(), text::lossy(bytes)));
    let whole = Submission { sources: texts.collect(), ..Submission::default() };
    let settings =
        spec.style.as_ref().and_then(|style| style.formatter.clone()).unwrap_or_default();
    if let Ok(changed) = builder.format(&whole, &settings)? {
        let changed = changed.into_iter().filter(|own| is_ours(&own.file));
        tree.0.extend(changed.map(|own| (own.file, own.after.into())));
    }
    Ok(())
}
