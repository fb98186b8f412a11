//! A folder in which each folder, archive or Rust file is one student's, and is named for them.

use super::download::Node;
use super::{Attempt, Class, Person};
use crate::submission::is_archive;

pub fn read(class: &mut Class, top: Vec<Node>) {
    let names: Vec<_> = top.iter().map(owner).collect();
    for (node, name) in top.into_iter().zip(&names) {
        if name.is_none() {
            class.stray(&node, "it is hidden, or is not a folder, an archive or a .rs file");
            continue;
        }
        // `ana` and `ana.zip` may or may not be one person, so both are graded, under those names.
        let is_unique = names.iter().filter(|other| *other == name).count() == 1;
        let name = name.clone().filter(|_| is_unique).unwrap_or_else(|| node.name.clone());
        let attempt = Attempt { parts: vec![(node.name.clone(), node)], ..Attempt::default() };
        class.add(Person { name, ..Person::default() }, [attempt]);
    }
}

fn owner(node: &Node) -> Option<String> {
    if node.is_folder() {
        return Some(node.name.clone()).filter(|name| !name.starts_with('.'));
    }
    stem(&node.name).map(str::to_owned)
}

/// The name of an archive or a Rust file, without its ending.
pub fn stem(name: &str) -> Option<&str> {
    let (stem, _) =
        name.rsplit_once('.').filter(|(_, ending)| *ending == "rs" || is_archive(name))?;
    Some(stem.strip_suffix(".tar").unwrap_or(stem))
}
