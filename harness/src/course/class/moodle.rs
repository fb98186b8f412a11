//! Moodle's download: `<Full name>_<participant id>_assignsubmission_file`, as folders or as
//! prefixes.

use std::collections::BTreeMap;

use super::download::Node;
use super::{Attempt, Class, Person};

pub fn is_one(node: &Node) -> bool {
    parse(&node.name).is_some()
}

pub fn read(class: &mut Class, top: Vec<Node>) {
    let mut by_participant: BTreeMap<String, (Person, Attempt)> = BTreeMap::new();
    for node in top {
        let Some((person, file_name)) = parse(&node.name) else {
            class.stray(&node, "its name does not say which participant it is from");
            continue;
        };
        let (_, attempt) =
            by_participant.entry(person.id.clone()).or_insert((person, Attempt::default()));
        attempt.parts.push((file_name, node));
    }
    by_participant.into_values().for_each(|(person, attempt)| class.add(person, attempt));
}

/// The participant, and the file's own name if this is a file.
fn parse(name: &str) -> Option<(Person, String)> {
    let (owner, rest) = name.split_once("_assignsubmission_")?;
    let (name, id) = owner.rsplit_once('_').filter(|(_, id)| id.parse::<u64>().is_ok())?;
    let file_name = rest.split_once('_').map_or(rest, |(_plugin, file_name)| file_name);
    Some((
        Person { name: name.to_owned(), id: id.to_owned(), email: String::new() },
        file_name.to_owned(),
    ))
}
