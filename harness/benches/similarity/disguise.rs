//! Makes disguised copies of a solution. The same seed gives the same copy.

use std::collections::BTreeMap;
use std::ops::Range;

use ra_ap_syntax::ast::{self, HasModuleItem};
use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxKind, SyntaxNode, SyntaxToken};

/// `@` stands for a new name, and `#` for a number.
const DEAD_STATEMENTS: [&str; 13] = [
    "let @ = #;",
    "let _ = # * #;",
    "let @: Vec<u8> = Vec::with_capacity(#);",
    "let mut @ = #; @ += #;",
    "let mut @ = Vec::new(); for i in 0..# { @.push(i); }",
    "if false { println!(\"{}\", #); }",
    "while 1 > 2 { break; }",
    "debug_assert!(# >= 0);",
    "if 0_i32 >= 1 { panic!(); }",
    "loop { break; }",
    "match # { _ => {} }",
    "assert_eq!(1, 1);",
    // `similar` does not know that this one is dead.
    "let @ = #; if @ < 0 { panic!(\"never\"); }",
];
const DEAD_FUNCTION: &str = "fn @(text: &str, limit: usize) -> usize {
    let mut width = #;
    for part in text.split('/').skip(#) {
        if part.len() % # == 1 { width += limit / #; }
    }
    width
}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disguise {
    Renamed,
    Reformatted,
    Reordered,
    Moved,
    DeadCode,
    SyntaxErrors,
    InsideMacros,
    Combined,
}

pub const DISGUISES: [(Disguise, &str); 8] = [
    (Disguise::Renamed, "Variables and functions renamed"),
    (Disguise::Reformatted, "Comments and layout changed"),
    (Disguise::Reordered, "Functions reordered"),
    (Disguise::Moved, "Functions moved to another file"),
    (Disguise::DeadCode, "Dead statements and functions inserted"),
    (Disguise::SyntaxErrors, "A `;`, a `)`, a `}` and a `\"` lost"),
    (Disguise::InsideMacros, "Each body put inside a macro call"),
    (Disguise::Combined, "The first six at once"),
];

/// A source of random numbers.
pub struct Dice(blake3::OutputReader);

type Edit = (Range<usize>, String);

impl Dice {
    pub fn new(seed: usize) -> Dice {
        Dice(blake3::Hasher::new().update(seed.to_string().as_bytes()).finalize_xof())
    }

    pub fn below(&mut self, limit: usize) -> usize {
        let mut bytes = [0; 4];
        self.0.fill(&mut bytes);
        u32::from_le_bytes(bytes) as usize % limit
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Puts one new name for every `@`, and a number for each `#`.
    pub fn fill(&mut self, template: &str) -> String {
        let named = template.replace('@', &format!("n{}", self.below(1_000_000)));
        let pieces = named.split_inclusive('#');
        pieces.map(|piece| piece.replace('#', &(2 + self.below(98)).to_string())).collect()
    }
}

impl Disguise {
    /// The name and the text of each file of the copy.
    pub fn apply(self, source: &str, dice: &mut Dice) -> Vec<(&'static str, String)> {
        let has = |disguise| self == disguise || self == Disguise::Combined;
        let mut source = source.to_owned();
        if has(Disguise::DeadCode) {
            source = with_dead_code(&source, dice);
        }
        if has(Disguise::Renamed) {
            source = renamed(&source, dice);
        }
        if has(Disguise::Reordered) {
            let mut items = items(&source);
            items.sort_by_cached_key(|_| dice.below(1_000_000));
            source = items.join("\n\n");
        }
        if self == Disguise::InsideMacros {
            source = inside_macros(&source);
        }
        let mut files =
            if has(Disguise::Moved) { moved(&source) } else { vec![("lib.rs", source)] };
        for (_, source) in &mut files {
            if has(Disguise::Reformatted) {
                *source = reformatted(source, dice);
            }
            if has(Disguise::SyntaxErrors) {
                *source = with_syntax_errors(source, dice);
            }
        }
        files
    }
}

/// The text of each item at the top of a file.
pub fn items(source: &str) -> Vec<String> {
    parse(source).items().map(|item| item.to_string()).collect()
}

fn parse(source: &str) -> SourceFile {
    SourceFile::parse(source, Edition::Edition2021).tree()
}

fn nodes(source: &str) -> impl Iterator<Item = SyntaxNode> + use<> {
    parse(source).syntax().descendants()
}

fn tokens(source: &str) -> impl Iterator<Item = SyntaxToken> + use<> {
    parse(source).syntax().descendants_with_tokens().filter_map(|element| element.into_token())
}

fn edited(source: &str, edits: impl IntoIterator<Item = Edit>) -> String {
    let mut edits: Vec<_> = edits.into_iter().collect();
    edits.sort_by_key(|(bytes, _)| bytes.start);
    let mut source = source.to_owned();
    for (bytes, text) in edits.into_iter().rev() {
        source.replace_range(bytes, &text);
    }
    source
}

fn renamed(source: &str, dice: &mut Dice) -> String {
    let declared = nodes(source).filter(|node| node.kind() == SyntaxKind::NAME);
    let declared = declared.map(|name| name.to_string()).filter(|name| name != "None");
    let new_names: BTreeMap<_, _> = declared.map(|name| (name, dice.fill("@"))).collect();
    let edits = tokens(source).filter_map(|token| {
        let before = &source[..token.text_range().start().into()];
        let is_method = before.ends_with('.') && !before.ends_with("..");
        let text = match token.kind() {
            SyntaxKind::IDENT if !is_method => new_names.get(token.text())?.clone(),
            SyntaxKind::STRING => new_names.iter().fold(token.to_string(), |text, (old, new)| {
                text.replace(&format!("{{{old}}}"), &format!("{{{new}}}"))
            }),
            _ => return None,
        };
        Some((token.text_range().into(), text))
    });
    edited(source, edits)
}

fn reformatted(source: &str, dice: &mut Dice) -> String {
    let gaps = [" ", " ", " ", " ", "  ", "\n", "\n\t", " /* checked */ ", " // my own idea\n"];
    let texts = tokens(source).map(|token| match token.kind() {
        SyntaxKind::COMMENT => String::new(),
        SyntaxKind::WHITESPACE => (*dice.pick(&gaps)).to_owned(),
        _ => token.to_string(),
    });
    texts.collect()
}

fn moved(source: &str) -> Vec<(&'static str, String)> {
    let mut texts = ["mod more;\npub use more::*;\n".to_owned(), "use super::*;\n".to_owned()];
    for (position, item) in items(source).into_iter().enumerate() {
        texts[usize::from(position % 2 == 1 && item.contains("pub fn"))] += &format!("\n{item}\n");
    }
    ["lib.rs", "more.rs"].into_iter().zip(texts).collect()
}

/// Puts dead code before half of the statements, and adds three functions that nothing calls.
fn with_dead_code(source: &str, dice: &mut Dice) -> String {
    let is_in_block = |node: &SyntaxNode| node.parent().and_then(ast::StmtList::cast).is_some();
    let edits = nodes(source).filter(is_in_block).filter_map(|statement| {
        let start = statement.text_range().start().into();
        let template = dice.pick(&DEAD_STATEMENTS);
        (dice.below(2) == 0).then(|| (start..start, dice.fill(template) + "\n    "))
    });
    let source = edited(source, edits);
    (0..3).fold(source, |source, _| format!("{source}\n{}\n", dice.fill(DEAD_FUNCTION)))
}

fn with_syntax_errors(source: &str, dice: &mut Dice) -> String {
    let edits = [";", ")", "}", "\""].into_iter().filter_map(|mark| {
        let code = tokens(source).filter(|token| token.kind() != SyntaxKind::COMMENT);
        let ends = code.filter(|token| token.text().ends_with(mark));
        let ends: Vec<_> = ends.map(|token| usize::from(token.text_range().end())).collect();
        if ends.is_empty() {
            return None;
        }
        let end = *dice.pick(&ends);
        Some((end - 1..end, String::new()))
    });
    edited(source, edits)
}

fn inside_macros(source: &str) -> String {
    let functions = nodes(source).filter_map(ast::Fn::cast);
    let edits = functions.filter_map(|function| function.body()).flat_map(|body| {
        let Range { start, end } = body.syntax().text_range().into();
        [(start..start, "{ same!(".to_owned()), (end..end, ") }".to_owned())]
    });
    let definition = "macro_rules! same { ($body:block) => { $body }; }";
    format!("{definition}\n{}", items(&edited(source, edits)).join("\n\n"))
}
