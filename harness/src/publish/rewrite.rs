//! Writes a spec out again, for another place or another reader. Comments are not carried over.

use std::path::Path;

use anyhow::{Context, Result};
use toml::de::{DeTable, DeValue};

use super::Tree;
use crate::mark::Marker;
use crate::spec::{Case, Function, Section, Spec, Visibility};
use crate::text;
use crate::value::quoted;

/// All that a student's copy may have. A key that is not listed here is never published.
const FOR_STUDENTS: [&str; 9] = [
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
    copied: Vec<String>,
}

/// The whole spec, with all that it names, in the folder `home`.
pub fn for_marking(spec: &Spec, tree: &mut Tree, home: &str) -> Result<()> {
    let source = source(spec)?;
    let mut writer = Writer { spec, tree, home, copied: Vec::new() };
    let mut text = String::new();
    for (key, value) in
        DeTable::parse(&source)?.get_ref().iter().filter(|(key, _)| key.get_ref() != "starter")
    {
        let path = [key.get_ref().as_ref()];
        text += &format!("{} = {}\n", path[0], writer.value(value.get_ref(), &path)?);
    }
    if !text.lines().any(|line| line.starts_with("title = ")) {
        text += &format!("title = {}\n", quoted(&spec.title));
    }
    tree.add(&format!("{home}spec.toml"), text);
    Ok(())
}

/// Adds `marksheet.toml`, with only the visible cases, and gives its `[dependencies]` as lines.
pub fn for_students(marker: &Marker, tree: &mut Tree) -> Result<String> {
    let (spec, source) = (marker.spec, source(marker.spec)?);
    let root = DeTable::parse(&source)?.into_inner();
    let mut writer = Writer { spec, tree, home: "", copied: Vec::new() };
    let mut text = format!(
        "# What `marksheet mark` checks on your own machine.\nformat = 1\ntitle = {}\n",
        quoted(&spec.title)
    );
    let bugs = (spec.tests.is_some() && spec.reference.is_some()).then(|| {
        match spec.asks_for(Section::Bugs) {
            true => {
                "Whether your tests are right, and the bugs they catch, are marked only after you \
                 hand in."
            }
            false => "Whether your tests are right is marked only after you hand in.",
        }
    });
    let notes = Vec::from_iter(spec.note.as_deref().into_iter().chain(bugs));
    text.extend((!notes.is_empty()).then(|| format!("note = {}\n", quoted(&notes.join(" ")))));
    text += &writer.lines(&root, &FOR_STUDENTS)?;
    let mut position = 0;
    for (kind, node) in ["function", "type"]
        .into_iter()
        .flat_map(|kind| list(root.get(kind)).map(move |node| (kind, node)))
    {
        let (table, function) =
            (node.as_table().context("the spec has changed")?, &spec.functions[position]);
        text += &format!("\n[[{kind}]]\n{}", writer.lines(table, &OF_A_FUNCTION)?);
        let mut cases = Vec::new();
        for (number, written) in list(table.get("cases"))
            .enumerate()
            .filter(|(number, _)| function.cases[*number].visibility == Visibility::Visible)
        {
            match function.is_type {
                true => cases.push(writer.value(written, &[kind])?),
                false => cases.extend(writer.case(marker, position, number, written)?),
            }
        }
        let withheld =
            function.withheld + function.cases.len() + usize::from(function.random.is_some())
                - cases.len();
        text += &format!(
            "withheld = {withheld}\ncases = [\n{}]\n",
            String::from_iter(cases.iter().map(|case| format!("  {case},\n")))
        );
        position += list(table.get("modules")).count().max(1);
    }
    let dependencies =
        root.get("dependencies").and_then(|node| node.get_ref().as_table()).into_iter().flatten();
    let lines = dependencies.map(|(name, value)| {
        Ok(format!(
            "{} = {}\n",
            name.get_ref(),
            writer.value(value.get_ref(), &["dependencies", name.get_ref()])?
        ))
    });
    let lines = lines.collect();
    tree.0.insert("marksheet.toml".to_owned(), text.into());
    lines
}

fn source(spec: &Spec) -> Result<String> {
    Ok(text::decode(&std::fs::read(&spec.path)?).text)
}

fn list<'n, 't>(
    node: Option<&'n toml::Spanned<DeValue<'t>>>,
) -> impl Iterator<Item = &'n DeValue<'t>> {
    node.and_then(|node| node.get_ref().as_array()).into_iter().flatten().map(|node| node.get_ref())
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
                let items: Result<Vec<_>> =
                    items.iter().map(|item| self.value(item.get_ref(), keys)).collect();
                format!("[{}]", items?.join(", "))
            }
            DeValue::Table(table) => {
                let is_for_students = self.home.is_empty();
                let kept = table.iter().filter(|(key, _)| {
                    !(is_for_students && keys == ["tests"] && key.get_ref() == "bug_points")
                });
                let pairs: Result<Vec<_>> = kept
                    .map(|(key, value)| {
                        let key = key.get_ref().as_ref();
                        let is_bare = !key.is_empty()
                            && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                        Ok(format!(
                            "{} = {}",
                            if is_bare { key.to_owned() } else { quoted(key) },
                            self.value(value.get_ref(), &[keys, &[key]].concat())?
                        ))
                    })
                    .collect();
                format!("{{ {} }}", pairs?.join(", "))
            }
        })
    }

    fn beside(&self, written: &str) -> std::path::PathBuf {
        self.spec.path.parent().unwrap_or(Path::new("")).join(written.replace('\\', "/"))
    }

    /// Copies what a path names, and gives its new path. A student's copies are hidden, so that
    /// editing their own changes no case.
    fn carry(&mut self, written: &str) -> Result<String> {
        let from = self.beside(written);
        let name = from.file_name().map_or("crate".into(), |name| name.to_string_lossy());
        let number =
            self.copied.iter().position(|known| known == written).unwrap_or(self.copied.len());
        let path = format!(".data/{number}/{name}");
        if number == self.copied.len() {
            self.copied.push(written.to_owned());
            self.tree.copy(&from, &format!("{}{path}", self.home))?;
        }
        if self.home.is_empty() && from.is_file() {
            self.tree.copy(&from, &name)?;
        }
        Ok(path)
    }

    /// As written, with the reference's answer if it states none. `None` if only a checker can
    /// judge it.
    fn case(
        &mut self,
        marker: &Marker,
        position: usize,
        number: usize,
        written: &DeValue,
    ) -> Result<Option<String>> {
        let function: &Function = &marker.spec.functions[position];
        let (case, text): (&Case, _) =
            (&function.cases[number], self.value(written, &["function", "cases"])?);
        if case.expectation.is_some() {
            return Ok(Some(text));
        }
        let answer =
            marker.reference.as_ref().and_then(|reference| reference.answer(position, number));
        let stated =
            text.trim_matches(['{', ' ']).strip_suffix('}').unwrap_or_default().trim().to_owned();
        Ok(answer.map(|answer| {
            let keys = Some(stated)
                .filter(|keys| !keys.is_empty())
                .into_iter()
                .chain(answer.as_toml(&function.signature));
            format!("{{ {} }}", Vec::from_iter(keys).join(", "))
        }))
    }
}
