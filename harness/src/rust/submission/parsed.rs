//! Every Rust file of a submission, split into items.

use std::collections::BTreeMap;

use super::items::Item;
use super::{Refusal, Submission, splitter, unpaired};
use crate::common::text::rust::{self, Token};

const MAX_NESTING: usize = 256;

pub struct Parsed<'a> {
    pub(super) submission: &'a Submission,
    pub(super) files: BTreeMap<&'a str, SourceFile>,
}

#[derive(Debug)]
pub struct SourceFile {
    pub items: Vec<Item>,
    /// It cannot be split. Then nothing is known but the names of its functions.
    pub is_broken: bool,
}

impl<'a> Parsed<'a> {
    pub fn new(submission: &'a Submission) -> Result<Parsed<'a>, Refusal> {
        let rust = submission.sources.iter().filter(|(path, _)| path.ends_with(".rs"));
        let files =
            rust.map(|(path, source)| Ok((path.as_str(), SourceFile::parse(path, source)?)));
        Ok(Parsed { submission, files: files.collect::<Result<_, _>>()? })
    }

    pub fn items(&self, file: &str) -> &[Item] {
        self.files.get(file).map_or(&[], |file| &file.items)
    }
}

impl SourceFile {
    fn parse(path: &str, source: &str) -> Result<SourceFile, Refusal> {
        let tokens: Vec<Token> = rust::tokens(source).collect();
        if deepest(&tokens) > MAX_NESTING {
            return Err(Refusal(format!(
                "`{path}` has brackets nested deeper than the limit of {MAX_NESTING}; simplify it"
            )));
        }
        Ok(match splitter::split(&tokens).or_else(|| unpaired::split(source, &tokens)) {
            Some(items) => SourceFile { items, is_broken: false },
            None => SourceFile { items: unpaired::function_names(&tokens), is_broken: true },
        })
    }
}

/// Braces are also counted alone, since a stray `)` closes none of them.
fn deepest(tokens: &[Token]) -> usize {
    let (mut brackets, mut braces, mut deepest) = (0_usize, 0_usize, 0);
    for token in tokens {
        brackets = brackets.saturating_add_signed(token.nesting());
        if ["{", "}"].contains(&token.text) {
            braces = braces.saturating_add_signed(token.nesting());
        }
        deepest = deepest.max(brackets).max(braces);
    }
    deepest
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn texts(source: &str) -> Vec<&str> {
        let file = SourceFile::parse("lib.rs", source).unwrap();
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
            "fn d() {}",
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
        let file = SourceFile::parse("lib.rs", &String::from_iter(lines)).unwrap();
        let last = std::iter::successors(file.items.last(), |item| item.children.last());
        assert_eq!(last.count(), 5);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            cases: 5000,
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_splits_into_ordered_items(words in prop::collection::vec(prop::sample::select(&[
            "fn", "pub", "mod", "impl", "use", "a", "m!", "#", "!", "[", "]", "(", ")",
            "{", "}", "{}", ";", "///\n", "é", "const", "\n", "\n",
        ][..]), 0..14)) {
            fn check(items: &[Item]) -> bool {
                items.is_sorted_by(|a, b| a.range.end <= b.range.start)
                    && items.iter().all(|item| item.range.end >= item.header.end)
                    && items.iter().all(|item| check(&item.children))
            }
            let file = SourceFile::parse("lib.rs", &words.join(" ")).unwrap();
            prop_assert!(file.is_broken || check(&file.items));
        }
    }
}
