//! `[[manual]]`: the parts of the grade that staff mark by hand.

use super::reader::{Node, Reader};
use crate::common::text::sheet::heading;

const KEYS: [&str; 4] = ["name", "points", "doc", "rubric"];
const ENTRY_KEYS: [&str; 2] = ["points", "text"];
const MAX_ENTRY_POINTS: f64 = 1e6;

/// One thing that staff mark by hand.
#[derive(Clone, Debug)]
pub struct ManualItem {
    /// The heading of its column in `marks.csv`.
    pub name: String,
    pub points: f64,
    pub doc: Option<String>,
    /// The points and the text of each entry with which its rubric starts.
    pub rubric: Vec<(f64, String)>,
}

impl ManualItem {
    /// The other columns of `marks.csv`, whose names no item may take.
    pub const RESERVED_NAMES: [&str; 5] = ["student", "id", "adjustment", "override", "comment"];

    /// The items as a Markdown list, for the handout.
    pub fn markdown_list(items: &[ManualItem]) -> String {
        let bullet = |item: &ManualItem| {
            let unit = if item.points == 1.0 { "point" } else { "points" };
            let doc = item.doc.iter().map(|doc| format!(": {}", doc.trim().replace('\n', "\n  ")));
            format!("- {} ({} {unit}){}\n", item.name, item.points, doc.collect::<String>())
        };
        items.iter().map(bullet).collect()
    }
}

impl Reader<'_> {
    pub(super) fn manual_items(&mut self, node: Option<&Node>) -> Vec<ManualItem> {
        let Some(node) = node else { return Vec::new() };
        let Some(nodes) = node.get_ref().as_array() else {
            let help = "start each item with `[[manual]]`, in double brackets";
            return self.expected(node, "a list of items", help).unwrap_or_default();
        };
        let mut items = Vec::new();
        for node in nodes {
            if let Some(item) = self.manual_item(node, &items) {
                items.push(item);
            }
        }
        items
    }

    fn manual_item(&mut self, node: &Node, earlier: &[ManualItem]) -> Option<ManualItem> {
        let table = self.table(node, &KEYS)?;
        let points = self.points(table.get("points")).unwrap_or(1.0);
        let doc = self.string(table.get("doc")).map(str::to_owned);
        let mut rubric = Vec::new();
        for entry in self.items(table.get("rubric")) {
            let entry = self.rubric_entry(entry, &rubric);
            rubric.extend(entry);
        }
        let Some(name) = table.get("name") else {
            return self.mistake(node.span(), "this item has no `name`", "add `name = \"design\"`");
        };
        Some(ManualItem { name: self.manual_name(name, earlier)?, points, doc, rubric })
    }

    fn rubric_entry(&mut self, node: &Node, earlier: &[(f64, String)]) -> Option<(f64, String)> {
        let table = self.table(node, &ENTRY_KEYS)?;
        let points = self.number(table.get("points"), -MAX_ENTRY_POINTS..=MAX_ENTRY_POINTS);
        let text = self.string(table.get("text")).unwrap_or_default().trim();
        if text.is_empty() {
            return self.mistake(
                node.span(),
                "this entry has no `text`",
                "add what the student should read",
            );
        }
        if earlier.iter().any(|(_, other)| other == text) {
            return self.mistake(
                node.span(),
                "an earlier entry has this text",
                "reword one, or remove it",
            );
        }
        Some((points.unwrap_or(0.0), text.to_owned()))
    }

    /// Columns are found by their letters and digits alone, so names must differ in those.
    fn manual_name(&mut self, node: &Node, earlier: &[ManualItem]) -> Option<String> {
        let name = self.string(Some(node))?.trim();
        let column = heading(name);
        let problem = if column.is_empty() || name.contains(char::is_control) {
            "an item's name must be one line, with a letter or a digit in it".to_owned()
        } else if ManualItem::RESERVED_NAMES.contains(&column.as_str()) {
            format!("marks.csv already has a column called `{column}`")
        } else if let Some(other) = earlier.iter().find(|other| heading(&other.name) == column) {
            format!("an earlier item is already called `{}`", other.name)
        } else {
            return Some(name.to_owned());
        };
        self.mistake(node.span(), problem, "choose another name; it heads a column of marks.csv")
    }
}
