//! Flattens a `use` item into the names that it brings in.

use std::ops::Range;

use syn::spanned::Spanned;

use super::Item;
use crate::common::text::rust;

#[derive(Debug)]
pub struct Import {
    /// For a glob, the path of the module.
    pub path: Vec<String>,
    /// `None` for a glob.
    pub name: Option<String>,
    /// The bytes of the file to delete to be rid of this name alone, if it is one of a list.
    pub in_list: Option<Range<usize>>,
}

pub fn imports(item: &Item, source: &str) -> Vec<Import> {
    let syntax = rust::parse::<syn::ItemUse>(&source[item.header.clone()]);
    let mut found = syntax.map(|syntax| imports_of(&syntax.tree)).unwrap_or_default();
    for range in found.iter_mut().filter_map(|import| import.in_list.as_mut()) {
        *range = item.header.start + range.start..item.header.start + range.end;
    }
    found
}

/// For a `use` that is already parsed. Its ranges are those of what was parsed.
pub fn imports_of(tree: &syn::UseTree) -> Vec<Import> {
    let mut found = Vec::new();
    flatten(tree, Vec::new(), None, &mut found);
    found
}

fn flatten(
    tree: &syn::UseTree,
    mut path: Vec<String>,
    in_list: Option<Range<usize>>,
    found: &mut Vec<Import>,
) {
    let text = |ident: &syn::Ident| rust::unraw(&ident.to_string()).to_owned();
    let (last, rename) = match tree {
        syn::UseTree::Path(step) => {
            path.push(text(&step.ident));
            return flatten(&step.tree, path, in_list, found);
        }
        syn::UseTree::Group(group) => {
            for pair in group.items.pairs() {
                let range = pair.value().span().byte_range();
                let end = pair.punct().map_or(range.end, |comma| comma.span.byte_range().end);
                flatten(pair.value(), path.clone(), Some(range.start..end), found);
            }
            return;
        }
        syn::UseTree::Glob(_) => return found.push(Import { path, name: None, in_list }),
        syn::UseTree::Name(leaf) => (&leaf.ident, None),
        syn::UseTree::Rename(leaf) => (&leaf.ident, Some(text(&leaf.rename))),
    };
    if last != "self" {
        path.push(text(last));
    }
    found.push(Import { name: rename.or_else(|| path.last().cloned()), path, in_list });
}
