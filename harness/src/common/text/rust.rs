//! Rust source as tokens, and the one guarded way into `syn`.
//!
//! The lexer accepts anything and never recurses. `syn` does neither, so it only gets short
//! pieces whose nesting has been measured.

use rustc_lexer::TokenKind;

/// How deep `syn` may have to recurse. Real signatures and declarations stay under 50.
const MAX_RECURSION: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// The name that an identifier stands for, without any `r#`.
    pub fn name(&self) -> Option<&'a str> {
        matches!(self.kind, TokenKind::Ident | TokenKind::RawIdent).then(|| unraw(self.text))
    }

    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.kind {
            TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::OpenBrace => 1,
            TokenKind::CloseParen | TokenKind::CloseBracket | TokenKind::CloseBrace => -1,
            _ => 0,
        }
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.kind, TokenKind::LineComment | TokenKind::BlockComment { .. })
    }
}

/// Every token but white space and ordinary comments. `///` comments stay: they belong to an item.
pub fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let has_shebang = source.starts_with("#!/");
    let mut at = if has_shebang { source.find('\n').unwrap_or(source.len()) } else { 0 };
    let all = rustc_lexer::tokenize(&source[at..]).map(move |token| {
        let start = at;
        at += token.len;
        Token { kind: token.kind, text: &source[start..at], start }
    });
    all.filter(|token| match token.kind {
        TokenKind::Whitespace => false,
        TokenKind::LineComment => token.text.starts_with("///") && !token.text.starts_with("////"),
        TokenKind::BlockComment { terminated } => {
            let rest = token.text.strip_prefix("/**");
            !terminated || rest.is_some_and(|rest| !rest.starts_with(['*', '/']))
        }
        _ => true,
    })
}

/// Whether `name` stands in `source` as an identifier, outside comments and strings.
pub fn mentions(source: &str, name: &str) -> bool {
    source.contains(name) && tokens(source).any(|token| token.name() == Some(name))
}

/// A short piece of source without its comments and line breaks.
pub fn on_one_line(source: &str) -> String {
    let (mut line, mut last_end) = (String::new(), 0);
    for token in tokens(source).filter(|token| !token.is_comment()) {
        if token.text == ")" && token.start > last_end && line.ends_with(',') {
            line.pop();
        }
        if token.start > last_end && token.text != ")" && !line.is_empty() && !line.ends_with('(') {
            line.push(' ');
        }
        line.push_str(token.text);
        last_end = token.end();
    }
    line
}

/// The words of the `///` lines in a short piece of source, if there are any.
pub fn doc_comment(source: &str) -> Option<String> {
    let lines = tokens(source).filter_map(|token| token.text.strip_prefix("///"));
    let text = Vec::from_iter(lines.map(str::trim)).join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

pub fn unraw(identifier: &str) -> &str {
    identifier.strip_prefix("r#").unwrap_or(identifier)
}

/// The position of the bracket that closes the one at `opener`, or else of the end.
pub fn closer(tokens: &[Token], opener: usize) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += tokens[at].nesting();
        depth <= 0
    };
    (opener..tokens.len()).find(closes).unwrap_or(tokens.len())
}

pub fn parse<T: syn::parse::Parse>(source: &str) -> syn::Result<T> {
    parse_within(source, MAX_RECURSION)
}

/// For a whole function. It needs one of the harness's own large stacks.
pub fn parse_body<T: syn::parse::Parse>(source: &str) -> syn::Result<T> {
    parse_within(source, 5 * MAX_RECURSION)
}

fn parse_within<T: syn::parse::Parse>(source: &str, bound: usize) -> syn::Result<T> {
    if recursion_bound(source) > bound {
        return Err(syn::Error::new(proc_macro2::Span::call_site(), "this is nested too deeply"));
    }
    syn::parse_str(source)
}

/// A parser recurses at most once a token, and is back at the enclosing bracket after a `,` or `;`.
/// A `<` or a `|` may open a list as a bracket does, so a comma does not take back what led to it.
fn recursion_bound(source: &str) -> usize {
    let (mut floors, mut floor, mut depth, mut deepest) = (Vec::new(), 0_usize, 0, 0);
    for token in tokens(source).filter(|token| !token.is_comment()) {
        depth += 1;
        match token.text {
            "(" | "[" | "{" => floors.push((std::mem::replace(&mut floor, depth), depth)),
            ")" | "]" | "}" => (floor, depth) = floors.pop().unwrap_or_default(),
            "<" | "|" => floor += 1,
            ">" => floor = floor.saturating_sub(1),
            "," | ";" => depth = floor,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deep_nesting_of_any_kind_is_an_error_and_not_an_overflow() {
        for opener in ["(", "&", "Vec<", "Map<u8, ", "[u8; ", "fn() -> "] {
            let error = parse::<syn::Type>(&opener.repeat(100_000)).err().unwrap();
            assert_eq!(error.to_string(), "this is nested too deeply", "{opener}");
        }
    }

    #[test]
    fn a_wide_declaration_is_not_deep() {
        let source = format!("struct S {{ {} }}", "field: Vec<(u8, u8)>,".repeat(2_000));
        assert!(parse::<syn::ItemStruct>(&source).is_ok());
    }

    #[test]
    fn comments_and_strings_mention_nothing() {
        assert!(mentions("r#total(1)", "total"));
        assert!(!mentions("// total\n/// total\n\"total\" subtotal", "total"));
    }
}
