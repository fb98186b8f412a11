//! Writes values of a spec out again, and copies each file that they name. Comments are lost.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::course::publish::tree::Tree;
use crate::spec::{Files, Spec, inline_table};
use crate::value::{Type, quoted};

/// The hidden folder, beside the new spec, that holds the copies.
pub const DATA: &str = ".data";
pub const MISREAD: &str = "the spec was misread";
/// A suite's paths count from the nearest folder that has a manifest, so each copy gets one.
const SUITE_MARKER: &str = "# The paths in this suite count from this folder.\n";

pub type Node<'t> = Spanned<DeValue<'t>>;

pub struct SpecWriter<'a> {
    spec: &'a Spec,
    tree: &'a mut Tree,
    /// Where in the tree the spec will be, with a slash at the end unless that is the top.
    home: &'a str,
    /// Each file or folder that was copied, with the path of its copy.
    copied: Vec<(PathBuf, String)>,
    /// Those of them that some case does not rename.
    pub under_own_name: BTreeSet<PathBuf>,
    /// How many numbered folders there are in [`DATA`].
    folders: usize,
}

/// The items of the list under `key`, if there is one.
pub fn list<'n, 't>(table: &'n DeTable<'t>, key: &str) -> &'n [Node<'t>] {
    table.get(key).and_then(|node| node.get_ref().as_array()).map_or(&[], |nodes| nodes)
}

/// A key of a table, in quotes if it needs them.
pub fn key_text(key: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !key.is_empty() && key.chars().all(is_plain) { key.to_owned() } else { quoted(key) }
}

/// The line `key = [...]`, with each string on a line of its own.
pub fn string_list(key: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let lines: String =
        items.into_iter().map(|item| format!("  {},\n", quoted(item.as_ref()))).collect();
    format!("{key} = [\n{lines}]\n")
}

/// Whether the string that these keys lead to is a path.
fn is_path(keys: &[&str]) -> bool {
    matches!(
        keys,
        ["reference" | "starter"]
            | ["dependencies", _, "path"]
            | ["suite" | "variable", "files"]
            | ["function" | "variable" | "program", "cases", "files"]
            | ["function" | "program", "cases", "stdin", "file"]
            | ["program", "cases", "stdout" | "stderr", "file"]
            | ["program", "cases", "writes", _, "file"]
    )
}

/// Whether they lead to the path of a file that a case gets under another name.
fn is_renamed_file(keys: &[&str]) -> bool {
    matches!(
        keys,
        ["suite" | "variable", "files", _, "file"]
            | ["function" | "variable" | "program", "cases", "files", _, "file"]
    )
}

/// Whether they lead to an argument or a variable, which a program gets as it was typed.
fn is_for_program(keys: &[&str]) -> bool {
    matches!(keys, ["program", "cases", "args"] | ["program", "cases", "env", _])
}

impl<'a> SpecWriter<'a> {
    pub fn new(spec: &'a Spec, tree: &'a mut Tree, home: &'a str) -> SpecWriter<'a> {
        SpecWriter {
            spec,
            tree,
            home,
            copied: Vec::new(),
            under_own_name: BTreeSet::new(),
            folders: 0,
        }
    }

    /// A line for each of the `wanted` keys that the table has. `outer` leads to the table.
    pub fn lines(&mut self, table: &DeTable, outer: &[&str], wanted: &[&str]) -> Result<String> {
        let mut lines = String::new();
        for key in wanted {
            if let Some(node) = table.get(*key) {
                lines += &format!("{key} = {}\n", self.value(node, &[outer, &[key]].concat())?);
            }
        }
        Ok(lines)
    }

    /// A value on one line. `keys` lead to it from the top of the spec.
    pub fn value(&mut self, node: &Node, keys: &[&str]) -> Result<String> {
        Ok(match node.get_ref() {
            DeValue::String(text) if is_for_program(keys) => quoted(text),
            DeValue::String(text) if is_renamed_file(keys) => quoted(&self.copy(text)?),
            DeValue::String(text) => {
                let is_csv = keys.ends_with(&["csv"]) && self.resolve(text).is_file();
                if !is_path(keys) && !is_csv {
                    return Ok(quoted(text));
                }
                self.under_own_name.insert(self.resolve(text));
                quoted(&self.copy(text)?)
            }
            DeValue::Integer(_) | DeValue::Float(_) if is_for_program(keys) => {
                self.spec.source[node.span()].to_owned()
            }
            DeValue::Integer(int) => int.to_string(),
            DeValue::Float(float) => float.to_string(),
            DeValue::Boolean(value) => value.to_string(),
            DeValue::Datetime(time) => time.to_string(),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.value(item, keys));
                format!("[{}]", items.collect::<Result<Vec<_>>>()?.join(", "))
            }
            DeValue::Table(table) => inline_table(self.pairs(table, keys)?),
        })
    }

    /// Each entry of a table as `key = value`.
    pub fn pairs(&mut self, table: &DeTable, keys: &[&str]) -> Result<Vec<String>> {
        let mut entries: Vec<_> = table.iter().collect();
        if matches!(keys, ["function", "cases", "args" | "kwargs", ..]) && self.passes_dicts() {
            entries.sort_by_key(|(key, _)| key.span().start);
        }
        let pairs = entries.into_iter().map(|(key, node)| {
            let key = key.get_ref().as_ref();
            Ok(format!("{} = {}", key_text(key), self.value(node, &[keys, &[key]].concat())?))
        });
        pairs.collect()
    }

    /// Whether the order in which an argument's keys are written can matter.
    fn passes_dicts(&self) -> bool {
        let mut types =
            self.spec.functions().flat_map(|function| function.callable.signature.types());
        types.any(|ty| ty.contains(Type::is_dict))
    }

    /// Stores a suite's files in a folder of their own, and gives the path of its `root` there.
    pub fn store_suite(&mut self, root: &str, files: &Files) -> String {
        let folder = self.new_folder();
        let path = |name: &str| format!("{}{folder}/{name}", self.home);
        for (name, bytes) in files {
            self.tree.add(&path(name), &**bytes);
        }
        self.tree.add(&path(self.spec.syntax.names().manifest), SUITE_MARKER);
        format!("{folder}/{root}")
    }

    /// Stores a new file, and gives its path.
    pub fn store(&mut self, name: &str, bytes: &[u8]) -> String {
        let path = format!("{}/{name}", self.new_folder());
        self.tree.add(&format!("{}{path}", self.home), bytes);
        path
    }

    fn new_folder(&mut self) -> String {
        self.folders += 1;
        format!("{DATA}/{}", self.folders - 1)
    }

    /// A path in a spec is relative to the spec.
    fn resolve(&self, written: &str) -> PathBuf {
        self.spec.path.parent().unwrap_or(Path::new("")).join(written.replace('\\', "/"))
    }

    /// Copies what a path names, and gives its new path.
    fn copy(&mut self, written: &str) -> Result<String> {
        let from = self.resolve(written);
        if let Some((_, path)) = self.copied.iter().find(|(known, _)| *known == from) {
            return Ok(path.clone());
        }
        let unnamed = self.spec.syntax.names().project;
        let name = from.file_name().map_or(unnamed.into(), |name| name.to_string_lossy());
        let path = format!("{}/{name}", self.new_folder());
        self.tree.copy(self.spec.syntax, &from, &format!("{}{path}", self.home))?;
        self.copied.push((from, path.clone()));
        Ok(path)
    }
}
