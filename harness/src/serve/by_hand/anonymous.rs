//! Hides who a student is from a marker who asks for that.

use std::cmp::Reverse;

use regex_lite::Regex;

use crate::course::grade::record::Row;
use crate::marking::report::Report;

const HIDDEN: &str = "▒▒▒";
/// A shorter word of a name is too likely to be a word of the code.
const SHORTEST_WORD: usize = 3;

/// What stands for the student in a link, whether or not names are hidden.
pub fn handle(row: &Row) -> String {
    blake3::hash(row.key.as_bytes()).to_hex()[..12].to_owned()
}

pub fn name(row: &Row) -> String {
    format!("Student {}", &handle(row)[..6])
}

/// Finds these students' names, ids and emails in a text, since a header comment often has them.
pub struct Redactor(Option<Regex>);

impl Redactor {
    pub fn new<'r>(rows: impl Iterator<Item = &'r Row>) -> Redactor {
        let mut patterns = Vec::new();
        for Row { person, aliases, .. } in rows {
            let mut add = |text: &str, flags: &str| {
                if text.chars().count() >= SHORTEST_WORD {
                    patterns.push(format!("(?{flags}:{})", regex_lite::escape(text)));
                }
            };
            for whole in [&person.email, &person.name, &person.id] {
                add(whole, "i");
            }
            for alias in aliases {
                add(&alias.student, "i");
                add(&alias.id, "i");
            }
            // In small letters, a part of a name may well be code, as `max` is.
            let words = || person.name.split([' ', ',']);
            for word in words() {
                add(word, "");
                add(&word.to_uppercase(), "");
            }
            let login = person.email.split('@').next().unwrap_or_default();
            if !words().any(|word| word.eq_ignore_ascii_case(login)) {
                add(login, "i");
            }
        }
        // The first alternative that fits is taken, so `Ann` must not come before `Anning`.
        patterns.sort_by_key(|pattern| Reverse(pattern.len()));
        Redactor(if patterns.is_empty() { None } else { Regex::new(&patterns.join("|")).ok() })
    }

    /// Covers all that quotes the student's source.
    pub fn apply_to_report(&self, report: &mut Report) {
        let mut texts: Vec<&mut String> = report.notes.iter_mut().collect();
        for finding in &mut report.findings {
            texts.push(&mut finding.message);
            texts.extend(&mut finding.source);
        }
        for error in &mut report.compile_errors {
            texts.extend([&mut error.message, &mut error.rendered]);
        }
        for text in texts {
            *text = self.apply(text);
        }
    }

    /// Replaces whole words only, and keeps every line where it is.
    pub fn apply(&self, text: &str) -> String {
        let Some(pattern) = &self.0 else { return text.to_owned() };
        let is_of_word = |c: char| c.is_alphanumeric() || c == '_';
        let replace = |found: &regex_lite::Captures| {
            let range = found.get(0).map_or(0..0, |whole| whole.range());
            let is_inside = text[..range.start].ends_with(is_of_word)
                || text[range.end..].starts_with(is_of_word);
            if is_inside || found[0].contains('\n') {
                found[0].to_owned()
            } else {
                HIDDEN.to_owned()
            }
        };
        pattern.replace_all(text, replace).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::course::class::Person;

    #[test]
    fn a_name_is_hidden_and_code_that_only_resembles_it_is_not() {
        let person =
            Person { name: "Max Öl-Ek".into(), id: "1044".into(), email: "mx@example.edu".into() };
        let redactor = Redactor::new([&Row { person, ..Row::default() }].into_iter());
        assert_eq!(
            redactor
                .apply("# max Öl-Ek, 1044, MX@example.edu\n# by ÖL-EK, Max\nmax(Maximum, 10440)"),
            "# ▒▒▒, ▒▒▒, ▒▒▒\n# by ▒▒▒, ▒▒▒\nmax(Maximum, 10440)"
        );

        let person =
            Person { name: "Ann Anning".into(), id: "7".into(), email: "aa42@example.edu".into() };
        let mut row = Row { person, ..Row::default() };
        row.add_alias("owlet7", "");
        let redactor = Redactor::new([&row].into_iter());
        assert_eq!(redactor.apply("# Anning, aa42, Owlet7, 7"), "# ▒▒▒, ▒▒▒, ▒▒▒, 7");
    }
}
