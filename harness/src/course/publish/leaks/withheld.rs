//! The secrets of the spec: its withheld cases, tests, data and `via` bodies, and its own text.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::de::DeTable;

use crate::common::text;
use crate::course::publish::language::{Authoring, WithheldCode};
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::specs::writer::{Node, list};
use crate::course::publish::tree::Tree;
use crate::course::publish::visible::example_files;
use crate::marking::cases::Marker;
use crate::spec::Suite;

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

struct Sorter<'a> {
    language: &'a dyn Authoring,
    marker: &'a Marker<'a>,
    /// The text of the students' copy of the spec.
    students_spec: &'a str,
    cases: Vec<Secret>,
    visible_cases: Vec<&'a str>,
    /// The files that a visible case names, and those that come along with a visible suite.
    named_files: BTreeSet<PathBuf>,
    suite_files: BTreeSet<PathBuf>,
}

impl Withheld {
    pub fn of(
        language: &dyn Authoring,
        marker: &Marker,
        starter: &Tree,
        students_spec: &str,
    ) -> Result<Withheld> {
        let spec = marker.spec();
        let WithheldCode { secrets, visible_code, suite_files, mut visible_paths } =
            language.withheld_code(marker, starter);
        let mut sorter = Sorter {
            language,
            marker,
            students_spec,
            cases: Vec::new(),
            visible_cases: Vec::new(),
            named_files: BTreeSet::new(),
            suite_files,
        };
        sorter.sort_cases(DeTable::parse(&spec.source)?.get_ref());
        let (data, visible_data) = sorter.sort_data()?;

        let mut secrets = without_public(language, secrets, &visible_code);
        secrets.extend(without_public(language, sorter.cases, &sorter.visible_cases));
        let mut public: Vec<&str> = visible_data.iter().map(String::as_str).collect();
        public.push(students_spec);
        let inline = example_files(spec);
        let inline: Vec<String> =
            inline.iter().map(|file| text::decode(&file.bytes).text).collect();
        public.extend(inline.iter().chain(&visible_code).map(String::as_str));
        secrets.extend(without_public(language, data, &public));
        visible_paths.extend(sorter.named_files);
        Ok(Withheld { secrets, visible_code, visible_data, visible_paths })
    }
}

impl<'a> Sorter<'a> {
    fn sort_cases(&mut self, root: &DeTable) {
        let spec = self.marker.spec();
        let tables = |kind| list(root, kind).iter().filter_map(|node| node.get_ref().as_table());
        let exercises = ["function", "type", "program"].into_iter().flat_map(tables);
        for case in exercises.flat_map(|table| list(table, "cases")) {
            let span = full_span(case);
            let visibility = case.get_ref().get("visibility").and_then(|it| it.get_ref().as_str());
            match visibility {
                None | Some("visible") => {
                    self.visible_cases.push(&spec.source[span]);
                    self.named_files.extend(spec.files_named(case));
                }
                Some(visibility) => {
                    let line = 1 + spec.source[..span.start].matches('\n').count();
                    let what = format!("the {visibility} case at {}:{line}", spec.path.display());
                    self.cases.push(Secret::new(
                        self.language,
                        what,
                        Kind::Case,
                        [&spec.source[span]],
                    ));
                }
            }
        }
        // Of the `files` of a suite, the students' spec keeps those that its visible tests may read.
        for files in tables("suite").filter_map(|table| table.get("files")) {
            let is_kept = |path: &PathBuf| {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                self.students_spec.contains(&format!("/{name}\""))
            };
            let kept: Vec<PathBuf> = spec.files_named(files).into_iter().filter(is_kept).collect();
            self.named_files.extend(kept);
        }
    }

    /// Gives the secrets, and the text of the other data files.
    fn sort_data(&self) -> Result<(Vec<Secret>, Vec<String>)> {
        let spec = self.marker.spec();
        let is_visible =
            |path: &&PathBuf| self.named_files.contains(*path) || self.suite_files.contains(*path);
        let sources: BTreeSet<PathBuf> = spec.suites().flat_map(source_paths).collect();
        let (visible, withheld): (Vec<_>, Vec<_>) = spec.data_files.keys().partition(is_visible);
        let targets: Vec<PathBuf> =
            withheld.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let is_link_to_withheld = |path: &PathBuf| {
            !self.named_files.contains(path)
                && path.canonicalize().is_ok_and(|real| real != *path && targets.contains(&real))
        };

        let what = format!("the spec, {}", spec.path.display());
        let mut secrets = vec![Secret::new(self.language, what, Kind::Data, [&*spec.source])];
        // The tests are secrets already, and a backup of their file has the visible ones too.
        let is_source_or_backup = |path: &Path| {
            sources.iter().any(|it| path.to_string_lossy().starts_with(&*it.to_string_lossy()))
        };
        for path in withheld.into_iter().filter(|path| !is_source_or_backup(path)) {
            let what = format!("{}, which only withheld cases use", shown(path));
            secrets.push(Secret::new(self.language, what, Kind::Data, [&*read(path)?]));
        }
        let visible = visible.into_iter();
        let visible = visible.filter(|path| !sources.contains(*path) && !is_link_to_withheld(path));
        Ok((secrets, visible.map(|path| read(path)).collect::<Result<_>>()?))
    }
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
