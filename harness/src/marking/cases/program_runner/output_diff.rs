//! Shows how a program's output differs from what was expected, as a short diff by lines.

use similar::{Algorithm, ChangeTag, capture_diff_slices};

use super::output_match::TextRules;
use crate::common::text::{lossy, shorten};
use crate::marking::report::{Details, KEPT};
use crate::spec::{TextComparison, TextPattern};

/// How many lines are compared from the first difference on, and how many are shown.
const COMPARED_LINES: usize = 200;
const SHOWN_LINES: usize = 14;
const CONTEXT: usize = 2;
const LINE_WIDTH: usize = 100;

/// Puts into `details` how the text that `subject` names fails to meet `pattern`. A message on
/// the exit code is kept, after this one.
pub fn describe(
    subject: &str,
    pattern: &TextPattern,
    actual: &[u8],
    rules: TextRules,
    details: &mut Details,
) {
    let (actual, rules) = (lossy(actual), rules.suited_to(pattern));
    details.subject = Some(subject.to_owned());
    details.expected = Some(describe_pattern(pattern));
    details.actual = Some(quoted_start(&actual));
    let TextPattern::Whole(expected) = pattern else { return };
    let expected = lossy(expected);
    if rules.compare != TextComparison::Words {
        details.diff = Some(diff(&rules.lines(&expected), &rules.lines(&actual), rules.compare));
    } else if let Some((position, words)) = rules.first_wrong_word(&expected, &actual) {
        let [expected, actual] = words.map(|word| {
            word.map_or("the end".to_owned(), |word| format!("`{}`", shorten(word, 0, 60).text))
        });
        let wrong_word = format!("At word {}: expected {expected}, found {actual}.", position + 1);
        if let Some(on_exit_code) = details.message.replace(wrong_word) {
            details.add_message(&on_exit_code);
        }
    }
}

pub fn describe_pattern(pattern: &TextPattern) -> String {
    match pattern {
        TextPattern::Whole(text) => quoted_start(&lossy(&text[..text.len().min(4 * KEPT)])),
        TextPattern::Contains(piece) => format!("text that contains {}", quoted_start(piece)),
        TextPattern::Matches(regex) => format!("text that matches the pattern {regex}"),
    }
}

fn quoted_start(text: &str) -> String {
    shorten(&format!("{:?}", &text[..text.floor_char_boundary(4 * KEPT)]), 0, KEPT).text
}

/// Each line starts with its number in the actual text, and `-` if it is missing there or `+` if it
/// should not be there.
fn diff(expected: &[&str], actual: &[&str], compare: TextComparison) -> String {
    let first = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let start = first.saturating_sub(CONTEXT);
    let window = |lines: &[&str]| start..lines.len().min(first + COMPARED_LINES);
    let (expected, actual) = (&expected[window(expected)], &actual[window(actual)]);
    let operations = capture_diff_slices(Algorithm::Myers, expected, actual);
    let changes: Vec<_> =
        operations.iter().flat_map(|operation| operation.iter_changes(expected, actual)).collect();
    let is_near_a_change = |at: &usize| {
        let around = &changes[at.saturating_sub(CONTEXT)..changes.len().min(at + CONTEXT + 1)];
        around.iter().any(|change| change.tag() != ChangeTag::Equal)
    };
    let shown: Vec<_> = (0..changes.len()).filter(is_near_a_change).collect();
    let mut lines: Vec<_> = shown
        .iter()
        .take(SHOWN_LINES)
        .map(|&at| {
            let (change, line) = (&changes[at], changes[at].value());
            let number =
                change.new_index().map(|index| (start + index + 1).to_string()).unwrap_or_default();
            let others = if change.tag() == ChangeTag::Delete { actual } else { expected };
            let text = match change.tag() {
                ChangeTag::Equal => shorten(line.trim_end(), 0, LINE_WIDTH).text,
                _ => made_visible(line, others, compare),
            };
            format!("{number:>3} {} {text}", change.tag()).trim_end().to_owned()
        })
        .collect();
    if shown.len() > SHOWN_LINES {
        lines.push("      … and more".to_owned());
    }
    lines.join("\n")
}

/// Shows what cannot be seen in a line that differs. Its spaces are shown too if they are all that
/// tells it from one of the `others`. A long line is cut around its difference from the nearest.
fn made_visible(line: &str, others: &[&str], compare: TextComparison) -> String {
    let printable = |text: &str| text.chars().filter(|c| !c.is_whitespace()).collect::<String>();
    let shows_spaces = others.iter().any(|other| printable(other) == printable(line));
    let shared = |other: &&str| other.chars().zip(line.chars()).take_while(|(a, b)| a == b).count();
    let text = line.strip_suffix('\n').unwrap_or(line);
    let text = shorten(text, others.iter().map(shared).max().unwrap_or(0), LINE_WIDTH).text;
    let visible = text.char_indices().map(|(at, c)| match c {
        ' ' if shows_spaces || text[at..].trim().is_empty() => "·".to_owned(),
        '\t' => "→".to_owned(),
        '\r' => "␍".to_owned(),
        ' ' | '\\' | '\'' | '"' => c.to_string(),
        _ if c.is_whitespace() => c.escape_unicode().to_string(),
        _ => c.escape_debug().to_string(),
    });
    let remark = if compare == TextComparison::Exact && !line.ends_with('\n') {
        "  (no line break at the end)"
    } else if text.is_empty() {
        "(a blank line)"
    } else {
        ""
    };
    visible.collect::<String>() + remark
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(expected: &str, actual: &str, compare: TextComparison) -> String {
        let rules = TextRules { compare, tolerance: 0.0 };
        diff(&rules.lines(expected), &rules.lines(actual), compare)
    }

    #[test]
    fn a_diff_starts_near_the_first_difference() {
        let lines = |odd: &str| format!("{}{odd}\nend\n", "same\n".repeat(500));
        let expected = "499   same\n500   same\n    - two words\n501 + two word\n502   end";
        assert_eq!(shown(&lines("two words"), &lines("two word"), TextComparison::Lines), expected);
    }

    #[test]
    fn differences_that_cannot_be_seen_are_made_visible() {
        assert_eq!(
            shown("a b\n", "a\u{a0} b\n", TextComparison::Lines),
            "    - a·b\n  1 + a\\u{a0}·b"
        );
        let expected = "    - a\n  1 + a→␍  (no line break at the end)";
        assert_eq!(shown("a\n", "a\t\r", TextComparison::Exact), expected);
    }
}
