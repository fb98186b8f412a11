//! A file of a suite, before and after its withheld tests and their helpers are cut.

use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::similar::language::Tokens;
use crate::languages::rust::Rust;
use crate::languages::rust::source::{self, Item, SourceFile};

/// A shorter `via` or helper is one plain call, which an example may well have too.
pub const MIN_HELPER_BYTES: usize = 24;

pub struct CutFile<'a> {
    pub name: &'a str,
    /// The whole file, which the items are of.
    pub source: &'a str,
    /// What students get of it.
    pub published: &'a str,
    pub withheld_tests: Vec<&'a Item>,
    pub other_items: Vec<&'a Item>,
}

impl CutFile<'_> {
    /// The code of each published item. A withheld test that escaped the cut is still a secret.
    pub fn visible_code(&self) -> Vec<String> {
        let has = |items: &[&Item], code: &str| {
            items.iter().any(|item| code_of(item, self.source) == code)
        };
        let file = SourceFile::parse(self.published).map(|file| file.items).unwrap_or_default();
        let mut items: Vec<&Item> = file.iter().collect();
        let mut visible = Vec::new();
        while let Some(item) = items.pop() {
            let code = code_of(item, self.published);
            if item.kind == source::Kind::Module {
                items.extend(&item.children);
            } else if !has(&self.withheld_tests, code) || has(&self.other_items, code) {
                visible.push(Rust.without_comments(code));
            }
        }
        visible
    }

    /// What was cut because only withheld tests use it.
    pub fn cut_helpers(&self) -> Vec<Secret> {
        let mut secrets = Vec::new();
        for item in &self.other_items {
            let code = code_of(item, self.source);
            let is_helper = ![source::Kind::Use, source::Kind::Module].contains(&item.kind);
            if is_helper && code.len() >= MIN_HELPER_BYTES && !self.published.contains(code) {
                let what =
                    format!("`{}` of {}, which only withheld tests use", item.name, self.name);
                secrets.push(Secret::new(&Rust, what, Kind::Helper, [code]));
            }
        }
        without_public(&Rust, secrets, &[self.published])
    }
}

/// An item without its attributes.
pub fn code_of<'s>(item: &Item, source: &'s str) -> &'s str {
    &source[item.header.start..item.range.end]
}
