//! The secrets of the spec: its withheld cases, tests, data and `via` bodies, and its own text.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::de::DeTable;

use super::cut_file::{CutFile, MIN_HELPER_BYTES, code_of};
use super::secret::{Kind, Secret, without_comments, without_public};
use crate::common::text;
use crate::course::publish::spec_writer::{Node, list};
use crate::course::publish::tree::Tree;
use crate::course::publish::visible::{Cases, VisibleSuite, example_files};
use crate::marking::cases::Marker;
use crate::marking::cases::suite_source::with_outline;
use crate::rust::source::{self, Cfg, Item, SourceFile};
use crate::rust::submission::Usage;
use crate::spec::{ExerciseId, ExerciseKind, Suite, Visibility};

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
    marker: &'a Marker<'a>,
    starter: &'a Tree,
    /// The text of the students' copy of the spec.
    students_spec: &'a str,
    code: Vec<Secret>,
    visible_code: Vec<String>,
    cases: Vec<Secret>,
    visible_cases: Vec<&'a str>,
    /// The files that a visible case names, and those that come along with a visible suite.
    named_files: BTreeSet<PathBuf>,
    suite_files: BTreeSet<PathBuf>,
    visible_paths: BTreeSet<PathBuf>,
}

impl Withheld {
    pub fn of(marker: &Marker, starter: &Tree, students_spec: &str) -> Result<Withheld> {
        let spec = marker.spec();
        let mut sorter = Sorter {
            marker,
            starter,
            students_spec,
            code: Vec::new(),
            visible_code: Vec::new(),
            cases: Vec::new(),
            visible_cases: Vec::new(),
            named_files: BTreeSet::new(),
            suite_files: BTreeSet::new(),
            visible_paths: BTreeSet::new(),
        };
        sorter.sort_cases(DeTable::parse(&spec.source)?.get_ref());
        for id in spec.exercise_ids() {
            if let ExerciseKind::Suite(suite) = &spec.exercise(id).kind {
                sorter.sort_suite(id, suite);
            }
        }
        sorter.sort_via_bodies();
        let (data, visible_data) = sorter.sort_data()?;

        let mut secrets = without_public(sorter.code, &sorter.visible_code);
        secrets.extend(without_public(sorter.cases, &sorter.visible_cases));
        let mut public: Vec<&str> = visible_data.iter().map(String::as_str).collect();
        public.push(students_spec);
        let inline = example_files(spec);
        let inline: Vec<String> =
            inline.iter().map(|file| text::decode(&file.bytes).text).collect();
        public.extend(inline.iter().chain(&sorter.visible_code).map(String::as_str));
        secrets.extend(without_public(data, &public));
        let mut visible_paths = sorter.visible_paths;
        visible_paths.extend(sorter.named_files);
        Ok(Withheld { secrets, visible_code: sorter.visible_code, visible_data, visible_paths })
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
                    self.cases.push(Secret::new(what, Kind::Case, [&spec.source[span]]));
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

    fn sort_suite(&mut self, id: ExerciseId, suite: &Suite) {
        let Some(files) = &suite.files else { return };
        let visible = VisibleSuite::of(self.marker, id).map(|it| it.files).unwrap_or_default();
        self.suite_files.extend(visible.keys().map(|name| files.base.join(name)));
        for (name, source) in files.sources().rust_files() {
            if !visible.contains_key(name) {
                let home = suite.inside.as_deref().unwrap_or(name);
                self.add_withheld_file(name, source, home, name == files.root);
            }
        }
        with_outline(suite, &Cfg::default(), |outline| {
            let mut withheld = outline.written_tests();
            withheld.retain(|(name, file, _)| {
                visible.contains_key(*file)
                    && suite.heading_of(name).visibility > Visibility::Visible
            });
            for (name, file, item) in &withheld {
                let what = format!("the withheld test `{name}` of {file}");
                self.code.push(Secret::new(
                    what,
                    Kind::Code,
                    [code_of(item, outline.source(file))],
                ));
            }
            for (name, bytes) in &visible {
                let modules = outline.modules.iter().filter(|module| module.file == name);
                let items: Vec<&Item> =
                    modules.flat_map(|module| module.all_items.iter()).collect();
                if outline.modules.iter().all(|module| module.file != name) {
                    self.visible_paths.insert(files.base.join(name));
                    continue;
                }
                let is_withheld =
                    |item: &&Item| withheld.iter().any(|(.., test)| std::ptr::eq(*test, *item));
                let (tests, others): (Vec<_>, Vec<_>) = items.into_iter().partition(is_withheld);
                let file = CutFile {
                    name,
                    source: outline.source(name),
                    published: &text::decode(bytes).text,
                    withheld_tests: tests,
                    other_items: others,
                };
                self.visible_code.extend(file.visible_code());
                let shared = if *name == files.root { String::new() } else { self.shared(name) };
                self.code.extend(without_public(file.cut_helpers(), &[shared]));
            }
        });
    }

    /// A module of helpers that the starter has at the same place is for the students' tests too.
    fn shared(&self, name: &str) -> String {
        let bytes = self.starter.0.get(name);
        bytes.map(|bytes| without_comments(&text::decode(bytes).text)).unwrap_or_default()
    }

    /// `home` is where the starter would have its own version of the file.
    fn add_withheld_file(&mut self, name: &str, source: &str, home: &str, is_root: bool) {
        let items = SourceFile::parse(source).map(|file| file.items).unwrap_or_default();
        let mut items: Vec<&Item> = items.iter().flat_map(Item::with_descendants).collect();
        items.retain(|item| item.children.is_empty());
        items.retain(|item| ![source::Kind::Use, source::Kind::Module].contains(&item.kind));
        let cfg = Cfg::default().with_tests();
        let is_test = |item: &&Item| {
            cfg.marks_a_test(&item.attributes) || (is_root && item.kind == source::Kind::MacroCall)
        };
        let has_tests = items.iter().any(is_test);
        if has_tests {
            items.retain(is_test);
        }
        let what = format!("{name}, from a withheld suite");
        let texts = items.iter().map(|item| code_of(item, source));
        let secret = Secret::new(what, Kind::Tests { home: home.to_owned() }, texts);
        let shared = if has_tests || is_root { String::new() } else { self.shared(name) };
        self.code.extend(without_public(vec![secret], &[shared]));
    }

    fn sort_via_bodies(&mut self) {
        let spec = self.marker.spec();
        let (mut published, mut withheld) = (Vec::new(), Vec::new());
        for id in spec.exercise_ids() {
            let exercise = spec.exercise(id);
            let body = exercise.as_function().and_then(|it| it.callable.via.as_deref());
            let Some(body) = body else { continue };
            if Cases::of(self.marker, id).published.is_empty() {
                withheld.push((format!("the withheld `via` of `{}`", exercise.name), body));
            } else {
                published.push(body);
            }
        }
        let helpers = &spec.interface.helpers;
        for item in SourceFile::parse(helpers).map(|file| file.items).unwrap_or_default() {
            if ![source::Kind::Use, source::Kind::Type].contains(&item.kind) {
                let what = format!(
                    "`{}` from `helpers`",
                    source::on_one_line(&helpers[item.header.clone()])
                );
                withheld.push((what, code_of(&item, helpers)));
            }
        }
        self.visible_code.push(without_comments(&Usage::items_used_by(helpers, &published)));
        self.visible_code.extend(published.into_iter().map(without_comments));

        withheld.retain(|(_, code)| code.trim().len() >= MIN_HELPER_BYTES);
        let secrets =
            withheld.into_iter().map(|(what, code)| Secret::new(what, Kind::Code, [code]));
        let given = spec.starter_files().into_iter().flat_map(|starter| {
            starter.files.rust_files().filter(|(name, _)| starter.given.contains(*name))
        });
        let given: Vec<&str> = given.map(|(_, source)| source).collect();
        self.code.extend(without_public(secrets.collect(), &given));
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
        let mut secrets = vec![Secret::new(what, Kind::Data, [&*spec.source])];
        // The tests are secrets already, and a backup of their file has the visible ones too.
        let is_source_or_backup = |path: &Path| {
            sources.iter().any(|it| path.to_string_lossy().starts_with(&*it.to_string_lossy()))
        };
        for path in withheld.into_iter().filter(|path| !is_source_or_backup(path)) {
            let what = format!("{}, which only withheld cases use", shown(path));
            secrets.push(Secret::new(what, Kind::Data, [&*read(path)?]));
        }
        let visible = visible.into_iter();
        let visible = visible.filter(|path| !sources.contains(*path) && !is_link_to_withheld(path));
        Ok((secrets, visible.map(|path| read(path)).collect::<Result<_>>()?))
    }
}

fn source_paths(suite: &Suite) -> Vec<PathBuf> {
    let Some(files) = &suite.files else { return Vec::new() };
    let names = files.files.keys().filter(|name| name.ends_with(".rs"));
    names.map(|name| files.base.join(name)).collect()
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
