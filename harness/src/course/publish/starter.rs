//! The folder that a student is given.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::handout::{self, Contents};
use super::language::Authoring;
use super::leaks::{self, Checked};
use super::specs::for_students;
use super::tree::Tree;
use super::visible::{self, VisibleSuite};
use super::{backups, own_starter};
use crate::common::text;
use crate::marking::cases::Marker;
use crate::spec::{CaseFile, ExerciseId, ExerciseKind, Visibility};

const GIT_ATTRIBUTES: &str = "\
# On Windows, Git would change the line ends of data files, and so the answers that depend on them.
* -text
";

/// `allowed` are the files to hand out whatever they hold.
pub fn for_students(
    language: &dyn Authoring,
    marker: &Marker,
    allowed: &[String],
) -> Result<Checked> {
    let mut starter = own_starter::of(marker.spec())?;
    let mut tree = assemble(language, marker, Tree(starter.0.clone()))?;
    let backups = backups::leave_out(marker.spec().syntax.names(), &mut tree, allowed);
    starter.0.retain(|name, _| tree.0.contains_key(name));
    let mut checked = leaks::check(language, marker, tree, &starter, allowed)?;
    checked.warnings.extend(backups);
    Ok(checked)
}

/// Adds all the rest to `project`, which is the instructor's starter, or is empty.
fn assemble(language: &dyn Authoring, marker: &Marker, mut project: Tree) -> Result<Tree> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    let published = for_students::add(marker, &mut tree)?;
    let files =
        visible::example_files(spec).into_iter().cloned().chain(listed_files(language, marker));
    for file in CaseFile::without_clashes(files) {
        tree.add(&file.name, &*file.bytes);
    }
    let data = tree.0.keys().filter(|name| !name.starts_with('.') && *name != "marksheet.toml");
    let data: Vec<_> = data.cloned().collect();

    let runnable_suites = add_suites(language, marker, &mut project);
    let tool_settings = language.complete_starter(marker, &published.dependencies, &mut project)?;
    if let Some(folder) = &published.starter_copy {
        project.0.iter().for_each(|(name, bytes)| tree.add(&format!("{folder}/{name}"), &**bytes));
    }
    tree.0.extend(project.0);

    for (name, bytes) in tool_settings.0 {
        tree.add(&name, bytes);
    }
    let ignored = tree.0.entry(".gitignore".to_owned()).or_default();
    ignored.splice(
        ..0,
        format!("{}/.marksheet-history.jsonl\n", language.phrases().ignored).into_bytes(),
    );
    tree.add(".gitattributes", GIT_ATTRIBUTES);
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(
        name,
        handout::write(language, marker, &Contents { published, data, runnable_suites }),
    );
    Ok(tree)
}

/// The `files` of the suites that the language's usual tool runs, each named by where it looks for them.
fn listed_files(language: &dyn Authoring, marker: &Marker) -> Vec<CaseFile> {
    let mut files = Vec::new();
    for id in marker.spec().exercise_ids() {
        let exercise = marker.spec().exercise(id);
        let ExerciseKind::Suite(suite) = &exercise.kind else { continue };
        if VisibleSuite::of(marker, id).is_none()
            || language.test_command(exercise, suite).is_none()
        {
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

/// Puts each visible suite where the language's usual tool runs it, and gives the path of each that is there.
///
/// A file that is not `given` counts as the student's own work when it is handed in. So no suite
/// is added if the spec marks style, rules or the student's tests.
fn add_suites(
    language: &dyn Authoring,
    marker: &Marker,
    project: &mut Tree,
) -> BTreeMap<ExerciseId, String> {
    let spec = marker.spec();
    let mut paths = BTreeMap::new();
    for id in spec.exercise_ids() {
        let exercise = spec.exercise(id);
        let ExerciseKind::Suite(suite) = &exercise.kind else { continue };
        let Some(visible) = VisibleSuite::of(marker, id) else { continue };
        if language.test_command(exercise, suite).is_none() {
            continue;
        }
        if spec.sections().is_empty() {
            for (name, bytes) in &visible.files {
                project.add(&exercise.in_package(name), &**bytes);
            }
        }
        let is_there = |(name, bytes): (&String, &Arc<[u8]>)| {
            let found = project.0.get(&exercise.in_package(name));
            found.is_some_and(|found| text::decode(found).text == text::decode(bytes).text)
        };
        if visible.files.iter().all(is_there) {
            paths.insert(id, exercise.in_package(&visible.root));
        }
    }
    paths
}
