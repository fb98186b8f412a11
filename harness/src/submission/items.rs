//! Splits a source file into items, going by its braces alone.
//!
//! A real parser gives up on a file with one syntax error in it. This one still tells which
//! function holds the error, so that the others can be graded.

use std::ops::Range;

use rustc_lexer::TokenKind;

use super::{Refusal, condition};
use crate::text::rust::{self, Token};

const MAX_NESTING: usize = 256;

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
    /// Whether its round and square brackets fail to pair up.
    pub is_unbalanced: bool,
    /// What a module or a block holds.
    pub children: Vec<Item>,
}

#[derive(Debug)]
pub struct SourceFile {
    pub items: Vec<Item>,
    /// Its braces do not pair up. Then nothing is known but the names of its functions.
    pub is_broken: bool,
}

impl Item {
    pub fn is_named(&self, name: &str) -> bool {
        rust::unraw(&self.name) == name
    }
}

impl SourceFile {
    pub fn parse(path: &str, source: &str) -> Result<SourceFile, Refusal> {
        let tokens: Vec<Token> = rust::tokens(source).collect();
        let (mut partners, mut open, mut depth) = (vec![0; tokens.len()], Vec::new(), 0_usize);
        let mut is_broken = false;
        for (position, token) in tokens.iter().enumerate() {
            depth = depth.saturating_add_signed(token.nesting());
            match token.kind {
                TokenKind::OpenBrace => open.push(position),
                TokenKind::CloseBrace => match open.pop() {
                    Some(opener) => partners[opener] = position,
                    None => is_broken = true,
                },
                _ => {}
            }
            if depth.max(open.len()) > MAX_NESTING {
                return Err(Refusal(format!(
                    "`{path}` has brackets nested deeper than the limit of {MAX_NESTING}; \
                     simplify it"
                )));
            }
        }
        is_broken |= !open.is_empty();
        let splitter = Splitter { tokens: &tokens, partners: &partners };
        let items =
            if is_broken { splitter.function_names() } else { splitter.items(0..tokens.len()) };
        Ok(SourceFile { items, is_broken })
    }
}

/// Positions and ranges here count tokens.
struct Splitter<'a> {
    tokens: &'a [Token<'a>],
    /// For each `{`, the position of its `}`.
    partners: &'a [usize],
}

impl Splitter<'_> {
    fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn is_name(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| token.name().is_some())
    }

    fn bytes(&self, range: Range<usize>) -> Range<usize> {
        self.tokens[range.start].start..self.tokens[range.end - 1].end()
    }

    fn function_names(&self) -> Vec<Item> {
        let keywords =
            (0..self.tokens.len()).filter(|&at| self.text(at) == "fn" && self.is_name(at + 1));
        let function = |at: usize| {
            let (name, range) = (self.text(at + 1).to_owned(), self.bytes(at..at + 2));
            Item {
                kind: Kind::Function,
                name,
                header: range.clone(),
                range,
                is_public: true,
                ..Item::default()
            }
        };
        keywords.map(function).collect()
    }

    fn items(&self, within: Range<usize>) -> Vec<Item> {
        let (mut items, mut at) = (Vec::new(), within.start);
        while at < within.end {
            at = match [self.text(at), self.text(at + 1), self.text(at + 2)] {
                ["#", "!", "["] if items.is_empty() => self.after_group(at + 2, within.end),
                _ => {
                    let (item, end) = self.item(at..within.end);
                    items.push(item);
                    end
                }
            };
        }
        items
    }

    /// The position after the bracket that closes the one at `opener`.
    fn after_group(&self, opener: usize, limit: usize) -> usize {
        limit.min(rust::closer(&self.tokens[..limit], opener) + 1)
    }

    /// The item that `within` starts with, and the position after it.
    fn item(&self, within: Range<usize>) -> (Item, usize) {
        let mut item = Item::default();
        let keyword = self.preamble(within.clone(), &mut item).min(within.end - 1);
        let mut name = keyword + 1;
        item.kind = match self.text(keyword) {
            "fn" => Kind::Function,
            "mod" => Kind::Module,
            "use" => Kind::Use,
            "struct" | "enum" => Kind::Type,
            "const" | "static" => Kind::Constant,
            "impl" | "trait" => Kind::Block,
            _ if self.macro_arguments(keyword).is_some() => Kind::Macro,
            _ => Kind::Other,
        };
        if matches!(self.text(name), "mut" | "!" | "crate") {
            name += 1;
        }
        if self.is_name(name) && !matches!(self.text(keyword), "use" | "impl") {
            self.text(name).clone_into(&mut item.name);
        }
        let (body, end) = self.extent(item.kind, keyword..within.end);
        item.range = self.bytes(within.start..end);
        item.header = self.bytes(keyword..body.unwrap_or(end).max(keyword + 1));
        item.body = body.map(|opener| self.bytes(opener..end));
        item.is_unbalanced = !self.is_balanced(within.start..end);
        if let (Kind::Module | Kind::Block, Some(opener)) = (item.kind, body) {
            item.children = self.items(opener + 1..end - 1);
        }
        (item, end)
    }

    /// Reads doc comments, attributes, visibility and qualifiers. Returns the keyword's position.
    fn preamble(&self, within: Range<usize>, item: &mut Item) -> usize {
        let mut at = within.start;
        while at < within.end {
            let next = self.text(at + 1);
            at = match self.text(at) {
                _ if self.tokens[at].is_comment() => at + 1,
                "#" if next == "[" => {
                    let end = self.after_group(at + 1, within.end);
                    match Vec::from_iter((at + 2..end.min(at + 8)).map(|at| self.text(at)))[..] {
                        ["test", "]"]
                        | ["cfg", "(", "test", ")", "]"]
                        | ["cfg", "(", "all", "(", "test", ..] => item.is_only_for_tests = true,
                        ["path", "=", path, "]"] => {
                            item.path_attribute =
                                rust::parse::<syn::LitStr>(path).ok().map(|path| path.value())
                        }
                        ["cfg", ..] if end > at + 3 => {
                            item.is_disabled |= condition::is_false(&String::from_iter(
                                (at + 2..end - 1).map(|at| self.text(at)),
                            ));
                        }
                        _ => {}
                    }
                    end
                }
                "pub" => {
                    item.is_public = true;
                    if next == "(" { self.after_group(at + 1, within.end) } else { at + 1 }
                }
                "async" | "unsafe" => at + 1,
                "const" | "extern" if matches!(next, "fn" | "unsafe" | "async" | "extern") => {
                    at + 1
                }
                "extern" if self.text(at + 2) == "fn" => at + 2,
                _ => break,
            };
        }
        at
    }

    /// The position of the bracket in `a::b!(`, if such a call starts at `at`.
    fn macro_arguments(&self, at: usize) -> Option<usize> {
        let bang = (at..at + 16).find(|&at| !self.is_name(at) && self.text(at) != ":")?;
        (self.text(bang) == "!" && matches!(self.text(bang + 1), "(" | "[" | "{"))
            .then_some(bang + 1)
    }

    /// Where the body opens, if there is one, and the position after the item.
    fn extent(&self, kind: Kind, within: Range<usize>) -> (Option<usize>, usize) {
        let keyword = within.start;
        if let Some(opener) =
            self.macro_arguments(keyword).filter(|&at| kind == Kind::Macro && at < within.end)
        {
            let end = self.after_group(opener, within.end);
            return (None, end + usize::from(end < within.end && self.text(end) == ";"));
        }
        let ends_with_semicolon =
            matches!(kind, Kind::Use | Kind::Constant) || self.text(keyword) == "type";
        let (mut at, mut depth) = (keyword, 0);
        while at < within.end {
            match self.text(at) {
                ";" if depth <= 0 => return (None, at + 1),
                "{" => {
                    let end = self.partners[at] + 1;
                    // Braces in a header belong to a pattern or a constant, which something
                    // follows.
                    let is_in_header = match self.text(end) {
                        "," | ">" => true,
                        ":" | ")" | "]" | ";" => depth > 0,
                        _ => false,
                    };
                    if !is_in_header && !ends_with_semicolon {
                        return (Some(at), end);
                    }
                    at = end;
                    continue;
                }
                // The next item has begun, so this one lacks its end.
                _ if at > keyword && depth <= 0 && self.begins_item(at) => return (None, at),
                _ => depth += self.tokens[at].nesting(),
            }
            at += 1;
        }
        (None, within.end)
    }

    fn begins_item(&self, at: usize) -> bool {
        match self.text(at) {
            "fn" | "use" | "mod" | "struct" | "enum" => self.is_name(at + 1),
            "pub" => true,
            _ => self.tokens[at].is_comment(),
        }
    }

    fn is_balanced(&self, within: Range<usize>) -> bool {
        let mut open = Vec::new();
        let closes_well = self.tokens[within].iter().all(|token| match token.nesting() {
            1 => {
                open.push(token.text);
                true
            }
            -1 => matches!(
                (open.pop(), token.text),
                (Some("("), ")") | (Some("["), "]") | (Some("{"), "}")
            ),
            _ => true,
        });
        closes_well && open.is_empty()
    }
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

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_splits_into_ordered_items(words in prop::collection::vec(prop::sample::select(&[
            "fn", "pub", "mod", "impl", "use", "a", "m!", "#", "!", "[", "]", "(", ")", "{", "}", "{}", ";", "///\n", "é", "const",
        ][..]), 0..14)) {
            fn check(items: &[Item]) -> bool {
                items.is_sorted_by(|a, b| a.range.end <= b.range.start)
                    && items.iter().all(|item| item.range.end >= item.header.end && check(&item.children))
            }
            let file = SourceFile::parse("lib.rs", &words.join(" ")).unwrap();
            prop_assert!(file.is_broken || check(&file.items));
        }
    }
}
