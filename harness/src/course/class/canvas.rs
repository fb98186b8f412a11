//! Canvas's download: a flat list of `<name>[_LATE]_<user id>_<attachment id>_<file name>`.

use std::collections::BTreeMap;

use super::download::Node;
use super::{Attempt, Class, Person};
use crate::rust::submission::upload_version;

struct Upload {
    person: Person,
    is_late: bool,
    attachment: u128,
    file_name: String,
}

pub fn is_one(node: &Node) -> bool {
    parse(node).is_some()
}

pub fn read(class: &mut Class, top: Vec<Node>) {
    let mut by_user: BTreeMap<String, Vec<(Upload, Node)>> = BTreeMap::new();
    for node in top {
        match parse(&node) {
            Some(upload) => {
                by_user.entry(upload.person.id.clone()).or_default().push((upload, node));
            }
            None => class.stray(
                &node,
                "its name is not that of a file uploaded to Canvas; it may be a text entry or a \
                 link",
            ),
        }
    }
    for mut uploads in by_user.into_values() {
        // Of two files with one name, the later in this order is marked.
        uploads.sort_by_key(|(upload, _)| upload.attachment);
        let person = uploads[0].0.person.clone();
        let is_marked_late = uploads.iter().any(|(upload, _)| upload.is_late);
        let parts =
            uploads.into_iter().map(|(upload, node)| (upload_version(&upload.file_name).0, node));
        class.add(person, Attempt { parts: parts.collect(), time: None, is_marked_late });
    }
}

fn parse(node: &Node) -> Option<Upload> {
    let words: Vec<&str> = node.name.split('_').collect();
    let is_number = |word: &str| {
        !word.is_empty() && !word.starts_with('0') && word.bytes().all(|byte| byte.is_ascii_digit())
    };
    // The name can hold underscores, so the ids are the first two numbers in a row. An anonymous id
    // has letters.
    let is_anonymous = |before: &[&str]| {
        before.iter().filter(|word| **word != "LATE").count() == 2 && before.contains(&"anon")
    };
    let at = (2..words.len().saturating_sub(1)).find(|&at| {
        is_number(words[at]) && (is_number(words[at - 1]) || is_anonymous(&words[..at]))
    })?;
    let mut owner = Vec::from_iter(words[..at].iter().copied().filter(|word| *word != "LATE"));
    let (is_late, id) = (owner.len() < at, owner.pop()?);
    let name = if owner == ["anon"] { format!("anon_{id}") } else { owner.join("_") };
    (!node.is_folder()).then_some(Upload {
        person: Person { name, id: id.to_owned(), email: String::new() },
        is_late,
        attachment: words[at].parse().ok()?,
        file_name: words[at + 1..].join("_"),
    })
}
