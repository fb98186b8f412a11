//! Finds the names that a piece of code defines or mentions, where only its tokens tell.

use std::collections::BTreeSet;

use super::variables::Variables;
use crate::common::text::unraw;
use crate::languages::rust::source::{Item, Token, token_texts, tokens};

pub(super) fn names_of_member(member: &Item) -> [String; 2] {
    let name = unraw(&member.name);
    [name.to_owned(), format!(".{name}")]
}

pub(super) fn declares_statics(call: &str) -> bool {
    let name = tokens(call).take_while(|token| token.text != "!").last();
    name.is_some_and(|name| ["thread_local", "lazy_static"].contains(&name.text))
}

pub(super) fn names_of_statics(call: &str) -> Vec<String> {
    let mut words = token_texts(call);
    words.retain(|word| *word != "ref");
    words.windows(2).filter(|pair| pair[0] == "static").map(|pair| pair[1].to_owned()).collect()
}

/// The header of an `impl`, without its generic parameters and its `where` clause.
pub(super) fn trait_and_self_type(header: &str) -> Vec<Token<'_>> {
    let after_keyword = tokens(header).skip_while(|word| word.text != "impl").skip(1);
    let mut words = after_keyword.take_while(|word| word.text != "where").peekable();
    if words.next_if(|word| word.text == "<").is_some() {
        let (mut depth, mut previous) = (1, "<");
        for word in words.by_ref() {
            match word.text {
                "<" => depth += 1,
                ">" if previous != "-" => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                break;
            }
            previous = word.text;
        }
    }
    words.collect()
}

/// Every item that the code could look up. The name of a method or a field has a dot before it.
pub(super) fn names_in(code: &str) -> BTreeSet<String> {
    let words: Vec<Token> = tokens(code).collect();
    let mut names = BTreeSet::new();
    // How many brackets of an attribute are open.
    let mut depth = 0;
    let mut variables = Variables::default();
    for (at, word) in words.iter().enumerate() {
        let before = |distance: usize| at.checked_sub(distance).map_or("", |at| words[at].text);
        if depth > 0 || before(1) == "#" {
            depth += word.nesting();
        }
        variables.read(&words, at);
        match (word.name(), word.string()) {
            (Some(_), _) if before(1) == "fn" => {}
            (Some(name), _) if before(1) == "." && before(2) != "." => {
                names.insert(format!(".{name}"));
            }
            (Some(_), _) if variables.is_meant(&words, at) => {}
            (Some(name), _) => {
                names.insert(name.to_owned());
            }
            // An attribute may have code in a string, as in `#[serde(default = "zero")]`.
            (_, Some(string)) if depth > 0 => names.extend(words_of(&string)),
            // A format string captures names, as in `"{total:>WIDTH$}"`.
            (_, Some(string)) => {
                let places = string.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
                let captured = places.flat_map(|(place, _)| words_of(place));
                names.extend(captured.filter(|name| !variables.has(name)));
            }
            _ => {}
        }
    }
    names
}

fn words_of(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty()).map(str::to_owned)
}
