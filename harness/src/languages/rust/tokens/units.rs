//! Splits a file into units: functions, types, constants and macros.

use std::borrow::Cow;
use std::ops::Range;

use super::dead_code::{dead_statements, tokens_in};
use super::symbol::{names_in, symbol_at};
use crate::common::text::unraw;
use crate::course::similar::language::{Unit, UnitToken, hash};
use crate::languages::rust::source::{
    AstNode, Fragment, LostQuote, SyntaxKind, SyntaxNode, ast, parse, tokens,
};

/// What the syntax tree says of one token.
#[derive(Clone, Copy, Default)]
struct Context {
    /// Absent for text that a syntax error left outside every item.
    unit: Option<usize>,
    /// Imports, attributes, signatures and type annotations are not compared.
    is_ignored: bool,
    is_dead: bool,
}

pub fn units(source: &str) -> Vec<Unit> {
    let source = without_unclosed_text(source);
    let tokens: Vec<_> = tokens(&source).collect();
    let mut units = vec![Unit::default()];
    let mut contexts = vec![Context::default(); tokens.len()];
    // A file that is nested too deeply to parse is one unit.
    let tree = parse(Fragment::File, &source).ok();
    let mut searched_up_to = 0;
    for node in tree.iter().flat_map(|tree| tree.root.descendants()) {
        let inside = |bytes: Range<usize>| tokens_in(&tokens, &bytes);
        if is_unit(&node) {
            let all = inside(node.text_range().into());
            for context in &mut contexts[all.clone()] {
                context.unit = Some(units.len());
            }
            units.push(empty_unit(&node));
            if node.kind() == SyntaxKind::FN && all.start >= searched_up_to {
                searched_up_to = all.end;
                for statement in dead_statements(&node, &tokens[all]) {
                    for context in &mut contexts[inside(statement)] {
                        context.is_dead = true;
                    }
                }
            }
        }
        if let Some(bytes) = ignored_part(&node) {
            for context in &mut contexts[inside(bytes)] {
                context.is_ignored = true;
            }
        }
    }

    let mut current = 0;
    for (at, (token, context)) in tokens.iter().zip(contexts).enumerate() {
        current = context.unit.unwrap_or(current);
        let Context { is_ignored, is_dead, .. } = context;
        if !is_dead {
            units[current].mentions.extend(names_in(token).into_iter().map(hash));
        }
        if !is_ignored && let Some(symbol) = symbol_at(&tokens, at) {
            units[current].tokens.push(UnitToken { symbol, bytes: token.bytes(), is_dead });
        }
    }
    units
}

/// The unit that an item starts, with no tokens yet.
fn empty_unit(node: &SyntaxNode) -> Unit {
    let child = |kind| node.children().find(|child| child.kind() == kind);
    let mut attributes = node.children().filter_map(ast::Attr::cast);
    let is_test = attributes.any(|attribute| attribute.to_string().ends_with("test]"));
    let owner = node.parent().and_then(|list| list.parent()).and_then(ast::Impl::cast);
    let is_of_trait = owner.is_some_and(|owner| owner.trait_().is_some());
    let name = if is_test || is_of_trait { None } else { child(SyntaxKind::NAME) };
    let name = name.map(|name| hash(unraw(&name.to_string())));
    Unit { name, is_public: child(SyntaxKind::VISIBILITY).is_some(), ..Unit::default() }
}

fn is_unit(node: &SyntaxNode) -> bool {
    let is_in_expression = node.parent().is_some_and(|up| up.kind() == SyntaxKind::MACRO_EXPR);
    ast::Item::can_cast(node.kind()) && !is_in_expression
}

/// The bytes of a node that are not compared.
fn ignored_part(node: &SyntaxNode) -> Option<Range<usize>> {
    use SyntaxKind::*;
    let whole: Range<usize> = node.text_range().into();
    match node.kind() {
        USE | EXTERN_CRATE | ATTR | VISIBILITY => Some(whole),
        FN | IMPL | TRAIT | MODULE => {
            let is_body = |child: &SyntaxNode| {
                matches!(child.kind(), BLOCK_EXPR | ASSOC_ITEM_LIST | ITEM_LIST)
            };
            let body = node.children().find(is_body);
            Some(whole.start..body.map_or(whole.end, |body| body.text_range().start().into()))
        }
        LET_STMT => Some(ast::LetStmt::cast(node.clone())?.ty()?.syntax().text_range().into()),
        _ => None,
    }
}

pub fn without_unclosed_text(source: &str) -> Cow<'_, str> {
    if let Some(LostQuote { start, .. }) = LostQuote::find(source) {
        // The rest of that line is mostly code, and may match.
        return format!("{}{}", &source[..start], source[start..].replacen('"', " ", 1)).into();
    }
    match tokens(source).last().filter(|token| token.is_unclosed && token.is_comment()) {
        Some(comment) => {
            format!("{}  {}", &source[..comment.start], &source[comment.start + 2..]).into()
        }
        None => source.into(),
    }
}
