//! The files that `init` writes in every language: the spec, and its schema for editors.

use crate::course::publish::tree::Tree;
use crate::value::quoted;

const SCHEMA: &str = "marksheet.schema.json";

pub fn with_spec(title: &str, reference: &str, rest: &str) -> Tree {
    let mut tree = Tree::default();
    let title = quoted(title);
    let reference = quoted(reference);
    let top = format!(
        "#:schema ./{SCHEMA}\nformat = 1\ntitle = {title}\n# The model solution. Paths are \
         relative to this file.\nreference = {reference}\n"
    );
    tree.add("marksheet.toml", top + rest);
    tree.add(SCHEMA, include_str!("../../../../kit/marksheet.schema.json"));
    tree
}
