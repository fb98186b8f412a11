//! Splits a source file into items, going by its braces alone.
//!
//! A real parser gives up on a file with one syntax error in it. This one still tells which
//! function holds the error, so that the others can be graded.

use std::ops::Range;

use rustc_lexer::TokenKind;

use super::condition;
use super::items::{Item, Kind};
use crate::common::text::rust::{self, Token};

/// `None` if the braces do not pair up.
pub fn split(tokens: &[Token]) -> Option<Vec<Item>> {
    let mut partners = vec![0; tokens.len()];
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::OpenBrace => open.push(position),
            TokenKind::CloseBrace => partners[open.pop()?] = position,
            _ => {}
        }
    }
    open.is_empty().then(|| Splitter { tokens, partners: &partners }.items(0..tokens.len()))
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
                                rust::parse::<syn::LitStr>(path).ok().map(|path| path.value());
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
