//! `[style]`: formatting, lints, documentation and required files.

use serde::Deserialize;
use toml::de::{DeValue, ValueDeserializer};

use super::reader::{Node, Reader};

const KEYS: [&str; 11] = [
    "points",
    "required",
    "warn",
    "allow",
    "header",
    "header_fields",
    "sources",
    "placeholders",
    "doc_comments",
    "test_names",
    "files",
];

#[derive(Clone, Debug)]
pub struct Style {
    pub points: f64,
    /// Whether a finding makes the whole score 0.
    pub required: bool,
    /// Each tool's settings, unless it is turned off.
    pub formatter: Option<toml::Table>,
    pub linter: Option<toml::Table>,
    /// Lints besides the default ones, and those of them to overlook.
    pub warn: Vec<String>,
    pub allow: Vec<String>,
    pub header: bool,
    pub header_fields: Vec<String>,
    pub sources: usize,
    pub placeholders: Vec<String>,
    pub doc_comments: bool,
    pub test_names: bool,
    pub files: Vec<String>,
}

impl Style {
    pub fn checks_documentation(&self) -> bool {
        self.header
            || self.doc_comments
            || self.test_names
            || !self.header_fields.is_empty()
            || self.sources > 0
    }
}

impl Reader<'_> {
    pub(super) fn style(&mut self, node: &Node) -> Option<Style> {
        let words = self.syntax.words();
        let tools: Vec<&str> = words.formatter.into_iter().chain([words.linter]).collect();
        let table = self.table_of_language(node, &[&KEYS[..2], &tools, &KEYS[2..]].concat())?;
        Some(Style {
            points: self.points(table.get("points")).unwrap_or(0.0),
            required: self.boolean(table.get("required")).unwrap_or(false),
            formatter: words.formatter.and_then(|key| self.tool(table.get(key))),
            linter: self.tool(table.get(words.linter)),
            warn: self.paths(table.get("warn")),
            allow: self.paths(table.get("allow")),
            header: self.boolean(table.get("header")).unwrap_or(true),
            header_fields: self.strings(table.get("header_fields")),
            sources: self.whole_number(table.get("sources")).unwrap_or(0),
            placeholders: self.strings(table.get("placeholders")),
            doc_comments: self.boolean(table.get("doc_comments")).unwrap_or(true),
            test_names: self.boolean(table.get("test_names")).unwrap_or(false),
            files: self.strings(table.get("files")),
        })
    }

    fn tool(&mut self, node: Option<&Node>) -> Option<toml::Table> {
        let Some(node) = node else { return Some(toml::Table::new()) };
        let help = "write `false`, or a table of the tool's own settings";
        match node.get_ref() {
            DeValue::Boolean(is_on) => is_on.then(toml::Table::new),
            _ => toml::Table::deserialize(ValueDeserializer::from(node.clone()))
                .ok()
                .or_else(|| self.expected(node, "a table", help)),
        }
    }
}
