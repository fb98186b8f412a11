//! An item of a source file: a function, a type, a module and so on.

use std::ops::Range;

use ra_ap_syntax::ast;

use super::attribute::Attribute;
use super::syntax::{Fragment, parse_as};
use crate::common::text::unraw;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    Function,
    Module,
    Use,
    /// A struct, an enum or a union.
    Type,
    /// A `type` item.
    Alias,
    /// A `const` or a `static`.
    Constant,
    Impl,
    Trait,
    MacroDefinition,
    /// A macro call, which may define anything.
    MacroCall,
    /// An `extern` item, or text that is no item at all.
    #[default]
    Other,
}

/// All ranges are bytes of the file.
#[derive(Debug, Default)]
pub struct Item {
    pub kind: Kind,
    /// The name as it is written, with any `r#`. It is empty if the item has none.
    pub name: String,
    /// The whole item, from its first attribute or doc comment.
    pub range: Range<usize>,
    /// From the item's keyword up to its body.
    pub header: Range<usize>,
    /// The body with its braces.
    pub body: Option<Range<usize>>,
    /// The `pub`, with any restriction after it. For a private item this is the empty range where
    /// a `pub` would stand.
    pub visibility: Range<usize>,
    /// The outer attributes, and for a module the inner ones too.
    pub attributes: Vec<Attribute>,
    /// Whether the item's brackets fail to pair up.
    pub is_unbalanced: bool,
    /// The items in a module, an `impl` or a trait.
    pub children: Vec<Item>,
}

impl Item {
    /// The item's doc comments, attributes, visibility and qualifiers. `source` is its file's text.
    pub fn preamble<'s>(&self, source: &'s str) -> &'s str {
        &source[self.range.start..self.header.start]
    }

    /// Whether the item has a `pub` of any kind.
    pub fn is_public(&self) -> bool {
        !self.visibility.is_empty()
    }

    /// Whether other crates may use the item: it has a `pub` with no restriction.
    pub fn is_exported(&self) -> bool {
        self.visibility.len() == "pub".len()
    }

    pub fn is_named(&self, name: &str) -> bool {
        unraw(&self.name) == name
    }

    /// The whole item as a tree, unless it has a syntax error. Bytes count from `range.start`.
    pub fn syntax(&self, source: &str) -> Option<ast::Item> {
        parse_as(Fragment::File, &source[self.range.clone()]).ok()
    }

    /// The same for the header alone, so that an error in the body does not matter. Bytes count
    /// from `header.start`.
    pub fn header_syntax<N: ast::AstNode>(&self, source: &str) -> Option<N> {
        let header = source[self.header.clone()].trim_end_matches(';');
        parse_as(Fragment::File, &format!("{header} {{}}")).ok()
    }

    /// This item and all the items inside it, outermost first.
    pub fn with_descendants(&self) -> Vec<&Item> {
        let inner = self.children.iter().flat_map(Item::with_descendants);
        [self].into_iter().chain(inner).collect()
    }
}
