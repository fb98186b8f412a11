//! Drafts `[dependencies]` from the manifests of the solution and of the starter.

mod lock_file;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use toml::{Table, Value};

use super::assignment::members::{Member, lists_member};
use super::assignment::{optimize_key, read_crate, solution_manifest};
use crate::common::input_error::InputError;
use crate::course::publish::draft::assignment::{Assignment, relative_path};
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::specs::writer::key_text;
use crate::languages::rust::Rust;
use crate::languages::rust::backend::RustBackend;
use crate::sandbox::Sandbox;
use crate::spec::Spec;

/// A `Cargo.toml` whose dependencies count.
struct Manifest<'a> {
    file: PathBuf,
    /// The folder of its package, and that of the solution or the starter around it.
    folder: PathBuf,
    top: &'a Path,
}

/// Gives the allowed crates, and a trial that has them.
pub fn build<'a>(
    assignment: &'a Assignment,
    members: &[Member],
    sandbox: Sandbox,
    exercises: &mut Exercises,
) -> Result<(Table, Trial<'a>)> {
    let allowed = allowed(assignment, members, exercises)?;
    let trial_with = |allowed| -> Result<Trial> {
        let (keys, tables) = (optimize_key(assignment), table(allowed, None));
        let trial = Trial::new(&Rust, assignment, keys, &tables, sandbox)?;
        backend(&trial.spec_for_building()?, sandbox)?.builder.shared_libraries()?;
        Ok(trial)
    };
    let pinned = lock_file::pinned(&allowed, &assignment.place.join(&members[0].folder));
    match trial_with(&pinned) {
        Ok(trial) => Ok((pinned, trial)),
        Err(error) if error.is::<InputError>() && pinned != allowed => {
            let trial = trial_with(&allowed)?;
            let why = "Cargo cannot build them afresh; one may have been yanked";
            exercises.leave_out("the versions in Cargo.lock", why);
            Ok((allowed, trial))
        }
        Err(error) => Err(error),
    }
}

/// Builds the solution with the crates that a `spec` allows.
pub fn backend(spec: &Spec, sandbox: Sandbox) -> Result<RustBackend<'_>> {
    RustBackend::new(spec, &spec.reference_interface, Sandbox { user: None, ..sandbox })
}

/// The crates that the solution, its tests or the starter use. Each `path` is absolute.
fn allowed(
    assignment: &Assignment,
    members: &[Member],
    exercises: &mut Exercises,
) -> Result<Table> {
    let mut allowed = Table::new();
    for Manifest { file, folder, top } in manifests(assignment, members) {
        let Some(manifest) = read_table(&file) else { continue };
        let platforms = manifest.get("target").and_then(Value::as_table).into_iter().flatten();
        let platforms = platforms.filter_map(|(_, platform)| platform.as_table());
        let holders: Vec<&Table> = [&manifest].into_iter().chain(platforms).collect();
        for key in ["dependencies", "dev-dependencies"] {
            let entries = holders.iter().filter_map(|table| table.get(key)?.as_table()).flatten();
            for (name, written) in entries {
                let entry = resolve_entry(name, written, &folder);
                if is_built_with_crate(&entry, top) {
                    continue;
                }
                if top == assignment.place {
                    refuse_solved_member(assignment, name, &entry)?;
                }
                if let Value::Table(chosen) = allowed.entry(name).or_insert(entry.clone().into()) {
                    add_features(chosen, &entry);
                    leave_out_other_version(name, chosen, &entry, exercises);
                }
            }
        }
    }
    for member in members {
        let script = Path::new(&member.folder).join("build.rs");
        if assignment.place.join(&script).is_file() {
            let why = "a submission's build script is never run";
            exercises.leave_out(&script.to_string_lossy(), why);
        }
    }
    Ok(allowed)
}

/// Where two ask for the same crate, the earlier one decides.
fn manifests<'a>(assignment: &'a Assignment, members: &[Member]) -> Vec<Manifest<'a>> {
    let top = &*assignment.place;
    let mut manifests = Vec::new();
    if let Some(file) = solution_manifest(assignment) {
        manifests.push(Manifest { file, folder: top.to_owned(), top });
    }
    for top in starter_place(assignment).into_iter().chain([top]) {
        // The solution's package may lie deeper in its folder than the starter's does.
        let folders = members.iter().map(|member| top.join(&member.folder));
        for folder in folders.chain([top.to_owned()]) {
            manifests.push(Manifest { file: folder.join("Cargo.toml"), folder, top });
        }
    }
    manifests
}

fn starter_place(assignment: &Assignment) -> Option<&Path> {
    assignment.starter.as_ref()?.place.as_deref()
}

/// Students get the source of an allowed crate. So a member of the solution's workspace is allowed
/// only if the starter has that same source.
fn refuse_solved_member(assignment: &Assignment, name: &str, entry: &Table) -> Result<()> {
    let Some(path) = path_of(entry) else {
        return Ok(());
    };
    let workspace = assignment.place.ancestors().find(|top| {
        let manifest = read_table(&top.join("Cargo.toml")).unwrap_or_default();
        path.strip_prefix(top).is_ok_and(|folder| lists_member(&manifest, folder))
    });
    let Some(workspace) = workspace else { return Ok(()) };
    let sources = |place: &Path| Some(read_crate(place).ok()?.sources);
    let is_given = match starter_place(assignment) {
        Some(starter) => {
            sources(&starter.join(relative_path(&assignment.place, path))) == sources(path)
        }
        // A macro cannot be a part of a submission, so it is nobody's work.
        None => is_macro(path),
    };
    if is_given {
        return Ok(());
    }
    let help = if is_macro(path) {
        "a submission's procedural macros are never run, so give the starter the same one"
            .to_owned()
    } else {
        format!(
            "if students write it, draft from the workspace: `--from {} --only {}`; if they are \
             given it, name a `--starter` that has the same one",
            workspace.display(),
            relative_path(workspace, &assignment.place)
        )
    };
    bail!(InputError::new(
        format_args!(
            "the solution depends on `{name}`, a member of its workspace, and allowing that crate \
             would hand its source to students"
        ),
        help
    ))
}

/// A student who writes for one version of a crate may lose marks if it is built with another.
fn leave_out_other_version(name: &str, chosen: &Table, other: &Table, exercises: &mut Exercises) {
    let (Some(Value::String(chosen)), Some(Value::String(other))) =
        (chosen.get("version"), other.get("version"))
    else {
        return;
    };
    if compatible_part(chosen) != compatible_part(other) {
        let why = format!(
            "a spec allows one version, and this one has {chosen}; make the starter and the \
             solution ask for the same version"
        );
        exercises.leave_out(&format!("version {other} of `{name}`"), &why);
    }
}

/// The numbers up to the first that is not zero. Versions that share them are semver-compatible.
fn compatible_part(version: &str) -> Vec<&str> {
    let numbers: Vec<_> = version.trim_start_matches(['^', '~', '=', ' ']).split('.').collect();
    let zeros = numbers.iter().take_while(|number| **number == "0").count();
    numbers.into_iter().take(zeros + 1).collect()
}

/// The table as it stands in a spec in `folder`. With no folder, its paths stay absolute.
pub fn table(allowed: &Table, folder: Option<&Path>) -> String {
    if allowed.is_empty() {
        return String::new();
    }
    let mut text = "\n# Students may use these crates, and no others.\n[dependencies]\n".to_owned();
    for (name, mut entry) in allowed.clone() {
        if let Some((Value::String(path), folder)) = entry.get_mut("path").zip(folder) {
            *path = relative_path(folder, Path::new(path));
        }
        let only_version =
            entry.as_table().filter(|keys| keys.len() == 1).and_then(|keys| keys.get("version"));
        text += &format!("{} = {}\n", key_text(&name), only_version.unwrap_or(&entry));
    }
    text
}

fn read_table(file: &Path) -> Option<Table> {
    fs::read_to_string(file).ok()?.parse().ok()
}

/// An entry of the manifest in `folder`, with what it takes from its workspace filled in.
fn resolve_entry(name: &str, written: &Value, folder: &Path) -> Table {
    let Some(mut entry) = written.as_table().cloned() else {
        return [("version".to_owned(), written.clone())].into_iter().collect();
    };
    if entry.remove("workspace").is_some() {
        let inherited = folder.ancestors().find_map(|outer| {
            let manifest = read_table(&outer.join("Cargo.toml"))?;
            let written = manifest.get("workspace")?.get("dependencies")?.get(name)?;
            Some(resolve_entry(name, written, outer))
        });
        let mut inherited = inherited.unwrap_or_default();
        add_features(&mut inherited, &entry);
        return inherited;
    }
    if let Some(Value::String(path)) = entry.get_mut("path") {
        let place = folder.join(&*path);
        *path = place.canonicalize().unwrap_or(place).to_string_lossy().into_owned();
    }
    if let Some(value) = entry.remove("default_features") {
        entry.insert("default-features".to_owned(), value);
    }
    entry.retain(|key, _| !["optional", "public"].contains(&key));
    entry
}

/// Cargo builds a crate once, with every feature that anything asks of it.
fn add_features(entry: &mut Table, other: &Table) {
    let Some(Value::Array(wanted)) = other.get("features") else { return };
    if let Value::Array(features) = entry.entry("features").or_insert(Value::Array(Vec::new())) {
        let new: Vec<_> = wanted.iter().filter(|name| !features.contains(name)).cloned().collect();
        features.extend(new);
    }
}

/// A crate inside the folder `top` is part of each submission, unless it is a macro.
fn is_built_with_crate(entry: &Table, top: &Path) -> bool {
    path_of(entry).is_some_and(|path| path.starts_with(top) && !is_macro(path))
}

fn path_of(entry: &Table) -> Option<&Path> {
    entry.get("path")?.as_str().map(Path::new)
}

fn is_macro(package: &Path) -> bool {
    let manifest = read_table(&package.join("Cargo.toml")).unwrap_or_default();
    manifest.get("lib").and_then(|library| library.get("proc-macro")).is_some()
}
