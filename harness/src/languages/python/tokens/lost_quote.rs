//! Once a docstring has lost a quote, the code after it is read as a string, and each later docstring
//! as code. This finds such a docstring.

use std::borrow::Cow;

use crate::languages::python::source::{Kind, Token, tokens};

/// A string in triple quotes.
struct LongString<'s> {
    start: usize,
    quotes: &'static str,
    /// All that follows the opening quotes.
    rest: &'s str,
}

/// Puts spaces in place of that docstring.
pub fn without_unclosed_text(source: &str) -> Cow<'_, str> {
    let strings: Vec<_> = tokens(source).filter_map(LongString::new).collect();
    let unclosed = strings.last().filter(|last| last.is_unclosed());
    let is_runaway = |string: &&LongString| {
        string.rest.lines().any(is_definition) && (unclosed.is_some() || string.ends_at_docstring())
    };
    let Some(string) = strings.iter().find(is_runaway).or(unclosed) else { return source.into() };
    let bytes = string.start..string.start + string.intended_length();
    let spaces = source[bytes.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
    let mut repaired = source.to_owned();
    repaired.replace_range(bytes, &spaces.collect::<String>());
    // The quotes of a valid file stop pairing up once a docstring that only looks suspect is gone.
    let last = tokens(&repaired).filter_map(LongString::new).last();
    let is_worse = unclosed.is_none() && last.is_some_and(|last| last.is_unclosed());
    if is_worse { source.into() } else { repaired.into() }
}

impl<'s> LongString<'s> {
    fn new(token: Token<'s>) -> Option<LongString<'s>> {
        if token.kind != Kind::String {
            return None;
        }
        let text = token.text.trim_start_matches(char::is_alphabetic);
        let quotes = ["\"\"\"", "'''"].into_iter().find(|quotes| text.starts_with(quotes))?;
        Some(LongString { start: token.span().end - text.len(), quotes, rest: &text[3..] })
    }

    fn is_unclosed(&self) -> bool {
        !self.rest.ends_with(self.quotes)
    }

    /// Whether its closing quotes follow the head of a function, and so were meant to open a string.
    fn ends_at_docstring(&self) -> bool {
        let last_line = self.rest.trim_end_matches(self.quotes).trim_end().lines().last();
        last_line.is_some_and(|line| is_definition(line) || line.ends_with(':'))
    }

    /// Up to what is left of its closing quotes or, if nothing is, to the end of its first line.
    fn intended_length(&self) -> usize {
        let lines = self.rest.split_inclusive('\n').take_while(|line| !is_definition(line));
        let lines: Vec<_> = lines.collect();
        let is_last = |line: &&str| line.contains(&self.quotes[..2]) && !line.contains('=');
        let count = lines.iter().position(is_last).unwrap_or(0) + 1;
        self.quotes.len() + lines.iter().take(count).map(|line| line.len()).sum::<usize>()
    }
}

fn is_definition(line: &str) -> bool {
    line.trim_start().starts_with("def ")
}
