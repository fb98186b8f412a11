//! Small slips in a text, so that a parser sees text that nearly parses.

use super::Choices;

/// Numbers at the edges of the usual integer types, and some that are only nearly numbers.
const NUMBERS: [&str; 14] = [
    "0",
    "1",
    "-1",
    "10",
    "007",
    "+5",
    "1.5",
    "100",
    "101",
    "255",
    "256",
    "65536",
    "4294967296",
    "",
];

/// Makes one edit. New characters come from `alphabet` or from the text itself, and new words from
/// the text or from `words`.
pub fn edited(text: &str, alphabet: &[char], words: &[&str], choices: &mut Choices) -> String {
    match choices.index(3) {
        0 => with_a_character_changed(text, alphabet, choices),
        1 => with_a_word_changed(text, words, choices),
        _ => with_a_number_changed(text, choices)
            .unwrap_or_else(|| with_a_character_changed(text, alphabet, choices)),
    }
}

fn with_a_character_changed(text: &str, alphabet: &[char], choices: &mut Choices) -> String {
    let mut characters: Vec<_> = text.chars().collect();
    let known = [alphabet, &characters].concat();
    let at = choices.index(characters.len() + 1);
    let kind = choices.index(6);
    match (kind, characters.get(at).copied()) {
        (0, Some(_)) => drop(characters.remove(at)),
        (1, Some(_)) => characters.truncate(at),
        (2, Some(same)) => characters.insert(at, same),
        (3, Some(small)) if small.is_ascii_lowercase() => characters[at].make_ascii_uppercase(),
        (3 | 4, Some(_)) => characters[at] = known[choices.index(known.len())],
        _ => characters.insert(at, known[choices.index(known.len())]),
    }
    characters.into_iter().collect()
}

fn with_a_word_changed(text: &str, others: &[&str], choices: &mut Choices) -> String {
    let mut words: Vec<_> = text.split(' ').collect();
    let known = [others, &words].concat();
    let at = choices.index(words.len());
    match choices.index(6) {
        0 => drop(words.remove(at)),
        1 => words.insert(0, ""),
        2 => words.insert(at + 1, ""),
        3 => words.swap(at, at.saturating_sub(1)),
        4 => words[at] = known[choices.index(known.len())],
        _ => words.insert(at + 1, known[choices.index(known.len())]),
    }
    words.join(" ")
}

/// Gives `None` if the text has no digit.
fn with_a_number_changed(text: &str, choices: &mut Choices) -> Option<String> {
    let is_digit = |character: char| character.is_ascii_digit();
    let starts = text.match_indices(is_digit).filter(|(at, _)| !text[..*at].ends_with(is_digit));
    let starts: Vec<_> = starts.map(|(at, _)| at).collect();
    let (before, rest) = text.split_at(*starts.get(choices.index(starts.len().max(1)))?);
    let number = NUMBERS[choices.index(NUMBERS.len())];
    Some(format!("{before}{number}{}", rest.trim_start_matches(is_digit)))
}
