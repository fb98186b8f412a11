//! Text that matches a regular expression.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::Choices;

/// How many more than its least a `*` or a `+` may give.
const OPEN_REPEATS: u32 = 6;

pub fn write(pattern: &Hir, choices: &mut Choices, text: &mut String) {
    match pattern.kind() {
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            // `.` and `\w` take in all of Unicode, which is seldom what is meant.
            let all = || class.iter().flat_map(|range| range.start()..=range.end());
            let is_small = all().nth(200).is_none();
            let mut letters: Vec<_> =
                all().take(200).filter(|c| is_small || (' '..='~').contains(c)).collect();
            if letters.is_empty() {
                letters.extend(all().take(200));
            }
            if !letters.is_empty() {
                text.push(letters[choices.index(letters.len())]);
            }
        }
        HirKind::Repetition(repeat) => {
            let most = repeat.max.unwrap_or(repeat.min + OPEN_REPEATS);
            let mut count = 0;
            while choices.has_more(count, repeat.min as usize..=most as usize) {
                write(&repeat.sub, choices, text);
                count += 1;
            }
        }
        HirKind::Capture(group) => write(&group.sub, choices, text),
        HirKind::Concat(parts) => {
            for part in parts {
                write(part, choices, text);
            }
        }
        HirKind::Alternation(options) => {
            write(&options[choices.index(options.len())], choices, text);
        }
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
    }
}
