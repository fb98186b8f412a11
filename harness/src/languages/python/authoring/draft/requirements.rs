//! Drafts `[dependencies]`, with each package pinned to the version that was tried.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::solution::Solution;
use crate::common::text::{backticked, decode};
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::specs::writer::key_text;
use crate::languages::python::interpreter::{Environment, Interpreter};
use crate::value::quoted;

/// The package of each module that notebooks often import with no `requirements.txt`. No other is
/// guessed, since a package of a module's name may be anybody's.
const USUAL_PACKAGES: [(&str, &str); 6] = [
    ("matplotlib", "matplotlib"),
    ("numpy", "numpy"),
    ("pandas", "pandas"),
    ("scipy", "scipy"),
    ("seaborn", "seaborn"),
    ("sklearn", "scikit-learn"),
];
/// Marking supplies these, or passes over what uses them.
const SUPPLIED: [&str; 2] = ["pytest", "IPython"];

pub struct Dependencies {
    /// The spec's table, if it needs one.
    pub table: String,
    pub warnings: Vec<String>,
}

pub fn pinned(solution: &Solution, exercises: &mut Exercises) -> Result<Dependencies> {
    let mut wanted = listed(solution, exercises);
    let imported = imported_libraries(solution);
    for (module, package) in USUAL_PACKAGES {
        if imported.contains(module) {
            wanted.entry(package.to_owned()).or_default();
        }
    }
    let requirements: Vec<String> =
        wanted.iter().map(|(name, versions)| format!("{name}{versions}")).collect();
    let environment = Environment::new(Interpreter::find(None)?, &requirements)?;
    let versions = environment.installed()?.map(|found| found.packages).unwrap_or_default();
    let mut table = String::new();
    for name in wanted.keys() {
        let version = versions.get(name).map_or("*".to_owned(), |version| format!("=={version}"));
        table += &format!("{} = {}\n", key_text(name), quoted(&version));
    }
    if !table.is_empty() {
        table.insert_str(0, "\n# The packages that students may use.\n[dependencies]\n");
    }
    let missing: Vec<&str> =
        imported.into_iter().filter(|module| !environment.has_library(module)).collect();
    let mut warnings = Vec::new();
    if !missing.is_empty() {
        warnings.push(format!(
            "the solution imports {}, which nothing provides; list each package in \
             requirements.txt, and draft again",
            backticked(missing, "and")
        ));
    }
    Ok(Dependencies { table, warnings })
}

/// The modules that the drafted files import, other than the solution's own.
fn imported_libraries<'s>(solution: &'s Solution) -> BTreeSet<&'s str> {
    let names = solution.outlines.keys().flat_map(|file| file.trim_end_matches(".py").split('/'));
    let local: BTreeSet<&str> = names.chain(SUPPLIED).collect();
    let drafted = solution.outlines.iter().filter(|(file, _)| solution.assignment.covers(file));
    let imports = drafted.flat_map(|(_, outline)| &outline.imports).map(String::as_str);
    imports.filter(|module| !local.contains(module)).collect()
}

/// The versions that each package may have, by its name. The solution's entry replaces the
/// starter's.
fn listed(solution: &Solution, exercises: &mut Exercises) -> BTreeMap<String, String> {
    let starter = solution.assignment.starter.as_ref().and_then(|starter| starter.place.as_ref());
    let mut wanted = BTreeMap::new();
    for place in starter.into_iter().chain([&solution.assignment.place]) {
        let folder = if place.is_file() { place.parent().unwrap_or(place) } else { place };
        wanted.extend(listed_in(folder, exercises));
    }
    wanted
}

/// A package that is listed twice must meet both entries.
fn listed_in(folder: &Path, exercises: &mut Exercises) -> BTreeMap<String, String> {
    let mut lines = Vec::new();
    read_requirements(&folder.join("requirements.txt"), &mut Vec::new(), &mut lines);
    lines.extend(project_dependencies(&folder.join("pyproject.toml")).unwrap_or_default());
    let mut wanted: BTreeMap<String, String> = BTreeMap::new();
    for line in lines {
        match parse(&line) {
            Ok((name, versions)) => {
                let all = wanted.entry(name).or_default();
                *all = format!("{all},{versions}").trim_matches(',').to_owned();
            }
            Err(why) => {
                // An address may hold a password.
                let start = line.split(['@', ':']).next().unwrap_or_default().trim();
                exercises.leave_out(&format!("the requirement that starts `{start}`"), why);
            }
        }
    }
    wanted
}

/// Adds the `lines` of a file, and of those that it includes with `-r`.
fn read_requirements(file: &Path, seen: &mut Vec<PathBuf>, lines: &mut Vec<String>) {
    let Ok(file) = file.canonicalize() else { return };
    if seen.contains(&file) {
        return;
    }
    seen.push(file.clone());
    let text = decode(&fs::read(&file).unwrap_or_default()).text.replace("\r\n", "\n");
    for line in text.replace("\\\n", " ").lines() {
        let line = line.split('#').next().unwrap_or_default();
        let line = line.split("--hash").next().unwrap_or_default().trim();
        let name = line.strip_prefix("--requirement").or_else(|| line.strip_prefix("-r"));
        match name.map(|name| file.with_file_name(name.trim_start_matches('=').trim())) {
            Some(included) if included.is_file() => read_requirements(&included, seen, lines),
            _ if line.is_empty() => {}
            _ => lines.push(line.to_owned()),
        }
    }
}

fn project_dependencies(file: &Path) -> Option<Vec<String>> {
    let settings: toml::Table = fs::read_to_string(file).ok()?.parse().ok()?;
    settings.get("project")?.get("dependencies")?.clone().try_into().ok()
}

/// Splits a requirement into its package's name, as an index spells it, and its versions.
fn parse(requirement: &str) -> Result<(String, String), &'static str> {
    let is_of_name = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    let (name, rest) =
        requirement.split_at(requirement.find(|c| !is_of_name(c)).unwrap_or(requirement.len()));
    let versions = rest.replace([' ', '\t', '(', ')'], "");
    if versions.contains(';') {
        Err("it is only for some systems; add it to `[dependencies]` if yours is one")
    } else if versions.starts_with('[') {
        Err("it has extras; list the package without them, and each package that they stand for")
    } else if !name.starts_with(|c: char| c.is_ascii_alphanumeric())
        || !(versions.is_empty() || versions.starts_with(['=', '<', '>', '~', '!']))
    {
        Err("`[dependencies]` takes only the name of a package and its versions")
    } else {
        Ok((name.to_lowercase().replace(['_', '.'], "-"), versions))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_with_versions_is_a_requirement() {
        assert_eq!(parse("Foo_Bar >= 1.2, < 2"), Ok(("foo-bar".into(), ">=1.2,<2".into())));
        assert_eq!(parse("six"), Ok(("six".into(), String::new())));
        assert_eq!(parse("six\t(>=1.10)"), Ok(("six".into(), ">=1.10".into())));
        for other in ["-e .", "./lib", "a @ file:///a", "git+ssh://a", "a[b]", "a; os_name=='nt'"] {
            assert!(parse(other).is_err(), "{other}");
        }
    }

    #[test]
    fn every_bound_of_every_included_file_counts() {
        let folder = crate::sandbox::Folder::new().unwrap();
        let text = "-r a.txt\n--requirement b.txt\n--requirement=c.txt\nsix<1.16\nsix\n";
        folder.write("requirements.txt", text).unwrap();
        folder.write("a.txt", "six>=1.10\n").unwrap();
        folder.write("b.txt", "b==1 \\\n\t--hash=sha256:00\n").unwrap();
        folder.write("c.txt", "c\n").unwrap();
        let found = listed_in(folder.path(), &mut Exercises::default());
        let found: Vec<_> = found.into_iter().map(|(name, versions)| name + &versions).collect();
        assert_eq!(found, ["b==1", "c", "six>=1.10,<1.16"]);
    }
}
