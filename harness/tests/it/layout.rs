//! Imports point one way, and the shared folders name no language, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use crate::support::*;

/// The folders of `harness/src` that may name a language.
const WITH_A_LANGUAGE: [&str; 2] = ["languages", "cli"];
/// This copies marksheet's own package, which is in Rust whatever the assignment is in.
const OWN_SOURCE: &str = "course/publish/own_source.rs";
/// Languages, their tools, and the endings of their files where a string or a quotation ends.
const LANGUAGE_NAMES: &str = r#"(?i)(\b|_)(rust|rustc|rustfmt|rustdoc|clippy|cargo|python|pytest|flake8)(\b|_)|\.(rs|py)"|`\.(rs|py)`"#;
/// The one file that holds the words which only some languages' users know.
const VOCABULARY: &str = "common/vocabulary.rs";
const WORDS_OF_ONE_LANGUAGE: &str = r"(?i)\b(crates?|HashMap|HashSet)\b";
const MOST_FILES_IN_A_FOLDER: usize = 16;

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// The first name of each path that follows `prefix::`, with or without braces.
fn named_after(prefix: &str, source: &str) -> BTreeSet<String> {
    let paths = Regex::new(&format!(r"\b{prefix}::(\{{[^}}]*|\w+)")).unwrap();
    let names = paths.captures_iter(source).flat_map(|found| {
        found[1].split(['{', ',']).map(|name| name.trim().to_owned()).collect::<Vec<_>>()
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
        for file in
            files.into_iter().flat_map(files_under).filter(|file| !file.ends_with("tests.rs"))
        {
            let used = named_after(prefix, &read(&file));
            let later = order[position + 1..].iter().find(|later| used.contains(**later));
            assert_eq!(later, None, "in {}", file.display());
        }
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    assert_each_uses_only_those_before("lib.rs", "crate");
    for group in ["marking", "course", "languages/rust", "languages/rust/build"] {
        let prefix = format!("crate::{}", group.replace('/', "::"));
        assert_each_uses_only_those_before(&format!("{group}/mod.rs"), &prefix);
    }
}

/// The lines of a source file, up to its tests, that name a language.
fn lines_that_name_a_language(source: &str) -> Vec<&str> {
    let names = Regex::new(LANGUAGE_NAMES).unwrap();
    let is_of_own_build = |line: &str| {
        ["#[path", "#[rustfmt::", "clippy::", "env!(", "include_str!("]
            .iter()
            .any(|sign| line.contains(sign))
    };
    before_tests(source)
        .lines()
        .filter(|line| names.is_match(line) && !is_of_own_build(line))
        .collect()
}

fn before_tests(source: &str) -> &str {
    source.split("#[cfg(test)]\nmod tests {").next().unwrap()
}

/// The path from `harness/src`, and the text, of each file that every language shares.
fn shared_files() -> Vec<(PathBuf, String)> {
    let top = repository().join("harness/src");
    let mut shared = Vec::new();
    for file in files_under(top.clone()) {
        let path = file.strip_prefix(&top).unwrap();
        let is_exempt = WITH_A_LANGUAGE.iter().any(|folder| path.starts_with(folder))
            || path == Path::new(OWN_SOURCE)
            || path.iter().any(|name| name == "tests");
        if !is_exempt {
            shared.push((path.to_owned(), read(&file)));
        }
    }
    shared
}

/// Every string in the code, with its quotes. Comments and characters are matched to be passed over.
fn strings(code: &str) -> Vec<&str> {
    let pattern = r##"(?s)//[^\n]*|'(\\.|[^'\\])'|\br#".*?"#|\br"[^"]*"|"(\\.|[^"\\])*""##;
    let tokens = Regex::new(pattern).unwrap();
    let found = tokens.find_iter(code).map(|found| found.as_str());
    found.filter(|text| !text.starts_with(['/', '\''])).collect()
}

#[test]
fn no_shared_text_uses_the_words_of_one_language() {
    let words = Regex::new(WORDS_OF_ONE_LANGUAGE).unwrap();
    let offending = |source: &str| {
        let mut found = strings(before_tests(source));
        // The ending of an archive's name is no message.
        found.retain(|string| words.is_match(string) && *string != "\".crate\"");
        found.join(" ")
    };
    let sample =
        "/// A \"crate\".\nuse crate::HashMap; fn f() { say!(\"Your\ncrate\", \"a HashMap's\") }";
    assert_eq!(offending(sample), "\"Your\ncrate\" \"a HashMap's\"");
    for (path, source) in shared_files() {
        if path != Path::new(VOCABULARY) {
            assert_eq!(offending(&source), "", "in {}", path.display());
        }
    }
    let code = Regex::new(r"(?s)\{\{.*?\}\}|\{%.*?%\}").unwrap();
    for template in files_under(repository().join("harness/templates")) {
        let text = read(&template);
        assert!(!words.is_match(&code.replace_all(&text, "")), "in {}", template.display());
    }
}

#[test]
fn no_shared_folder_names_a_language() {
    for line in [
        "use crate::languages::rust;",
        "// As Cargo does",
        "path.ends_with(\".py\")",
        "x.rust_files()",
    ] {
        assert_eq!(lines_that_name_a_language(line), [line]);
    }
    let mut found = Vec::new();
    for (path, source) in shared_files() {
        let lines = lines_that_name_a_language(&source);
        found.extend(lines.iter().map(|line| format!("{}: {line}", path.display())));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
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
                used.iter().filter_map(owner).filter(|other| other != sibling).collect(),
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

#[test]
fn no_folder_is_crowded() {
    let mut counts = BTreeMap::new();
    for file in ["harness/src", "harness/tests/it"]
        .into_iter()
        .flat_map(|top| files_under(repository().join(top)))
    {
        if file.extension().is_some_and(|ending| ending == "rs") && !file.ends_with("mod.rs") {
            *counts.entry(file.parent().unwrap().to_owned()).or_insert(0) += 1;
        }
    }
    // Each file of `spec` reads one table or key of the spec, and is named for it.
    counts.retain(|folder, count| *count > MOST_FILES_IN_A_FOLDER && !folder.ends_with("src/spec"));
    assert!(counts.is_empty(), "group these by job: {counts:?}");
}
