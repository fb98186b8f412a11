//! Lists the items in the parser's tree of a text whose braces pair up.
//!
//! After a syntax error the parser may cut one item into several nodes. Those are put together
//! again, so that the error costs one item and no more.

use std::ops::Range;

use ra_ap_syntax::{SyntaxKind, SyntaxNode};

use super::attribute::Attribute;
use super::items::{Item, Kind};
use super::syntax::{Fragment, parse};
use super::tokens::{Token, closer};

/// The items that `tokens`, a part of `source`, make up. `None` if their braces do not pair up.
pub(super) fn items(source: &str, tokens: &[Token]) -> Option<Vec<Item>> {
    let mut depth = 0_usize;
    for token in tokens {
        depth = depth.checked_add_signed(token.brace_nesting())?;
    }
    let Some((first, last)) = tokens.first().zip(tokens.last()) else { return Some(Vec::new()) };
    if depth > 0 {
        return None;
    }
    let tree = parse(Fragment::File, &source[first.start..last.end()]).ok()?;
    Some(items_in(&tree.root, first.start, tokens))
}

/// The tokens of one item, by their positions, and the node that they start with.
struct Piece {
    tokens: Range<usize>,
    node: SyntaxNode,
}

/// `tokens` are those between the braces of `list`, or those of the whole text. `offset` is the
/// byte of the file at which the tree's text starts.
fn items_in(list: &SyntaxNode, offset: usize, tokens: &[Token]) -> Vec<Item> {
    let (_, mut next) = Attribute::read_leading(tokens, true);
    let mut pieces: Vec<Piece> = Vec::new();
    for node in list.children() {
        let end = offset + usize::from(node.text_range().end());
        let end = past_open_braces(tokens, next..tokens.partition_point(|t| t.start < end));
        if end <= next {
            continue;
        }
        match pieces.last_mut() {
            Some(last) if continues(&tokens[last.tokens.clone()], &node, &tokens[next]) => {
                last.tokens.end = end;
            }
            _ => pieces.push(Piece { tokens: next..end, node }),
        }
        next = end;
    }
    pieces.into_iter().map(|piece| item(&piece.node, offset, &tokens[piece.tokens])).collect()
}

fn item(node: &SyntaxNode, offset: usize, tokens: &[Token]) -> Item {
    let bytes = |range: Range<usize>| tokens[range.start].start..tokens[range.end - 1].end();
    let kind = kind_of(node);
    let (mut attributes, after_attributes) = Attribute::read_leading(tokens, false);
    let after_attributes = after_attributes.min(tokens.len() - 1);
    let (after_visibility, keyword) = read_qualifiers(tokens, after_attributes);
    let opener = body_opener(kind, tokens).filter(|&opener| opener > keyword);
    let inside = opener.map_or(&[][..], |opener| &tokens[opener + 1..tokens.len() - 1]);
    let is_list = |child: &SyntaxNode| {
        matches!(child.kind(), SyntaxKind::ITEM_LIST | SyntaxKind::ASSOC_ITEM_LIST)
    };
    let children = node.children().find(is_list).map(|list| items_in(&list, offset, inside));
    attributes.extend(Attribute::read_leading(inside, true).0);
    let is_name = |child: &SyntaxNode| child.kind() == SyntaxKind::NAME;
    let visibility_start = tokens[after_attributes].start;
    Item {
        kind,
        name: node.children().find(is_name).map(|name| name.to_string()).unwrap_or_default(),
        range: bytes(0..tokens.len()),
        header: bytes(keyword..opener.unwrap_or(tokens.len())),
        body: opener.map(|opener| bytes(opener..tokens.len())),
        visibility: if after_visibility > after_attributes {
            bytes(after_attributes..after_visibility)
        } else {
            visibility_start..visibility_start
        },
        attributes,
        is_unbalanced: !is_balanced(tokens),
        children: children.unwrap_or_default(),
    }
}

fn kind_of(node: &SyntaxNode) -> Kind {
    let has_bang = || node.children_with_tokens().any(|child| child.kind() == SyntaxKind::BANG);
    match node.kind() {
        SyntaxKind::FN => Kind::Function,
        SyntaxKind::MODULE => Kind::Module,
        SyntaxKind::USE => Kind::Use,
        SyntaxKind::STRUCT | SyntaxKind::ENUM | SyntaxKind::UNION => Kind::Type,
        SyntaxKind::TYPE_ALIAS => Kind::Alias,
        SyntaxKind::CONST | SyntaxKind::STATIC => Kind::Constant,
        SyntaxKind::IMPL => Kind::Impl,
        SyntaxKind::TRAIT => Kind::Trait,
        SyntaxKind::MACRO_RULES => Kind::MacroDefinition,
        SyntaxKind::MACRO_CALL if has_bang() => Kind::MacroCall,
        _ => Kind::Other,
    }
}

/// The parser may give up on an item inside a block. The item still ends where that block does.
fn past_open_braces(tokens: &[Token], range: Range<usize>) -> usize {
    let before = tokens.get(range.clone()).unwrap_or_default();
    let mut depth: isize = before.iter().map(Token::brace_nesting).sum();
    let mut end = range.end;
    while depth > 0 && end < tokens.len() {
        depth += tokens[end].brace_nesting();
        end += 1;
    }
    end
}

/// Whether `node` is only the rest of the item that `before` began. `first` is its first token.
fn continues(before: &[Token], node: &SyntaxNode, first: &Token) -> bool {
    let is_finished = before.last().is_some_and(|last| [";", "}"].contains(&last.text));
    let begins_anew = ["let", "pub", "#", "extern"].contains(&first.text) || first.is_comment();
    let is_fragment = match kind_of(node) {
        Kind::Other => !begins_anew,
        // In a header that is already faulty, `impl Trait` is a type, and no new item.
        Kind::Impl => before.last().is_some_and(|last| [":", ">", "&"].contains(&last.text)),
        _ => false,
    };
    !is_finished && is_fragment
}

/// The position after any `pub`, and that of the keyword which follows `unsafe`, `const` and so on.
fn read_qualifiers(tokens: &[Token], start: usize) -> (usize, usize) {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let after_visibility = match [text(start), text(start + 1)] {
        ["pub", "("] => closer(tokens, start + 1) + 1,
        ["pub", _] => start + 1,
        _ => start,
    };
    let mut keyword = after_visibility;
    loop {
        keyword += match [text(keyword), text(keyword + 1), text(keyword + 2)] {
            ["async" | "unsafe", ..] => 1,
            ["const" | "extern", "fn" | "unsafe" | "async" | "extern", _] => 1,
            ["extern", _, "fn"] => 2,
            _ => return (after_visibility.min(tokens.len()), keyword.min(tokens.len() - 1)),
        };
    }
}

/// The position of the `{` that the item's last `}` closes, if the item is one that has a body.
fn body_opener(kind: Kind, tokens: &[Token]) -> Option<usize> {
    if matches!(kind, Kind::Use | Kind::Constant | Kind::Alias | Kind::MacroCall)
        || tokens.last()?.text != "}"
    {
        return None;
    }
    let mut depth = 0;
    tokens.iter().rposition(|token| {
        depth += token.brace_nesting();
        depth == 0
    })
}

fn is_balanced(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    for token in tokens {
        match token.text {
            "(" => open.push(")"),
            "[" => open.push("]"),
            "{" => open.push("}"),
            ")" | "]" | "}" if open.pop() != Some(token.text) => return false,
            _ => {}
        }
    }
    open.is_empty()
}
