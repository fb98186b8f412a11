//! Compares people's names and ids, which each site and spreadsheet writes in its own way.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_WORDS: usize = 12;

/// An id without what spreadsheets and sites add or drop: leading zeros, `'`, `#`, `.0` and case.
pub fn id_key(id: &str) -> String {
    let id = id.trim().trim_start_matches(['\'', '#']);
    let whole = id.strip_suffix(".0").filter(|digits| digits.parse::<u64>().is_ok());
    whole.unwrap_or(id).trim_start_matches('0').to_lowercase()
}

/// A name's words in lower case, without the accents of Latin, Greek and Cyrillic letters.
pub fn words(name: &str) -> Vec<String> {
    let is_accent = |&c: &char| is_combining_mark(c) && c < '\u{370}';
    let plain = name.nfkd().filter(|c| !is_accent(c)).collect::<String>().to_lowercase();
    let words = plain.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    words.filter(|word| !word.is_empty()).take(MAX_WORDS).map(str::to_owned).collect()
}

/// A name's letters and digits: `Team 1` and `team_1` are both `team1`.
pub fn letters(name: &str) -> String {
    words(name).concat()
}

/// A name's letters, starting from each of its words in turn. `Kim, Ana` thus shares a key with
/// `Ana Kim` and with `kimana`.
pub fn name_keys(name: &str) -> Vec<String> {
    let words = words(name);
    (0..words.len()).map(|first| words[first..].concat() + &words[..first].concat()).collect()
}

/// Whether `label` has the whole of `name` in it, as `Lab B-Ana Kim` has `Kim, Ana`.
pub fn holds_name(label: &str, name: &str) -> bool {
    let label = letters(label);
    name_keys(name).iter().any(|key| label.contains(key))
}

/// Whether `label` could be a form of `name`: `Bob Kim` and `kimrobert` could be `Robert Kim`.
pub fn resembles(label: &str, name: &str) -> bool {
    let label_words = words(label);
    let label_letters = letters(label);
    let is_shared = |word: &String| {
        label_words.contains(word) || (word.len() >= 3 && label_letters.starts_with(word))
    };
    holds_name(label, name) || words(name).iter().filter(|word| word.len() > 1).any(is_shared)
}

/// The beginnings, up to a `-` or `_`, that more than half of the names share. Shortest first.
pub fn shared_prefixes<'n>(names: &[&'n str]) -> Vec<&'n str> {
    shared_parts(names, |name, at| &name[..=at])
}

/// The endings, from a `-` or `_`, that more than half of the names share. Shortest first.
pub fn shared_suffixes<'n>(names: &[&'n str]) -> Vec<&'n str> {
    shared_parts(names, |name, at| &name[at..])
}

fn shared_parts<'n>(names: &[&'n str], part: fn(&'n str, usize) -> &'n str) -> Vec<&'n str> {
    let mut uses = std::collections::BTreeMap::<&str, usize>::new();
    for name in names {
        for (at, _) in name.match_indices(['-', '_']) {
            *uses.entry(part(name, at)).or_default() += 1;
        }
    }
    uses.retain(|_, uses| *uses > 1 && 2 * *uses > names.len());
    let mut shared: Vec<_> = uses.into_keys().collect();
    shared.sort_by_key(|part| part.len());
    shared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_survives_a_spreadsheet() {
        for id in ["00123", "'00123", "123.0", "#123", " 123 "] {
            assert_eq!(id_key(id), "123");
        }
    }

    #[test]
    fn a_group_is_not_taken_for_a_member() {
        assert!(holds_name("aszoe", "Zoë Ås") && resembles("kimrobert", "Bob Kim"));
        assert!(!resembles("teamheron", "Ron Ma") && !holds_name("Team Birch", "Ona Birch"));
    }

    #[test]
    fn a_prefix_must_be_shared_by_most() {
        assert_eq!(shared_prefixes(&["lab-1-ann-lee", "lab-1-bo", "starter"]), ["lab-", "lab-1-"]);
        assert!(shared_prefixes(&["ann-lee", "ann-wu", "bo", "cy"]).is_empty());
        assert_eq!(shared_suffixes(&["ann-lee-lab-1", "bo-lab-1", "starter"]), ["-1", "-lab-1"]);
        assert!(shared_prefixes(&["mary-ann"]).is_empty());
    }
}
