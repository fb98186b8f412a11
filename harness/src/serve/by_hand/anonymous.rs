//! Hides who a student is from a marker who asks for that.

use regex_lite::Regex;

use crate::course::grade::record::Row;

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
        for Row { person, .. } in rows {
            let mut add = |text: &str, flags: &str| {
                if text.chars().count() >= SHORTEST_WORD {
                    patterns.push(format!("(?{flags}:{})", regex_lite::escape(text)));
                }
            };
            for whole in [&person.email, &person.name, &person.id] {
                add(whole, "i");
            }
            // In small letters, a part of a name may well be code, as `max` is.
            for word in person.name.split([' ', ',']) {
                add(word, "");
                add(&word.to_uppercase(), "");
            }
        }
        Redactor(if patterns.is_empty() { None } else { Regex::new(&patterns.join("|")).ok() })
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
                .apply("# max Öl-Ek, 1044, MX@example.edu\n# by Max ÖL-EK\nmax(Maximum, 10440)"),
            "# ▒▒▒, ▒▒▒, ▒▒▒\n# by ▒▒▒ ▒▒▒\nmax(Maximum, 10440)"
        );
    }
}
