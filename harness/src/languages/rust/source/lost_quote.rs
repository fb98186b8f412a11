//! Finds the line that has lost a `"`. From there on the lexer takes code for strings and strings
//! for code, so the compiler's own error may be many functions away.

use std::ops::Range;

use ra_ap_parser::SyntaxKind;

use super::syntax::{Fragment, parse};
use super::tokens::{Token, tokens};

/// Each try reads the whole file again.
const MAX_TRIES: usize = 20;

#[derive(Debug)]
pub struct LostQuote {
    /// The byte at which the string without an end starts.
    pub start: usize,
    /// The file with zeros in place of that string, up to the end of its line. Every other byte
    /// stays where it is.
    pub mended: String,
}

impl LostQuote {
    /// Gives `None` unless the file has a syntax error that one such line can account for.
    pub fn find(source: &str) -> Option<LostQuote> {
        long_strings(source).next()?;
        let errors = count_errors(source).filter(|&errors| errors > 0)?;
        let tries = long_strings(source).take(MAX_TRIES).filter_map(|string| {
            let first_line = string.text.lines().next()?;
            let mended = with_a_number(source, string.start..string.start + first_line.len());
            (!ends_unclosed(&mended)).then_some(LostQuote { start: string.start, mended })
        });
        // Mending the start of a string that was meant to be long leaves much code inside strings.
        let best = tries.min_by_key(|lost| bytes_in_long_strings(&lost.mended))?;
        // A later `//` or `\"` can put the lexer right again, so the file need not end unclosed.
        let is_better = ends_unclosed(source) || count_errors(&best.mended)? <= errors;
        let has_freed_code = bytes_in_long_strings(&best.mended) < bytes_in_long_strings(source);
        (is_better && has_freed_code).then_some(best)
    }
}

fn count_errors(source: &str) -> Option<usize> {
    Some(parse(Fragment::File, source).ok()?.errors.len())
}

fn ends_unclosed(source: &str) -> bool {
    tokens(source).last().is_some_and(|last| last.is_unclosed)
}

fn bytes_in_long_strings(source: &str) -> usize {
    long_strings(source).map(|string| string.text.len()).sum()
}

/// The strings that do not end on the line where they start.
fn long_strings(source: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(source).filter(|token| {
        matches!(token.kind, SyntaxKind::STRING | SyntaxKind::BYTE_STRING | SyntaxKind::C_STRING)
            && (token.is_unclosed || token.text.contains('\n'))
    })
}

/// The punctuation that ends the line stays, since it was most likely meant as code.
fn with_a_number(source: &str, bytes: Range<usize>) -> String {
    let string =
        source[bytes.clone()].trim_end().trim_end_matches([';', ',', ')', ']', '{', '}', ' ']);
    let number = "0".repeat(string.len());
    [&source[..bytes.start], &number, &source[bytes.start + string.len()..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_is_found_among_strings_that_are_whole() {
        let before = "const POEM: &str = \"one\ntwo\";\nfn a() {\n    f(\"é\", '\"');\n";
        let after = "}\nfn b() {\n    g(\"x\", \"three\nfour\");\n}\n";
        let lost = LostQuote::find(&format!("{before}    f(\"é);\n{after}")).unwrap();
        assert_eq!(lost.start, before.len() + "    f(".len());
        assert_eq!(lost.mended, format!("{before}    f(000);\n{after}"));
        assert!(LostQuote::find(&format!("{before}{after}")).is_none());
        assert!(LostQuote::find(&format!("{before}    let = ;\n{after}")).is_none());
    }
}
