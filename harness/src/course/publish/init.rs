//! A new assignment: a small one to edit.

use super::package::{crate_name, manifest};
use super::tree::Tree;
use crate::value::quoted;

const SCHEMA: &str = "marksheet.schema.json";

pub fn new_assignment(title: &str) -> Tree {
    let mut tree = with_spec(title, "reference", include_str!("../../../kit/spec.toml"));
    tree.add("reference/Cargo.toml", manifest(&crate_name(title)));
    tree.add("reference/src/lib.rs", include_str!("../../../kit/reference.rs.txt"));
    tree
}

pub(super) fn with_spec(title: &str, reference: &str, rest: &str) -> Tree {
    let mut tree = Tree::default();
    let title = quoted(title);
    let reference = quoted(reference);
    let top = format!(
        "#:schema ./{SCHEMA}\nformat = 1\ntitle = {title}\n# The model solution. Paths are \
         relative to this file.\nreference = {reference}\n"
    );
    tree.add("marksheet.toml", top + rest);
    tree.add(SCHEMA, include_str!("../../../kit/marksheet.schema.json"));
    tree
}
