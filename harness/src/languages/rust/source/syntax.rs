//! The one guarded way into the parser, and small helpers for reading its trees.
//!
//! The parser recurses, so the depth of a text is measured on its tokens first. Text within the
//! limits here needs one of the harness's large stacks, which every command and every job has.

use std::ops::Range;

use ra_ap_parser::{Edition, LexedStr, StrStep, SyntaxKind, TopEntryPoint};
use ra_ap_syntax::ast::{self, HasGenericArgs, HasGenericParams, HasName};
use ra_ap_syntax::{AstNode, SyntaxNode, SyntaxToken};
use rowan::GreenNodeBuilder;

use super::tokens::{Token, mentions, tokens};
use crate::common::text::unraw;

/// How deep brackets may be nested.
pub const MAX_BRACKETS: usize = 256;
/// How many tokens may lead to one place in an expression or a type, as in `- - - x`.
const MAX_CHAIN: usize = 10_000;

/// What a piece of text is meant to be.
#[derive(Clone, Copy)]
pub enum Fragment {
    File,
    Type,
    Expression,
}

/// The tree holds every byte of the text, even where there are errors.
pub struct Tree {
    pub root: SyntaxNode,
    pub errors: Vec<SyntaxError>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    /// The byte at which the parser found the error.
    pub at: usize,
    pub message: String,
}

/// The limit on nesting that a text has passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TooDeep {
    Brackets,
    Chain,
}

pub fn parse(fragment: Fragment, source: &str) -> Result<Tree, TooDeep> {
    check_depth(source)?;
    let tree = parse_in_edition(fragment, source, Edition::Edition2021);
    // These are ordinary names in the 2015 edition, and keywords in the later ones.
    let may_be_old = || ["async", "await", "try", "dyn"].iter().any(|word| mentions(source, word));
    if !tree.errors.is_empty() && may_be_old() {
        let old = parse_in_edition(fragment, source, Edition::Edition2015);
        if old.errors.len() < tree.errors.len() {
            return Ok(old);
        }
    }
    Ok(tree)
}

/// The outermost node of the kind `N` in a text that has no syntax error.
pub fn parse_as<N: AstNode>(fragment: Fragment, source: &str) -> Result<N, SyntaxError> {
    let whole = |message: &str| SyntaxError { at: 0, message: message.to_owned() };
    let tree = parse(fragment, source).map_err(|_| whole("this is nested too deeply"))?;
    if let Some(error) = tree.errors.into_iter().next() {
        return Err(no_break_space(source).unwrap_or(error));
    }
    let mut outermost = [tree.root.clone()].into_iter().chain(tree.root.children());
    outermost.find_map(N::cast).ok_or_else(|| whole("something else was expected here"))
}

/// Code that was copied from a web page often has these, and nobody can see them.
fn no_break_space(source: &str) -> Option<SyntaxError> {
    let space = tokens(source).find(|token| token.text.starts_with('\u{a0}'))?;
    let message = "a no-break space follows, where an ordinary space is needed".to_owned();
    Some(SyntaxError { at: space.start, message })
}

/// `ra_ap_syntax`'s own `parse` frees its trees on a thread with a small stack, so it is not used.
fn parse_in_edition(fragment: Fragment, source: &str, edition: Edition) -> Tree {
    let entry = match fragment {
        Fragment::File => TopEntryPoint::SourceFile,
        Fragment::Type => TopEntryPoint::Type,
        Fragment::Expression => TopEntryPoint::Expr,
    };
    let lexed = LexedStr::new(edition, source);
    let steps = entry.parse(&lexed.to_input(edition));
    let raw = |kind: SyntaxKind| rowan::SyntaxKind(kind.into());
    let (mut builder, mut errors) = (GreenNodeBuilder::new(), Vec::new());
    lexed.intersperse_trivia(&steps, &mut |step| match step {
        StrStep::Token { kind, text } => builder.token(raw(kind), text),
        StrStep::Enter { kind } => builder.start_node(raw(kind)),
        StrStep::Exit => builder.finish_node(),
        StrStep::Error { msg, pos } => errors.push(SyntaxError::new(pos, msg)),
    });
    let in_tokens = lexed.errors();
    errors.extend(in_tokens.map(|(at, message)| SyntaxError::new(lexed.text_start(at), message)));
    let root = SyntaxNode::new_root(builder.finish());
    if root.kind() == SyntaxKind::ERROR && errors.is_empty() {
        errors.push(SyntaxError::new(0, "there is more here than was expected"));
    }
    Tree { root, errors }
}

impl SyntaxError {
    /// The parser calls punctuation by the names of its constants, which a reader would not know.
    fn new(at: usize, message: &str) -> SyntaxError {
        let marks = [
            ("L_PAREN", "`(`"),
            ("R_PAREN", "`)`"),
            ("L_CURLY", "`{`"),
            ("R_CURLY", "`}`"),
            ("L_BRACK", "`[`"),
            ("R_BRACK", "`]`"),
            ("R_ANGLE", "`>`"),
            ("SEMICOLON", "`;`"),
            ("COLON", "`:`"),
            ("COMMA", "`,`"),
            ("BANG", "`!`"),
        ];
        let plain = |text: String, (name, mark): &(&str, &str)| text.replace(name, mark);
        SyntaxError { at, message: marks.iter().fold(message.to_owned(), plain) }
    }
}

/// The parser goes at most a few calls deeper for each token, and comes back up at the end of each
/// statement and of each item of a list.
pub(super) fn check_depth(source: &str) -> Result<(), TooDeep> {
    let mut open: Vec<Level> = Vec::new();
    let mut level = Level::default();
    // Braces are also counted alone, since a stray `)` closes none of them.
    let mut braces = 0_usize;
    let mut is_after_brace = false;
    for token in tokens(source).filter(|token| !token.is_comment()) {
        if is_after_brace && starts_statement(&token) {
            level = Level::inside(level.bracket);
        }
        is_after_brace = token.text == "}";
        level.chain += 1;
        match token.text {
            "(" | "[" | "{" => {
                open.push(level);
                level = Level::inside(level.chain);
            }
            ")" | "]" | "}" => level = open.pop().unwrap_or_default(),
            "<" | "|" => level.list += 1,
            ">" => level.list = level.list.saturating_sub(1).max(level.bracket),
            "," => level.chain = level.list,
            ";" => level = Level::inside(level.bracket),
            _ => {}
        }
        braces = braces.saturating_add_signed(token.brace_nesting());
        if open.len().max(braces) > MAX_BRACKETS {
            return Err(TooDeep::Brackets);
        }
        if level.chain > MAX_CHAIN {
            return Err(TooDeep::Chain);
        }
    }
    Ok(())
}

/// How many tokens lead to three places within one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    /// To the opening bracket, where a `;` leads back to.
    bracket: usize,
    /// To where a `,` leads back to. A `<` or a `|` may have opened a list, as a bracket does.
    list: usize,
    /// To the current token.
    chain: usize,
}

impl Level {
    fn inside(bracket: usize) -> Level {
        Level { bracket, list: bracket, chain: bracket }
    }
}

/// Whether a token after a `}` begins a new statement, item or arm, and continues no expression.
fn starts_statement(token: &Token) -> bool {
    let is_word = token.name().is_some_and(|name| !["else", "as", "in", "if"].contains(&name));
    is_word || token.kind.is_literal() || ["#", "_"].contains(&token.text)
}

pub fn bytes_of(node: &impl AstNode) -> Range<usize> {
    node.syntax().text_range().into()
}

pub fn token_bytes(token: &SyntaxToken) -> Range<usize> {
    token.text_range().into()
}

/// The name that a node declares, without any `r#`. It is empty if the node has none.
pub fn name_of(node: &impl HasName) -> String {
    node.name().map(|name| unraw(&name.to_string()).to_owned()).unwrap_or_default()
}

/// The names in a path, without their type arguments and without any `r#`.
pub fn path_names(path: &ast::Path) -> Vec<String> {
    let names = path.segments().filter_map(|segment| segment.name_ref());
    names.map(|name| unraw(&name.to_string()).to_owned()).collect()
}

/// A function's parameters, apart from `self`.
pub fn parameters_of(function: &ast::Fn) -> impl Iterator<Item = ast::Param> + use<> {
    function.param_list().into_iter().flat_map(|list| list.params())
}

/// The names of an item's generic parameters, apart from lifetimes.
pub fn type_parameter_names(item: &impl HasGenericParams) -> Vec<String> {
    let list = item.generic_param_list();
    let parameters = list.iter().flat_map(ast::GenericParamList::type_or_const_params);
    parameters.filter_map(|parameter| Some(parameter.name()?.to_string())).collect()
}

/// The types between the angle brackets of one part of a path.
pub fn type_arguments(segment: &ast::PathSegment) -> Vec<ast::Type> {
    let arguments = segment.generic_arg_list().into_iter().flat_map(|list| list.generic_args());
    let types = arguments.filter_map(|argument| match argument {
        ast::GenericArg::TypeArg(argument) => argument.ty(),
        _ => None,
    });
    types.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::parallel::with_large_stack;

    const OPENERS: [&str; 12] = [
        "-",
        "!",
        "&",
        "|a, b| ",
        "a = ",
        "1 + ",
        "if a {} else ",
        "return ",
        "a.b().",
        "if ",
        "a as Vec<",
        "Map::<u8, ",
    ];

    #[test]
    fn a_no_break_space_is_named_unless_it_is_in_a_string() {
        let error = |source| parse_as::<ast::Fn>(Fragment::File, source).unwrap_err();
        let in_code = error("fn\u{a0}f();");
        assert_eq!((in_code.at, in_code.message.contains("no-break")), (2, true));
        assert!(!error("fn f() { \"\u{a0}\" + }").message.contains("no-break"));
    }

    #[test]
    fn deep_nesting_of_any_kind_is_refused() {
        for opener in OPENERS.into_iter().chain(["(", "[0; ", "{)"]) {
            let source = format!("fn f() {{ {} }}", opener.repeat(50_000));
            assert!(parse(Fragment::File, &source).is_err(), "{opener}");
        }
    }

    #[test]
    fn the_deepest_text_that_is_allowed_does_not_overflow_the_stack() {
        for opener in OPENERS {
            let nested = |times| format!("fn f() {{ {} a }}", opener.repeat(times));
            let counts: Vec<_> = (0..MAX_CHAIN).collect();
            let most = counts.partition_point(|&times| check_depth(&nested(times)).is_ok()) - 1;
            assert!(most > 1000, "{opener}");
            let parsed = with_large_stack(|| parse(Fragment::File, &nested(most)).is_ok());
            assert!(parsed.unwrap(), "{opener}");
        }
    }

    #[test]
    fn long_code_is_not_deep() {
        for (before, piece, after) in [
            ("struct S {", "field: Vec<(u8, u8)>,", "}"),
            ("", "fn f() {}", ""),
            ("fn f() {", "x = a < b;", "}"),
            ("fn f() { match x {", "1 | 2 => {}", "} }"),
        ] {
            assert_eq!(check_depth(&format!("{before}{}{after}", piece.repeat(12_000))), Ok(()));
        }
    }
}
