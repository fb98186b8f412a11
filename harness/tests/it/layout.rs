//! Imports point one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex_lite::Regex;

use crate::support::*;

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// The first name of each path that follows `prefix::`, with or without braces.
fn named_after(prefix: &str, source: &str) -> BTreeSet<String> {
    let paths = Regex::new(&format!(r"\b{prefix}::(\{{[^}}]*|\w+)")).unwrap();
    let names = paths.captures_iter(source).flat_map(|found| {
        Vec::from_iter(found[1].split(['{', ',']).map(|name| name.trim().to_owned()))
    });
    names.filter(|name| !name.is_empty()).collect()
}

fn modules(source: &str) -> Vec<&str> {
    let lines = source.lines().map(|line| line.trim_start_matches("pub "));
    lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect()
}

/// Checks the modules that `index` lists. Source code names them after `prefix::`.
fn assert_each_uses_only_those_before(index: &str, prefix: &str) {
    let index = repository().join("harness/src").join(index);
    let listing = read(&index);
    let order = modules(&listing);
    assert!(order.len() > 1);
    for (position, module) in order.iter().enumerate() {
        let files = [index.with_file_name(module), index.with_file_name(format!("{module}.rs"))];
        for file in files.into_iter().flat_map(files_under) {
            let used = named_after(prefix, &read(&file));
            let later = order[position + 1..].iter().find(|later| used.contains(**later));
            assert_eq!(later, None, "in {}", file.display());
        }
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    assert_each_uses_only_those_before("lib.rs", "crate");
    for group in ["rust", "marking", "course"] {
        assert_each_uses_only_those_before(&format!("{group}/mod.rs"), &format!("crate::{group}"));
    }
}

#[test]
fn no_files_of_one_folder_use_each_other_in_a_circle() {
    let files = files_under(repository().join("harness/src"));
    for parent in files.iter().filter(|file| file.ends_with("mod.rs")) {
        let source = read(parent);
        let siblings = modules(&source);
        // A file may reach a sibling's item through the name that the folder gives it.
        let owner = |name: &String| {
            let owns =
                |sibling: &&str| name == sibling || named_after(sibling, &source).contains(name);
            siblings.iter().copied().find(owns)
        };
        let mut uses: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for sibling in &siblings {
            let text = std::fs::read_to_string(parent.with_file_name(format!("{sibling}.rs")));
            let used = named_after("super", &text.unwrap_or_default());
            uses.insert(
                sibling,
                used.iter().filter_map(owner).filter(|own| own != sibling).collect(),
            );
        }
        while let Some(leaf) =
            uses.keys().copied().find(|file| uses[file].iter().all(|used| !uses.contains_key(used)))
        {
            uses.remove(leaf);
        }
        assert!(uses.is_empty(), "beside {}: {uses:?}", parent.display());
    }
}
