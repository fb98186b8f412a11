//! A folder in which each folder, archive or source file is one student's, and is named for them.

use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person};
use crate::submission::{FileNames, is_archive};

pub fn read(class: &mut Class, top: Vec<Node>) {
    let names = class.layout.names();
    let owners: Vec<_> = top.iter().map(|node| owner(node, names).map(str::to_owned)).collect();
    for (node, owner) in top.into_iter().zip(&owners) {
        let Some(owner) = owner else {
            let ending = names.ending;
            let reason = format!("it is hidden, or is not a folder, an archive or a {ending} file");
            class.add_stray(&node, &reason);
            continue;
        };
        // `ana` and `ana.zip` may or may not be one person, so both are graded, under those names.
        let is_unique = owners.iter().flatten().filter(|other| *other == owner).count() == 1;
        let name = if is_unique { owner.clone() } else { node.name.clone() };
        let attempt = Attempt { parts: vec![(node.name.clone(), node)], ..Attempt::default() };
        class.add(Person { name, ..Person::default() }, [attempt]);
    }
}

fn owner<'n>(node: &'n Node, names: &FileNames) -> Option<&'n str> {
    if node.is_folder() {
        return (!node.name.starts_with('.')).then_some(&node.name);
    }
    stem(&node.name, &[names])
}

/// The name of an archive or a source file, without its ending. That may be in capitals, or have
/// Notepad's `.txt` after it.
pub fn stem<'n>(name: &'n str, languages: &[&FileNames]) -> Option<&'n str> {
    let is_code = |name: &str| languages.iter().any(|names| names.is_code(&name.to_lowercase()));
    let (stem, ending) = name.rsplit_once('.')?;
    if ending.eq_ignore_ascii_case("txt") && is_code(stem) {
        return Some(stem.rsplit_once('.')?.0);
    }
    if !is_archive(name) && !is_code(name) {
        return None;
    }
    Some(stem.strip_suffix(".tar").unwrap_or(stem))
}
