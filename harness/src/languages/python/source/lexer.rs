//! Splits any text into Python's tokens, which together cover every byte.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Space,
    Comment,
    Name,
    Keyword,
    Number,
    /// With its prefix and its quotes. An f-string is one token.
    String,
    Punctuation,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub start: usize,
}

const KEYWORDS: [&str; 35] = [
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue",
    "def", "del", "elif", "else", "except", "finally", "for", "from", "global", "if", "import",
    "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return", "try", "while",
    "with", "yield",
];
const PREFIX_LETTERS: &str = "bfrtuBFRTU";

impl<'s> Token<'s> {
    /// The names that it may refer to: itself, or those in the fields of an f-string.
    pub fn names(&self) -> Vec<&'s str> {
        let mut prefix = self.text.chars().take_while(char::is_ascii_alphabetic);
        match self.kind {
            Kind::Name => vec![self.text],
            Kind::String if prefix.any(|letter| "fFtT".contains(letter)) => {
                words_in_braces(self.text)
            }
            _ => Vec::new(),
        }
    }

    pub fn span(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// What stands between a string's quotes, with its escapes as they are written.
    pub fn between_quotes(&self) -> &'s str {
        self.text.trim_start_matches(char::is_alphabetic).trim_matches(['"', '\''])
    }
}

pub fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&source[start..])?;
        let token = Token { kind, text: &source[start..start + length], start };
        start += length;
        Some(token)
    })
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let length_while = |goes_on: fn(char) -> bool| text.find(|c| !goes_on(c)).unwrap_or(text.len());
    let prefix = text.chars().take(2).take_while(|c| PREFIX_LETTERS.contains(*c)).count();
    Some(match first {
        _ if text[prefix..].starts_with(['"', '\'']) => {
            (Kind::String, prefix + length_of_string(&text[prefix..]))
        }
        '#' => (Kind::Comment, length_while(|c| c != '\n')),
        '0'..='9' => (Kind::Number, length_while(|c| is_in_name(c) || c == '.')),
        _ if first.is_whitespace() => (Kind::Space, length_while(char::is_whitespace)),
        _ if is_in_name(first) => {
            let name = &text[..length_while(is_in_name)];
            (if KEYWORDS.contains(&name) { Kind::Keyword } else { Kind::Name }, name.len())
        }
        _ => {
            let long = ["->", "..."].into_iter().find(|sign| text.starts_with(sign));
            (Kind::Punctuation, long.map_or(first.len_utf8(), str::len))
        }
    })
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// A string that is never closed ends with its line or, if it has three quotes, with the text.
fn length_of_string(text: &str) -> usize {
    let is_long = text.starts_with("\"\"\"") || text.starts_with("'''");
    let quotes = &text[..if is_long { 3 } else { 1 }];
    let mut characters = text.char_indices().skip(quotes.len());
    while let Some((at, c)) = characters.next() {
        if c == '\\' {
            characters.next();
        } else if c == '\n' && !is_long {
            return at;
        } else if text[at..].starts_with(quotes) {
            return at + quotes.len();
        }
    }
    text.len()
}

fn words_in_braces(text: &str) -> Vec<&str> {
    let (mut words, mut depth) = (Vec::new(), 0_usize);
    for piece in text.split_inclusive(['{', '}']) {
        if depth > 0 {
            let parts = piece.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.extend(parts.filter(|word| !word.is_empty()));
        }
        depth = if piece.ends_with('{') { depth + 1 } else { depth.saturating_sub(1) };
    }
    words
}
