//! `--only-student`: marks some students again, and keeps the earlier results of the others.

use anyhow::{Result, bail};

use super::plan::Task;
use super::record::{Column, Record, Row};
use crate::common::input_error::InputError;
use crate::common::text::{self, backticked, count};
use crate::course::class::Stray;
use crate::course::progress::Progress;
use crate::marking::context::MarkingContext;
use crate::spec::Spec;

const NAMES_SHOWN: usize = 5;

/// Keeps the tasks of the students whom `--only-student` names. Returns the rows of the
/// others.
pub fn keep_only(
    names: &[String],
    tasks: &mut Vec<Task>,
    spec: &Spec,
    earlier: Option<&Record>,
) -> Result<Vec<Row>> {
    if earlier.is_some_and(|earlier| earlier.functions != Column::of(spec)) {
        bail!(InputError::new(
            "the spec's functions or points have changed since the others were graded",
            "grade the whole class again"
        ));
    }
    let is_known = |name: &str| tasks.iter().any(|task| is_called(&task.row, name));
    if let Some(unknown) = names.iter().find(|name| !is_known(name)) {
        let students = tasks.iter().map(|task| task.row.student.as_str());
        let help = match text::nearest(unknown, students) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "give a name, an id or an email as it stands in grades.csv".to_owned(),
        };
        bail!(InputError::new(format_args!("the class has no student `{unknown}`"), help));
    }
    tasks.retain(|task| names.iter().any(|name| is_called(&task.row, name)));

    let Some(earlier) = earlier else { return Ok(Vec::new()) };
    let mut kept = earlier.students.clone();
    kept.retain(|old| !tasks.iter().any(|task| task.row.was(old)));
    for Task { row, .. } in tasks {
        let old_rows = earlier.students.iter().filter(|old| old.person == row.person);
        let old_keys: Vec<_> = old_rows.map(|old| &old.key).collect();
        let has_new_key = !old_keys.is_empty() && !old_keys.contains(&&row.key);
        if has_new_key || kept.iter().any(|old| old.key == row.key) {
            bail!(InputError::new(
                format_args!("a namesake of `{}` has joined or left the class", row.student),
                "grade the whole class again"
            ));
        }
    }
    Ok(kept)
}

fn is_called(row: &Row, name: &str) -> bool {
    let current = [&row.student, &row.key, &row.person.name, &row.person.id, &row.person.email];
    let aliases = row.aliases.iter().flat_map(|alias| [&alias.student, &alias.id]);
    let mut known =
        current.into_iter().chain(&row.handed_in_as).chain(&row.earlier_keys).chain(aliases);
    known.any(|known| !known.is_empty() && known.to_lowercase() == name.to_lowercase())
}

/// A hash of the spec, its seed and the files that it names. It is the same on every machine.
pub fn hash_spec(context: &MarkingContext) -> Result<String> {
    let spec = context.spec;
    let reference = spec.reference.as_ref().map(|place| context.read(place)).transpose()?;
    let reference = reference.and_then(Result::ok).unwrap_or_default();
    let starter = spec.starter_files().map(|starter| &starter.files.sources);
    let mut hash = blake3::Hasher::new();
    let settings = (&*spec.source, spec.seed, spec.sections(), &reference.sources, starter);
    serde_json::to_writer(&mut hash, &settings)?;
    for contents in spec.data_files.values() {
        hash.update(contents.as_bytes());
    }
    Ok(hash.finalize().to_hex()[..16].to_owned())
}

/// Says which of the `kept` results came from another spec than the one with this hash.
pub fn check_kept(kept: &[Row], hash: &str, progress: &dyn Progress) -> Option<Stray> {
    let marked = || kept.iter().filter(|row| row.raw_score.is_some());
    if marked().any(|row| row.spec.is_none()) {
        progress.note(
            "the results that were kept do not say which spec they came from; if it has changed, \
             grade the whole class again",
        );
    }
    let outdated = marked().filter(|row| row.spec.as_ref().is_some_and(|old| old != hash));
    let names: Vec<_> = outdated.map(|row| &row.student).collect();
    if names.is_empty() {
        return None;
    }
    let reason = format!(
        "the results of {} are from another version of it, its files or its seed; grade the whole \
         class again ({}{})",
        count(names.len(), "student"),
        if names.len() > NAMES_SHOWN { "among them " } else { "" },
        backticked(names.iter().take(NAMES_SHOWN), "and"),
    );
    Some(Stray { name: "the spec".to_owned(), reason })
}
