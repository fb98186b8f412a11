//! The secrets of the spec: its withheld cases, tests, data and `via` bodies, and its own text.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::de::DeTable;

use super::Assignment;
use crate::common::text;
use crate::course::publish::language::WithheldCode;
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::specs::writer::{Node, list};
use crate::course::publish::visible::example_files;
use crate::course::similar::language::Tokens;
use crate::spec::{Spec, Suite, variable_cases};

/// What the spec withholds, and what its visible cases show.
pub struct Withheld {
    pub secrets: Vec<Secret>,
    /// The code of the visible tests, of their helpers and of the published `via` bodies.
    pub visible_code: Vec<String>,
    /// The text of each data file of a visible case.
    pub visible_data: Vec<String>,
    /// The path of each file that a visible case uses, other than a suite's own modules.
    pub visible_paths: BTreeSet<PathBuf>,
}

/// The cases that the spec writes out, sorted by who may see them.
#[derive(Default)]
struct SortedCases<'a> {
    secrets: Vec<Secret>,
    visible: Vec<&'a str>,
    /// The files that a visible case names.
    named_files: BTreeSet<PathBuf>,
}

impl Withheld {
    /// `students_spec` is the text of the students' copy of the spec.
    pub fn of(assignment: &Assignment, students_spec: &str) -> Result<Withheld> {
        let (language, spec) = (assignment.language, assignment.marker.spec());
        let WithheldCode { secrets, visible_code, suite_files, suite_data } =
            language.withheld_code(assignment.marker, assignment.starter);
        let cases = sort_cases(language, spec, students_spec)?;
        let (data, visible_data) = sort_data(language, spec, &cases.named_files, &suite_files)?;

        let mut secrets = without_public(language, secrets, &visible_code);
        secrets.extend(without_public(language, cases.secrets, &cases.visible));
        let mut public = [&visible_data[..], &visible_code].concat();
        public.push(students_spec.to_owned());
        public.extend(example_files(spec).iter().map(|file| text::decode(&file.bytes).text));
        secrets.extend(without_public(language, data, &public));
        let visible_paths = &suite_data | &cases.named_files;
        Ok(Withheld { secrets, visible_code, visible_data, visible_paths })
    }
}

fn sort_cases<'a>(
    language: &dyn Tokens,
    spec: &'a Spec,
    students_spec: &str,
) -> Result<SortedCases<'a>> {
    let root = DeTable::parse(&spec.source)?.into_inner();
    let tables = |kind| list(&root, kind).iter().filter_map(|node| node.get_ref().as_table());
    let exercises = ["function", "type", "program"].into_iter().flat_map(tables);
    let mut sorted = SortedCases::default();
    for table in tables("variable") {
        let public = ["signature", "doc"].into_iter().filter_map(|key| table.get(key));
        sorted.visible.extend(public.map(|node| &spec.source[node.span()]));
        if table.contains_key("cases")
            && let Some(files) = table.get("files")
        {
            sorted.named_files.extend(spec.files_named(files));
        }
    }
    let of_variables = list(&root, "variable").iter().flat_map(variable_cases);
    for case in exercises.flat_map(|table| list(table, "cases")).chain(of_variables) {
        let span = full_span(case);
        let source = &spec.source[span.clone()];
        match case.get_ref().get("visibility").and_then(|node| node.get_ref().as_str()) {
            None | Some("visible") => {
                sorted.visible.push(source);
                sorted.named_files.extend(spec.files_named(case));
            }
            Some(visibility) => {
                let line = 1 + spec.source[..span.start].matches('\n').count();
                let what = format!("the {visibility} case at {}:{line}", spec.path.display());
                sorted.secrets.push(Secret::new(language, what, Kind::Case, [source]));
            }
        }
    }
    // Of the `files` of a suite, the students' spec keeps those that its visible tests may read.
    let is_kept = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        students_spec.contains(&format!("/{name}\""))
    };
    for files in tables("suite").filter_map(|table| table.get("files")) {
        sorted.named_files.extend(spec.files_named(files).into_iter().filter(is_kept));
    }
    Ok(sorted)
}

/// Gives the secrets among the data files, and the text of those that are visible.
fn sort_data(
    language: &dyn Tokens,
    spec: &Spec,
    named_files: &BTreeSet<PathBuf>,
    suite_files: &BTreeSet<PathBuf>,
) -> Result<(Vec<Secret>, Vec<String>)> {
    let is_visible = |path: &&PathBuf| named_files.contains(*path) || suite_files.contains(*path);
    let sources: BTreeSet<PathBuf> = spec.suites().flat_map(source_paths).collect();
    let (mut visible, withheld): (Vec<_>, Vec<_>) = spec.data_files.keys().partition(is_visible);
    let targets: Vec<_> = withheld.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let is_link_to_withheld = |path: &PathBuf| {
        !named_files.contains(path)
            && path.canonicalize().is_ok_and(|real| real != *path && targets.contains(&real))
    };
    visible.retain(|path| !sources.contains(*path) && !is_link_to_withheld(path));

    let what = format!("the spec, {}", spec.path.display());
    let mut secrets = vec![Secret::new(language, what, Kind::Data, [&*spec.source])];
    // The tests are secrets already, and a backup of their file has the visible ones too.
    let is_source_or_backup = |path: &Path| {
        sources.iter().any(|source| path.to_string_lossy().starts_with(&*source.to_string_lossy()))
    };
    for path in withheld.into_iter().filter(|path| !is_source_or_backup(path)) {
        let what = format!("{}, which only withheld cases use", shown(path));
        secrets.push(Secret::new(language, what, Kind::Data, [&*read(path)?]));
    }
    Ok((secrets, visible.into_iter().map(|path| read(path)).collect::<Result<_>>()?))
}

fn source_paths(suite: &Suite) -> Vec<PathBuf> {
    let Some(files) = &suite.files else { return Vec::new() };
    files.sources().sources.keys().map(|name| files.base.join(name)).collect()
}

fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text::decode(&bytes).text)
}

fn shown(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

/// The span of a `[[table]]` is only that of its header.
fn full_span(node: &Node) -> Range<usize> {
    let values = node.get_ref().as_table().into_iter().flat_map(|table| table.values());
    node.span().start..values.map(|value| full_span(value).end).fold(node.span().end, usize::max)
}
