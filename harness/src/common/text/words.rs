//! Small helpers for writing messages.

use std::fmt::Display;

/// A line of a file, as `main.x:3`, or of a notebook's cell, whose file is named as `main.x, cell 7`.
pub fn place(file: &str, line: usize) -> String {
    if notebook_of(file).is_some() {
        format!("{file}, line {line}")
    } else {
        format!("{file}:{line}")
    }
}

/// The notebook's own name, if `file` names one of its cells.
pub fn notebook_of(file: &str) -> Option<&str> {
    let (notebook, number) = file.rsplit_once(", cell ")?;
    number.parse::<usize>().is_ok().then_some(notebook)
}

/// The text with its first letter in upper case, to start a sentence.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// "1 case", "2 cases".
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// Keeps the first ten notes, and says how many more there were on this `subject`.
pub fn cap_notes(notes: &mut Vec<String>, subject: &str) {
    const SHOWN: usize = 10;
    if notes.len() > SHOWN {
        let more = count(notes.drain(SHOWN..).len(), "more note");
        notes.push(format!("and {more} on {subject}"));
    }
}

/// "`a`, `b` and `c`", with `last` as the last joining word.
pub fn backticked(items: impl IntoIterator<Item = impl Display>, last: &str) -> String {
    listed(items.into_iter().map(|item| format!("`{item}`")), last)
}

/// "a, b and c", with `last` as the last joining word.
pub fn listed(items: impl IntoIterator<Item = impl Display>, last: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((end, rest)) if !rest.is_empty() => format!("{} {last} {end}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| text.to_lowercase().replace(['_', '-', ' '], "");
    let word = plain(word);
    let distance = |candidate: &str| {
        let candidate = plain(candidate);
        let (short, long) = (word.len().min(candidate.len()), word.len().max(candidate.len()));
        if long > 200 {
            return None;
        }
        let edits = strsim::osa_distance(&word, &candidate);
        let is_part = short >= 3 && (word.contains(&candidate) || candidate.contains(&word));
        (edits <= (long / 3).max(1) || is_part).then_some(edits)
    };
    let scored = candidates.into_iter().filter_map(|name| Some((distance(name)?, name)));
    scored.min().map(|(_, name)| name)
}

/// An identifier without the `r#` that lets it be a keyword.
pub fn unraw(identifier: &str) -> &str {
    identifier.strip_prefix("r#").unwrap_or(identifier)
}

/// Text with one place of interest, counted in characters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Excerpt {
    pub text: String,
    pub at: usize,
}

/// At most `width` characters of `text` around character `at`, with `…` where some were cut.
pub fn shorten(text: &str, at: usize, width: usize) -> Excerpt {
    let len = text.chars().count();
    let start = at.saturating_sub(width * 2 / 3).min(len.saturating_sub(width));
    let before = if start > 0 { "…" } else { "" };
    let after = if start + width < len { "…" } else { "" };
    let kept: String = text.chars().skip(start).take(width).collect();
    Excerpt { text: format!("{before}{kept}{after}"), at: at - start + usize::from(start > 0) }
}

/// Takes off the indentation that all the lines share, and the blank lines around them.
pub fn unindented(text: &str) -> String {
    let lines: Vec<_> = text.trim_end().lines().skip_while(|line| line.trim().is_empty()).collect();
    let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| line.get(shared..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_close() {
        let keys = ["expect", "args", "hint", "longest_word"];
        assert_eq!(nearest("expected", keys), Some("expect"));
        assert_eq!(nearest("agrs", keys), Some("args"));
        assert_eq!(nearest("longestWord", keys), Some("longest_word"));
        assert_eq!(nearest("banana", keys), None);
    }

    #[test]
    fn shortening_keeps_the_place_of_interest() {
        let text = format!("{}X{}", "é".repeat(50), "b".repeat(50));
        let short = shorten(&text, 50, 9);
        assert_eq!(short.text, "…ééééééXbb…");
        assert_eq!(short.text.chars().nth(short.at), Some('X'));
        assert_eq!(shorten("abc", 1, 9), Excerpt { text: "abc".into(), at: 1 });
    }
}
