//! Writes a spec out again, for another place or another reader. Comments are not carried over.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::de::{DeTable, DeValue};

use super::tree::Tree;
use crate::marking::cases::Marker;
use crate::marking::report::points;
use crate::spec::{ExerciseId, Section, Spec, Visibility, inline_table};
use crate::value::quoted;

const STUDENTS_TOP: &str = "\
# What `marksheet mark` checks on your own machine. Leave this file, and the folder .data if there
# is one, as they are: your grade comes from your instructor's own copy.
format = 1
";

/// All that a student's copy may have. A key that is not listed here is never published.
const FOR_STUDENTS: [&str; 10] = [
    "manual",
    "tolerance",
    "limits",
    "types",
    "strict_signatures",
    "on_compile_error",
    "dependencies",
    "style",
    "rules",
    "tests",
];
const OF_A_FUNCTION: [&str; 17] = [
    "signature",
    "name",
    "methods",
    "doc",
    "points",
    "modules",
    "scoring",
    "unordered",
    "tolerance",
    "limits",
    "tests",
    "forbid",
    "max_loops",
    "max_branches",
    "ban_calls",
    "require_calls",
    "why",
];

/// Writes TOML on one line, and copies each file that it names into the tree.
struct Writer<'a> {
    spec: &'a Spec,
    tree: &'a mut Tree,
    /// Where in the tree the spec will be, with a slash at the end unless that is the top.
    home: &'a str,
    copied: Vec<PathBuf>,
}

/// The whole spec, with all that it names, in the folder `home`. `limits` is TOML for those that
/// the spec does not set itself.
pub fn for_marking(spec: &Spec, limits: &str, tree: &mut Tree, home: &str) -> Result<()> {
    let defaults = format!("title = {}\n[limits]\n{limits}", quoted(&spec.title));
    let mut root = DeTable::parse(&spec.source)?.into_inner();
    fill_in(&mut root, DeTable::parse(&defaults)?.into_inner());
    root.remove("starter");
    let keys = Vec::from_iter(root.keys().map(|key| key.get_ref().as_ref()));
    let text = Writer { spec, tree, home, copied: Vec::new() }.lines(&root, &keys)?;
    tree.add(&format!("{home}spec.toml"), text);
    Ok(())
}

/// Adds `marksheet.toml`, with only the visible cases, and their files. Gives its `[dependencies]`
/// as lines.
pub fn for_students(marker: &Marker, tree: &mut Tree) -> Result<String> {
    let spec = marker.spec();
    let mut root = DeTable::parse(&spec.source)?.into_inner();
    if let Some(DeValue::Table(tests)) = root.get_mut("tests").map(toml::Spanned::get_mut) {
        tests.remove("bug_points");
    }
    let mut writer = Writer { spec, tree, home: "", copied: Vec::new() };
    let mut text = format!("{STUDENTS_TOP}title = {}\n", quoted(&spec.title));
    let notes = Vec::from_iter(spec.note.clone().into_iter().chain(marked_later(spec)));
    if !notes.is_empty() {
        text += &format!("note = {}\n", quoted(&notes.join(" ")));
    }
    text += &writer.lines(&root, &FOR_STUDENTS)?;
    let mut ids = spec.exercise_ids();
    for kind in ["function", "type"] {
        for node in list(&root, kind) {
            let table = node.as_table().context("the spec was misread")?;
            text += &format!("\n[[{kind}]]\n{}", writer.lines(table, &OF_A_FUNCTION)?);
            // A function with `modules` is one exercise for each of them, all with the same cases.
            let id = ids.nth(list(table, "modules").count().saturating_sub(1));
            text += &writer.visible_cases(marker, id.context("the spec was misread")?, table)?;
        }
    }

    let mut lines = String::new();
    let dependencies = root.get("dependencies").and_then(|node| node.get_ref().as_table());
    for (name, value) in dependencies.into_iter().flatten() {
        let name = name.get_ref();
        lines += &format!("{name} = {}\n", writer.value(value.get_ref(), &["dependencies", name])?);
    }
    // The cases use hidden copies, so that a student who edits these changes no case.
    for file in writer.copied.iter().filter(|path| path.is_file()) {
        tree.copy(file, &file.file_name().unwrap_or_default().to_string_lossy())?;
    }
    tree.0.insert("marksheet.toml".to_owned(), text.into());
    Ok(lines)
}

/// What cannot be marked without the reference, besides cases.
fn marked_later(spec: &Spec) -> Option<String> {
    let tests = spec.tests.as_ref().filter(|_| spec.reference.is_some())?;
    Some(if spec.asks_for(Section::Bugs) {
        format!(
            "Whether your tests are right, and the bugs they catch (worth {} more), are marked \
             only after you hand in.",
            points(tests.bug_points, tests.bug_points)
        )
    } else {
        "Whether your tests are right is marked only after you hand in.".to_owned()
    })
}

/// Gives a table the keys that it lacks, at any depth.
fn fill_in<'t>(table: &mut DeTable<'t>, defaults: DeTable<'t>) {
    for (key, default) in defaults {
        let own = table.entry(key).or_insert(default.clone()).get_mut();
        if let (DeValue::Table(own), DeValue::Table(inner)) = (own, default.into_inner()) {
            fill_in(own, inner);
        }
    }
}

fn list<'n, 't>(table: &'n DeTable<'t>, key: &str) -> impl Iterator<Item = &'n DeValue<'t>> {
    let nodes = table.get(key).and_then(|node| node.get_ref().as_array());
    nodes.into_iter().flatten().map(toml::Spanned::get_ref)
}

impl Writer<'_> {
    fn lines(&mut self, table: &DeTable, keys: &[&str]) -> Result<String> {
        let present = keys.iter().filter_map(|key| Some((key, table.get(*key)?.get_ref())));
        present
            .map(|(key, value)| Ok(format!("{key} = {}\n", self.value(value, &[key])?)))
            .collect()
    }

    /// `keys` lead to it from the top.
    fn value(&mut self, value: &DeValue, keys: &[&str]) -> Result<String> {
        Ok(match value {
            DeValue::String(text) => quoted(&match keys {
                ["reference"] | ["dependencies", _, "path"] | ["function", "cases", "files"] => {
                    self.carry(text)?
                }
                [.., "csv"] if self.beside(text).is_file() => self.carry(text)?,
                _ => text.to_string(),
            }),
            DeValue::Integer(int) => int.to_string(),
            DeValue::Float(float) => float.to_string(),
            DeValue::Boolean(value) => value.to_string(),
            DeValue::Datetime(time) => time.to_string(),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.value(item.get_ref(), keys));
                format!("[{}]", items.collect::<Result<Vec<_>>>()?.join(", "))
            }
            DeValue::Table(table) => inline_table(self.pairs(table, keys)?),
        })
    }

    fn pairs(&mut self, table: &DeTable, keys: &[&str]) -> Result<Vec<String>> {
        let pairs = table.iter().map(|(key, value)| {
            let key = key.get_ref().as_ref();
            let value = self.value(value.get_ref(), &[keys, &[key]].concat())?;
            let is_bare =
                !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            Ok(format!("{} = {value}", if is_bare { key.to_owned() } else { quoted(key) }))
        });
        pairs.collect()
    }

    fn beside(&self, written: &str) -> PathBuf {
        self.spec.path.parent().unwrap_or(Path::new("")).join(written.replace('\\', "/"))
    }

    /// Copies what a path names, and gives its new path.
    fn carry(&mut self, written: &str) -> Result<String> {
        let from = self.beside(written);
        let name = from.file_name().map_or("crate".into(), |name| name.to_string_lossy());
        let known = self.copied.iter().position(|known| *known == from);
        let path = format!(".data/{}/{name}", known.unwrap_or(self.copied.len()));
        if known.is_none() {
            self.tree.copy(&from, &format!("{}{path}", self.home))?;
            self.copied.push(from);
        }
        Ok(path)
    }

    /// Each as it was written, with the reference's answer if it states none, and a count of the
    /// rest. One that only a checker can judge is among the rest.
    fn visible_cases(
        &mut self,
        marker: &Marker,
        id: ExerciseId,
        table: &DeTable,
    ) -> Result<String> {
        let exercise = self.spec.exercise(id);
        let (function, headings) = (exercise.as_function(), exercise.written_cases());
        let has_random = function.is_some_and(|function| function.random.is_some());
        let mut withheld = exercise.settings.withheld + usize::from(has_random);
        let mut lines = String::new();
        for (number, written) in list(table, "cases").enumerate() {
            let answer = marker.reference.answer(id, number);
            let can_be_judged = answer.is_some()
                || function.is_none_or(|own| own.cases[number].expectation.is_some());
            if headings[number].visibility != Visibility::Visible || !can_be_judged {
                withheld += 1;
                continue;
            }
            let written = written.as_table().context("the spec was misread")?;
            let mut pairs = self.pairs(written, &["function", "cases"])?;
            if let Some((answer, function)) = answer.zip(function) {
                pairs.extend(answer.as_toml(&function.callable.signature));
            }
            lines += &format!("  {},\n", inline_table(pairs));
        }
        Ok(format!("withheld = {withheld}\ncases = [\n{lines}]\n"))
    }
}
