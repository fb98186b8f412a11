//! Finds the tests that use one of the spec's `[[type]]`s, themselves or through helpers. It goes
//! by names, and so may find too much.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use super::test_set::RustTest;
use crate::common::text::unraw;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{Item, Kind, mentions, tokens};
use crate::spec::Spec;

#[derive(Default)]
pub struct TypeUsers<'a> {
    /// The lines of each item that uses such a type, by file.
    lines: HashMap<&'a str, Vec<RangeInclusive<usize>>>,
    /// The names of the types, and of the items that lead to them.
    names: BTreeSet<&'a str>,
}

impl<'a> TypeUsers<'a> {
    pub fn of(krate: &Crate<'a>, spec: &'a Spec) -> TypeUsers<'a> {
        let mut users = TypeUsers::default();
        let mut pending: Vec<_> = spec.types().map(|ty| ty.name.name()).collect();
        if pending.is_empty() {
            return users;
        }
        let submission = krate.outline.submission;
        let mut by_name: HashMap<&str, Vec<(&str, &Item)>> = HashMap::new();
        for (file, source) in submission.rust_files() {
            for item in outside_modules(krate.parsed.items(file)) {
                let named = tokens(&source[item.header.start..item.range.end])
                    .filter_map(|word| word.name());
                for name in named.collect::<BTreeSet<_>>() {
                    by_name.entry(name).or_default().push((file, item));
                }
            }
        }
        while let Some(name) = pending.pop() {
            users.names.insert(name);
            for (file, item) in by_name.remove(name).unwrap_or_default() {
                users.lines.entry(file).or_default().push(submission.lines(file, &item.range));
                // The reference answers for these, whatever the student's versions use.
                let is_assigned = spec
                    .functions()
                    .any(|function| item.is_named(&function.callable.signature.name));
                if !is_assigned && !item.name.is_empty() {
                    pending.push(unraw(&item.name));
                }
            }
        }
        users
    }

    pub fn cover(&self, test: &RustTest) -> bool {
        match &test.doctest {
            Some(doctest) => self.names.iter().any(|name| mentions(&doctest.code, name)),
            None => self
                .lines
                .get(test.file.as_str())
                .is_some_and(|all| all.iter().any(|lines| lines.contains(&test.line))),
        }
    }
}

/// Each module gives way to the items that it holds.
fn outside_modules(items: &[Item]) -> Vec<&Item> {
    let each = items.iter().flat_map(|item| match item.kind {
        Kind::Module => outside_modules(&item.children),
        _ => vec![item],
    });
    each.collect()
}
