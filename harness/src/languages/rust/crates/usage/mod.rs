//! Works out which items of a crate of tests each test needs, and cuts the others out.
//!
//! Items are matched by name, within Rust's rules of privacy. Types are not known here, so every
//! doubt keeps an item: what is left compiles wherever the whole did.

mod cutting;
mod names;
mod part;
mod reading;
mod variables;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

pub use part::Part;
use part::Role;

use super::{Outline, Parsed};
use crate::languages::rust::source::{Cfg, SourceFile};
use crate::submission::Submission;

/// The parts of one crate. Each comes after the module or the `impl` that holds it.
pub struct Usage {
    pub parts: Vec<Part>,
}

/// For each name, the parts that have been reached and that mention it.
type Users<'u> = HashMap<&'u str, Vec<&'u Part>>;

impl Usage {
    pub fn new(parsed: &Parsed, outline: &Outline) -> Usage {
        Usage { parts: reading::parts(parsed, outline) }
    }

    /// The items of `source` that some pieces of code need, without the comments between them.
    pub fn items_used_by(source: &str, users: &[&str]) -> String {
        if users.is_empty() {
            return String::new();
        }
        let sources = Submission::of_source(source);
        let Ok(parsed) = Parsed::new(&sources) else { return source.to_owned() };
        let mut usage = Usage::new(&parsed, &Outline::new(&parsed, "lib.rs", Cfg::default()));
        let mentions = users.iter().flat_map(|code| names::names_in(code)).collect();
        usage.parts.push(Part { role: Role::Unknown, mentions, ..Part::default() });
        let kept = usage.reach(Part::is_entry_point, |_| false);
        let changed =
            usage.cut(&sources, |part| kept.iter().any(|other| std::ptr::eq(*other, part)));
        let text = changed.into_values().flatten().next().unwrap_or_else(|| source.to_owned());
        let items = SourceFile::parse(&text).map(|file| file.items).unwrap_or_default();
        items.iter().map(|item| format!("{}\n", &text[item.range.clone()])).collect()
    }

    /// The roots, and all that they need. A part for which `stays` holds is not asked for by
    /// name, and is there whenever its module or its `impl` is.
    pub fn reach(
        &self,
        is_root: impl Fn(&Part) -> bool,
        stays: impl Fn(&Part) -> bool,
    ) -> Vec<&Part> {
        let mut is_reached = vec![false; self.parts.len()];
        let mut users = Users::new();
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for (position, part) in self.parts.iter().enumerate() {
                let has_parent = part.parent.is_none_or(|parent| is_reached[parent]);
                if is_reached[position]
                    || !(is_root(part)
                        || (has_parent && stays(part))
                        || is_needed(part, has_parent, &is_reached, &users))
                {
                    continue;
                }
                has_grown = true;
                for at in std::iter::successors(Some(position), |&at| self.parts[at].parent) {
                    if !std::mem::replace(&mut is_reached[at], true) {
                        for name in &self.parts[at].mentions {
                            users.entry(name).or_default().push(&self.parts[at]);
                        }
                    }
                }
            }
        }
        let pairs = self.parts.iter().zip(is_reached);
        pairs.filter(|(_, is_reached)| *is_reached).map(|(part, _)| part).collect()
    }

    /// The new text of each of the `sources` that changes when only some parts are kept. A module's
    /// file that goes altogether has `None`. Every line stays where it was.
    pub fn cut(
        &self,
        sources: &Submission,

        is_kept: impl Fn(&Part) -> bool,
    ) -> BTreeMap<String, Option<String>> {
        let (kept, unwanted): (Vec<&Part>, Vec<&Part>) =
            self.parts.iter().partition(|part| is_kept(part));
        let kept_items: HashSet<_> = kept.iter().map(|part| (&part.file, &part.item)).collect();
        let mut ranges: BTreeMap<&String, Vec<&Range<usize>>> = BTreeMap::new();
        for part in &unwanted {
            let ranges = ranges.entry(&part.file).or_default();
            if kept_items.contains(&(&part.file, &part.item)) {
                ranges.push(&part.bytes);
            } else {
                ranges.extend(part.comments.iter().chain([&part.item]));
            }
        }
        let mut changed = BTreeMap::new();
        for (file, ranges) in ranges {
            changed.insert(file.clone(), Some(cutting::without(&sources.sources[file], ranges)));
        }
        changed.extend(unwanted.iter().filter_map(|part| Some((part.module_file.clone()?, None))));
        changed
    }
}

fn is_needed(part: &Part, has_parent: bool, is_reached: &[bool], users: &Users) -> bool {
    let mut users_of_names =
        part.names.iter().filter_map(|name| users.get(name.as_str())).flatten();
    match &part.role {
        Role::Test | Role::Unknown => false,
        Role::Implicit => has_parent,
        Role::Member => has_parent && users_of_names.next().is_some(),
        Role::Global => users_of_names.next().is_some(),
        Role::Scoped => {
            // A path to a public item has the name of its module in it.
            let is_open = part.is_public
                && part.module.last().is_some_and(|module| users.contains_key(module.as_str()));
            users_of_names.any(|user| {
                is_open || user.is_used_anywhere || user.module.starts_with(&part.module)
            })
        }
        Role::Impl(types) => types.iter().all(|meant| meant.iter().any(|&at| is_reached[at])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_code_reaches_is_kept() {
        let kept = [
            "use std::io::Write;",
            "fn unit() -> Square { Square(SIDE) }",
            "const SIDE: u8 = 1;",
            "const CAPTURED: u8 = 1;",
            "struct Square(u8);",
            "impl Shape for Square {}",
            "trait Twice { fn twice(&self) {} }",
            "impl Twice for Square {}",
        ];
        let others =
            "use std::fmt; struct Ring; impl Shape for Ring {} impl Twice for Ring {} fn ring() {}";
        let source = format!("{others}\n// A note.\n{}", kept.join("\n"));
        let users = ["unit().twice()", r#"format!("{CAPTURED}").ring()"#];
        assert_eq!(Usage::items_used_by(&source, &users), kept.join("\n") + "\n");
        assert_eq!(Usage::items_used_by(&source, &[]), "");
    }
}
