//! Finds the code that uses one of the spec's `[[type]]`s, itself or through helpers. It goes by
//! names, and so may find too much.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use crate::common::text::rust;
use crate::rust::submission::{Item, Kind, Parsed, Submission};
use crate::spec::Spec;

/// The lines of each such item, by file.
#[derive(Default)]
pub struct TypeUsers(HashMap<String, Vec<RangeInclusive<usize>>>);

impl TypeUsers {
    pub fn of(submission: &Submission, spec: &Spec) -> TypeUsers {
        let mut users = TypeUsers::default();
        let types = spec.functions.iter().filter(|function| function.is_type);
        let mut names = Vec::from_iter(types.map(|ty| ty.signature.name.as_str()));
        let Some(Ok(parsed)) = (!names.is_empty()).then(|| Parsed::new(submission)) else {
            return users;
        };
        let mut mentions: HashMap<&str, Vec<(&String, &Item)>> = HashMap::new();
        for (file, source) in &submission.sources {
            for item in outside_modules(parsed.items(file)) {
                let named =
                    rust::tokens(&source[item.range.clone()]).filter_map(|word| word.name());
                for name in BTreeSet::from_iter(named) {
                    mentions.entry(name).or_default().push((file, item));
                }
            }
        }
        while let Some(name) = names.pop() {
            for (file, item) in mentions.remove(name).unwrap_or_default() {
                users.0.entry(file.clone()).or_default().push(submission.lines(file, &item.range));
                // The reference answers for these, whatever the student's versions use.
                if !spec.functions.iter().any(|function| item.is_named(&function.signature.name)) {
                    names.push(rust::unraw(&item.name));
                }
            }
        }
        users
    }

    pub fn cover(&self, file: &str, line: usize) -> bool {
        self.0.get(file).is_some_and(|users| users.iter().any(|lines| lines.contains(&line)))
    }
}

/// Each module gives way to what it holds.
fn outside_modules(items: &[Item]) -> Vec<&Item> {
    let each = items.iter().flat_map(|item| match item.kind {
        Kind::Module => outside_modules(&item.children),
        _ => vec![item],
    });
    each.collect()
}
