//! What each student is called in the results, and in the names of their files.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::course::class::Person;

const MAX_KEY_CHARACTERS: usize = 48;
/// Windows gives these names to devices, whatever ending follows.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

/// A different name for each person, to show.
pub fn names(people: &[&Person]) -> Vec<String> {
    distinct(people, |person| person.name.nfc().collect(), |name, more| format!("{name} ({more})"))
}

/// A different name for each person's files.
pub fn keys(people: &[&Person]) -> Vec<String> {
    let longer = |key: &str, more: &str| format!("{key}-{}", file_name(more));
    distinct(people, |person| file_name(&person.name), longer)
}

/// A label for each person, lengthened with their id where two would be the same.
fn distinct(
    people: &[&Person],
    label: impl Fn(&Person) -> String,
    longer: impl Fn(&str, &str) -> String,
) -> Vec<String> {
    let mut labels: Vec<_> = people.iter().map(|person| label(person)).collect();
    // The hash keeps a label the same when others join the class. Only exact twins need a number.
    let extras: [&dyn Fn(usize) -> String; 3] = [
        &|at| people[at].id_or_email().to_owned(),
        &|at| blake3::hash(format!("{:?}", people[at]).as_bytes()).to_hex()[..6].to_owned(),
        &|at| (at + 1).to_string(),
    ];
    for extra in extras {
        let mut uses: HashMap<String, usize> = HashMap::new();
        for label in &labels {
            *uses.entry(label.clone()).or_default() += 1;
        }
        for (at, label) in labels.iter_mut().enumerate().filter(|(_, label)| uses[*label] > 1) {
            let more = extra(at);
            if !more.is_empty() {
                *label = longer(label, &more);
            }
        }
    }
    labels
}

/// Letters and digits of any script, which are safe in a file's name and in a link on every system.
fn file_name(text: &str) -> String {
    let text = text.nfc().collect::<String>().to_lowercase();
    let words: Vec<_> = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let name: String = words.join("-").chars().take(MAX_KEY_CHARACTERS).collect();
    let name = name[..name.floor_char_boundary(100)].to_owned();
    let is_device =
        name.len() <= 4 && DEVICES.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()));
    if name.is_empty() || is_device { name + "_" } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn namesakes_are_told_apart_and_every_key_is_a_safe_file_name() {
        let people = [("Al Kim", "1"), ("Al Kim", "2"), ("../CON", ""), ("!", "")]
            .map(|(name, id)| Person { name: name.into(), id: id.into(), email: String::new() });
        assert_eq!(names(&people.each_ref()), ["Al Kim (1)", "Al Kim (2)", "../CON", "!"]);
        assert_eq!(keys(&people.each_ref()), ["al-kim-1", "al-kim-2", "con_", "_"]);
    }
}
