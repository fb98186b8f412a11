//! The folder that a student is given.

use std::collections::BTreeMap;

use anyhow::Result;

use super::handout::Handout;
use super::language::Authoring;
use super::leaks::{self, Assignment, Checked};
use super::specs::for_students;
use super::tree::Tree;
use super::visible::{self, VisibleSuite};
use super::{backups, own_starter};
use crate::marking::cases::Marker;
use crate::spec::{CaseFile, Exercise, Spec, Suite, Visibility};

/// The handout has the first name, or the second if the instructor's starter has taken that.
pub const README: &str = "README.md";
pub const HANDOUT: &str = "HANDOUT.md";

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
    let mut tree = assemble(language, marker, starter.clone())?;
    let backups = backups::leave_out(marker.spec().syntax.names(), &mut tree, allowed);
    starter.0.retain(|name, _| tree.0.contains_key(name));
    let assignment = Assignment { language, marker, starter: &starter };
    let mut checked = leaks::check(&assignment, tree, allowed)?;
    checked.warnings.extend(backups);
    Ok(checked)
}

/// Adds all the rest to `project`, which is the instructor's starter, or is empty.
fn assemble(language: &dyn Authoring, marker: &Marker, mut project: Tree) -> Result<Tree> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    let published = for_students::add(marker, &mut tree)?;

    let mut case_files: Vec<_> = visible::example_files(spec).into_iter().cloned().collect();
    let mut runnable_suites = BTreeMap::new();
    for id in spec.exercise_ids() {
        let exercise = spec.exercise(id);
        if let Some(visible) = VisibleSuite::of(marker, id)
            && language.test_command(exercise, visible.suite).is_some()
        {
            case_files.extend(listed_files(exercise, visible.suite));
            if add_suite(spec, exercise, &visible, &mut project) {
                runnable_suites.insert(id, exercise.in_package(visible.root));
            }
        }
    }
    for file in CaseFile::without_clashes(case_files.into_iter()) {
        tree.add(&file.name, &*file.bytes);
    }
    let data = tree.0.keys().filter(|name| !name.starts_with('.') && *name != "marksheet.toml");
    let data = data.cloned().collect();

    let tool_settings = language.complete_starter(marker, &published.dependencies, &mut project)?;
    if let Some(folder) = &published.starter_copy {
        tree.add_all(&format!("{folder}/"), &project);
    }
    tree.0.extend(project.0);
    tree.add_all("", &tool_settings);

    let ignored = format!("{}/.marksheet-history.jsonl\n", language.phrases().ignored);
    tree.0.entry(".gitignore".to_owned()).or_default().splice(..0, ignored.into_bytes());
    tree.add(".gitattributes", GIT_ATTRIBUTES);
    let name = if tree.0.contains_key(README) { HANDOUT } else { README };
    tree.add(name, Handout { language, marker, published, data, runnable_suites }.write());
    Ok(tree)
}

/// The suite's visible `files`, each at the path where the language's test tool looks for it.
fn listed_files(exercise: &Exercise, suite: &Suite) -> impl Iterator<Item = CaseFile> {
    let files = suite.extra_files_for(Visibility::Visible).filter(|file| !file.is_folder());
    files.map(|file| CaseFile { name: exercise.in_package(&file.name), bytes: file.bytes.clone() })
}

/// Puts a suite where the language's test tool runs it, and gives whether all of it is there.
///
/// A file that is not `given` counts as the student's own work when it is handed in. So no suite
/// is added if the spec marks style, rules or the student's tests.
fn add_suite(spec: &Spec, exercise: &Exercise, suite: &VisibleSuite, project: &mut Tree) -> bool {
    if spec.sections().is_empty() {
        for (name, bytes) in suite.files {
            project.add(&exercise.in_package(name), &**bytes);
        }
    }
    suite.files.iter().all(|(name, bytes)| project.has_text(&exercise.in_package(name), bytes))
}
