//! Flattens a `use` item into the names that it brings in.

use std::ops::Range;

use ra_ap_syntax::{AstNode, Direction, SyntaxKind, ast};

use super::items::Item;
use super::syntax::{Fragment, bytes_of, name_of, parse_as, path_names};

#[derive(Debug)]
pub struct Import {
    /// For a glob, this is the path of the module.
    pub path: Vec<String>,
    /// The name that is brought in, or `None` for a glob.
    pub name: Option<String>,
    /// The bytes of the file to delete to be rid of this name alone, if it is one of a list.
    pub in_list: Option<Range<usize>>,
}

pub fn imports(item: &Item, source: &str) -> Vec<Import> {
    let syntax = parse_as(Fragment::File, &source[item.header.clone()]);
    let mut found = syntax.map(|syntax| imports_of(&syntax)).unwrap_or_default();
    for range in found.iter_mut().filter_map(|import| import.in_list.as_mut()) {
        *range = item.header.start + range.start..item.header.start + range.end;
    }
    found
}

/// For a `use` that is already parsed. The ranges are bytes of the text that was parsed.
pub fn imports_of(syntax: &ast::Use) -> Vec<Import> {
    let mut found = Vec::new();
    if let Some(tree) = syntax.use_tree() {
        flatten(&tree, Vec::new(), None, &mut found);
    }
    found
}

fn flatten(
    tree: &ast::UseTree,
    mut path: Vec<String>,
    in_list: Option<Range<usize>>,
    found: &mut Vec<Import>,
) {
    path.extend(tree.path().iter().flat_map(path_names));
    if let Some(list) = tree.use_tree_list() {
        for inner in list.use_trees() {
            flatten(&inner, path.clone(), Some(with_comma(&inner)), found);
        }
    } else if tree.star_token().is_some() {
        found.push(Import { path, name: None, in_list });
    } else {
        if path.len() > 1 {
            path.pop_if(|last| last == "self");
        }
        let rename = tree.rename().map(|rename| match name_of(&rename) {
            name if name.is_empty() => "_".to_owned(),
            name => name,
        });
        found.push(Import { name: rename.or_else(|| path.last().cloned()), path, in_list });
    }
}

fn with_comma(tree: &ast::UseTree) -> Range<usize> {
    let mut after = tree.syntax().siblings_with_tokens(Direction::Next);
    let comma = after.find(|sibling| sibling.kind() == SyntaxKind::COMMA);
    let bytes = bytes_of(tree);
    bytes.start..comma.map_or(bytes.end, |comma| comma.text_range().end().into())
}
