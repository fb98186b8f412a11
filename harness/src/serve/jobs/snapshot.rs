//! Copies an assignment into the data folder, with all that it names and all that students get.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::protocol::Answer;
use crate::course::grade::failure_of_reference;
use crate::course::publish::language::Authoring;
use crate::course::publish::specs::for_platform;
use crate::course::publish::{self, Tree};
use crate::marking::cases::Marker;
use crate::serve::course::version::{self, Facts, STAFF_FOLDER, STAFF_SPEC, STUDENTS_FOLDER};

/// These keys of a spec are applied to a report afterwards, so a change to them needs no new marking.
const KEYS_OF_TIMING: [&str; 4] = ["due", "time_zone", "late", "counts"];

/// Fails, as `publish` does, if students would get what they must not see.
pub fn make(
    language: &dyn Authoring,
    marker: &Marker,
    allow: &[String],
    home: &Path,
) -> Result<Answer> {
    let spec = marker.spec();
    let mut tree = Tree::default();
    for_platform::add(spec, "", &mut tree, STAFF_FOLDER)?;
    let marking_hash = hash_without_timing(tree.clone())?;
    let published = publish::for_students(language, marker, allow)?;
    tree.add_all(STUDENTS_FOLDER, &published.tree);

    let starter_warnings = publish::starter_warnings(language, marker)?;
    let mark_reference = |place: &Path| marker.mark(&marker.context.read(place)?, 1);
    let lines_of = |id| marker.reference.headings(id).iter().map(|case| case.line).collect();
    let facts = Facts {
        marking_hash,
        warnings: [spec.warnings.clone(), starter_warnings, published.warnings].concat(),
        reference_failure: spec
            .reference
            .as_deref()
            .map(mark_reference)
            .and_then(failure_of_reference),
        case_lines: spec.exercise_ids().map(lines_of).collect(),
    };
    let folder = version::hash(&tree);
    write(&tree, home, &folder).with_context(|| format!("cannot write to {}", home.display()))?;
    Ok(Answer::Snapshot { folder, facts })
}

fn hash_without_timing(mut tree: Tree) -> Result<String> {
    let spec = tree.0.entry(STAFF_SPEC.to_owned()).or_default();
    let is_timing =
        |line: &str| KEYS_OF_TIMING.iter().any(|key| line.starts_with(&format!("{key} = ")));
    // The copy has each key of the top level on one line.
    let kept: String =
        str::from_utf8(spec)?.split_inclusive('\n').filter(|line| !is_timing(line)).collect();
    *spec = kept.into();
    Ok(version::hash(&tree))
}

/// A whole copy under that name may be in use, and is left as it is.
fn write(tree: &Tree, home: &Path, name: &str) -> Result<()> {
    let folder = home.join(name);
    if version::read_all(&folder).is_ok_and(|found| version::hash(&found) == name) {
        return Ok(());
    }
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(home)?;
    let partial = tempfile::tempdir_in(home)?;
    tree.write_into(partial.path())?;
    Ok(fs::rename(partial.path(), folder)?)
}
