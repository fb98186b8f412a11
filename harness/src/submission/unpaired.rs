//! Splits a file whose braces do not pair up, going by its indentation, so that one lost brace
//! costs one function.

use rustc_lexer::{LiteralKind, TokenKind};

use super::items::{Item, Kind};
use super::splitter;
use crate::text::rust::Token;

const KEYWORDS: [&str; 10] =
    ["fn", "use", "mod", "struct", "enum", "impl", "trait", "const", "static", "type"];

/// `None` where the layout is no guide either.
pub fn split(source: &str, tokens: &[Token]) -> Option<Vec<Item>> {
    // An open string or comment has swallowed whatever follows it.
    let is_open = |token: &Token| {
        matches!(
            token.kind,
            TokenKind::BlockComment { terminated: false }
                | TokenKind::Literal { kind: LiteralKind::Str { terminated: false }, .. }
        )
    };
    if tokens.last().is_some_and(is_open) {
        return None;
    }
    let mut items = Vec::new();
    for piece in pieces(source, tokens) {
        items.extend(splitter::split(piece).or_else(|| unbalanced(source, piece))?);
    }
    Some(items)
}

/// All that can be told of a file that cannot be split.
pub fn function_names(tokens: &[Token]) -> Vec<Item> {
    let headers = tokens.windows(2).filter(|pair| pair[0].text == "fn" && pair[1].name().is_some());
    let functions = headers.map(|pair| Item {
        kind: Kind::Function,
        name: pair[1].text.to_owned(),
        range: pair[0].start..pair[1].end(),
        header: pair[0].start..pair[1].end(),
        is_public: true,
        ..Item::default()
    });
    functions.collect()
}

/// Cuts before each line that is indented as the first is, and that begins another item.
fn pieces<'t, 'a>(source: &str, tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let margin = tokens.first().and_then(|first| indentation(source, first));
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut has_keyword = false;
    for (at, token) in tokens.iter().enumerate() {
        let is_keyword = KEYWORDS.contains(&token.text);
        let can_begin = is_keyword || token.is_comment() || ["pub", "#"].contains(&token.text);
        if has_keyword && can_begin && margin.is_some() && indentation(source, token) == margin {
            pieces.push(&tokens[start..at]);
            (start, has_keyword) = (at, false);
        }
        has_keyword |= is_keyword;
    }
    pieces.push(&tokens[start..]);
    pieces
}

/// `None` unless the token is the first on its line.
fn indentation<'s>(source: &'s str, token: &Token) -> Option<&'s str> {
    let before = source[..token.start].trim_end_matches([' ', '\t']);
    (before.is_empty() || before.ends_with('\n')).then(|| &source[before.len()..token.start])
}

/// All from its first brace on is taken for the body of the item that the brace is in.
fn unbalanced(source: &str, piece: &[Token]) -> Option<Vec<Item>> {
    let brace = piece.iter().position(|token| ["{", "}"].contains(&token.text))?;
    let mut items = splitter::split(&piece[..brace])?;
    let item = items.last_mut()?;
    let last = piece.last()?;
    item.range.end = last.end();
    item.body = (piece[brace].text == "{").then(|| piece[brace].start..last.end());
    item.is_unbalanced = true;
    if matches!(item.kind, Kind::Module | Kind::Block) && item.body.is_some() {
        let is_closed =
            last.text == "}" && indentation(source, last) == indentation(source, &piece[0]);
        let inside = &piece[brace + 1..piece.len() - usize::from(is_closed)];
        item.children = split(source, inside).unwrap_or_default();
    }
    Some(items)
}
