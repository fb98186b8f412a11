//! Drafts `[dependencies]` from the manifests of the solution and of the starter.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use super::assignment::{Assignment, Manifest, way};
use super::writing::Exercises;
use crate::course::publish::spec_writer::key_text;

/// The crates that the solution, its tests or the starter use. Each `path` is absolute. `home` is
/// the folder of the solution's package, within the folder that was named.
pub fn allowed(assignment: &Assignment, home: &str, exercises: &mut Exercises) -> Table {
    let mut allowed = Table::new();
    let package = assignment.place.join(home);
    if package.join("build.rs").is_file() {
        exercises.leave_out("build.rs", "a submission's build script is never run");
    }
    for Manifest { file, folder } in
        assignment.manifests.iter().chain([&Manifest::in_folder(&package)])
    {
        let Some(manifest) = read_table(file) else { continue };
        let platforms = manifest.get("target").and_then(Value::as_table).into_iter().flatten();
        let holders = platforms.filter_map(|(_, own)| own.as_table());
        let holders = Vec::from_iter([&manifest].into_iter().chain(holders));
        for key in ["dependencies", "dev-dependencies"] {
            let entries = holders.iter().filter_map(|own| own.get(key)?.as_table()).flatten();
            for (name, written) in entries {
                let entry = standing_alone(name, written, folder);
                if !is_built_with_crate(&entry, folder) {
                    let chosen = allowed.entry(name).or_insert(entry.clone().into());
                    add_features(chosen, &entry);
                    leave_out_other_version(name, chosen, &entry, exercises);
                }
            }
        }
    }
    allowed
}

/// A student who writes for one version of a crate may lose marks if it is built with another.
fn leave_out_other_version(name: &str, chosen: &Value, other: &Table, exercises: &mut Exercises) {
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

/// The numbers up to the first that is not zero. Cargo takes versions that share them for compatible.
fn compatible_part(version: &str) -> Vec<&str> {
    let numbers = Vec::from_iter(version.trim_start_matches(['^', '~', '=', ' ']).split('.'));
    let zeros = numbers.iter().take_while(|number| **number == "0").count();
    numbers.into_iter().take(zeros + 1).collect()
}

/// The table as it stands in a spec in `folder`. With no folder, its paths stay absolute.
pub fn table(allowed: &Table, folder: Option<&Path>) -> String {
    let lines = allowed.iter().map(|(name, entry)| {
        let mut entry = entry.clone();
        if let Some((Value::String(path), folder)) = entry.get_mut("path").zip(folder) {
            *path = way(folder, Path::new(path));
        }
        let only_version =
            entry.as_table().filter(|own| own.len() == 1).and_then(|own| own.get("version"));
        format!("{} = {}\n", key_text(name), only_version.unwrap_or(&entry))
    });
    if allowed.is_empty() {
        return String::new();
    }
    format!(
        "\n# Students may use these crates, and no others.\n[dependencies]\n{}",
        String::from_iter(lines)
    )
}

fn read_table(file: &Path) -> Option<Table> {
    fs::read_to_string(file).ok()?.parse().ok()
}

/// An entry of the manifest in `folder`, with what it takes from its workspace filled in.
fn standing_alone(name: &str, written: &Value, folder: &Path) -> Table {
    let Some(mut entry) = written.as_table().cloned() else {
        return Table::from_iter([("version".to_owned(), written.clone())]);
    };
    if entry.remove("workspace").is_some() {
        let inherited = folder.ancestors().find_map(|outer| {
            let manifest = read_table(&outer.join("Cargo.toml"))?;
            Some(standing_alone(
                name,
                manifest.get("workspace")?.get("dependencies")?.get(name)?,
                outer,
            ))
        });
        let mut inherited = Value::from(inherited.unwrap_or_default());
        add_features(&mut inherited, &entry);
        return inherited.as_table().cloned().unwrap_or_default();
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
fn add_features(entry: &mut Value, other: &Table) {
    let Some((entry, wanted)) =
        entry.as_table_mut().zip(other.get("features").and_then(Value::as_array))
    else {
        return;
    };
    if let Value::Array(features) = entry.entry("features").or_insert(Value::Array(Vec::new())) {
        let new = Vec::from_iter(wanted.iter().filter(|own| !features.contains(own)).cloned());
        features.extend(new);
    }
}

/// A crate inside the package's own folder is part of each submission, unless it is a macro.
fn is_built_with_crate(entry: &Table, folder: &Path) -> bool {
    entry.get("path").and_then(Value::as_str).map(Path::new).is_some_and(|path| {
        let manifest = read_table(&path.join("Cargo.toml")).unwrap_or_default();
        let is_macro = manifest.get("lib").and_then(|own| own.get("proc-macro")).is_some();
        path.starts_with(folder) && !is_macro
    })
}
