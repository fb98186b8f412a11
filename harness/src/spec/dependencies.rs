//! `[dependencies]`: the published packages that a spec allows.

use serde::Deserialize;
use toml::de::{DeValue, ValueDeserializer};

use super::reader::{Node, Reader, all};
use crate::interface::Dependencies;

impl Reader<'_> {
    pub(super) fn dependencies(&mut self, node: &Node) -> Option<Dependencies> {
        let words = self.syntax.words();
        let help = words.dependency_help;
        let table = self.any_table(node, help)?;
        let entries = all(table.iter().map(|(name, node)| {
            let path = match node.get_ref() {
                DeValue::String(_) => None,
                DeValue::Table(_) => self.table(node, words.dependency_keys)?.get("path"),
                _ => return self.expected(node, "a version or a table", help),
            };
            let mut value = match toml::Value::deserialize(ValueDeserializer::from(node.clone())) {
                Ok(value) => value,
                Err(error) => return self.mistake(node.span(), error.message(), help),
            };
            if let Some(path) = path {
                let path = self.path(path)?;
                value["path"] =
                    path.canonicalize().unwrap_or(path).to_string_lossy().as_ref().into();
            }
            Some((name.get_ref().to_string(), value))
        }));
        Some(Dependencies::new(entries?.into_iter().collect()))
    }
}
