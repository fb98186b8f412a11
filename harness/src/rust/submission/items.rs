//! An item of a source file: a function, a type, a module and so on.

use std::ops::Range;

use crate::common::text::rust;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    Function,
    Module,
    Use,
    /// A struct or an enum.
    Type,
    /// A `const` or a `static`.
    Constant,
    /// An `impl` or a `trait`.
    Block,
    /// A macro call, which may define anything.
    Macro,
    #[default]
    Other,
}

/// All ranges are bytes of the file.
#[derive(Debug, Default)]
pub struct Item {
    pub kind: Kind,
    /// As written, with any `r#`. Empty if it has none.
    pub name: String,
    /// All of it, from its first attribute or doc comment.
    pub range: Range<usize>,
    /// From its keyword up to its body.
    pub header: Range<usize>,
    /// With the braces.
    pub body: Option<Range<usize>>,
    pub is_public: bool,
    pub is_only_for_tests: bool,
    /// Its `#[cfg(...)]` is for another kind of machine.
    pub is_disabled: bool,
    pub path_attribute: Option<String>,
    /// Whether its brackets fail to pair up.
    pub is_unbalanced: bool,
    /// What a module or a block holds.
    pub children: Vec<Item>,
}

impl Item {
    /// Its doc comments, attributes and visibility. `source` is its file's.
    pub fn preamble<'s>(&self, source: &'s str) -> &'s str {
        &source[self.range.start..self.header.start]
    }

    /// Whether its body is only a `todo!()`.
    pub fn is_unwritten(&self, source: &str) -> bool {
        let first = rust::tokens(&source[self.body.clone().unwrap_or_default()]).nth(1);
        first.is_some_and(|first| ["todo", "unimplemented"].contains(&first.text))
    }

    pub fn is_named(&self, name: &str) -> bool {
        rust::unraw(&self.name) == name
    }
}
