//! Reads the two values out of a failed `assert_eq!`, to show them as a function's would be.

use crate::common::text::shorten;
use crate::languages::rust::source::{Token, closer, tokens};
use crate::marking::report::{Details, KEPT};

/// No more of the source than this is read to find the two sides.
const MAX_ASSERTION: usize = 4000;
/// Words in a name that say which side of an assertion it is.
const EXPECTED_NAMES: [&str; 4] = ["expect", "want", "correct", "answer"];
const ACTUAL_NAMES: [&str; 4] = ["actual", "got", "result", "output"];

/// Puts the message of a failed assertion into `details`. `source` is the suite's text from the
/// start of the assertion's line.
pub fn describe(message: &str, source: &str, details: &mut Details) {
    let parts = message.strip_prefix("assertion `left == right` failed").and_then(|rest| {
        let (words, values) = rest.rsplit_once("\n  left: ")?;
        Some((words.trim_start_matches(": "), values.split_once("\n right: ")?))
    });
    let Some((words, (left, right))) = parts else { return };
    let left_is_expected = left_is_expected(source);
    let (expected, actual) =
        if left_is_expected == Some(true) { (left, right) } else { (right, left) };
    if left_is_expected.is_none() {
        details.subject =
            Some("the right of `assert_eq!` as expected, and its left as actual".to_owned());
    }
    details.show_difference(expected, actual);
    details.message = Some(shorten(words, 0, KEPT).text).filter(|words| !words.is_empty());
}

/// Courses write the expected value on either side. It is the side that has a telling name, or
/// else the side with fewer variables and calls in it.
fn left_is_expected(source: &str) -> Option<bool> {
    let all: Vec<Token> = tokens(&source[..source.floor_char_boundary(MAX_ASSERTION)]).collect();
    let opener = all.iter().position(|token| token.text.ends_with("assert_eq"))? + 2;
    let mut depth = 0;
    let mut sides = all.get(opener + 1..closer(&all, opener))?.split(|token| {
        depth += token.nesting();
        depth == 0 && token.text == ","
    });
    let (left, right) = (how_expected(sides.next()?), how_expected(sides.next()?));
    (left != right).then_some(left > right)
}

/// The higher this is, the more a side looks like the expected value.
fn how_expected(side: &[Token]) -> i8 {
    let has = |words: &[&str]| {
        side.iter().filter_map(Token::name).any(|name| words.iter().any(|word| name.contains(word)))
    };
    let is_computed = side.iter().enumerate().any(|(at, token)| {
        let is_macro = side.get(at + 1).is_some_and(|next| next.text == "!");
        let is_conversion =
            ["from", "into", "to_owned", "to_string", "to_vec"].contains(&token.text);
        let is_variable = token.name().is_some_and(|name| name.starts_with(char::is_lowercase));
        is_variable
            && !is_macro
            && !is_conversion
            && !["true", "false", "mut"].contains(&token.text)
    });
    match (is_computed, has(&EXPECTED_NAMES), has(&ACTUAL_NAMES)) {
        (false, ..) => 2,
        (true, true, _) => 1,
        (true, _, true) => -1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_expected_side_is_told_from_the_source() {
        for (source, side) in [
            ("assert_eq!(sum(&[1, 2]), 3);", Some(false)),
            ("assert_eq!(Some(\"a\".to_string()), list.pop(), \"{n}\");", Some(true)),
            ("assert_eq!(vec![1, 2], sorted(v));", Some(true)),
            ("assert_eq!(\"a\".to_string(), name());", Some(true)),
            ("assert_eq!(\n    expected,\n    f(x)\n);", Some(true)),
            ("assert_eq!(a, b);", None),
        ] {
            assert_eq!(left_is_expected(source), side, "{source}");
        }
    }
}
