//! Decides whether what a program printed or wrote is what a case expects.

use std::sync::LazyLock;

use regex_lite::{Match, Regex};

use crate::common::text::lossy;
use crate::spec::{TextComparison, TextPattern};
use crate::value::{Comparison, Float, Type, Value};

/// Digits with any points among them. A hyphen after a letter or a digit is no minus sign.
static NUMBER: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r"(\B-)?\d+(\.\d+)*([eE][-+]?\d+)?").ok());
/// In a longer whole number, what a float may be off by would hide a wrong digit.
const MAX_ROUNDED_DIGITS: usize = 9;

/// How a case compares text.
#[derive(Clone, Copy)]
pub struct TextRules {
    pub compare: TextComparison,
    pub tolerance: f64,
}

impl TextRules {
    pub fn accepts(self, pattern: &TextPattern, actual: &[u8]) -> bool {
        let text = lossy(actual);
        match (pattern, self.suited_to(pattern).compare) {
            (TextPattern::Whole(expected), _) if **expected == *actual => true,
            (TextPattern::Whole(_), TextComparison::Exact) => false,
            (TextPattern::Whole(expected), TextComparison::Lines) => {
                self.lines(&lossy(expected)) == self.lines(&text)
            }
            (TextPattern::Whole(expected), TextComparison::Words) => {
                self.first_wrong_word(&lossy(expected), &text).is_none()
            }
            (TextPattern::Contains(piece), TextComparison::Exact) => text.contains(piece),
            (TextPattern::Contains(piece), TextComparison::Lines) => {
                text.contains(piece)
                    || without_line_ends(&format!("{text}\n")).contains(&without_line_ends(piece))
            }
            (TextPattern::Contains(piece), TextComparison::Words) => {
                single_spaced(&format!(" {text} ")).contains(&single_spaced(piece))
            }
            (TextPattern::Matches(regex), _) => {
                self.readings(text).iter().any(|text| regex.is_match(text))
            }
        }
    }

    /// What has a zero byte is not text, and is compared exactly.
    pub fn suited_to(self, pattern: &TextPattern) -> TextRules {
        let is_binary = matches!(pattern, TextPattern::Whole(bytes) if bytes.contains(&0));
        if is_binary { TextRules { compare: TextComparison::Exact, ..self } } else { self }
    }

    /// The lines that are compared. Only an exact comparison keeps each line's end.
    pub fn lines(self, text: &str) -> Vec<&str> {
        if self.compare == TextComparison::Exact {
            return text.split_inclusive('\n').collect();
        }
        without_bom(text).trim_ascii_end().lines().map(str::trim_ascii_end).collect()
    }

    /// The first pair of words that differ, with its position. A side that has ended has `None`.
    pub fn first_wrong_word<'t>(
        self,
        expected: &'t str,
        actual: &'t str,
    ) -> Option<(usize, [Option<&'t str>; 2])> {
        let [mut expected, mut actual] =
            [expected, actual].map(|text| without_bom(text).split_whitespace());
        let pairs = std::iter::from_fn(|| {
            Some([expected.next(), actual.next()]).filter(|pair| *pair != [None; 2])
        });
        pairs.enumerate().find(|(_, pair)| match pair {
            [Some(expected), Some(actual)] => !self.is_same_word(expected, actual),
            _ => true,
        })
    }

    /// The text as it is, and as it reads with what is overlooked taken off.
    fn readings(self, text: String) -> Vec<String> {
        let tidied = self.lines(&text).join("\n");
        match self.compare {
            TextComparison::Exact => vec![text],
            TextComparison::Lines => vec![format!("{tidied}\n"), tidied, text],
            TextComparison::Words => {
                vec![single_spaced(tidied.trim()), format!("{tidied}\n"), tidied, text]
            }
        }
    }

    /// A number may stand inside a word, as in `(0.5,` or `x=3`.
    fn is_same_word(self, expected: &str, actual: &str) -> bool {
        if expected == actual {
            return true;
        }
        let Some(number) = NUMBER.as_ref() else { return false };
        let mut pairs = number.find_iter(expected).zip(number.find_iter(actual));
        let is_same = |(one, other): (Match, Match)| {
            // What follows a letter and has no point is part of a name, as in `e2e4` or `#1e5`.
            let follows_letter =
                expected[..one.start()].ends_with(|c: char| c.is_alphabetic() || c == '#');
            let (one, other) = (one.as_str(), other.as_str());
            if follows_letter && !one.contains('.') && !other.contains('.') {
                return one == other;
            }
            self.is_same_number(one, other)
        };
        number.split(expected).eq(number.split(actual)) && pairs.all(is_same)
    }

    /// Two numbers are compared by value only if one is a decimal.
    fn is_same_number(self, expected: &str, actual: &str) -> bool {
        if expected == actual {
            return true;
        }
        let (Some(expected), Some(actual)) = (Number::read(expected), Number::read(actual)) else {
            return false;
        };
        let is_written_alike = |one: &Number, other: &Number| {
            let is_padded = one.whole.len() > 1 && one.whole.starts_with('0');
            let is_long = !one.is_decimal && one.whole.len() > MAX_ROUNDED_DIGITS;
            (!is_padded || one.whole.len() == other.whole.len())
                && (!is_long || one.whole == other.whole)
        };
        let comparison = Comparison { tolerance: self.tolerance, unordered: false };
        // A float prints `-0` for a zero with a sign, as for the sum of no numbers.
        (expected.is_decimal || actual.is_decimal || expected.value == actual.value)
            && is_written_alike(&expected, &actual)
            && is_written_alike(&actual, &expected)
            && comparison.accepts(
                &Value::Float(Float(expected.value)),
                &Value::Float(Float(actual.value)),
                &Type::F64,
            )
    }
}

struct Number<'t> {
    /// The digits before any point or exponent.
    whole: &'t str,
    is_decimal: bool,
    value: f64,
}

impl Number<'_> {
    /// Gives `None` for what only looks like a number, such as `1.10.2` or a hash's `12e34`.
    fn read(text: &str) -> Option<Number<'_>> {
        let digits = text.trim_start_matches('-');
        let whole = digits.split(['.', 'e', 'E']).next()?;
        let is_decimal = whole != digits;
        let value: f64 = text.parse().ok()?;
        let is_hash = is_decimal && !digits.contains('.') && (whole.len() > 1 || whole == "0");
        (value.is_finite() && !is_hash).then_some(Number { whole, is_decimal, value })
    }
}

fn without_bom(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// Takes off the spaces and the `\r` before each `\n`.
fn without_line_ends(text: &str) -> String {
    let Some((lines, last)) = text.rsplit_once('\n') else { return text.to_owned() };
    lines.split('\n').map(str::trim_ascii_end).chain([last]).collect::<Vec<_>>().join("\n")
}

/// Makes each run of white space one space, at the ends too.
fn single_spaced(text: &str) -> String {
    let mut spaced = String::new();
    for c in text.chars() {
        if !c.is_whitespace() {
            spaced.push(c);
        } else if !spaced.ends_with(' ') {
            spaced.push(' ');
        }
    }
    spaced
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
    fn by_words_only_a_decimal_number_may_differ() {
        let huge = "9".repeat(50);
        let (huge_but_one, endless) = (format!("{}8", &huge[1..]), "9".repeat(400));
        for (one, other, is_same) in [
            ("12", "12.0", true),
            ("12", "11.9999999", true),
            ("x=0.5,", "x=0.50,", true),
            ("0.5.", "0.5004.", true),
            ("-0", "0", true),
            ("-0.00", "0.00", true),
            ("1e3", "1000", true),
            ("e2e4", "e20000", false),
            ("#1e5", "#1E5", false),
            ("1.5e-7", "0.00000015", true),
            ("01:05.5", "01:05.5001", true),
            ("1,034.5", "1,034.5001", true),
            ("1234567890123", "1234567890123.0", true),
            ("09:05", "9:5", false),
            ("00:00", "0:0", false),
            ("007", "7", false),
            ("007", "7.0", false),
            ("01:05.5", "01:5.5", false),
            ("+1", "1", false),
            ("-1.5", "1.5", false),
            ("a-0", "a0", false),
            ("1.10.2", "1.1.2", false),
            ("10.0.0.10", "10.0.0.1", false),
            ("2024-01-05", "2024-1-5", false),
            ("01.10.2024", "01.1.2024", false),
            ("0e12", "0e34", false),
            ("123e-4567", "124e-4567", false),
            ("1e999", "2e999", false),
            ("1234567890123", "1234567890124.0", false),
            (&huge, &huge_but_one, false),
            (&endless, &endless[1..], false),
        ] {
            for (expected, actual) in [(one, other), (other, one)] {
                let pattern = TextPattern::Whole(expected.as_bytes().into());
                assert_eq!(verdicts(&pattern, actual)[2], is_same, "{actual} for {expected}");
            }
        }
    }

    #[test]
    fn a_piece_and_a_pattern_overlook_what_a_whole_text_does() {
        let contains = |piece: &str| TextPattern::Contains(piece.to_owned());
        assert_eq!(verdicts(&contains("a \r\nb\n"), "a\nb"), [false, true, true]);
        assert_eq!(verdicts(&contains(" 7 "), "is 17 now"), [false; 3]);
        assert_eq!(verdicts(&contains(" 7 "), "is\t7"), [false, false, true]);
        let pattern = TextPattern::Matches(Regex::new("^a b$").unwrap());
        assert_eq!(verdicts(&pattern, " a\n b\n"), [false, false, true]);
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
