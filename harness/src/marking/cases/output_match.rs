//! Decides whether what a program printed or wrote is what a case expects.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::common::text::lossy;
use crate::spec::{TextComparison, TextPattern};
use crate::value::{Comparison, Float, Type, Value};

/// How a case compares text.
#[derive(Clone, Copy)]
pub struct TextRules {
    pub compare: TextComparison,
    pub tolerance: f64,
}

impl TextRules {
    pub fn accepts(self, pattern: &TextPattern, actual: &[u8]) -> bool {
        match (pattern, self.compare) {
            (TextPattern::Whole(expected), _) if **expected == *actual => true,
            (TextPattern::Whole(_), TextComparison::Exact) => false,
            (TextPattern::Whole(expected), TextComparison::Lines) => {
                self.lines(&lossy(expected)) == self.lines(&lossy(actual))
            }
            (TextPattern::Whole(expected), TextComparison::Words) => {
                self.first_wrong_word(&lossy(expected), &lossy(actual)).is_none()
            }
            (TextPattern::Contains(piece), TextComparison::Words) => {
                spaced_alike(&lossy(actual)).contains(&spaced_alike(piece))
            }
            (TextPattern::Contains(piece), _) => {
                self.readings(actual).iter().any(|text| text.contains(piece))
            }
            (TextPattern::Matches(regex), _) => {
                self.readings(actual).iter().any(|text| regex.is_match(text))
            }
        }
    }

    /// The lines that are compared. Only an exact comparison keeps each line's end.
    pub fn lines(self, text: &str) -> Vec<&str> {
        if self.compare == TextComparison::Exact {
            return text.split_inclusive('\n').collect();
        }
        let is_blank = |c: char| c.is_ascii_whitespace();
        text.trim_end_matches(is_blank)
            .lines()
            .map(|line| line.trim_end_matches(is_blank))
            .collect()
    }

    /// The first pair of words that differ, with its position. A side that has ended has `None`.
    pub fn first_wrong_word<'t>(
        self,
        expected: &'t str,
        actual: &'t str,
    ) -> Option<(usize, [Option<&'t str>; 2])> {
        let (mut expected, mut actual) = (expected.split_whitespace(), actual.split_whitespace());
        let pairs = std::iter::from_fn(|| {
            Some([expected.next(), actual.next()]).filter(|own| *own != [None; 2])
        });
        pairs.enumerate().find(|(_, pair)| match pair {
            [Some(expected), Some(actual)] => !self.is_same_word(expected, actual),
            _ => true,
        })
    }

    /// The text as it is, and as its lines read with what is overlooked taken off.
    fn readings(self, bytes: &[u8]) -> Vec<String> {
        let text = lossy(bytes);
        if self.compare == TextComparison::Exact {
            return vec![text];
        }
        let tidied = self.lines(&text).join("\n");
        vec![format!("{tidied}\n"), tidied, text]
    }

    /// A number may stand inside a word, as in `(0.5,` or `x=3`. Whole numbers must be equal.
    fn is_same_word(self, expected: &str, actual: &str) -> bool {
        static NUMBER: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r"-?\d+(\.\d+)?([eE][-+]?\d+)?").ok());
        let Some(number) = NUMBER.as_ref().filter(|_| expected != actual) else {
            return expected == actual;
        };
        let is_close = |(expected, actual): (regex_lite::Match, regex_lite::Match)| {
            let [expected, actual] = [expected.as_str(), actual.as_str()];
            if let (Ok(expected), Ok(actual)) = (expected.parse::<i128>(), actual.parse::<i128>()) {
                return expected == actual;
            }
            let value = |text: &str| Value::Float(Float(text.parse().unwrap_or(f64::NAN)));
            let comparison = Comparison { tolerance: self.tolerance, unordered: false };
            comparison.mismatch(&value(expected), &value(actual), &Type::F64).is_none()
        };
        number.split(expected).eq(number.split(actual))
            && number.find_iter(expected).zip(number.find_iter(actual)).all(is_close)
    }
}

fn spaced_alike(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `actual` passes by exact text, by lines and by words.
    fn verdicts(pattern: &TextPattern, actual: &str) -> [bool; 3] {
        let all = [TextComparison::Exact, TextComparison::Lines, TextComparison::Words];
        all.map(|compare| {
            TextRules { compare, tolerance: 0.001 }.accepts(pattern, actual.as_bytes())
        })
    }

    #[test]
    fn each_comparison_overlooks_only_what_it_says() {
        let expected = TextPattern::Whole(b"mean (0.5, 12)\nend\n"[..].into());
        for (actual, passes) in [
            ("mean (0.5, 12)\nend\n", [true, true, true]),
            ("mean (0.5, 12) \r\nend\n\n", [false, true, true]),
            ("mean (0.5, 12)\nend", [false, true, true]),
            ("\nmean  (0.5004, 12.0) end", [false, false, true]),
            ("mean (0.502, 12)\nend\n", [false, false, false]),
            ("mean [0.5, 12]\nend\n", [false, false, false]),
            ("mean (0.5, 12)\n", [false, false, false]),
            ("mean (0.5, 12)\nend\nmore", [false, false, false]),
        ] {
            assert_eq!(verdicts(&expected, actual), passes, "{actual:?}");
        }
    }

    #[test]
    fn a_piece_or_a_pattern_is_found_whatever_the_line_endings_are() {
        assert_eq!(
            verdicts(&TextPattern::Contains("a\nb".into()), "a \r\nb\r\n"),
            [false, true, true]
        );
        let pattern = TextPattern::Matches(Regex::new(r"^\d+$").unwrap());
        assert_eq!(verdicts(&pattern, "12\r\n"), [false, true, true]);
        assert_eq!(verdicts(&pattern, "12 x\n"), [false; 3]);
    }
}
