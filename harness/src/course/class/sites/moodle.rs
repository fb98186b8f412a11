//! Moodle's download: `<Full name>_<participant id>_assignsubmission_file`, as folders or as
//! prefixes. A group's work has the group's name and id instead, and the default group has no id.

use std::collections::BTreeMap;

use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person};

pub fn is_upload(node: &Node) -> bool {
    parse(&node.name).is_some()
}

pub fn read(class: &mut Class, top: Vec<Node>) {
    let mut by_owner: BTreeMap<Person, Attempt> = BTreeMap::new();
    for node in top {
        match parse(&node.name) {
            Some((owner, file_name)) => {
                by_owner.entry(owner).or_default().parts.push((file_name, node));
            }
            None => class.add_stray(&node, "its name does not say which participant it is from"),
        }
    }
    for (owner, attempt) in by_owner {
        class.add(owner, [attempt]);
    }
}

/// The participant or group, and the file's own name if this is a file.
fn parse(name: &str) -> Option<(Person, String)> {
    let (owner, rest) = name.split_once("_assignsubmission_")?;
    let numbered = owner.rsplit_once('_').filter(|(_, id)| id.parse::<u64>().is_ok());
    let (name, id) = numbered.unwrap_or((owner, ""));
    let file_name = rest.split_once('_').map_or(rest, |(_plugin, file_name)| file_name);
    let owner = Person { name: name.to_owned(), id: id.to_owned(), email: String::new() };
    Some((owner, file_name.to_owned()))
}
