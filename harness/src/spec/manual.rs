//! `[[manual]]`: the parts of the grade that staff mark by hand.

use super::reader::{Node, Reader};

const KEYS: [&str; 3] = ["name", "points", "doc"];

/// One thing that staff mark by hand.
#[derive(Clone, Debug)]
pub struct ManualItem {
    pub name: String,
    pub points: f64,
    pub doc: Option<String>,
}

impl Reader<'_> {
    pub(super) fn manual_items(&mut self, node: Option<&Node>) -> Vec<ManualItem> {
        let nodes = node.and_then(|node| self.array(node)).unwrap_or_default();
        nodes.iter().filter_map(|node| self.manual_item(node)).collect()
    }

    fn manual_item(&mut self, node: &Node) -> Option<ManualItem> {
        let table = self.table(node, &KEYS)?;
        let Some(name) = table.get("name") else {
            return self.mistake(node.span(), "this item has no `name`", "add `name = \"design\"`");
        };
        Some(ManualItem {
            name: self.string(Some(name))?.to_owned(),
            points: self.points(table.get("points")).unwrap_or(1.0),
            doc: self.string(table.get("doc")).map(str::to_owned),
        })
    }
}
