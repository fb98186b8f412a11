//! One Rust file, split into items.

use super::attribute::Attribute;
use super::items::Item;
use super::lost_quote::LostQuote;
use super::syntax::{TooDeep, check_depth};
use super::tokens::{Token, tokens};
use super::{tree_items, unpaired};

#[derive(Debug)]
pub struct SourceFile {
    /// The `#![...]` attributes that the file opens with.
    pub attributes: Vec<Attribute>,
    pub items: Vec<Item>,
    /// Whether the file cannot be split. Then `items` has only the names of its functions.
    pub is_broken: bool,
    /// If a line has lost a `"`, the items are those of the mended text.
    pub lost_quote: Option<LostQuote>,
}

impl SourceFile {
    pub fn parse(source: &str) -> Result<SourceFile, TooDeep> {
        match SourceFile::with_quote_mended(source) {
            Some(file) => Ok(file),
            None => SourceFile::as_written(source),
        }
    }

    /// Gives `None` unless the lost quote is inside an item, which can then be set aside with it.
    fn with_quote_mended(source: &str) -> Option<SourceFile> {
        let lost = LostQuote::find(source)?;
        let file = SourceFile::as_written(&lost.mended).ok().filter(|file| !file.is_broken)?;
        let is_in_an_item = file.items.iter().any(|item| item.range.contains(&lost.start));
        is_in_an_item.then_some(SourceFile { lost_quote: Some(lost), ..file })
    }

    fn as_written(source: &str) -> Result<SourceFile, TooDeep> {
        check_depth(source)?;
        let tokens: Vec<Token> = tokens(source).collect();
        let (attributes, _) = Attribute::read_leading(&tokens, true);
        let items = tree_items::items(source, &tokens).or_else(|| unpaired::split(source, &tokens));
        let is_broken = items.is_none();
        let items = items.unwrap_or_else(|| unpaired::function_names(&tokens));
        Ok(SourceFile { attributes, items, is_broken, lost_quote: None })
    }

    /// Every item at any depth, in the order in which they start.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().flat_map(Item::with_descendants)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::value::seeded;

    fn texts(source: &str) -> Vec<&str> {
        let file = SourceFile::parse(source).unwrap();
        file.items.iter().map(|item| &source[item.range.clone()]).collect()
    }

    #[test]
    fn items_end_where_rust_ends_them() {
        let items = [
            "/// Doc.\n#[inline] pub(crate) const fn a(P { x }: P) -> [u8; 2] { \"}\"; '{'; }",
            "use std::{fs, io};",
            "const F: fn(u8) -> P = |x| P { x };",
            "struct T(pub u8);",
            "m!(fn inside() {});",
            "macro_rules! m { () => {} }",
            "fn b() -> A<{ 1 }> {}",
        ];
        assert_eq!(texts(&format!("//! Top.\n#![deny(warnings)]\n{}", items.join("\n"))), items);
    }

    #[test]
    fn a_syntax_error_stays_in_its_item() {
        let items = [
            "use std::fs",
            "fn a() { f(1; }",
            "fn b(x: u8 { x }",
            "let y = 1;",
            "pub fn c() { g(1)); }",
            "Fn d(x: u8) -> u8 { x }",
            "fn e(x: u8) u8 { x }",
            "fn f(x u8, y: impl Copy) -> u8 { m!(x }",
            "fn g() { let x = [1, 2; if { match x { 1 => } } }",
            "fn h() { cr#\"\"}\"#; }",
        ];
        assert_eq!(texts(&items.join("\n")), items);
    }

    #[test]
    fn a_lost_or_a_stray_brace_stays_in_its_item() {
        let items = [
            "/// Doc.\n#[inline]\npub fn a() {\n    if x {\n    fn inner() {}\n}",
            "const N: u8 = 1;",
            "fn b() {\n    1\n",
            "/// Doc.\nfn c() {}",
            "mod m {\n    fn d() {\n    fn e() {}\n}",
        ];
        assert_eq!(texts(&items.join("\n")), items.map(str::trim));
        let items = ["fn a() {\n    }\n    1\n}", "fn b() {}"];
        assert_eq!(texts(&items.join("\n")), items);
    }

    #[test]
    fn a_lost_brace_stays_in_its_item_beside_macros_and_stray_spaces() {
        let macro_rules = "macro_rules! m {\n    () => {};\n}";
        for items in [
            ["fn a() {}", "macro_rules! m {\n    () => {};", "fn c() {}"],
            ["fn a() {\n    1", macro_rules, "unsafe fn c() {}"],
            [" fn a() {}", "fn b() {\n    fn inner() {}", "fn c() {}"],
            ["fn a() {}", " fn b() {\n\tfn inner() {}", " fn c() {}"],
        ] {
            assert_eq!(texts(&items.join("\n")), items.map(str::trim));
        }
    }

    #[test]
    fn unpaired_braces_are_followed_only_so_deep() {
        let lines = (0..200).map(|n| format!("{0}fn x() }}\n{0}mod m {{\n", "  ".repeat(n)));
        let file = SourceFile::parse(&lines.collect::<String>()).unwrap();
        let last = std::iter::successors(file.items.last(), |item| item.children.last());
        assert_eq!(last.count(), 5);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, ..seeded() })]

        #[test]
        fn any_text_splits_into_ordered_items(words in prop::collection::vec(prop::sample::select(&[
            "fn", "pub", "mod", "impl", "use", "a", "m!", "#", "!", "[", "]", "(", ")",
            "{", "}", "{}", ";", "///\n", "\"", "é", "const", "\n", "\n",
        ][..]), 0..14)) {
            fn check(items: &[Item]) -> bool {
                items.is_sorted_by(|a, b| a.range.end <= b.range.start)
                    && items.iter().all(|item| item.range.end >= item.header.end)
                    && items.iter().all(|item| check(&item.children))
            }
            let file = SourceFile::parse(&words.join(" ")).unwrap();
            prop_assert!(file.is_broken || check(&file.items));
        }
    }
}
