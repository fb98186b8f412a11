//! Splits a file whose braces do not pair up, going by its indentation, so that one lost brace
//! costs one function. The parser would take all that follows a lost `}` for part of one item.

use super::items::{Item, Kind};
use super::tokens::Token;
use super::tree_items;

const KEYWORDS: [&str; 11] = [
    "fn",
    "use",
    "mod",
    "struct",
    "enum",
    "impl",
    "trait",
    "const",
    "static",
    "type",
    "macro_rules",
];
const BEFORE_KEYWORD: [&str; 5] = ["#", "pub", "async", "unsafe", "extern"];
/// A faulty module or block inside more than so many others is lost whole.
const MAX_DEPTH: usize = 4;

/// Gives `None` where the indentation is no guide either.
pub(super) fn split(source: &str, tokens: &[Token]) -> Option<Vec<Item>> {
    // An open string or comment has swallowed whatever follows it.
    if tokens.last().is_some_and(|last| last.is_unclosed) {
        return None;
    }
    items(source, tokens, 0)
}

fn items(source: &str, tokens: &[Token], depth: usize) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    for piece in pieces(source, tokens) {
        let found =
            tree_items::items(source, piece).or_else(|| unbalanced(source, piece, depth))?;
        items.extend(found);
    }
    Some(items)
}

/// The names of the functions, which is all that can be told of a file that cannot be split. A
/// string or a comment that is never closed has swallowed the functions after it, so they count too.
pub(super) fn function_names(tokens: &[Token]) -> Vec<Item> {
    let mut tokens = tokens.to_vec();
    if let Some(open) = tokens.pop_if(|last| last.is_unclosed) {
        let line_end = open.text.find('\n').unwrap_or(open.text.len());
        let swallowed = super::tokens::tokens(&open.text[line_end..]);
        let offset = open.start + line_end;
        tokens.extend(swallowed.map(|token| Token { start: offset + token.start, ..token }));
    }
    let headers = tokens.windows(2).filter(|pair| pair[0].text == "fn" && pair[1].name().is_some());
    let functions = headers.map(|pair| Item {
        kind: Kind::Function,
        name: pair[1].text.to_owned(),
        range: pair[0].start..pair[1].end(),
        header: pair[0].start..pair[1].end(),
        visibility: pair[0].bytes(),
        ..Item::default()
    });
    functions.collect()
}

/// Cuts before each line that begins another item at the margin, or a stray space from it.
fn pieces<'t, 'a>(source: &str, tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let is_keyword = |token: &Token| KEYWORDS.contains(&token.text);
    let item_indentation = |token: &Token| {
        let can_begin =
            is_keyword(token) || token.is_comment() || BEFORE_KEYWORD.contains(&token.text);
        if can_begin { indentation(source, token) } else { None }
    };
    let margin = tokens.iter().find_map(item_indentation).unwrap_or(0);
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut has_keyword = false;
    for (at, token) in tokens.iter().enumerate() {
        if has_keyword && item_indentation(token).is_some_and(|width| width <= margin + 1) {
            pieces.push(&tokens[start..at]);
            start = at;
            has_keyword = false;
        }
        has_keyword |= is_keyword(token);
    }
    pieces.push(&tokens[start..]);
    pieces
}

/// The width of the blanks before a token that is the first on its line. A tab counts as four.
fn indentation(source: &str, token: &Token) -> Option<usize> {
    let before = source[..token.start].trim_end_matches([' ', '\t']);
    let blanks = source[before.len()..token.start].chars();
    (before.is_empty() || before.ends_with('\n'))
        .then(|| blanks.map(|blank| if blank == '\t' { 4 } else { 1 }).sum())
}

/// Everything from the piece's first brace on is taken as the body of the item before that brace.
fn unbalanced(source: &str, piece: &[Token], depth: usize) -> Option<Vec<Item>> {
    let brace = piece.iter().position(|token| token.brace_nesting() != 0)?;
    let mut leading = tree_items::items(source, &piece[..brace])?;
    let item = leading.last_mut()?;
    let last = piece.last()?;
    item.range.end = last.end();
    item.body = (piece[brace].text == "{").then(|| piece[brace].start..last.end());
    item.is_unbalanced = true;
    if matches!(item.kind, Kind::Module | Kind::Impl | Kind::Trait)
        && item.body.is_some()
        && depth < MAX_DEPTH
    {
        let is_closed =
            last.text == "}" && indentation(source, last) == indentation(source, &piece[0]);
        let inside = &piece[brace + 1..piece.len() - usize::from(is_closed)];
        item.children = items(source, inside, depth + 1).unwrap_or_default();
    }
    Some(leading)
}
